"""Get each student's answers, from a record or by running their notebook, and mark them."""

import hashlib
import json
import re
import threading
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from relbook._base.progress import progress_bar
from relbook._base.writing import write_whole
from relbook.classroom import assignments, records, runner
from relbook.classroom.marks import Result, answers_in_text, wrong_answers
from relbook.classroom.rosters import Student
from relbook.classroom.submissions import Attempt, Submission
from relbook.course.problems import NAMES, ProblemSet, load
from relbook.course.values import Json

# Remarks on a run that may go better next time: the machine can be at fault, and be mended.
MACHINE = r"ModuleNotFoundError|MemoryError|OSError|Python (stopped|failed)|machine stopped Python"
AGREEMENT = 0.75  # the share of the students whose notebooks must name the same set, and term


class Runs:
    """What each notebook gave when it was run, kept in `folder` so that none is run twice."""

    def __init__(self, folder: Path, names: list[str], seconds: float) -> None:
        self.folder, self.names, self.seconds = folder, names, seconds
        self.cancelled = threading.Event()

    def fresh(self, code: list[str], beside: dict[tuple[str, ...], Path]) -> runner.Run:
        return runner.run(code, self.names, self.seconds, beside, self.cancelled)

    def _path(self, attempt: Attempt) -> Path:
        # Of the files beside it, a notebook can depend only on modules and on those that it names.
        text = " ".join(attempt.code)
        used = {
            "/".join(parts): hashlib.sha256(path.read_bytes()).hexdigest()
            for parts, path in attempt.beside.items()
            if parts[-1].endswith(".py") or parts[-1] in text
        }
        digest = hashlib.sha256(json.dumps([self.names, attempt.code, used]).encode()).hexdigest()
        return self.folder / f"{digest[:32]}.json"

    def remembered(self, attempt: Attempt) -> runner.Run | None:
        """Return an earlier run of `attempt`, unless more time or a mended machine may help it."""
        try:
            record = json.loads(self._path(attempt).read_bytes())
            has_more_time = record["stopped"] and record["seconds"] < self.seconds
            return None if has_more_time or re.search(MACHINE, str(record["remarks"])) else record
        except (OSError, ValueError, KeyError):
            return None

    def of(self, attempt: Attempt) -> runner.Run:
        """Return what `attempt` gives, running it if need be."""
        if record := self.remembered(attempt):
            return record
        record = self.fresh(attempt.code, attempt.beside) | {"seconds": self.seconds}
        if not self.cancelled.is_set():
            write_whole(self._path(attempt), json.dumps(record).encode())
        return record


def _agreed(notebooks: list[list[Attempt]], name: str, option: str) -> str:
    """Return the value of `name` that nearly all the students have. Each of them counts once."""
    given = [{attempt.header(name) for attempt in own} for own in notebooks if own]
    votes = Counter(value for values in given for value in values)
    agreed = [value for value, number in votes.items() if number >= AGREEMENT * len(given)]
    if votes and len(agreed) != 1:
        counts = ", ".join(f"{number} with {value!r:.40}" for value, number in votes.most_common(5))
        raise ValueError(f"The notebooks differ in {name} ({counts}); give {option}.")
    return agreed[0] if agreed else ""


def which_set(submissions: list[Submission], strays: Sequence[Attempt] = ()) -> ProblemSet:
    """Return the problem set of the book that the submissions name."""
    attempts = [attempt for work in submissions for attempt in work.attempts] + list(strays)
    if attempts and all(attempt.fault for attempt in attempts):
        first = max(attempts, key=lambda attempt: bool(attempt.cells))
        raise ValueError(f"No file can be graded. {first.file.label!r}: {first.fault}")
    naming = [[a for a in work.attempts if a.header("problem_set")] for work in submissions]
    if (name := _agreed(naming, "problem_set", "--set")) not in NAMES:
        raise ValueError("The files do not name one of the book's problem sets; give --set.")
    return load(name)


def which_term(submissions: list[Submission], problems: ProblemSet) -> str:
    """Return the term for which the submissions were assigned."""
    fitting = [
        [attempt for attempt in work.attempts if attempt.header("problem_set") == problems.name]
        for work in submissions
    ]
    return _agreed(fitting, "term", '--term, or --term "" for none')


