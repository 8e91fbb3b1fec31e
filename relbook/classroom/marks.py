"""What each question earns: by the student's answer, unless the teacher has said otherwise."""

import inspect
import re
from contextlib import suppress
from dataclasses import dataclass, field

from relbook.classroom.rosters import Student
from relbook.classroom.submissions import Attempt, explanations
from relbook.course.homework import sets
from relbook.course.problems.model import Data, ProblemSet, Question, is_right, key, mark, meanings
from relbook.course.problems.working import Slip
from relbook.course.values import Unordered

WHOLE = ""  # in place of a question's name: the work as a whole
SLIP_SHARE = 0.5  # of a question's points, with --partial


@dataclass
class Fault:
    """What is wrong with an answer."""

    reason: str
    given: object = None
    working: list[str] = field(default_factory=list)  # of the right answer
    slip: int | None = None  # its place among the question's known slips
    reply: str = ""  # that names the slip
    share: float = 0  # of the question's points that it still earns


@dataclass
class Result:
    """What one student earned."""

    student: Student
    remarks: list[str]
    attempt: Attempt | None = None  # the one that counts
    right: Data = field(default_factory=dict)  # empty if nothing could be marked
    wrong: dict[str, Fault] = field(default_factory=dict)
    by_hand: list[str] = field(default_factory=list)  # the questions that only the teacher can mark
    unread: bool = False  # its answers are not known yet, which is not the same as 0
    changed: dict[str, float] = field(default_factory=dict)  # the teacher's points, by question
    comments: dict[str, list[str]] = field(default_factory=dict)  # the teacher's, likewise

    def points(self, question: Question) -> float:
        share = 1.0 if self.right and not question.by_hand else 0.0
        if question.name in self.wrong:
            share = self.wrong[question.name].share
        return self.changed.get(question.name, round(share * question.points, 2))

    def total(self, problems: ProblemSet) -> float:
        return self.changed.get(WHOLE, sum(map(self.points, problems.questions)))

    @property
    def unmarked(self) -> list[str]:
        """The questions that wait for the teacher's points."""
        return [name for name in self.by_hand if name not in self.changed]

    @property
    def is_waiting(self) -> bool:
        """Whether the student handed in work that has no mark yet."""
        return (self.unread or bool(self.unmarked)) and WHOLE not in self.changed


def wrong_answers(
    problems: ProblemSet, data: Data, given: Data, partial: bool = False
) -> tuple[Data, dict[str, Fault]]:
    """Return the right answers for `data`, and the fault in each of `given` that is not right."""
    right, wrong, slipped = {}, {}, Data()
    for question in problems.questions:
        right[question.name], work = question.worked(data)
        if question.by_hand:
            continue
        answer = given.get(question.name)
        try:
            mark(answer, key(right[question.name]), question.slack)
        except AssertionError as reason:
            fault = Fault(str(reason), answer, [step.text for step in work.steps])
            if answer is not None:
                _explain(fault, question, right[question.name], work.slips, data, slipped)
            fault.share = fault.share if partial else 0
            wrong[question.name] = fault
        except RecursionError:  # one student's answer must not stop the grading of the class
            wrong[question.name] = Fault("Your answer has too many brackets to be read.")
    return right, wrong


def _explain(
    fault: Fault, question: Question, right: object, slips: list[Slip], data: Data, slipped: Data
) -> None:
    """Find what a wrong answer deserves. `slipped` gathers the known slips made so far."""

    def gave(value: object) -> bool:
        return is_right(fault.given, value, question.slack)

    takes = inspect.signature(question.solve).parameters
    may_carry = slipped and any(earlier.name in takes for earlier in question.earlier)
    with suppress(ArithmeticError, ValueError):  # such as the logarithm of a negative slip
        if may_carry and gave(carried := question.answer(data, slipped)):
            fault.reply, fault.share = "That follows rightly from your earlier slip.", 1
            slipped[question.name] = carried
            return
    for i, slip in enumerate(slips):
        if gave(slip.value):
            fault.slip, fault.reply = i, slip.reply
            fault.share = 0 if question.choices else SLIP_SHARE  # a choice needs no working
            slipped[question.name] = slip.value
            return
    if isinstance(right, list):
        lists = [each for each in meanings(fault.given) if isinstance(each, list)]
        fault.share = max((_share_right(each, right, question.slack) for each in lists), default=0)


def _share_right(given: list[object], right: list[object], slack: float) -> float:
    """Return the share of a list's parts that are right. Extra guesses lower it."""
    if isinstance(right, Unordered):
        found = sum(any(is_right(item, part, slack) for item in given) for part in right)
    else:
        found = sum(is_right(*pair, slack) for pair in zip(given, right, strict=False))
    return found / max(len(given), len(right), 1)


def answers_in_text(problems: ProblemSet, attempt: Attempt, given: Data) -> list[str]:
    """Return a remark if questions that have no answer seem to be answered in Markdown cells."""
    text = "\n".join(source for kind, source in attempt.cells if kind != "code").replace("`", "")
    with_digits = {number for number, words in explanations(attempt) if re.search(r"\d", words)}
    names = [
        question.name
        for i, question in enumerate(problems.questions, 1)
        if not question.by_hand
        if given.get(question.name) is None and (str(i) in with_digits or sets(text, question.name))
    ]
    if not names:
        return []
    return [f"Only code cells are marked, but Markdown cells seem to answer {', '.join(names)}."]
