"""Measured times that stand as their own distribution."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from relbook._base.inputs import rectangular
from relbook._base.laws import drawn_law
from relbook.lines.measures import Floats

if TYPE_CHECKING:
    from relbook._base.aliases import TimeDistribution

__all__ = ["Measured", "time_law"]

# A fixed time, a SciPy distribution or measured times, which a machine keeps as a `Measured`.
Times: TypeAlias = Any


@dataclass(frozen=True, eq=False, repr=False)
class Measured:
    """The empirical distribution of `times`, with the methods of a SciPy distribution."""

    times: Floats

    def rvs(self, size: int, random_state: np.random.Generator) -> Floats:
        return self.times[random_state.integers(self.times.size, size=size)]

    def mean(self) -> float:
        return float(self.times.mean())

    def support(self) -> tuple[float, float]:
        return float(self.times[0]), float(self.times[-1])

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Measured) and np.array_equal(self.times, other.times)

    def __hash__(self) -> int:
        return hash(self.times.tobytes())


def time_law(name: str, law: Times) -> "float | TimeDistribution":
    """Check a fixed time, a SciPy distribution or a sequence of measured times."""
    if isinstance(law, str) or not np.iterable(law):
        return drawn_law(name, law)
    times = rectangular(name, law)
    if times.dtype.kind == "m":
        raise TypeError(
            f"{name} must contain plain numbers, got time spans; choose a unit, as "
            ".dt.total_seconds() does."
        )
    if times.ndim != 1 or not times.size or times.dtype.kind not in "iuf":
        raise TypeError(
            f"{name} must be one row of measured times, all numbers, got {law!r:.60}; "
            "give a list, an array or one column of a table."
        )
    sound = np.isfinite(times) & (times >= 0)
    if not sound.all():
        i = sound.argmin()
        raise ValueError(
            f"{name}[{i}] must be a finite time of at least 0, got {times[i]}; "
            "correct that record, or leave it out."
        )
    # A sorted copy: neither the order of a log nor a later change to it can alter a run.
    return drawn_law(name, Measured(np.sort(times.astype(float))))
