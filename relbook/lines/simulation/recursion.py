"""The departure recursion, which defines how a line behaves (Chapter 17).

Part k leaves machine i at

    D[i, k] = max(max(D[i-1, k], D[i, k-1]) + S[i, k], D[i+1, k - C[i] - 1]),

where S is its work time plus its repair times. The last term is the *hold*: the instant at which
a place comes free for it. Only the latest departure from each machine and the next C[i] + 1 holds
are kept, so memory does not grow with the run. Repairs are counted before the work on their part.
"""

from collections.abc import Sequence
from typing import NamedTuple, Self

import numpy as np

from relbook._base.checks import TooLarge
from relbook._base.jit import kernel
from relbook.lines.measures import BLOCKED, DOWN, STARVED, WORKING, Floats, Ints
from relbook.lines.simulation.draws import Draws, Failures

__all__ = ["LAG", "WAITING", "Reading", "Recursion", "check_places", "slot"]

WAITING = 4  # the totals have a column for each condition, and this one for the buffer after
ON_THE_DOT = 1 + 1e-12  # a part due at the horizon counts, however its times were rounded
MOST_PLACES = 100_000_000  # waiting places times machines
# Each machine's holds lie in a ring buffer within one array. A row of `rings` gives its start,
# its length (a power of 2) less 1, and C[i] + 1: how many parts ahead a departure sets a hold.
OFFSET, MASK, LAG = range(3)


class Reading(NamedTuple):
    """What a line has done by one instant."""

    parts: int  # that have left it
    time: float
    totals: Floats  # the time spent in each condition and in each buffer, one row a machine


@kernel(inline="always")
def slot(rings: Ints, i: int, k: int) -> np.uint64:
    """Return where part k's hold on machine i is kept: unsigned, to spare a test for negatives."""
    return np.uint64(rings[i, OFFSET] + (k & rings[i, MASK]))


@kernel(work=lambda times, failures: 5 * times.size + failures.at.size)
def _depart(
    start: int,
    times: Floats,
    failures: Failures,
    rings: Ints,
    holds: Floats,
    last: Floats,
    totals: Floats,
) -> None:
    """Make a block of parts, and add up the time spent in each condition.

    `times` comes in as the work times and goes out as the departure times. On reaching part k and
    machine i, ``last[i]`` is D[i, k-1] and `arrival` is D[i-1, k].
    """
    at, lost, first = failures
    machines, parts = times.shape
    down, blocked, starved, before = np.zeros((4, machines))
    waiting = totals[:, WAITING].copy()  # side by side, they are quicker to reach
    for i in range(machines):  # lengthen each part's time by its repairs
        before[i] = last[i]
        j = first[i]
        while at[j] < np.inf:
            times[i, int(at[j]) - start] += lost[j]
            down[i] += lost[j]
            j += 1
    for column in range(parts):
        k = start + column
        arrival = 0.0
        upstream = np.uint64(0)  # the slot of the hold that this departure ends
        for i in range(machines):
            begin = max(arrival, last[i])
            finish = begin + times[i, column]
            leave = max(finish, holds[slot(rings, i, k)])
            if i:
                holds[upstream] = leave
                waiting[np.uint64(i - 1)] += begin - arrival
            upstream = slot(rings, i, k + rings[i, LAG])
            starved[i] += begin - last[i]
            blocked[i] += leave - finish
            times[i, column] = last[i] = arrival = leave
    for i in range(machines):
        totals[i, WORKING] += last[i] - before[i] - down[i] - blocked[i] - starved[i]
        totals[i, WAITING] = waiting[i]
        totals[i, DOWN] += down[i]
        totals[i, BLOCKED] += blocked[i]
        totals[i, STARVED] += starved[i]


def check_places(buffers: Sequence[int]) -> None:
    """Refuse buffers too large to simulate."""
    machines = len(buffers) + 1
    if sum(buffers) * machines > MOST_PLACES:
        raise TooLarge(
            f"buffers have {sum(buffers):,} places, and a simulation of {machines} machines "
            f"allows {MOST_PLACES // machines:,}; for a buffer without limit, give one just "
            "large enough that the machine before it is never blocked."
        )


def check_horizon(horizon: float) -> None:
    """Refuse to read a line at an instant that a float cannot hold."""
    if not np.isfinite(horizon):
        raise ValueError("the simulated times overflow; choose a larger unit of time.")


