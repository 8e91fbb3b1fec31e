"""Estimates from a simulation, and how far to trust them (Chapter 17).

A run is cut into *samples*: its replications, or the batches of a single run. Every measure is a
total over all samples divided by another total, usually the time that they took. Its interval is
Student's, on the residual of each sample once that ratio is taken out.
"""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np

from relbook._base.checks import one_of, real
from relbook.lines.machines import counts
from relbook.lines.measures import BLOCKED, CONDITIONS, DOWN, WORKING, Floats, Ints, Measures
from relbook.lines.simulation.doubts import Doubts
from relbook.lines.simulation.recursion import WAITING
from relbook.lines.simulation.trace import Trace

__all__ = ["Simulation"]

BATCHES = 16  # of a single run
SLICES = 4  # of a batch: their correlation tells whether the batches are long enough
MOST_CORRELATION = 0.5
MOST_START = 1.0  # standard errors between an empty start and a full one; the truth lies between
FEW_SAMPLES = 8  # that saw a condition at all
NAMES = ("throughput", "wip", "flow_time", "waiting", *CONDITIONS)

Ratios = dict[str, tuple[Floats, Floats]]
# A float, or an array with one entry a machine or buffer. The measure's name decides which.
Estimate: TypeAlias = Any


def ratios(parts: Floats, times: Floats, totals: Floats, machines: Sequence[int]) -> Ratios:
    """Return the numerator and denominator of each measure, one row a sample.

    `machines` contains the number in each station, over which its `totals` were added.
    """
    waiting = totals[:, :-1, WAITING]
    on_machines = totals[:, 1:, WORKING] + totals[:, 1:, DOWN] + totals[:, :-1, BLOCKED]
    wip = (waiting + on_machines).sum(axis=1)
    found = {"throughput": (parts, times), "wip": (wip, times), "flow_time": (wip, parts)}
    found["waiting"] = waiting, times[:, None]
    for column, name in enumerate(CONDITIONS):
        found[name] = totals[:, :, column] / machines, times[:, None]
    return found


def estimate(numerator: Floats, denominator: Floats) -> Estimate:
    """Return the ratio of the totals: a float, or an array with one entry a machine or buffer."""
    return _plain(numerator.sum(axis=0) / denominator.sum(axis=0))


def _plain(value: Estimate) -> Estimate:
    return value if np.ndim(value) else float(value)


def student(level: float, samples: int) -> float:
    """Return how many standard errors an interval reaches on each side."""
    from scipy.special import stdtrit

    cure = "write 95% as 0.95"
    if real("level", level, positive=True, cure=cure) >= 1:
        raise ValueError(f"level must be between 0 and 1, got {level}; {cure}.")
    return float(stdtrit(samples - 1, (1 + float(level)) / 2))


