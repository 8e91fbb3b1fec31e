"""What an assigned notebook calls: to draw a student's numbers, and to check the answers' form."""

import hashlib
import json
import numbers
import pprint
import re
from collections.abc import Callable, Mapping, Sized
from decimal import Decimal

from relbook.course.problems.model import Data, Dice, ProblemSet, canonical, meanings
from relbook.course.values import Json, Plain, Unordered, leaves, plain, text

__all__ = ["check_form", "my_numbers"]

MOST_ITEMS = 10_000  # in an answer
MOST_LETTERS = 2000  # in an answer that is text
MOST_BITS = 10_000  # in a count; Python refuses to write out a much larger one
RECORD_LABEL = "Record for grading: "


def my_numbers(
    draw: Callable[[Dice], Data], problem_set: str, student_id: str | int, term: str = ""
) -> Data:
    """Print and return the numbers of the student with this id."""
    if not isinstance(student_id, str | int) or not str(student_id).strip():
        raise ValueError("Type your id between the quotes of student_id, and run that cell again.")
    data = ProblemSet(problem_set, "", "", draw).data(str(student_id), term)
    print(f"The numbers of student {student_id}:\n")
    for name, value in data.items():
        print(f"{name} = {pprint.pformat(value, compact=True, sort_dicts=False)}")
    return data


def recorded(value: object) -> Json:
    """Return whatever a student has set an answer to, as something that JSON can hold.

    >>> recorded((Decimal("0.5"), {2, 1}, ...))
    [0.5, [1, 2], None]
    """

    def simple(item: object) -> Json:
        if isinstance(item, dict | list):
            return list(map(simple, item.values() if isinstance(item, dict) else item))
        if item is None or item is ...:
            return None
        if isinstance(item, str):
            return item[:MOST_LETTERS]
        if isinstance(item, int):
            return item if item.bit_length() <= MOST_BITS else "a huge number"
        if isinstance(item, numbers.Complex) and item.imag == 0:
            item = item.real
        return float(item) if isinstance(item, numbers.Real | Decimal) else repr(item)[:200]

    try:
        size = getattr(value, "size", None) or (len(value) if isinstance(value, Sized) else 1)
        return simple(plain(value)) if size <= MOST_ITEMS else f"{size} items long"
    except Exception:  # the value is the student's, and may do anything
        return f"a {type(value).__name__}"


def form_of(answers: list[Plain]) -> str:
    """Describe the form that several students' right answers share. It must give nothing away.

    >>> form_of([[3, 0.5], [4, 0.25]])
    'a list of 2 numbers'
    """
    if all(type(answer) is bool for answer in answers):
        return "True or False"
    if all(isinstance(answer, numbers.Real) for answer in answers):
        return "a whole number" if all(type(answer) is int for answer in answers) else "a number"
    if not all(isinstance(answer, list) for answer in answers):
        return "an answer"
    items = [item for answer in answers for item in answer]
    if any(isinstance(item, list) for item in items):
        return "a list of sets or lists"
    # The length of a list of whole numbers may be part of the answer.
    is_fixed = len(set(map(len, answers))) == 1 and not isinstance(answers[0], Unordered)
    if is_fixed and any(isinstance(item, float) for item in items):
        return f"a list of {len(answers[0])} numbers"
    return "a list or set"


def _fits(value: Plain, form: str) -> bool:
    if form.startswith("one of "):
        return isinstance(value, str) and repr(canonical(value)) in canonical(form)
    is_number = isinstance(value, int | float) and not isinstance(value, bool) and value == value
    if form == "True or False":
        return isinstance(value, bool)
    if form in ("a number", "a whole number"):
        return is_number and (form == "a number" or float(value).is_integer())
    if length := re.fullmatch(r"a list of (\d+) numbers", form):
        if not isinstance(value, list) or len(value) != int(length[1]):
            return False
        return all(any(_fits(m, "a number") for m in meanings(item)) for item in value)
    if form == "a list of sets or lists":
        return isinstance(value, list) and all(isinstance(item, list) for item in value)
    return form == "an answer" or (isinstance(value, list) and None not in leaves(value))


def check_form(variables: Mapping[str, object], /, **forms: str) -> None:
    """Say whether each answer has been set, and has the form that its question asks for.

    In a notebook it also prints a record of the answers, which `relbook grade --no-run` marks.

    >>> check_form({"risk": "2.1%", "best": 3}, risk="a number", best="a list of 2 numbers")
    ✓ risk is a number.
    ✗ best must be a list of 2 numbers, but it is 3.
    """
    from IPython import get_ipython

    answers = {name: recorded(variables.get(name)) for name in forms}
    for name, form in forms.items():
        value = answers[name]
        if value is None:
            print(f"✗ {name} has no answer yet.")
        elif any(_fits(meaning, form) for meaning in meanings(value)):
            print(f"✓ {name} is {form}.")
        else:
            print(f"✗ {name} must be {form}, but it is {text(value)[:60]}.")
    if shell := get_ipython():
        # Printed text is the one kind of output that every notebook program saves as it is.
        record = _record(answers, shell.history_manager.input_hist_raw)
        print(f"\nSave the notebook now, with this output.\n{RECORD_LABEL}{json.dumps(record)}")


def fingerprint(source: str) -> str:
    """Return a few letters that change when a cell's code does."""
    lines = [line.rstrip() for line in source.strip().splitlines() if line.strip()]
    return hashlib.sha256(json.dumps(lines).encode()).hexdigest()[:6]


def sets(source: str, name: str) -> bool:
    """Say whether a line of `source` starts by giving `name` a value."""
    return bool(re.search(rf"^{name} *=(?!=)", source, re.MULTILINE))


def _record(answers: dict[str, Json], history: list[str]) -> dict[str, Json]:
    """Return the answers, with what shows later whether the cells have changed since."""

    def last_to_set(name: str) -> list[str]:
        return [source for source in history if sets(source, name)][-1:]

    # Whatever was run before the id was last changed used other numbers.
    start = min(map(history.index, last_to_set("student_id")), default=0)
    set_by = [source for name in ["student_id", *answers] for source in last_to_set(name)]
    return {
        "answers": answers,
        "set_by": list(map(fingerprint, set_by)),
        "ran": " ".join(dict.fromkeys(map(fingerprint, history[start:]))),
    }
