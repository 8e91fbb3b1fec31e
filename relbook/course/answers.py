"""Answers that a student can test without being shown them.

A solution records fingerprints of its rounded answer, and the handout and the page carry only
those. This guards against a glance, not against a search: graded work uses the problem sets.

A *key* is a list of parts joined by hyphens. A bare fingerprint is that of a right answer. One
that begins with ``x`` is of 1 minus the answer, and one with ``y`` of the answer to too few digits.
The other parts are plain words about the question, such as ``set`` if order does not matter.
"""

import hashlib
import json
import math
import numbers
import re
import zlib
from collections.abc import Callable, Sequence
from decimal import Decimal

from relbook._base.checks import whole
from relbook.course.checking import report
from relbook.course.typed import SCALES, UNITS, readings
from relbook.course.values import Json, Plain, Unordered, is_formula, leaves, plain, rank, text

COUNT_DIGITS = 12  # a count is held to so many digits that only the whole number passes
REPLIES = {
    "right": "✓ Right.",
    "complement": "✗ That is 1 minus the answer. Have you mixed up working and failing?",
    "coarse": "✗ Close, but give at least {digits} significant digits.",
    "percentage": "✗ That is 100 times the answer. If you mean a percentage, add the sign %.",
    "inexact": "✗ Not yet. Try the hint, and give at least {digits} significant digits.",
    "wrong": "✗ Not yet. Try the hint.",
    "unread number": "I could not read that. Give one number in the unit asked, as 0.25 or 1/4.",
    "unread numbers": "I could not read that. Give numbers with commas between, such as 3, 0.25.",
    "unread verdict": "I could not read that. Give yes or no.",
    "unread verdicts": "I could not read that. Give T or F for each statement, such as TFT.",
}


def _digits(value: object) -> int:
    """Three digits, and one more for each leading nine: 0.99987 is not just 1.00."""
    gaps = [1 - float(v) for v in leaves(value) if isinstance(v, numbers.Real)]
    return 3 + max((int(1e-9 - math.log10(gap)) for gap in gaps if 1e-12 < gap < 0.1), default=0)


def _rounded(value: Plain, digits: int, nudge: float) -> Json:
    if isinstance(value, dict):
        return sorted((key, _rounded(item, digits, nudge)) for key, item in value.items())
    if isinstance(value, list):
        return [_rounded(item, digits, nudge) for item in value]
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return f"{float(value) * nudge + 0.0:.{digits}g}"
    return str(value.expand() if is_formula(value) else value).strip().casefold()


def _fingerprint(value: object, digits: int, nudge: float = 1.0) -> str:
    return hashlib.sha256(repr(_rounded(value, digits, nudge)).encode()).hexdigest()[:8]


def _page_fingerprint(value: object, digits: int, nudge: float = 1.0) -> str:
    """CRC-32, since a browser has no SHA-256 on a site that is served without HTTPS."""
    written = json.dumps(_rounded(value, digits, nudge), ensure_ascii=False, separators=(",", ":"))
    return f"{zlib.crc32(written.encode()):08x}"


def answer(value: object, what: str, choices: Sequence[str | int] = ()) -> None:
    """Print the answer of an exercise, and record what a handout or a page needs to test it.

    Parameters
    ----------
    value
        A number, a bool, a word, or a list or set of these. For a list of bools, the page shows
        a tick for each statement.
    what
        What the student is to enter, such as "the mean life in months".
    choices
        The few things that `value` is one of. The page and the handout offer them.

    Examples
    --------
    >>> answer(0.019, "the least failure probability")
    The least failure probability: 0.019
    >>> answer("press", "the bottleneck", choices=["saw", "press", "oven"])
    The bottleneck: press
    """
    ours, offered = plain(value), plain(choices)
    if offered and ours not in offered:
        raise ValueError(f"value must be one of the choices {offered}, got {value!r}.")
    quantities = [v for v in leaves(ours) if isinstance(v, numbers.Real) and type(v) is not bool]
    counts = [v for v in quantities if type(v) is int]
    rounded = len(counts) < len(quantities)
    least = _digits(ours) if rounded else COUNT_DIGITS
    digits = max([least, *(min(len(str(abs(count))), 15) for count in counts)])
    record = {"answer": what, "digits": digits, "rounded": rounded, "form": _form(ours)}
    cues = [] if offered else _cues(ours, what)
    for name, fingerprint in [("key", _fingerprint), ("page_key", _page_fingerprint)]:
        record[name] = "-".join([*_marks(ours, digits, rounded, fingerprint), *cues])
    if offered:
        record["choices"] = offered
    if record["form"] == "verdicts":
        record["statements"] = len(ours)
    report(f"{what[:1].upper()}{what[1:]}: {text(ours, digits + 1)}", record)


