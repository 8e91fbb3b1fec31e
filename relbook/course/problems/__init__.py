"""Six problem sets, one for each part of the book, with other numbers for each student."""

import importlib
from pathlib import Path

from relbook.course.problems.bank import read
from relbook.course.problems.model import Dice, ProblemSet
from relbook.course.problems.working import Working

__all__ = ["NAMES", "Dice", "ProblemSet", "Working", "load"]

NAMES = ("systems", "runs", "neighbours", "importance", "lines", "practice")


def load(name: str) -> ProblemSet:
    """Return the problem set with this name or number, or the one in this Python file.

    Parameters
    ----------
    name
        "systems", "runs", "neighbours", "importance", "lines" or "practice"; or the number of one
        of these as text, from "1" to "6"; or the path of a .py file that sets `problems` to one
        :class:`ProblemSet`.

    Examples
    --------
    >>> load("2").name
    'runs'
    """
    name = {str(i): known for i, known in enumerate(NAMES, 1)}.get(name, name)
    if name in NAMES:
        return importlib.import_module(f"{__name__}.{name}").problems
    if not (name.endswith(".py") and Path(name).is_file()):
        raise ValueError(f"The set must be one of {', '.join(NAMES)} or a .py file, got {name!r}.")
    first, *others = read(Path(name)).problems
    if others:
        raise ValueError(f"For homework, `problems` in {name} must be one ProblemSet, not several.")
    return first
