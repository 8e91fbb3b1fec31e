"""Hold a live result against the ledger, and say in one line how it stands."""

import html
import sys

from relbook.course.compare import Comparison
from relbook.course.ledger import Entry, entry, exact
from relbook.course.values import Given, Json, leaves, plain, text

SHORT = 48
# An answer in JupyterLab. Until it is opened, the style hides the other outputs of its cell too.
FOLDED = (
    '<details class="rb-solution"><summary>Working and answer (click to open)</summary>%s</details>'
    "<style>.jp-OutputArea:has(.rb-solution):not(:has(.rb-solution[open]))"
    " > :not(:has(.rb-solution)) { display: none; }</style>"
)


def check(
    example: str,
    value: object,
    *,
    given: Given | None = None,
    sd: object = None,
    quiet: bool = False,
) -> None:
    """Confirm that `value` reproduces a worked example, and report it in one line.

    Where the source is right, the value must round to its printed digits. Where it is wrong or
    silent, the value must equal an independent recomputation.

    Parameters
    ----------
    example
        The id of an entry in the ledger.
    value
        The result, shaped like the entry. A dict may hold only some of the entry's keys, and
        None skips a place in a list. Sets match in any order, and SymPy expressions match any
        equal formula in symbols of the same names.
    given
        Values for the names in a printed formula: numbers, arrays, expressions or functions.
    sd
        The standard error of a simulated `value`, in the same shape. It may then lie four
        standard deviations away.
    quiet
        Whether to say nothing when the value is right.

    Raises
    ------
    AssertionError
        If the value differs. The message names the part.

    Examples
    --------
    >>> check("runs-rel-3-of-8-binomial", 17 / 81)
    ✓ runs-rel-3-of-8-binomial: 0.209876543; the thesis prints 0.209876544
    """
    item, ours, spread = entry(example), plain(value), plain(sd)
    if item.verdict == "inputs-lost":
        raise ValueError(f"example must be one whose inputs survive, got {example!r}.")
    if not list(leaves(ours)):
        raise ValueError(f"value must contain something to compare, got {value!r}.")
    relations = item.given | {str(name): v for name, v in (given or {}).items()}

    def differences(printed: bool) -> list[str]:
        theirs = exact(item.printed if printed else item.reference)
        return list(Comparison(item, relations, printed).differences(ours, theirs, spread, item.sd))

    wrong = differences(printed=False)
    if not wrong and item.verdict == "agrees":
        wrong = differences(printed=True)
    if wrong:
        raise AssertionError(f"{example}: {'; '.join(wrong[:3])}.")
    line = "" if quiet else _line(item, ours, sd is not None)
    report(line, {"example": example})


def _line(item: Entry, ours: object, simulated: bool) -> str:
    digits = 9 if isinstance(item.printed, float) and not simulated else 6
    theirs = _overlap(ours, item.printed)
    shown, printed = text(ours, digits), text(theirs, 12)
    if len(shown) > SHORT:
        count = len(list(leaves(ours)))
        shown = f"{count} values" if count > 1 else "the formula"
    if not list(leaves(theirs)):
        verdict = ", confirmed"
    elif item.verdict in ("misprint", "rounding", "symbol", "conditional") and _slipped(
        theirs, _overlap(ours, item.reference)
    ):
        short = len(printed) <= SHORT
        differs = ", where our copy of the thesis differs"
        verdict = f"; the thesis prints {printed}" if short else differs
    elif item.verdict == "unreadable":
        verdict = ", confirmed; the thesis is partly illegible"
    elif simulated or item.sd or item.printed_error:
        verdict = ", within sampling error of the thesis"
    else:
        verdict = ", as in the thesis"
    return f"✓ {item.id}: {shown}{verdict}"


def _overlap(ours: object, theirs: object) -> object:
    """Keep only those keys of `theirs` that `ours` has too and that are not blank."""
    if isinstance(ours, dict) and isinstance(theirs, dict):
        shared = [key for key in ours if theirs.get(key) is not None]
        return {key: _overlap(ours[key], theirs[key]) for key in shared}
    return theirs


def _slipped(printed: Json, reference: Json) -> bool:
    if isinstance(printed, dict):
        return any(_slipped(item, reference[key]) for key, item in printed.items())
    return printed != reference


def report(line: str, record: dict[str, object]) -> None:
    """Print `line`. In a notebook, keep `record` in the metadata of that output."""
    from IPython import get_ipython
    from IPython.display import display

    if get_ipython() is not None:
        shown = {"text/plain": line}
        if "answer" in record:  # Run All opens a solution's outputs, and must not give it away
            shown["text/html"] = FOLDED % html.escape(line)
        display(shown, metadata={"relbook": record}, raw=True)
    elif line:
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        try:
            print(line)
        except UnicodeEncodeError:
            # On Windows a file or a pipe has no ✓, and a right result must not end in an error.
            plain_line = line.replace("✓", "OK").replace("✗", "X")
            print(plain_line.encode(encoding, "backslashreplace").decode(encoding))