def _marks(value: object, digits: int, rounded: bool, fingerprint: Callable[..., str]) -> list[str]:
    # A value near the edge between two roundings accepts both, as hand work may fall either side.
    edge = 2 * 10.0 ** -(digits + 1)
    parts = {fingerprint(value, digits, nudge) for nudge in (1 - edge, 1, 1 + edge)}
    if isinstance(value, str):
        parts.add(fingerprint(value.casefold().removeprefix("the "), digits))
    if rounded:
        parts |= {"y" + fingerprint(value, fewer) for fewer in range(1, digits)}
        if isinstance(value, numbers.Real) and 0 < float(value) < 1:
            parts |= {"x" + fingerprint(1 - value, some) for some in range(2, digits + 1)}
    return sorted(parts)


def _cues(value: object, what: str) -> list[str]:
    """Return what the reading of a reply must know: its form, its units, and what comes first.

    >>> _cues([3.75, 4.5], "the two mean waits in minutes, HH first")
    ['numbers', 'in_minute', 'first_hh']
    """
    what = what.casefold()
    cues = [_shape(value)] if _shape(value) else []
    cues += ["set"] if isinstance(value, Unordered) else []
    cues += [f"in_{unit}" for unit in [*UNITS, *SCALES] if re.search(rf"\b{unit}s?\b", what)]
    if isinstance(value, list) and (
        first := re.search(r"[^,:]+(?= first)|\b\w(?= and \w\b)", what)
    ):
        cues += [f"first_{word}" for word in re.findall(r"\w+", first[0]) if word != "the"]
    return cues


def _shape(value: object) -> str:
    """Return "number" or "verdict", the plural for a list of them, or "" for anything else."""
    items = list(leaves(value))
    if isinstance(value, dict) or not items or not all(isinstance(v, numbers.Real) for v in items):
        return ""
    kind = "verdict" if any(isinstance(v, bool) for v in items) else "number"
    return f"{kind}s" if isinstance(value, list) else kind


def _form(value: object) -> str:
    """Name what the student is to enter."""
    if isinstance(value, dict) or any(map(is_formula, leaves(value))):
        return "code"
    if isinstance(value, Unordered):
        return "set"
    if isinstance(value, list):
        return "verdicts" if value and all(type(v) is bool for v in value) else "list"
    if type(value) is bool:
        return "verdict"
    return "word" if isinstance(value, str) else "number"


def _as_sets(value: object) -> Plain:
    """Sort every list in `value` as `plain` sorts a set."""
    if not isinstance(value, list):
        return value
    return Unordered(sorted(map(_as_sets, value), key=rank))


def _verdict(value: object, key: str, digits: int) -> str:
    """Return the name, in `REPLIES`, of what `value` deserves."""
    parts = key.split("-")
    if isinstance(value, Decimal):
        value = float(value)
    guesses = readings(value, parts) if isinstance(value, str) else [plain(value)]
    # A list of one item and the item itself are the same answer.
    guesses += [g[0] if isinstance(g, list) and len(g) == 1 else [g] for g in guesses]
    if "set" in parts:
        guesses = [_as_sets(guess) for guess in guesses]

    def matches(prefix: str, scale: float = 1.0) -> bool:
        # A guess that ends in a 5 just past the last digit may have been rounded up or down.
        nudges = (scale * (1 - 1e-15), scale * (1 + 1e-15))
        return any(prefix + _fingerprint(g, digits, n) in parts for g in guesses for n in nudges)

    if matches(""):
        return "right"
    if matches("y"):
        return "coarse"
    if matches("x"):
        return "complement"
    for form in {"number", "numbers", "verdict", "verdicts"}.intersection(parts):
        if isinstance(value, str) and form not in map(_shape, guesses):
            return f"unread {form}"
    if digits >= COUNT_DIGITS or not any(isinstance(v, float) for v in leaves(guesses)):
        return "wrong"
    return "percentage" if matches("", scale=0.01) else "inexact"


def self_check(value: object, key: str, digits: int = 3) -> None:
    """Say whether `value` is the answer whose fingerprint is `key`.

    Handouts call this. The value must be right to `digits` significant digits. It may also be
    text, such as "2.1%", "0,021", "q = 3/8", "8 months", "2 and 4" or "TFFT".

    Examples
    --------
    >>> self_check(0.028, "cadaa931")
    ✗ Not yet. Try the hint, and give at least 3 significant digits.
    >>> self_check(19 / 1000, "cadaa931")
    ✓ Right.
    """
    digits = whole("digits", digits)
    if value is ...:
        print("Put your answer in place of the three dots, then run this cell again.")
    else:
        print(REPLIES[_verdict(value, key, digits)].format(digits=digits))
