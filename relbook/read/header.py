"""Finding a table's row of headings, and what each heading means."""

import re
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass

from relbook.read import units
from relbook.read.files import Sheet, cell_text

Renames = Mapping[str, str | None]  # the user's `columns=`: their heading, and ours or None

_DEEPEST = 100  # rows that are searched for a header
_LONGEST_HEADING = 200
_NAMED_BY_USER = -1  # the rank of a column in `columns=`, which comes before any other


def locate(
    views: list[Sheet],
    is_header: Callable[[list[str]], bool],
    what: str = "a table",
    option: str = "sheet=",
) -> tuple[Sheet, int] | None:
    """Return the sheet that has a header, and the header's place in its rows; None if none has."""
    found = []
    for view in views:
        tops = (list(map(cell_text, cells)) for _, cells in view.rows[:_DEEPEST])
        if (at := next((at for at, row in enumerate(tops) if is_header(row)), None)) is not None:
            found.append((view, at))
    if not found:
        return None
    if len(found) > 1 and found[0][0].delimiter is None:
        names = " and ".join(view.name for view, _ in found)
        every = "both" if len(found) == 2 else "all"
        raise ValueError(f"{names} {every} hold {what}; choose with {option}.")
    # Of the ways to split a text file, the right one gives the most headings.
    view, at = max(found, key=lambda pair: len(pair[0].rows[pair[1]][1]))
    if view.fault:
        raise ValueError(view.fault)
    return view, at


def top_rows(views: list[Sheet]) -> list[tuple[Sheet, Hashable, list[str]]]:
    """Return each row that could be a header: its sheet, its number and its filled cells."""
    rows = [(view, *row) for view in views for row in view.rows[:_DEEPEST]]
    filled = [(view, number, [*filter(None, map(cell_text, row))]) for view, number, row in rows]
    return [row for row in filled if row[2]]


def widest(views: list[Sheet]) -> list[str]:
    """Return what seem to be the headings, for a message."""
    cells = max((cells for _, _, cells in top_rows(views)), key=len, default=[])
    return [cell[:30] for cell in cells[:12]]


@dataclass
class Column:
    """Where a column is, what its author called it, and the unit of all its cells."""

    index: int
    heading: str
    unit: str = ""
    rank: int = 0
    is_renamed: bool = False  # by the user, so its own brackets need not hold a unit


class Headings:
    """The headings that a reader knows, and those that the user has explained.

    `names` gives the headings of each key. Those with commas between them mean the same. Those
    after a semicolon count only in a table that has none of the earlier ones.
    """

    def __init__(self, names: Mapping[str, str], renames: Renames | None) -> None:
        self.usual = {key: re.split("[,;]", text)[0] for key, text in names.items()}
        self._meanings: dict[str, list[tuple[str, int]]] = {}  # the keys of a name, with its rank
        for key, text in names.items():
            for rank, synonyms in enumerate(text.split("; ")):
                for name in map(units.letters, synonyms.split(", ")):
                    self._meanings.setdefault(name, []).append((key, rank))
                    for word in ("unit", "units") if key in units.TIMED else ():
                        self._meanings.setdefault(name + word, []).append((f"{key} unit", rank))
        if not isinstance(renames, Mapping | None):
            raise TypeError(
                f"columns must map your headings to ours, as in {{'Life': 'MTBF (h)'}}, "
                f"got {renames!r:.60}."
            )
        self.renames = {_spelling(theirs): ours for theirs, ours in (renames or {}).items()}
        for ours in self.renames.values():
            if ours is not None and not self._read(str(ours))[0]:
                raise ValueError(
                    f"columns must map a heading to None or to one of {[*self.usual.values()]}, "
                    f"with any unit in brackets; got {ours!r}."
                )

    def match(self, header: Sequence[str]) -> dict[str, list[Column]]:
        """Return, for each key, the columns that could be meant, the likeliest first."""
        found: dict[str, list[Column]] = {}
        for index, heading in enumerate(header):
            for key, column in self._columns(index, heading):
                found.setdefault(key, []).append(column)
        return {key: sorted(each, key=lambda column: column.rank) for key, each in found.items()}

    def is_ignored(self, heading: str) -> bool:
        """Return whether the user has asked to leave a column out."""
        return self.renames.get(_spelling(heading), "") is None

    def absent(self, header: Sequence[str]) -> list[str]:
        """Return the headings that the user has named, and `header` lacks."""
        return sorted(self.renames.keys() - set(map(_spelling, header)))

    def _columns(self, index: int, heading: str) -> list[tuple[str, Column]]:
        if _spelling(heading) not in self.renames:
            meanings, unit = self._read(heading)
            return [(key, Column(index, heading, unit, rank)) for key, rank in meanings]
        if (ours := self.renames[_spelling(heading)]) is None:
            return []
        meanings, unit = self._read(str(ours))
        # "Life (years)" keeps its years, if the user says only that it is an MTBF.
        column = Column(index, heading, unit or units.bracketed(heading), _NAMED_BY_USER, not unit)
        return [(key, column) for key, _ in meanings]

    def _read(self, heading: str) -> tuple[list[tuple[str, int]], str]:
        """Split "Cycle time (s)" into the meanings of "cycle time", and "s"."""
        for name, unit in units.readings(heading[:_LONGEST_HEADING]):
            numbered = re.sub(r"\d+$", "number", name)  # "Input 3" is known as "input number"
            if meanings := self._meanings.get(name) or self._meanings.get(numbered):
                return meanings, unit or (name if name in units.RATES else "")
        return [], ""


def _spelling(heading: object) -> str:
    return units.normalised(cell_text(heading))