def _prove_the_machine(problems: ProblemSet, runs: Runs) -> None:
    """Grade a notebook that is known to be right, and stop if it loses a point."""
    student = Student("known good")
    right = problems.answers(student.id)
    code = [assignments.numbers_cell(problems, student), "rb.series(1, 2).reliability(0.9)"]
    record = runs.fresh(code + [f"{name} = {value!r}" for name, value in right.items()], {})
    if (
        record["remarks"]
        or wrong_answers(problems, problems.data(student.id), record["answers"])[1]
    ):
        raise ValueError(
            "A notebook that is known to be right failed on this machine, so the fault is not the "
            "students', and nothing was graded. Repair the installation, or raise --timeout. "
            + " ".join(record["remarks"][:2])
        )


def _candidates(work: Submission, problems: ProblemSet) -> list[Attempt]:
    """Return the attempts to run: those for this set, and of those with a date the latest."""
    usable = [attempt for attempt in work.attempts if not attempt.fault]
    fitting = [a for a in usable if a.header("problem_set") in (problems.name, "")]
    latest = max((attempt.file.when for attempt in fitting), default="")
    return [attempt for attempt in fitting if attempt.file.when in (latest, "")]


def grade(
    submissions: list[Submission],
    problems: ProblemSet,
    folder: Path,
    seconds: float,
    jobs: int,
    *,
    term: str | None = None,
    use_records: bool = False,
    may_run: bool = True,
    partial: bool = False,
) -> list[Result]:
    """Mark every student, running `jobs` notebooks at a time and keeping the runs in `folder`.

    With `use_records`, a notebook that holds an up-to-date record of its answers is not run. With
    `partial`, a known slip and the right parts of a list earn some of the points.
    """
    names = [question.name for question in problems.questions if not question.by_hand]
    by_hand = [question.name for question in problems.questions if question.by_hand]
    runs = Runs(folder, names, seconds)
    term = which_term(submissions, problems) if term is None else term
    if may_run:
        _prove_the_machine(problems, runs)

    def answers_of(attempt: Attempt) -> tuple[dict[str, Json] | None, list[str]]:
        """Return the answers, if they can be known, and any remarks."""
        saved = records.saved_answers(attempt.file.path.read_bytes(), names) if use_records else ""
        if not isinstance(saved, str):
            return saved, []
        run = runs.of(attempt) if may_run else runs.remembered(attempt)
        if not run:
            return None, [saved]
        return None if runner.KILLED in run["remarks"] else run["answers"], run["remarks"][:5]

    def marked(work: Submission, attempt: Attempt) -> Result:
        given, remarks = answers_of(attempt)
        remarks = [*remarks, *attempt.remarks, *work.remarks]
        if attempt.header("term") != term:
            remarks.append("The notebook is from another term.")
        if given is None:
            return Result(work.student, remarks, attempt, unread=True)
        right, wrong = wrong_answers(problems, problems.data(attempt.seed, term), given, partial)
        remarks += answers_in_text(problems, attempt, given)
        return Result(work.student, remarks, attempt, right, wrong, by_hand)

    def best(work: Submission) -> Result:
        results = [marked(work, attempt) for attempt in _candidates(work, problems)]
        if not results:
            other = f"The notebook is not for the problem set '{problems.name}'."
            reasons = [attempt.fault or other for attempt in work.attempts[:1]]
            return Result(work.student, reasons + work.remarks, next(iter(work.attempts), None))
        result = max(results, key=lambda result: result.total(problems))
        if result.total(problems) < problems.points:  # an attempt that is unread may be better
            result = next((each for each in results if each.unread), result)
        if len(work.attempts) > 1:
            which = "best" if len(results) > 1 else "latest for this set"
            result.remarks.append(f"Of {len(work.attempts)} notebooks, the {which} counts.")
        return result

    found = []
    with (
        # Threads only wait for the notebooks. With none to run, they would hinder each other.
        ThreadPoolExecutor(jobs if may_run else 1) as pool,
        progress_bar(len(submissions), "grading", unit="student") as bar,
    ):
        try:
            for result in pool.map(best, submissions):
                found.append(result)
                bar.update()
        finally:  # after Ctrl-C, leave no notebook running
            runs.cancelled.set()
            pool.shutdown(cancel_futures=True)
    return found
