"""The ledger: what the five theses print, and the verdict on each worked example."""

import difflib
import json
import re
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cache
from pathlib import Path

from relbook.course.values import Json, Plain

FOLDER = Path(__file__).with_name("examples")


@dataclass(frozen=True)
class Entry:
    """One worked example. docs/worked-examples.md describes the fields."""

    id: str
    chapter: str
    where: str
    what: str
    verdict: str
    note: str
    inputs: dict[str, Json]
    printed: Json
    reference: Json
    decimals: int | None = None
    truncated: bool = False
    any_order: bool = False
    given: dict[str, str] = field(default_factory=dict)
    sd: Json = None
    printed_error: float = 0.0


@cache
def _thesis(path: Path) -> list[Entry]:
    rows = json.loads(path.read_text(encoding="utf-8"))
    return [Entry(**{"reference": row["printed"]} | row) for row in rows]


def entries() -> list[Entry]:
    """Return every entry, thesis by thesis, in each one's own order."""
    return [item for path in sorted(FOLDER.glob("*.json")) for item in _thesis(path)]


def entry(example: str) -> Entry:
    """Return the entry whose id is `example`."""
    known = {item.id: item for item in entries()}
    if example not in known:
        near = difflib.get_close_matches(str(example), known, n=1)
        cure = f"did you mean {near[0]!r}?" if near else f"see the files in {FOLDER}."
        raise ValueError(f"example must be an id in the ledger, got {example!r}; {cure}")
    return known[example]


def exact(value: object) -> Plain:
    """Return a copy of `value` in which text such as "3/4" has become a Fraction."""
    if isinstance(value, dict):
        return {key: exact(item) for key, item in value.items()}
    if isinstance(value, list):
        return [exact(item) for item in value]
    if isinstance(value, str) and re.fullmatch(r"\d+/\d+", value):
        return Fraction(value)
    return value


def inputs(example: str) -> dict[str, Plain]:
    """Return the data of a worked example, with fractions as ``Fraction``.

    Examples
    --------
    >>> inputs("runs-circle-8-3-theorem4")["p"]
    Fraction(4, 5)
    """
    return exact(entry(example).inputs)


def printed(example: str) -> Plain:
    """Return what the thesis prints for a worked example, to be shown beside our result.

    Fractions come as ``Fraction``, and formulas as text, which `formula` turns into SymPy.

    Examples
    --------
    >>> printed("runs-rel-3-of-8-binomial")
    0.209876544
    """
    return exact(entry(example).printed)
