"""What a problem set is, and how an answer is marked."""

import inspect
import json
import math
import numbers
import random
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from fractions import Fraction
from typing import Any, TypeVar

from relbook.course.problems.working import Working
from relbook.course.typed import readings
from relbook.course.values import Json, Plain, Unordered, as_json, leaves, plain, text

T = TypeVar("T")
Solve = TypeVar("Solve", bound=Callable[..., object])
Data = dict[str, Any]  # the numbers of one student, by their names
TOLERANCE = 2e-3  # what a product of four factors may lose, each rounded to four digits


def canonical(student: str) -> str:
    """Return an id in the form that seeds its numbers: letter case and outer spaces aside."""
    return unicodedata.normalize("NFC", student).strip().casefold()


class Dice:
    """Random numbers fixed by a text. They use only the stream that Python promises to keep."""

    def __init__(self, seed: str) -> None:
        self._next = random.Random(seed).random

    def number(self, low: float, high: float, digits: int = 3) -> float:
        """Return a number from `low` to `high`, with so many significant digits."""
        return float(f"{low + (high - low) * self._next():.{digits}g}")

    def numbers(self, low: float, high: float, n: int, digits: int = 3) -> list[float]:
        """Return `n` different numbers from `low` to `high`."""
        found = list(dict.fromkeys(self.number(low, high, digits) for _ in range(50 * n)))
        if len(found) < n:
            raise ValueError(f"n must be at most {len(found)} for this range, got {n}.")
        return found[:n]

    def whole(self, low: int, high: int) -> int:
        """Return a whole number from `low` to `high`, both included."""
        return low + int((high - low + 1) * self._next())

    def choice(self, items: Sequence[T]) -> T:
        """Return one of the items."""
        return items[self.whole(0, len(items) - 1)]

    def shuffled(self, items: Iterable[T]) -> list[T]:
        """Return the items in a random order."""
        return sorted(items, key=lambda _: self._next())


@dataclass(frozen=True)
class Question:
    """One question. The name of `solve` is the answer's variable, and its docstring the text."""

    title: str
    points: int
    method: str
    solve: Callable[..., object]
    slack: float = 0.0
    choices: tuple[str, ...] = ()
    by_hand: bool = False
    earlier: tuple["Question", ...] = field(default=(), repr=False, compare=False)

    @property
    def name(self) -> str:
        return self.solve.__name__

    @property
    def text(self) -> str:
        return inspect.getdoc(self.solve) or ""

    def answer(self, data: Data, given: Data | None = None) -> Plain:
        """Solve the question. `given` replaces answers to earlier questions, by their names."""
        return self.worked(data, given)[0]

    def worked(self, data: Data, given: Data | None = None) -> tuple[Plain, Working]:
        """Return the answer and its working.

        Each parameter of `solve` names an item of `data`, an earlier question, or `work`.
        """
        given, names = given or {}, inspect.signature(self.solve).parameters
        earlier = {
            each.name: given[each.name] if each.name in given else each.answer(data, given)
            for each in self.earlier
            if each.name in names and each.name not in data
        }
        work = Working(earlier | data)
        answer = plain(self.solve(*arguments(self.solve, {"work": work} | work.values).values()))
        parts = answer if isinstance(answer, list) else [answer]
        is_nan = any(leaf != leaf for leaf in leaves(answer))  # only nan differs from itself
        if (None in parts and not self.by_hand) or is_nan:
            raise ValueError(f"The question {self.name} must return its answer, got {answer!r}.")
        return answer, work


def arguments(function: Callable[..., object], data: Data, *others: str) -> Data:
    """Return the items of `data` that `function` names as parameters, but for the `others`."""
    names = [name for name in inspect.signature(function).parameters if name not in others]
    if unknown := [name for name in names if name not in data]:
        raise ValueError(
            f"The question {function.__name__} takes {unknown}, which `draw` must return."
        )
    return {name: data[name] for name in names}


