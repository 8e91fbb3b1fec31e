"""From a CSV file, a workbook or a DataFrame to rows of cells, with no meaning attached yet."""

import codecs
import csv
import io
import math
import os
import re
import unicodedata
import zipfile
from collections import defaultdict
from collections.abc import Container, Hashable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, TypeAlias

from relbook._base.inputs import is_frame, warn

if TYPE_CHECKING:
    from openpyxl.cell import Cell
    from openpyxl.worksheet.worksheet import Worksheet
    from pandas import DataFrame

_ENCODINGS = ["utf_8", "cp1252", "cp1251", "cp1253", "utf_16", "utf_32", "utf_16_le", "utf_16_be"]
_GRAPHS = {  # NetworkX's name for a format, and how a file in it starts
    "graphml": r"<graphml\b",
    "gexf": r"<gexf\b",
    "gml": r"^\s*graph\s*\[",
    "pajek": r"^\*[Vv]ertices \d",
}
_LITERAL = r'"([^"]*)"|\\(.)|[_*].|\[[^\]]*\]'  # in a number format: text, padding or a colour


class Readable(Protocol):
    """An open file, of text or of bytes."""

    def read(self) -> str | bytes: ...


Source: TypeAlias = "str | os.PathLike[str] | Readable | DataFrame"  # where a table comes from
# A row's number as its author sees it (in a DataFrame, its label), and its cells.
NumberedRow = tuple[Hashable, Sequence[object]]


@dataclass(frozen=True)
class Sheet:
    """One way to see a source: a worksheet, or the text split at one delimiter."""

    name: str
    rows: list[NumberedRow]
    delimiter: str | None = None
    fault: str = ""  # why the rows stop early, if they do
    hidden_rows: Container[Hashable] = ()
    hidden_columns: Container[int] = ()  # counted from 0
    has_bom: bool = False  # whether a text file starts with UTF-8's byte-order mark


def cell_text(cell: object) -> str:
    """Return a cell as text, without surplus or invisible spaces."""
    if cell is None:
        return ""
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    text = unicodedata.normalize("NFC", str(cell))
    return " ".join(text.replace("\u200b", "").replace("\ufeff", "").split())


class Stored:
    """What an open file holds, kept so that it can be read again."""

    def __init__(self, file: Readable) -> None:
        self.name, self._data = getattr(file, "name", "the file"), file.read()

    def read(self) -> str | bytes:
        """Return all of it."""
        return self._data


def sheets(source: Source, sheet: str | None, encoding: str | None) -> list[Sheet]:
    """Return every way to see `source`."""
    if is_frame(source):
        return [_frame(source)]
    if hasattr(source, "read"):
        name, data = Path(str(getattr(source, "name", "the file"))).name, source.read()
    elif isinstance(source, str | os.PathLike):
        name, data = Path(source).name, Path(source).read_bytes()
    else:
        raise TypeError(f"table must be a path, an open file or a DataFrame, got {source!r:.60}.")
    if isinstance(data, bytes) and data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return _workbook(name, data, sheet)
    if sheet is not None:
        raise ValueError(f"sheet={sheet!r} applies to a workbook, but {name} is a text file.")
    text = data if isinstance(data, str) else _decode(name, data, encoding)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    for kind, start in _GRAPHS.items():
        if re.search(start, text[:2000], re.MULTILINE):
            raise ValueError(
                f"{name} is a graph file, not a table; read it with networkx.read_{kind}(), "
                "and give the graph to rb.network()."
            )
    has_bom = isinstance(data, bytes) and data.startswith(codecs.BOM_UTF8)
    # One cell may list the inputs of a huge gate.
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))
    return [replace(_split(name, text, delimiter), has_bom=has_bom) for delimiter in ",;\t|"]


def _frame(frame: "DataFrame") -> Sheet:
    labels = list(frame.index)
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index()
    cells = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
    return Sheet("the DataFrame", [("header", list(frame)), *zip(labels, cells, strict=True)])


