"""Reading a class list, as a course system exports it or a registry keeps it."""

import re
from collections import defaultdict
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from relbook.course.problems.model import canonical
from relbook.read.files import cell_text, sheets
from relbook.read.header import locate, widest
from relbook.read.units import letters

# The headings of columns that tell students apart, best first. Canvas's "ID" is its own number,
# which no student knows, so it comes after the two that Canvas takes from the registry.
SIS = ["sis user id", "sis login id"]
ID_HEADINGS = [
    *["sis user id", "student id", "id number", "sid", "student number", "student no"],
    *["matriculation number", "matric no", "registration number", "candidate number"],
    *["sis login id", "id", "username", "login", "netid", "user id"],
    *["email address", "email", "identifier"],
]
NAME_HEADINGS = ["name", "full name", "student name", "student"]
FIRST_NAME_HEADINGS = ["first name", "given name", "forename", "forenames"]
LAST_NAME_HEADINGS = ["last name", "surname", "family name"]
# What Canvas and Google Classroom write where a name would be, in a row about the assignments.
NOT_PEOPLE = {"points possible", "points", "date", "class average"}
SUMMARY = r"(sub-?|grand )?totals?:?|(average|mean|sum|count):?"  # in place of an id


@dataclass(frozen=True)
class Student:
    """The id fixes a student's numbers. The name is only shown."""

    id: str
    name: str = ""


@dataclass
class Roster:
    """A class list: its table from the headings down, and the student of each row that has one.

    `notes` tell the teacher of every row that was left out or read in an unusual way.
    """

    table: list[list[str]] = field(default_factory=list)
    delimiter: str = ","
    rows: dict[int, Student] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    aliases: dict[str, set[Student]] = field(default_factory=lambda: defaultdict(set))
    identity_columns: list[int] = field(default_factory=list)
    has_byte_order_mark: bool = True

    def __iter__(self) -> Iterator[Student]:
        return iter(dict.fromkeys(self.rows.values()))

    def know(self, student: Student, *texts: str) -> None:
        """Let `find` return `student` for each of `texts`."""
        for text in texts:
            self.aliases[_alias(text)].add(student)

    def find(self, text: str) -> Student | None:
        """Return the one student with this id, login, address or name, leading zeros aside."""
        candidates = self.aliases.get(_alias(text), set())
        exact = {student for student in candidates if canonical(student.id) == canonical(text)}
        found = exact or candidates
        return next(iter(found)) if len(found) == 1 else None


def _alias(text: str) -> str:
    return canonical(text).lstrip("0") or text


def columns(header: list[str], headings: list[str]) -> list[int]:
    """Return the places of `headings` in `header`, in their order. Case and punctuation aside.

    >>> columns(["Name", "E-mail", "student_id"], ["student id", "sid", "email"])
    [2, 1]
    """
    bare = list(map(letters, header))
    return [i for name in map(letters, headings) for i, cell in enumerate(bare) if cell == name]


@dataclass
class Table:
    """A table as it was typed. Each row comes with its number, and is filled up to the headings."""

    name: str
    header: list[str]
    rows: list[tuple[Hashable, list[str]]]
    delimiter: str
    has_byte_order_mark: bool


def read_table(
    path: Path, headings: list[str], sheet: str | None = None, encoding: str | None = None
) -> Table:
    """Read the table that has one of `headings` from a CSV or xlsx file."""
    views = sheets(path, sheet, encoding)
    found = locate(views, lambda row: bool(columns(row, headings)), "a class list", "--sheet")
    if not found:
        raise ValueError(
            f"{views[0].name}: no column is headed {headings[0]!r} or the like; the headings seem "
            f"to be {widest(views)}. In a roster, name the column of ids with --id-column."
        )
    view, top = found
    width = len(view.rows[top][1])
    # Text stays as it was typed, since it is written back into the gradebook.
    (_, header), *rows = (
        (
            number,
            [c if isinstance(c, str) else cell_text(c) for c in row] + [""] * (width - len(row)),
        )
        for number, row in view.rows[top:]
    )
    # A workbook is Excel's, which needs the mark on a CSV file.
    has_mark = view.has_bom or view.delimiter is None
    return Table(view.name, header, rows, view.delimiter or ",", has_mark)


