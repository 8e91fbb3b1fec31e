"""The notebooks of a problem set, for one student or for the whole class, and the answer key."""

import ast
import inspect
import json
import pprint
import re
from base64 import b64encode
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from relbook.classroom.rosters import Student
from relbook.classroom.rosters import roster as roster
from relbook.course.homework import form_of
from relbook.course.problems import ProblemSet
from relbook.course.problems.variants import variant
from relbook.course.problems.working import FORMULA, as_text, points
from relbook.course.values import text
from relbook.publish.wheel import install_cell

OWN_START = """\
Run the cells from the top. The one with your id holds your numbers, which differ from everyone
else's. Leave it as it is.\
"""
SHARED_START = """\
Type your student id in the cell marked for it, exactly as the class list has it. Then run the cells
from the top. The folded cell after your id shows your numbers, which differ from everyone else's,
and imports `np`, `stats` and `rb`.\
"""
RULES = """\
In each answer cell, put your result in place of the three dots; add as many cells as you like.
Counts must be exact. For other numbers, work to four significant digits or more, and write
probabilities as fractions of 1. For a probability close to 1, give three digits after the nines."""
FOLDED = "# @title "  # Colab shows the rest of this line in place of a folded cell
IMPORTS = "import numpy as np\nfrom scipy import stats\n\nimport relbook as rb\n"
ID_CELL = 'student_id = ""  # type your id between the quotes\nstudent_name = ""'
WORDS_LABEL = "**In words:**"
WORDS_HINT = "*double-click here, and write your explanation in place of this sentence.*"
LAST_HEADING = "## Before you hand in"
LAST_WORDS = """\
Restart the kernel and run all the cells. The last one says whether each answer has the form that
is asked for. It does not know whether the answer is right. It also prints a record of your answers
for grading, so save the notebook with its outputs, and run that cell again after any change."""
SAMPLE_IDS = ("a", "b", "c")

Cells = list[tuple[str, str]]  # the kind and the source of each


def file_stem(text: str) -> str:
    """Return `text` as part of a file name that is safe on every system.

    >>> file_stem("../Ελένη Π."), file_stem("con")
    ('Ελένη_Π', 'con_')
    """
    stem = re.sub(r"[^\w-]+", "_", text).strip("_-")[:60] or "unnamed"
    is_device = re.fullmatch(r"con|prn|aux|nul|(com|lpt)[\d¹²³]", stem, re.IGNORECASE)  # in Windows
    return f"{stem}_" if is_device else stem


def files(
    problems: ProblemSet, students: Sequence[Student], term: str = "", url: str = ""
) -> dict[str, bytes]:
    """Return the name and contents of each student's notebook, or with no students, the class's."""
    name, questions = file_stem(problems.name), _questions(problems)
    if not students:
        start = [ID_CELL, _drawing_cell(problems, term)]
        story = f"{_story(problems, None, term)}\n\n{SHARED_START}"
        return {f"{name}.ipynb": _notebook(problems, story, start, questions, url)}
    found, owners = {}, dict[str, Student]()
    for student in students:
        stem = file_stem(student.id)
        if (first := owners.setdefault(stem.casefold(), student)) is not student:
            raise ValueError(f"The ids {first.id!r} and {student.id!r} are too alike; change one.")
        start = [numbers_cell(problems, student, term)]
        story = f"{_story(problems, student, term)}\n\n{OWN_START}"
        found[f"{stem}-{name}.ipynb"] = _notebook(problems, story, start, questions, url)
    return found


def notebook(problems: ProblemSet, student: Student, term: str = "") -> bytes:
    """Return the file of one student's notebook. It holds no answer."""
    (contents,) = files(problems, [student], term).values()
    return contents


def _notebook(problems: ProblemSet, story: str, start: list[str], rest: Cells, url: str) -> bytes:
    opening = [("markdown", f"# {problems.title}\n\n{story}\n\n{RULES}")]
    install = [("code", f"{FOLDED}Install relbook\n{install_cell(url)}")] if url else []
    return document(opening + install + [("code", source) for source in start] + rest)