def _workbook(name: str, data: bytes, sheet: str | None) -> list[Sheet]:
    import openpyxl

    try:
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(data), data_only=only) for only in (True, False)
        )
    except (zipfile.BadZipFile, KeyError, OSError, SyntaxError) as error:
        raise ValueError(
            f"{name} is not a readable xlsx workbook; save it as xlsx or CSV, with no password."
        ) from error
    if sheet is not None and sheet not in values.sheetnames:
        raise ValueError(f"sheet must be one of {values.sheetnames}, got {sheet!r}.")

    def cell_value(title: str, formula: "Cell") -> object:
        stored = values[title].cell(formula.row, formula.column)
        # A formula that was never calculated has no value, and must not pass for an empty cell.
        is_blank = stored.value is None and stored.data_type == "n"
        return formula.value if is_blank else _shown(stored)

    def rows(title: str) -> list[NumberedRow]:
        # iter_rows() would make every cell up to the last that has a style, however far away.
        filled: dict[int, dict[int, object]] = defaultdict(dict)
        for (row, column), cell in formulas[title]._cells.items():
            if cell.value is not None:
                filled[row][column] = cell_value(title, cell)
        columns = range(1, max(map(max, filled.values()), default=0) + 1)
        return [(row, [*map(filled[row].get, columns)]) for row in sorted(filled)]

    def view(page: "Worksheet") -> Sheet:
        columns = [group for group in page.column_dimensions.values() if group.hidden]
        return Sheet(
            f"{name}, sheet {page.title!r}",
            rows(page.title),
            hidden_rows={number for number, row in page.row_dimensions.items() if row.hidden},
            hidden_columns={i for group in columns for i in range(group.min - 1, group.max)},
        )

    return [view(page) for page in values.worksheets if sheet in (None, page.title)]


class Percentage(float):
    """A workbook's number that is shown as a percentage, and so is a fraction already."""


class Suffixed(float):
    """A workbook's number whose format adds a unit, as 0.0 "min" does."""

    suffix: str


def _shown(cell: "Cell") -> object:
    """Return a cell's value, with whatever its number format says about its meaning."""
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return cell.value
    positive = re.split(r';(?=(?:[^"]*"[^"]*")*[^"]*$)', cell.number_format)[0]
    code = re.sub(_LITERAL, "", positive)
    words = "".join(map("".join, re.findall(_LITERAL, positive))).strip()
    if re.search(r"[0#],+(?![0#,])", code):  # a closing comma shows the number in thousands
        words = f"thousands {words}"
    if not words and re.fullmatch("00+", code) and cell.value >= 0 and cell.value % 1 == 0:
        return f"{int(cell.value):0{len(code)}}"  # an id, whose leading zeros are part of it
    if not words:
        return Percentage(cell.value) if "%" in code else cell.value
    number = Suffixed(cell.value)
    number.suffix = f"% {words}" if "%" in code else words
    return number


def _decode(name: str, data: bytes, encoding: str | None) -> str:
    from charset_normalizer import CharsetMatch, from_bytes

    if encoding is not None:
        try:
            return data.decode(encoding)
        except (LookupError, UnicodeError) as error:
            raise ValueError(
                f"{name} cannot be read with encoding={encoding!r}: {error}."
            ) from None

    def rank(match: CharsetMatch) -> tuple[bool, float, float, int]:
        # The library scores prose, and would take a heading such as "λ (h⁻¹)" for garbled text.
        is_utf8 = match.encoding == "utf_8" and "\0" not in str(match).rstrip("\0")
        return not is_utf8, match.chaos, -match.coherence, _ENCODINGS.index(match.encoding)

    matches = from_bytes(data, cp_isolation=_ENCODINGS, threshold=math.inf)
    if (best := min(matches, key=rank, default=None)) is None:
        raise ValueError(f"{name} is not text; save it as CSV in UTF-8, or pass encoding=.")
    if best.encoding.startswith("cp"):
        example = re.findall(r"\w*[^\x00-\x7f]\w*|$", str(best))[0]
        warn(
            f"{name} does not say what its encoding is. It was read as {best.encoding}, which "
            f"gives {example!r}; if that is wrong, pass encoding=.",
            UnicodeWarning,
        )
    return str(best)


def _split(name: str, text: str, delimiter: str) -> Sheet:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    rows: list[NumberedRow] = []
    has_open_quote = text.count('"') % 2
    try:
        for cells in reader:
            rows.append((len(rows) + 1, cells))
            if has_open_quote and any("\n" in cell and delimiter in cell for cell in cells):
                raise csv.Error("a quotation mark is never closed")
    except csv.Error as error:
        return Sheet(name, rows, delimiter, f"{name}, row {len(rows)}: {error}.")
    return Sheet(name, rows, delimiter)