class _Layout:
    """Which columns of a class list say who a row is about."""

    def __init__(self, header: list[str], id_column: str | None, name_column: str | None) -> None:
        self.ids = columns(header, [id_column] if id_column else ID_HEADINGS)
        self.other_ids = columns(header, ID_HEADINGS)
        self.canvas = columns(header, ["id"]) if columns(header, SIS) else []
        self.role = columns(header, ["role"])
        halves = columns(header, FIRST_NAME_HEADINGS)[:1] + columns(header, LAST_NAME_HEADINGS)[:1]
        whole = columns(header, [name_column] if name_column else NAME_HEADINGS)[:1]
        if name_column and not whole:
            raise ValueError(f"--name-column must be one of {header[:12]}, got {name_column!r}.")
        self.names = halves if len(halves) == 2 and not name_column else whole or halves

    def name(self, row: list[str]) -> str:
        return cell_text(" ".join(row[i] for i in self.names))

    def identity(self, row: list[str]) -> list[str]:
        """Return everything in `row` that may identify a student."""
        texts = [self.name(row), *(row[i] for i in self.ids + self.other_ids)]
        texts += [f"Canvas {row[i]}" for i in self.canvas if row[i]]
        return [text for text in texts if text]

    def why_not_a_student(self, row: list[str], header: list[str]) -> str:
        identity = self.identity(row)
        if not identity or row == header or row[0].startswith("```"):
            return "names nobody"
        if all(text.casefold() in NOT_PEOPLE for text in identity):
            return "names nobody"
        if re.fullmatch(SUMMARY, row[self.ids[0]], re.IGNORECASE):
            return "sums up other rows"
        is_canvas_dummy = identity[0] in ("Student, Test", "Test Student") and not row[self.ids[0]]
        if is_canvas_dummy or any(text.endswith("_previewuser") for text in identity):
            return "is the course system's test student"
        role = row[self.role[0]] if self.role else ""
        is_staff = re.fullmatch(r"ta|instructor|reader|observer|.*teach.*", role, re.IGNORECASE)
        return f"has the role {role!r}" if is_staff else ""


def roster(
    path: Path,
    *,
    id_column: str | None = None,
    name_column: str | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> Roster:
    """Read a class list from a CSV or xlsx file."""
    view = read_table(path, [id_column] if id_column else ID_HEADINGS, sheet, encoding)
    table, width = [view.header, *(row for _, row in view.rows)], len(view.header)
    tidy = [list(map(cell_text, row)) for row in table]
    header = tidy[0]
    layout = _Layout(header, id_column, name_column)
    found = Roster(
        table, view.delimiter, identity_columns=layout.ids + layout.other_ids + layout.names
    )
    found.has_byte_order_mark = view.has_byte_order_mark

    places = {}  # of each student's row: where it is, in the words of a message
    for at, row in enumerate(tidy[1:], 1):
        place = f"{view.name}, row {view.rows[at - 1][0]}"
        if any(row[width:]):
            raise ValueError(f"{place} has more cells than headings; put a name in quotes.")
        if reason := layout.why_not_a_student(row, header):
            found.notes += [f"{place} {reason}, and is left out."] if any(row) else []
        else:
            places[at] = place
    if not places:
        raise ValueError(f"{view.name} has no students under its headings.")

    usual = next((i for i in layout.ids if any(tidy[at][i] for at in places)), layout.ids[0])
    by_id: dict[str, Student] = {}
    for at, place in places.items():
        row = tidy[at]
        column = next((i for i in layout.ids if row[i]), usual)
        # A program that took the ids for numbers writes 1001.0, and no student types that.
        student = Student(re.sub(r"^(\d+)\.0$", r"\1", row[column]), layout.name(row))
        _require_id(student, by_id, f"{place}, column {header[column]!r}")
        if column != usual:
            found.notes.append(f"{place} has no {header[usual]!r}, so its id is {student.id!r}.")
        if canonical(student.id) in by_id:
            found.notes.append(f"{place} repeats {student.id!r}, who counts once.")
        found.rows[at] = student = by_id.setdefault(canonical(student.id), student)
        found.know(student, student.id, *layout.identity(row))
    students = "1 student" if len(by_id) == 1 else f"{len(by_id)} students"
    found.notes.append(f"{view.name}: {students}, with ids from {header[usual]!r}.")
    return found


def _require_id(student: Student, earlier: dict[str, Student], place: str) -> None:
    if not student.id:
        raise ValueError(f"{place}: the cell is empty; give an id.")
    if re.fullmatch(r"\d[.,]\d+[eE]\+\d+", student.id):
        raise ValueError(f"{place}: a spreadsheet has rounded {student.id}; export the list again.")
    namesake = earlier.get(canonical(student.id))
    if namesake and not (student.name and namesake.name == student.name):
        raise ValueError(f"{place}: {student.id!r} is also in an earlier row; ids must differ.")