def numbers_cell(problems: ProblemSet, student: Student, term: str = "") -> str:
    """Return the code that sets one student's id and numbers."""
    if not student.id.strip():
        raise ValueError(f"A student's id must not be empty, got {student.id!r}.")
    header = {"problem_set": problems.name, "student_id": student.id, "student_name": student.name}
    header |= {"term": term} if term else {}
    lines = [IMPORTS, *(f"{name} = {value!r}" for name, value in header.items()), ""]
    for name, value in problems.data(student.id, term).items():
        lines.append(f"{name} = {pprint.pformat(value, compact=True, sort_dicts=False)}")
    return "\n".join(lines)


def _drawing_cell(problems: ProblemSet, term: str) -> str:
    """Return the code that draws the numbers of whoever has typed their id."""
    lines = [
        f"{FOLDED}Show my numbers",
        f"{IMPORTS}from relbook.course.homework import my_numbers\n",
        f"problem_set = {problems.name!r}\nterm = {term!r}\n",
        *_source_of_draw(problems),
        "globals().update(my_numbers(draw, problem_set, student_id, term))",
    ]
    return "\n".join(lines)


def _source_of_draw(problems: ProblemSet) -> list[str]:
    """Return the statements of the set's file that `draw` needs, and none that solves anything."""
    draw = problems.draw
    cure = "make it a function of the set's own file, or name the students"
    if not (inspect.isfunction(draw) and Path(draw.__code__.co_filename).is_file()):
        raise ValueError(f"The class's notebook must hold the source of `draw`; {cure}.")
    module = ast.parse(Path(draw.__code__.co_filename).read_bytes())
    last = f"draw = {draw.__name__}"
    for node in ast.walk(module):
        is_draw = isinstance(node, ast.Lambda) and node.lineno == draw.__code__.co_firstlineno
        if is_draw and last == "draw = <lambda>":
            last = f"draw = {ast.unparse(node)}"

    wanted, kept = _names(ast.parse(last), ast.Load), set()
    while new := [s for s in module.body if s not in kept and _defined(s) & wanted]:
        kept.update(new)
        wanted.update(*(_names(statement, ast.Load) for statement in new))
    lines = [f"{ast.unparse(statement)}\n" for statement in module.body if statement in kept]
    lines += [last] if last != "draw = draw" else []

    # Trust the extract only once it has drawn the same numbers as the set.
    scope: dict[str, Any] = {}
    try:
        if "problems" in wanted:
            raise ValueError("it uses the problem set itself")
        exec("\n".join(lines), scope)
        extract = ProblemSet(problems.name, "", "", scope["draw"])
        if repr(extract.data("a")) != repr(problems.data("a")):
            raise ValueError("it draws other numbers there")
    except Exception as error:
        raise ValueError(
            f"`draw` does not work in the class's notebook: {error}; {cure}."
        ) from None
    return lines


def _names(node: ast.AST, use: type) -> set[str]:
    return {n.id for n in ast.walk(node) if isinstance(n, ast.Name) and isinstance(n.ctx, use)}


def _defined(statement: ast.stmt) -> set[str]:
    if isinstance(statement, ast.Import | ast.ImportFrom):
        return {(alias.asname or alias.name).partition(".")[0] for alias in statement.names}
    if isinstance(statement, ast.FunctionDef | ast.ClassDef):
        is_question = any(".question(" in ast.unparse(each) for each in statement.decorator_list)
        return set() if is_question else {statement.name}
    return _names(statement, ast.Store)