@dataclass(frozen=True)
class ProblemSet:
    """A story, a function that draws one student's data, and the questions about them.

    It serves as homework, as a practice problem, in a quiz and in an exam. Its texts are Markdown,
    in which a name in backticks stands for that item of the data.

    Parameters
    ----------
    name
        What the commands call it. It also seeds the numbers, so do not change it in a term.
    questions
        There are none at first. Add each with :meth:`question`.
    minutes
        The time that it should take in an exam.
    exam_only
        Whether to keep it off the pages and out of the quizzes.
    diagram, alt
        A function that draws on Matplotlib's `ax`, with any items of the data as further
        parameters, and the picture in words.
    """

    name: str
    title: str
    story: str
    draw: Callable[[Dice], Data]
    questions: list[Question] = field(default_factory=list)
    _: KW_ONLY
    minutes: int = 0
    exam_only: bool = False
    diagram: Callable[..., object] | None = None
    alt: str = ""

    def question(
        self,
        title: str,
        *,
        points: int,
        method: str = "",
        slack: float = 0.0,
        choices: Iterable[str] = (),
        by_hand: bool = False,
    ) -> Callable[[Solve], Solve]:
        """Add the decorated function as a question. Feedback shows `method` for a wrong answer.

        An answer may be out by 0.2%, or by the amount `slack`. Give some where the answer is a
        small difference of larger numbers, which work by hand will have rounded. With `choices`,
        the function returns one of them. A question that is marked `by_hand` need return nothing.

        A parameter with the name of an earlier question gets its answer. One named `work` gets a
        :class:`Working`, on which to record the steps and the known slips.
        """

        def add(solve: Solve) -> Solve:
            options = slack, tuple(choices), by_hand, tuple(self.questions)
            self.questions.append(Question(title, points, method, solve, *options))
            return solve

        return add

    def data(self, student: str, term: str = "") -> Data:
        """Return the numbers of one student. Another `term` gives the class new ones."""
        return self.draw(Dice(json.dumps([self.name, canonical(student), term])))

    def answers(self, student: str, term: str = "") -> dict[str, Plain]:
        """Return the right answers of one student, by the names of their variables."""
        data = self.data(student, term)
        return {question.name: question.answer(data) for question in self.questions}

    @property
    def points(self) -> int:
        """The points of all the questions together."""
        return sum(question.points for question in self.questions)


def key(value: object) -> Json:
    """Return a plain right answer in the form that `mark` takes, which is a Python literal."""
    if isinstance(value, Unordered):
        return {"members": [key(item) for item in value]}
    if isinstance(value, Fraction):
        return float(value)
    return [key(item) for item in value] if isinstance(value, list) else as_json(value)


def meanings(given: object) -> list[Plain]:
    """Return each thing that a student may mean by a plain value.

    >>> meanings(["5%"])
    [['5%'], '5%', 0.05]
    """
    if isinstance(given, str):
        return readings(given)
    if isinstance(given, list) and len(given) == 1:
        return [given, *meanings(given[0])]
    return [given]


def matches(given: object, right: object, slack: float) -> bool:
    """Tell whether the plain value `given` passes for `right`, which is as `key` returns it."""
    return any(_equals(meaning, right, slack) for meaning in meanings(given))


def _equals(given: Plain, right: Json, slack: float) -> bool:
    if isinstance(right, dict | list):
        wanted = right["members"] if isinstance(right, dict) else right
        items = given if isinstance(given, list) else [given]
        if len(items) != len(wanted):
            return False
        if isinstance(right, dict):
            return all(any(matches(item, member, slack) for item in items) for member in wanted)
        return all(matches(*pair, slack) for pair in zip(items, wanted, strict=True))
    if isinstance(right, str):
        return isinstance(given, str) and canonical(given) == canonical(right)
    if isinstance(right, bool) or isinstance(given, bool):
        return given is right
    if not isinstance(given, numbers.Real) or right is None or math.isinf(right):
        return bool(given == right)
    if isinstance(right, int):  # a count may come out of arithmetic in floats
        return given == right or (isinstance(given, float) and abs(given - right) < 1e-9)
    low, high = bounds(right, slack)
    return low <= given <= high  # type: ignore[operator]  # a Real compares with a float


def bounds(right: Plain, slack: float = 0.0) -> tuple[float, float]:
    """Return the least and the greatest number that pass for the number `right`."""
    margin = 0 if isinstance(right, int) else max(_margin(float(right)), slack) or 1e-12
    return right - margin, right + margin


def _margin(right: float) -> float:
    """Return how far from `right` an answer may be."""
    margin, gap = TOLERANCE * abs(right), 1 - right
    if gap > 1e-12:
        # Close to 1, the answer lies in the gap: 0.9993 is not 1. Allow a tenth of the gap, or the
        # rounding of a fourth digit, but never all of it.
        return min(margin, max(gap / 10, 5e-5), 0.99 * gap)
    return margin


def is_right(given: object, answer: object, slack: float = 0.0) -> bool:
    """Tell whether `given` passes for the plain value `answer`."""
    return matches(plain(given), key(answer), slack)


def mark(given: object, right: object, slack: float = 0.0) -> None:
    """Raise AssertionError unless `given` is right: counts exactly, other numbers to 0.2%.

    >>> mark(("1.234%", 7), [0.0123449, 7])
    """
    if given is None or given is ...:
        raise AssertionError("No answer was given.")
    ours = plain(given)
    if not matches(ours, right, slack):
        raise AssertionError(f"Your answer was {text(ours)[:200]}.")