@dataclass(frozen=True, eq=False, repr=False)
class Simulation(Measures):
    """The measures of a simulated line, with their uncertainty.

    Attributes
    ----------
    parts, until
        The length of a replication. If that was given as a time, `parts` is the mean of `output`;
        otherwise `until` is None.
    replications
        The number of independent runs.
    warmup
        The parts made before measuring, or with `until` the time; as chosen, if it was "auto".
    output, duration
        For each replication, the parts measured and the time that they took. So ``output.std()``
        is the spread from one shift to the next, where `interval` is about their mean.
    method
        ``"recursion"`` or ``"skipping"``, whichever was used.
    trace
        The history of the first replication, warm-up included, if it was asked for.
    """

    parts: float
    replications: int
    warmup: float
    method: str
    trace: Trace | None
    _ratios: Ratios = field(kw_only=True)
    _doubt: Doubts = field(kw_only=True)
    until: float | None = field(kw_only=True, default=None)
    output: Ints = field(kw_only=True, default=None)  # type: ignore[arg-type]
    duration: Floats = field(kw_only=True, default=None)  # type: ignore[arg-type]

    def standard_error(self, name: str) -> Estimate:
        """Return the estimated standard deviation of a measure; see :meth:`interval`."""
        return self._error(name)[0]

    def interval(self, name: str, level: float = 0.95) -> tuple[Estimate, Estimate]:
        """Return a confidence interval ``(low, high)`` for a measure.

        It rests on the replications if there are several, and otherwise on 16 batches of the one
        run. For a measure with one value a machine or buffer, `low` and `high` are arrays.

        Parameters
        ----------
        name
            "throughput", "wip", "flow_time", "waiting", "working", "down", "blocked" or "starved".
        level
            The share of such intervals that should contain the true value.

        Warns
        -----
        RuntimeWarning
            If the run shows signs of being too short for the interval to be trusted: a start that
            matters as much as the noise, batches that depend on each other, a machine that hardly
            failed or whose times have a long tail, or a condition that was seldom seen. Silence is
            no proof that it was long enough.
        """
        error, samples = self._error(name)
        reach, value = student(level, samples) * error, getattr(self, name)
        highest = 1.0 if name in CONDITIONS else np.inf
        return _plain(np.maximum(value - reach, 0)), _plain(np.minimum(value + reach, highest))

    def _error(self, name: str) -> tuple[Estimate, int]:
        numerator, denominator = self._ratios[one_of("name", name, NAMES)]
        if len(numerator) < 2:
            raise ValueError(
                f"an interval needs 2 replications or {BATCHES * SLICES} parts, got one run of "
                f"{self.parts}; simulate with replications=10, or make more parts."
            )
        if not denominator.any():
            raise ValueError("flow_time needs parts that leave the line, got none; raise until.")
        value = estimate(numerator, denominator)
        residuals = (numerator - value * denominator) / denominator.mean(axis=0)
        noisy = residuals.std(axis=0) > 1e-9 * np.maximum(value, 1e-3)  # more than rounding
        doubt = self._doubt.machines
        if self.replications == 1:
            if _correlation(residuals[:, noisy]) > MOST_CORRELATION:
                doubt = doubt or "its batches depend on each other; make more parts"
            residuals = residuals.reshape(BATCHES, SLICES, *residuals.shape[1:]).mean(axis=1)
        error = residuals.std(axis=0, ddof=1) / np.sqrt(len(residuals))
        if doubt := doubt or self._start_matters(name, error) or self._seldom_seen(name):
            message = f"the uncertainty of {name} may be understated, since {doubt}."
            warnings.warn(message, RuntimeWarning, stacklevel=3)
        return _plain(error), len(residuals)

    def _start_matters(self, name: str, error: Floats) -> str:
        """Say so if a full start would have moved the measure by more than its noise."""
        parts, time, totals = self._doubt.start
        machines = counts(self._doubt.line.machines)
        added, longer = ratios(np.array([parts]), np.array([time]), totals[None], machines)[name]
        value, one_run = getattr(self, name), self._ratios[name][1].sum() / self.replications
        moved = np.abs(added[0] - value * longer[0]) / one_run
        # An entry that hardly varies is held to the noise of the others, and not to its own.
        noise = np.maximum(error, error.mean()) if error.size else error
        if np.all(moved <= MOST_START * noise + 1e-9 * np.max(value, initial=1e-3)):
            return ""
        return (
            f"it differs by {moved.max():.2g} between a line that starts empty and one that starts "
            "full; give warmup='auto', or make more parts"
        )

    def _seldom_seen(self, name: str) -> str:
        """Name an entry that was 0 in nearly every sample, although it can vary by chance."""
        numerator, denominator = self._ratios[name]
        places = np.array(self._doubt.line.buffers)
        machines = np.arange(len(places) + 1)
        possible = {
            "waiting": places > 0,
            "blocked": machines < len(places),
            "starved": machines > 0,
        }
        parts, times = self._ratios["throughput"]
        first = int(self.replications == 1)  # the first slice of a single run contains the start
        if name not in possible or np.ptp((parts - self.throughput * times)[first:]) < 1e-6:
            return ""
        seen = (numerator > 1e-9 * denominator).sum(axis=0)
        seldom = np.flatnonzero(possible[name] & (seen < min(FEW_SAMPLES, len(numerator))))
        if not seldom.size:
            return ""
        return (
            f"{name}[{seldom[0]}] was above 0 in only {seen[seldom[0]]} of {len(numerator)} "
            "samples; if that entry matters, make more parts"
        )

    def __repr__(self) -> str:
        runs = f"{self.replications} x " if self.replications > 1 else ""
        length = f"{self.parts:,} parts" if self.until is None else f"{self.until:g} units of time"
        return f"{super().__repr__()[:-1]}, from {runs}{length})"


def _correlation(columns: Floats) -> float:
    """Return the largest correlation between neighbouring rows, for columns with mean 0."""
    if not columns.size:
        return 0.0
    return float(((columns[1:] * columns[:-1]).sum(axis=0) / (columns**2).sum(axis=0)).max())
