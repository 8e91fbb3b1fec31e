"""A table's cells as labels and numbers. Every cell is used, or reported."""

import math
import numbers
import re
from collections.abc import Hashable, Mapping
from decimal import Decimal
from functools import cached_property
from typing import NamedTuple, NoReturn

from relbook._base.checks import one_of
from relbook._base.inputs import is_frame, warn
from relbook.read import numerals, units
from relbook.read.files import NumberedRow, Percentage, Sheet, Source, Suffixed, cell_text, sheets
from relbook.read.header import Column, Headings, Renames, locate, top_rows

_LABELS = {"name", "id", "station", "from", "to", "kind", "inputs", "parent", "condition"}
_SUMMARY = re.compile(r"(grand ?)?totals?|sum|average|mean|.*\bsub[ -]?totals?\b.*")
_FOOTNOTE = re.compile(r"((data )?source|note|remark|reference)s? ?\d*:|[*†‡]", re.IGNORECASE)
# Such as "2x", "~3 h", "2-4 h" or "1oo2", but not a date or a sentence.
_ROUGH_NUMBER = re.compile(r"(?!\d+([-/.]\d+){2})[~≈<>≤≥x×]? ?\d\S*( \S+)?")
_NOTHING = {"", "-", "–", "—"}
_PERCENT = Decimal("0.01")


class Options(NamedTuple):
    """What the user has said about a table. See `relbook.read`."""

    columns: Renames | None
    sheet: str | None
    encoding: str | None
    decimal: str | None


class Row(NamedTuple):
    """A row's number as its author sees it, its cells, and their text."""

    number: Hashable
    cells: list[object]
    texts: list[str]


def _is_number_or_unit(text: str) -> bool:
    is_number = numerals.split(text) or _ROUGH_NUMBER.fullmatch(text)
    return bool(is_number) or units.is_unit(units.normalised(text))


