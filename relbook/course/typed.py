"""Read an answer as a student types it. show/live/typed.js does the same in the page."""

import ast
import math
import operator
import re
import unicodedata
from collections.abc import Sequence

__all__ = ["number", "readings"]

WORDS = {"true": True, "t": True, "yes": True, "false": False, "f": False, "no": False}
NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?"
UNITS = {
    "second": "s|secs?|seconds?",
    "minute": "mins?|minutes?",
    "hour": "h|hrs?|hours?",
    "day": "d|days?",
    "week": "wks?|weeks?",
    "month": "mo|months?",
    "year": "yrs?|years?",
}
SCALES = ["hundred", "thousand", "million", "billion"]
# A word beside a number is a name or a unit, unless it changes the number or hedges it.
# So does a function, as in exp(2), and a lone letter, as in 8k or 2/e.
CHANGES = (
    r"\b(?:n?or|not?|never|than|to|between|over|under|above|below|least|most|minus|negative|plus"
    r"|half|halves|twice|double|dozen|squared?|cubed?|root|sqrt|log|ln|exp|pi|factorial|bn|ppm"
    r"|zero|one|two|three|four|five|six|seven|eight|nine|ten|third|quarter"
    r"|(?:four|fif|six|seven|eigh|nin|ten)th)s?\b"
    r"|n't|[a-z]\(|[\d/] ?[^\W\d_ahsd]\b(?! ?[=:]|[-+]\d)"
)
SPELLINGS = [
    (r"[‐-―−]", "-"),
    (r"\*\*", "^"),
    (r"[×·⋅]|(?<=[\d)])\s*x\s*(?=[\d(.])", "*"),
    (r"[÷⁄]", "/"),
    (r"\s*(?:%|per ?cent)", "%"),
    (r"\^\{([^{}]*)\}", r"^(\1)"),
    (r"\s*([*/^+])\s*", r"\1"),
    (r"\s*-\s+", "-"),
    (r"\(\s+", "("),
    (r"\s+\)", ")"),
    (r"(?<![-+*/^\w)])\(([\w.]+)\)(?![-+*/^(])", r"[\1]"),  # (3) alone is a list of one
    (r"\.$", ""),
]
# Round brackets with no comma or space in them belong to arithmetic. Others make a list.
TOKEN = r"(?:[^\s,;()\[\]{}'\"]|\((?:[^\s,;()]|\([^\s,;()]*\))+\))+|[()\[\]{}]"
OPERATIONS = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Pow: math.pow,
}

Reading = float | bool | str | list["Reading"]  # one thing that a text may mean


def readings(text: str, cues: Sequence[str] = ()) -> list[Reading]:
    """Return each thing that `text` may mean. A comma may part items, thousands or decimals.

    The `cues` come from the question: "in_month" for its unit, "first_hh" for what it asks first.

    >>> readings("2,5%")
    ['2,5%', [2.0, 0.05], 0.025]
    """
    tidy = re.sub("[⁺⁻⁰¹²³⁴-⁹]+", r"^(\g<0>)", re.sub("[¼-¾⅐-⅞]", r" \g<0>", text))
    tidy = " ".join(unicodedata.normalize("NFKC", tidy).casefold().split())
    for pattern, spelling in SPELLINGS:
        tidy = re.sub(pattern, spelling, tidy)
    thousands = r"(?<![\d.,])[1-9]\d{0,2}(?:[, ]\d{3})+(?!\d)"
    forms = [
        " ".join(tidy) if re.fullmatch("[tf]+", tidy) else tidy,
        re.sub(thousands, lambda match: re.sub("[, ]", "", match[0]), tidy),
        re.sub(r"(?<=\d),(?=\d)", ".", tidy),
    ]
    forms += [_bare(form, cues) for form in forms]
    words = dict.fromkeys([text, text.strip().casefold().removeprefix("the ").removesuffix(".")])
    return [*words, *map(_nested, dict.fromkeys(forms))]


def number(text: str, units: Sequence[str] = ()) -> float | None:
    """Return the one number in `text`, or None. It may be in the `units` that were asked for.

    >>> number("about 1/4 month", ["month"]), number("8 years", ["month"]), number("8 or 9")
    (0.25, None, None)
    """
    found = readings(text, [f"in_{unit}" for unit in units])
    return next((reading for reading in found if isinstance(reading, float)), None)


def _bare(text: str, cues: Sequence[str]) -> str:
    """Return `text` without its names and units, or unchanged if that could alter its meaning."""
    bare = re.sub(r"[a-z]\w*[(\[{][^()]*?[)\]}] ?[=≈]", "", text)  # a name such as P(N = 1)
    bare = re.sub(rf"(?<![\w.]){NUMBER}%?(?!e[-+]?\d)(?=[a-z])", r"\g<0> ", bare)  # 8h
    words = re.findall(r"[a-z]+", bare)
    units = [unit for word in words for unit in UNITS if re.fullmatch(UNITS[unit], word)]
    asked = [unit for unit in UNITS if f"in_{unit}" in cues]
    is_scaled = any(scale in bare and f"in_{scale}" not in cues for scale in SCALES)
    if re.search(CHANGES, bare) or is_scaled or (units and asked and units[0] not in asked):
        return text
    items = re.split(r",? and |[,;]", bare)
    # Names tell which item is which, so the one that the question asks for first goes first.
    items.sort(key=lambda item: -sum(f"first_{word}" in cues for word in re.findall(r"\w+", item)))
    name = r"/?(?<![\w.])[^\W\d]\w*(?:['-][^\W\d]+)*\.?(?:\^\(?-1\)?)?|[=≈~:£$€]"
    items = [re.sub(name, " ", item).strip() for item in items]
    return ",".join(items) if all(re.search(r"\d", item) for item in items) else text


def _nested(text: str) -> Reading:
    """Return the items of `text` as lists within lists. Every kind of bracket makes a list."""
    open_lists: list[list[Reading]] = [[]]
    for token in re.findall(TOKEN, text):
        if token in ("(", "[", "{"):
            inner: list[Reading] = []
            open_lists[-1].append(inner)
            open_lists.append(inner)
        elif token in (")", "]", "}"):
            if len(open_lists) > 1:
                open_lists.pop()
        elif token != "and":
            open_lists[-1].append(_item(token))
    whole = open_lists[0]
    return whole[0] if len(whole) == 1 else whole


def _item(token: str) -> float | bool | str:
    """Return the value of a number or of simple arithmetic, and anything else as a word."""
    if not re.fullmatch(r"[-+*/^().0-9e%]{1,100}", token):
        return WORDS.get(token, token)
    formula = re.sub(r"(?<=[\d)])\(", "*(", token).replace("^", "**")
    formula = re.sub(
        rf"({NUMBER})(%?)", lambda m: f"({float(m[1]) / (100 if m[2] else 1)})", formula
    )
    try:
        value = _value(ast.parse(formula, mode="eval").body)  # parsed, and never run
    except (SyntaxError, ValueError, ArithmeticError):
        return token
    return value if math.isfinite(value) else token


def _value(node: ast.expr) -> float:
    match node:
        case ast.Constant(float(value)):
            return value
        case ast.UnaryOp(sign, operand):
            return -_value(operand) if isinstance(sign, ast.USub) else _value(operand)
        case ast.BinOp(left, operation, right) if type(operation) in OPERATIONS:
            return OPERATIONS[type(operation)](_value(left), _value(right))
    raise ValueError("not arithmetic")