def _named(markdown: str) -> str:
    """Set the names of the student's numbers as code inside formulas too."""

    def typewritten(name: re.Match[str]) -> str:
        return r"\mathtt{" + name[1].replace("_", r"\_") + "}"

    markdown = re.sub(r"(?<=\$)(\w+) = `\1`", r"`\1`", markdown)  # or it would read "n = n"
    return FORMULA.sub(lambda formula: re.sub(r"`(\w+)`", typewritten, formula[0]), markdown)


def _story(problems: ProblemSet, student: Student | None, term: str) -> str:
    """Return the story, with the diagram that `student` gets, or that everyone does."""
    story = _named(problems.story.strip())
    if not problems.diagram:
        return story
    drawn = [variant(problems, who, term) for who in ([student.id] if student else "abcdefghijkl")]
    if len(pictures := {each.diagram[0] for each in drawn if each.diagram}) > 1:
        raise ValueError(f"The diagram of {problems.name!r} varies, so name the students.")
    return f"{story}\n\n![diagram](data:image/png;base64,{b64encode(pictures.pop()).decode()})"


def _questions(problems: ProblemSet) -> Cells:
    """Return the cells that are the same for every student."""
    cells, forms = [], []
    samples = [problems.answers(student) for student in SAMPLE_IDS]
    for i, question in enumerate(problems.questions, 1):
        asked = f"## {i}. {question.title} ({points(question.points)})\n\n{_named(question.text)}"
        if question.choices:
            asked += "\n\nGive one of these:\n" + "".join(f"\n- `{c!r}`" for c in question.choices)
        cells.append(("markdown", asked))
        if not question.by_hand:
            cells.append(("code", f"{question.name} = ..."))
            form = form_of([each[question.name] for each in samples])
            if question.choices:
                form = f"one of {', '.join(map(repr, question.choices))}"
            forms.append(f"    {question.name}={json.dumps(form, ensure_ascii=False)},")
        if question.by_hand or re.search(r"\b(why|in words|explain)\b", question.text, re.I):
            cells.append(("markdown", f"{WORDS_LABEL} {WORDS_HINT}"))
    check = ["from relbook.course.homework import check_form", "", "check_form(", "    globals(),"]
    last = [("markdown", f"{LAST_HEADING}\n\n{LAST_WORDS}")]
    return [*cells, *last, ("code", "\n".join([*check, *forms, ")"]))]


def answer_key(problems: ProblemSet, student: Student, term: str = "") -> str:
    """Return one student's numbers, with the answer, points, working and slips of each question."""
    drawn = variant(problems, student.id, term)
    lines = [f"{problems.title}: {student.id} {student.name}".strip(), ""]
    lines += [f"{name} = {value!r}" for name, value in drawn.data.items()] + [""]
    for i, part in enumerate(drawn.parts, 1):
        question = part.question
        answer = "marked by hand" if part.answer is None else text(part.answer)
        lines.append(f"{i}. {question.title}: {answer}")
        lines += [f"   {as_text(step.text)} [{step.points}]" for step in part.steps if step.text]
        lines.append(f"   Worth {points(question.points)}.")
        lines += [f"   Slip {text(slip.value)}: {as_text(slip.reply)}" for slip in part.slips]
    return "\n".join([*lines, ""])


def document(cells: Cells) -> bytes:
    """Return the file of a notebook that has not been run."""
    unrun: dict[str, object] = {"execution_count": None, "outputs": []}
    folded = {"cellView": "form", "jupyter": {"source_hidden": True}}  # for Colab and for Jupyter
    contents = {
        "cells": [
            {"cell_type": kind, "id": f"c{i}", "metadata": {}, "source": source}
            | (unrun if kind == "code" else {})
            | ({"metadata": folded} if source.startswith(FOLDED) else {})
            for i, (kind, source) in enumerate(cells)
        ],
        "metadata": {"kernelspec": {"name": "python3", "display_name": "Python 3"}},
        "nbformat": 4,
        "nbformat_minor": 5,
    }
    return json.dumps(contents, indent=1, ensure_ascii=False).encode(errors="replace")