def hold_rings(lags: Sequence[int]) -> tuple[Ints, Floats]:
    """Return the `rings` and the `holds` of machines that each keep so many holds."""
    sizes = np.array([1 << int(lag - 1).bit_length() for lag in lags], dtype=np.int64)
    return np.column_stack([sizes.cumsum() - sizes, sizes - 1, lags]), np.zeros(sizes.sum())


class Recursion:
    """A line part-way through a run, advanced by the recursion."""

    def __init__(self, buffers: Sequence[int], draws: Draws, failures_a_part: float = 0) -> None:
        machines = len(buffers) + 1
        check_places(buffers)
        self.rings, self.holds = hold_rings([capacity + 1 for capacity in (*buffers, 0)])
        self.last = np.zeros(machines)
        self.totals = np.zeros((machines, 5))
        self.draws, self.made = draws, 0
        self.block = self._block(failures_a_part)

    def _block(self, failures_a_part: float) -> int:
        """Choose how many parts to make in one call: a few milliseconds' worth.

        Rows whose length is a power of 2 would compete for the same lines of the cache.
        """
        return max(1, int(min(16_376, 2**21 / (self.last.size + failures_a_part))))

    @property
    def clock(self) -> float:
        """The instant at which the latest part left the line."""
        return float(self.last[-1])

    def has_met(self, empty: Self) -> bool:
        """Tell whether this line, begun full, now moves as one with its twin that began empty."""
        return bool(np.ptp(self.last - empty.last) <= 1e-10 * self.clock)

    def advance(self, stop: int) -> None:
        """Make the parts up to `stop`, which is at most one block ahead."""
        times, failures = self.draws.work(self.made, stop), self.draws.failures(self.made, stop)
        _depart(self.made, times, failures, self.rings, self.holds, self.last, self.totals)
        self.made = stop
        self.draws.forget(stop)

    def advance_within(self, stop: int, instant: float) -> bool:
        """Make the parts up to `stop` if they all leave by `instant`, and tell whether they do."""
        before = self.made, self.holds.copy(), self.last.copy(), self.totals.copy()
        self.advance(stop)
        if self.clock <= instant:
            return True
        self.made, self.holds, self.last, self.totals = before
        self.draws.forget(self.made)
        return False

    def history(self, start: int, stop: int, holds: Floats, last: Floats) -> Floats:
        """Make parts from the state `holds` and `last`, and return five tables of instants.

        For each machine and part they tell when the machine came free, and when the part was
        started, resumed after its repairs, finished and let go.
        """
        table = np.empty((5, last.size, stop - start))
        free, started, resumed, finished, left = table
        left[:] = finished[:] = self.draws.work(start, stop)
        at, lost, first = failures = self.draws.failures(start, stop)
        free[:, 0] = last
        _depart(start, left, failures, self.rings, holds, last, np.zeros_like(self.totals))
        free[:, 1:] = left[:, :-1]
        started[0], started[1:] = free[0], np.maximum(free[1:], left[:-1])
        real = np.flatnonzero(at < np.inf)  # all but the marks that end the lists
        cells = first.searchsorted(real, "right") - 1, at[real].astype(np.int64) - start
        resumed[:] = 0
        np.add.at(resumed, cells, lost[real])
        np.add.at(finished, cells, lost[real])
        resumed += started  # until now these two held durations
        finished += started
        return table

    def _snapshot(self) -> tuple[Floats, Floats, Floats]:
        """Return copies of the holds, the latest departures and the totals."""
        return self.holds.copy(), self.last.copy(), self.totals.copy()

    def read(self, horizon: float) -> Reading:
        """Read the line at the instant `horizon`, which is no earlier than its `clock`.

        Later parts are by then under way upstream, so a copy of the line runs on until its first
        machine has passed that instant.
        """
        holds, last, totals = self._snapshot()
        totals[:, STARVED] -= np.maximum(last - horizon, 0)  # skipping books the first wait at once
        parts = start = self.made
        step = min(int(self.rings[:, LAG].sum()) // 2 + 8, 4096, self.block)
        check_horizon(horizon)
        while last[0] < horizon:
            table = self.history(start, start + step, holds, last)
            parts += int(table[-1, -1].searchsorted(horizon * ON_THE_DOT, "right"))
            np.minimum(table, horizon, out=table)
            # Between one instant and the next, a machine is in these conditions in turn.
            totals[:, [STARVED, DOWN, WORKING, BLOCKED]] += (table[1:] - table[:-1]).sum(axis=2).T
            _, started, _, _, left = table
            totals[:-1, WAITING] += (started[1:] - left[:-1]).sum(axis=1)
            start += step
        return Reading(parts, horizon, totals)