class Table:
    """The rows under the first header that names a column from each of the `required` groups.

    `names` gives the headings of each column's key, as for `Headings`. The table notes which cells
    have been read, and a reader ends by calling `report_unused`.
    """

    def __init__(
        self,
        source: Source,
        names: Mapping[str, str],
        required: list[tuple[str, ...]],
        options: Options,
    ) -> None:
        self._decimal = options.decimal and one_of("decimal", options.decimal, ".,")
        self._headings = Headings(names, options.columns)
        self._is_frame = is_frame(source)
        self._sheet, at = self._locate(sheets(source, options.sheet, options.encoding), required)
        self.name = self._sheet.name
        self._top, header = self._sheet.rows[at]
        self._header = list(map(cell_text, header))
        if absent := self._headings.absent(self._header):
            raise ValueError(
                f"{self.name}, row {self._top}: columns names {absent[0]!r}, but the headings "
                f"are {self._header[:20]}."
            )
        self._matches = self._headings.match(self._header)
        self.columns = {key: found[0] for key, found in self._matches.items()}
        self._used: set[tuple[int, int]] = set()  # the row and the column of each cell
        self._unitless: set[str] = set()  # the keys that have a number with no unit
        self._rows = self._body(self._sheet.rows[at + 1 :])
        self.rows = range(len(self._rows))
        self._share_unit_columns()
        self._mention_hidden()

    def _locate(self, views: list[Sheet], required: list[tuple[str, ...]]) -> tuple[Sheet, int]:
        def lacking(cells: list[str]) -> list[tuple[str, ...]]:
            keys = self._headings.match(cells).keys()
            return [group for group in required if keys.isdisjoint(group)]

        if found := locate(views, lambda cells: not lacking(cells)):
            return found
        if not (rows := top_rows(views)):
            raise ValueError(f"{views[0].name} is empty.")
        view, number, cells = max(rows, key=lambda r: (len(self._headings.match(r[2])), len(r[2])))
        wanted = [self._headings.usual[key] for key in lacking(cells)[0]]
        raise ValueError(
            f"{view.name}, row {number}: no column is headed {' or '.join(map(repr, wanted))}; "
            f"the headings found are {[cell[:30] for cell in cells[:12]]}. Say which it is with "
            f"columns={{'your heading': {wanted[0]!r}}}."
        )

    def _body(self, below: list[NumberedRow]) -> list[Row]:
        """Return the rows of data: not the blank ones, a row of units, or the footnotes."""
        width = len(self._header)
        padded = ((number, [*cells, *[None] * (width - len(cells))]) for number, cells in below)
        rows = [Row(number, cells, list(map(cell_text, cells))) for number, cells in padded]
        known = [column.index for found in self._matches.values() for column in found]
        rows = [row for row in rows if any(row.texts[i].strip("[]") not in _NOTHING for i in known)]
        rows = self._without_footnotes(rows)
        if rows and self._take_units(rows[0]):
            del rows[0]
        if not rows:
            raise ValueError(f"{self.name} has no rows under its header.")
        headed = max(i for i, heading in enumerate(self._header) if heading) + 1
        for row in rows:
            if self._sheet.delimiter and any(row.texts[headed:]):
                raise ValueError(
                    f"{self.name}, row {row.number}: there are more cells than headings; "
                    f"a value that holds {self._sheet.delimiter!r} needs quotation marks around it."
                )
        return rows

    def _without_footnotes(self, rows: list[Row]) -> list[Row]:
        """Cut off the last rows, from one such as "Source: ..." on."""
        end = len(rows)
        for at in reversed(range(end)):
            first, *others = filter(None, rows[at].texts)
            has_numbers = any(map(numerals.split, others))
            if _FOOTNOTE.match(first) and (":" in first or not has_numbers):
                end = at
                if others:  # commas may have split a note, or it may be data after all
                    warn(f"{self.name}, row {rows[at].number} is left out as a footnote.")
            elif others:
                break
        return rows[:end]

    def _take_units(self, row: Row) -> bool:
        """If `row` gives only units, add them to the headings and return True."""
        said = {
            key: units.normalised(row.texts[c.index]).strip("()[] ")
            for key, c in self.columns.items()
        }
        said = {key: text for key, text in said.items() if text not in (*_NOTHING, "unit", "units")}
        has_data = said.keys() & _LABELS or any(re.match(r"[\d.,]+( |$)", x) for x in said.values())
        if has_data or not any(map(units.is_unit, said.values())):
            return False
        for key, unit in said.items():
            column = self.columns[key]
            if column.unit and unit != column.unit and not units.same(unit, column.unit):
                self.fail(None, key, f"the row below gives another unit, {unit!r}; keep one")
            column.unit, column.is_renamed = unit, False
        return True

    def _share_unit_columns(self) -> None:
        """Let a column headed just "Unit" serve the times and rates on its left that have none."""
        for index, heading in enumerate(self._header):
            is_unit = re.fullmatch(r"(time)?units?\d?", units.letters(heading))
            if not is_unit or self._headings.is_ignored(heading):
                continue
            said = {units.normalised(row.texts[index]) for row in self._rows}
            if any(units.time_unit(unit) or units.rate_unit(unit) for unit in said):
                for key in self.columns.keys() & units.TIMED:
                    if self.columns[key].index < index and not self.columns[key].unit:
                        self.columns.setdefault(f"{key} unit", Column(index, heading))

    def _mention_hidden(self) -> None:
        sheet = self._sheet
        hidden = [f"row {row.number}" for row in self._rows if row.number in sheet.hidden_rows]
        hidden += [
            f"column {column.heading!r}"
            for column in self.columns.values()
            if column.index in sheet.hidden_columns
        ]
        if hidden:
            some = ", ".join(hidden if len(hidden) <= 8 else [*hidden[:8], "..."])
            warn(
                f"{sheet.name} has hidden cells, which are read like the rest: {some}; "
                "unhide or delete them."
            )

    def report_unused(self) -> None:
        """Warn once of the columns whose unread cells are mostly numbers or units."""
        self._question_shared_unit()
        labels = {c.index for key in self._matches.keys() & _LABELS for c in self._matches[key]}
        left = []
        for index, heading in enumerate(self._header):
            if index in labels or self._headings.is_ignored(heading):
                continue
            unread = (self._rows[i].texts[index] for i in self.rows if (i, index) not in self._used)
            texts = [text for text in unread if text not in _NOTHING]
            if texts and 2 * sum(map(_is_number_or_unit, texts)) >= len(texts):
                left.append(heading)
        if left:
            known = ", ".join(self._headings.usual.values())
            warn(
                f"{self.name}: the numbers or units under {', '.join(map(repr, left))} were not "
                f"used. If they do not matter, pass columns={dict.fromkeys(left)}. To have one "
                f"read, put what it is in place of None, with any unit in brackets: {known}."
            )

    def _question_shared_unit(self) -> None:
        """Warn if the times are taken to share a unit, while a title or a footnote names one."""
        if len(self._unitless & units.TIMED) < 2:
            return
        inside = {self._top, *(row.number for row in self._rows)}
        around = str([cells for number, cells in self._sheet.rows if number not in inside])
        if named := sorted(units.SECONDS.keys() & re.findall(r"\w\w+", around.casefold())):
            warn(
                f"{self.name}: the times are read as if all had one unit, but the text around the "
                f"table mentions {' and '.join(named)}; put units in the headings, as in MTTR (h)."
            )

    def refuse_summaries(self) -> None:
        """Refuse a row such as "Total", which would count the rows above it twice."""
        for row in self.rows:
            name = self.text(row, "name")
            words = units.normalised(re.split(r"[(\[]", name)[0]).strip(" :*.")
            place = f"{self.name}, row {self.place(row)}: {name!r}"
            if _SUMMARY.fullmatch(words):
                raise ValueError(
                    f"{place} looks like a summary of the rows above; remove the row, or rename it."
                )
            if re.search(r"\btotals?\b", words):  # but a "total pressure sensor" is a component
                warn(f"{place} is read like any other row; if it is a summary, remove it.")

    def place(self, row: int) -> Hashable:
        """Return the number of a row as the table's author sees it."""
        return self._rows[row].number

    def fail(self, row: int | None, key: str, cause: str) -> NoReturn:
        """Raise ValueError about one cell, or about a column's heading if `row` is None."""
        number = self._top if row is None else self.place(row)
        where = f"{self.name}, row {number}, column {self.columns[key].heading!r}"
        raise ValueError(f"{where}: {cause}.") from None

    def text(self, row: int, key: str) -> str:
        """Return a cell as text, without surplus spaces. It then counts as used."""
        if key not in self.columns:
            return ""
        column, *rivals = self._matches.get(key) or [self.columns[key]]
        if rivals and rivals[0].rank == column.rank:
            raise ValueError(
                f"{self.name}, row {self._top}: columns {column.heading!r} and "
                f"{rivals[0].heading!r} mean the same thing; rename one, or leave it out with "
                f"columns={{{rivals[0].heading!r}: None}}."
            )
        self._used.add((row, column.index))
        return self._rows[row].texts[column.index]

    def lists(self, row: int, key: str) -> list[str]:
        """Return the filled cells of a key that may have many columns, with their line breaks."""
        found, cells = self._matches.get(key, []), self._rows[row]
        indices = [column.index for column in found if column.rank == found[0].rank]
        filled = [i for i in indices if cells.texts[i] not in _NOTHING]
        return [x if isinstance(x := cells.cells[i], str) else cells.texts[i] for i in filled]

    def has_numbers(self, key: str) -> bool:
        """Return whether there is such a column, with a number in it."""
        column = self.columns.get(key)
        return bool(column and any(numerals.split(row.texts[column.index]) for row in self._rows))

    def labels(self, *keys: str) -> list[list[Hashable]]:
        """Return columns of labels: whole numbers if they all are, and otherwise text."""
        columns = [[self.text(row, key) for row in self.rows] for key in keys]
        for key, column in zip(keys, columns, strict=True):
            if "" in column:
                self.fail(column.index(""), key, "the cell is empty; give a name")
        whole = all(re.fullmatch(r"0|[1-9][0-9]*", text) for column in columns for text in column)
        return [[int(text) if whole else text for text in column] for column in columns]

    def names(self) -> list[Hashable]:
        """Return the column of names, which must differ."""
        first: dict[Hashable, int] = {}
        for row, name in enumerate(self.labels("name")[0]):
            if first.setdefault(name, row) != row:
                earlier = self.place(first[name])
                self.fail(row, "name", f"{name!r} is also in row {earlier}; names must differ")
        return list(first)

    def measure(self, row: int, key: str) -> tuple[Decimal | None, str]:
        """Return a cell's number and its unit, wherever that is given. An empty cell gives None."""
        value, own = self._quantity(row, key)
        if value is None:
            return None, ""
        said = [self.columns[key].unit, units.normalised(self.text(row, f"{key} unit")), own]
        unit, *others = [each for each in said if each not in _NOTHING] or [""]
        if "%" in others or own == "%":
            self.fail(row, key, f"a percentage makes no sense here, got {self.text(row, key)!r}")
        for other in others:
            if other != unit and not units.same(other, unit):
                is_format = isinstance(self._cell(row, key), Suffixed)
                how = "the cell's format adds" if is_format else "this row has the unit"
                self.fail(row, key, f"{how} {other!r}, but the column has {unit!r}; keep one")
        if not unit:
            self._unitless.add(key)
        return value, unit

    def count(self, row: int, key: str, least: int, things: set[str] = units.THINGS) -> int | None:
        """Return a cell's whole number of `things`, or None if it is empty."""
        value, unit = self.measure(row, key)
        if (
            unit
            and unit not in things
            and (units.is_unit(unit) or not self.columns[key].is_renamed)
        ):
            what = "waiting places" if key == "buffer" else "items"
            self.fail(row, key, f"the unit {unit!r} is not understood; count the {what}")
        if value is not None and (value < least or value != value.to_integral_value()):
            self.fail(row, key, f"give a whole number from {least}, got {self.text(row, key)!r}")
        return None if value is None else int(value)

    def probability(self, row: int, key: str) -> Decimal | None:
        """Return a cell's probability with the digits its author gave, or None if it is empty."""
        value, own = self._quantity(row, key)
        if value is None:
            return None
        share = self._share(key)
        if own:
            if (own_share := units.share(own)) is None:
                self.fail(row, key, f"{own!r} is not a unit of a probability")
            if share not in (1, own_share):
                cause = f"the cell is in {own!r}, but the heading says {self.columns[key].unit!r}"
                self.fail(row, key, cause)
            share = own_share
        if not 0 <= value * share <= 1:
            got = self.text(row, key)
            self.fail(row, key, f"a probability must be in [0, 1], got {got}; write 0.95 or 95%")
        return value * share

    def _share(self, key: str) -> Decimal:
        """Return what 1 stands for in a column of probabilities."""
        column = self.columns[key]
        rest = units.without_occasion(column.unit)
        share = Decimal(1) if rest in (key, {"p": "r", "q": "f"}.get(key)) else units.share(rest)
        if share is None and not column.is_renamed:
            cause = "is the unit of a rate" if units.rate_unit(column.unit) else "is not understood"
            self.fail(
                None,
                key,
                f"{column.unit!r} {cause}; head a probability 'reliability' or 'failure "
                "probability', with (%) if it is a percentage, or say what it is with columns=",
            )
        return share or Decimal(1)

    def question_percentages(self, key: str) -> None:
        """Warn if a column headed as percentages may hold fractions.

        A failure probability under 1% is no surprise, except in a DataFrame: pandas reads a
        workbook's 95% as 0.95 and loses the format.
        """
        is_small = key == "q"
        if units.share(units.without_occasion(self.columns[key].unit)) != _PERCENT:
            return
        if is_small and not self._is_frame:
            return
        quantities = [self._quantity(row, key) for row in self.rows]
        plain = [value for value, own in quantities if value and not own]
        if plain and (found := max(plain) if is_small else min(plain)) <= 1:
            warn(
                f"{self.name}, column {self.columns[key].heading!r}: {found} is read as "
                f"{found}%, but it may be a fraction that has lost its percentage format. If "
                "so, drop the % from the heading, or pass the workbook itself; if not, put % in "
                "the cells."
            )

    def _cell(self, row: int, key: str) -> object:
        return self._rows[row].cells[self.columns[key].index]

    def _quantity(self, row: int, key: str) -> tuple[Decimal | None, str]:
        """Return a cell's number, and the unit in the cell itself or in its format."""
        if (text := self.text(row, key)) in _NOTHING:
            return None, ""
        cell = self._cell(row, key)
        if isinstance(cell, Percentage):
            value, unit = Decimal(repr(float(cell))) * 100, "%"
        elif isinstance(cell, numbers.Real | Decimal) and not isinstance(cell, bool):
            value, unit = Decimal(repr(float(cell))), units.normalised(getattr(cell, "suffix", ""))
        elif found := numerals.split(text):
            try:
                value = numerals.value(found[0], self._decimal, lambda: self._usual_mark)
            except ValueError as error:
                self.fail(row, key, str(error))
            unit = found[1]
        elif text.startswith("="):
            cure = "open the workbook and save it, to calculate formulas"
            self.fail(row, key, f"{text!r} is not a number; {cure}")
        else:
            self.fail(row, key, f"{text!r} is not a number")
        if not math.isfinite(value):
            self.fail(row, key, f"the number must be finite, got {text}")
        return value, unit

    @cached_property
    def _usual_mark(self) -> str | None:
        """The decimal mark that the table's other numbers use, if they agree on one."""
        indices = [column.index for key, column in self.columns.items() if key not in _LABELS]
        texts = [
            row.texts[i] for row in self._rows for i in indices if isinstance(row.cells[i], str)
        ]
        found = [quantity[0] for text in texts if (quantity := numerals.split(text))]
        marks = set(map(numerals.mark_of, found)) - {None}
        if not marks and self._sheet.delimiter == "," and not any("," in x for x in found):
            return "."
        return marks.pop() if len(marks) == 1 else None
