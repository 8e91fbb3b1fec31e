"""Find the best way to share a number of places, and say which rivals cannot be told from it."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from relbook._base.inputs import warn
from relbook._base.progress import Bar
from relbook.lines.design import search
from relbook.lines.design.evaluator import Evaluator, is_exponential
from relbook.lines.design.search import TIE, Buffers
from relbook.lines.line import Line
from relbook.lines.measures import Floats
from relbook.lines.simulation.estimates import student

__all__ = ["Allocation", "Planner"]

LEAST_COST = 500  # the fixed cost of an exact solution, counted in states
SOLVABLE = 500_000  # states up to which a close call is settled by solving
BATCHES, ROUNDS, WAYPOINTS = 10, 4, 6  # of a contest
LENGTHS = (10, 40, 160)  # of the runs that settle a close call, in multiples of `parts`


@dataclass(frozen=True)
class Allocation:
    """A choice of buffers.

    Attributes
    ----------
    buffers
        The waiting places in each buffer.
    throughput
        The throughput that they give. If simulated, it comes from a run that played no part in
        choosing among allocations, since the winner of a noisy contest looks better than it is.
    proven
        True if every rival was ruled out by exact solution; False if it was found by a search.
    method
        How `throughput` was found: "exact" or "simulation".
    interval
        The 95% confidence interval of a simulated throughput; otherwise None.
    line
        The machines with these buffers.
    ties
        The rivals that were tried and could not be told from it: equal if they were solved, and
        within the noise if they were simulated. From `least_buffers` they include any with fewer
        places that could not be told from the target.
    """

    buffers: tuple[int, ...]
    throughput: float
    proven: bool
    method: str
    interval: tuple[float, float] | None
    line: Line = field(repr=False)
    ties: tuple[tuple[int, ...], ...] = ()

    @property
    def total(self) -> int:
        """The number of waiting places."""
        return sum(self.buffers)


class Planner:
    """Allocates places to one row of machines, and remembers every throughput found."""

    def __init__(self, line: Line, evaluator: Evaluator, proof_states: int, bar: Bar) -> None:
        self.machines, self.gaps = line.machines, len(line.buffers)
        self.evaluator, self.proof_states, self.bar = evaluator, proof_states, bar
        self.solvable = is_exponential(line) and evaluator.method != "simulation"
        self.guided = self.solvable and not line.has_stations  # the decomposition knows no station
        self.known: dict[tuple[str, Buffers], float] = {}
        self.found: list[Buffers] = []  # where each climb ended
        self.doubts: dict[Buffers, list[warnings.WarningMessage]] = {}  # about each one's interval

    def line(self, buffers: Buffers) -> Line:
        return Line(self.machines, buffers)

    def score(self, method: str, candidates: Sequence[Buffers]) -> list[float]:
        new = [c for c in dict.fromkeys(candidates) if (method, c) not in self.known]
        rows = self.evaluator.throughputs(list(map(self.line, new)), method, self.bar)
        self.known |= {(method, c): float(row[0]) for c, row in zip(new, rows, strict=True)}
        return [self.known[method, c] for c in candidates]

    def provable(self, total: int) -> bool:
        """Tell whether solving every allocation of `total` places is allowed and affordable."""
        if not self.solvable or self.evaluator.method == "decomposition":
            return False
        rivals = math.comb(total + self.gaps - 1, total) if self.gaps else 1
        states = self.line(search.even(total, self.gaps)).count_states()  # about the most of any
        return rivals * max(states, LEAST_COST) <= self.proof_states

    def prove(self, total: int) -> Allocation:
        rivals = list(search.allocations(total, self.gaps)) if self.gaps else [()]
        return self._solved(search.best_of(rivals, partial(self.score, "exact")), proven=True)

    def search(self, total: int, *, thorough: bool = True) -> Allocation:
        """Climb to a good allocation. If `thorough`, it must then survive a contest."""
        equal = search.even(total, self.gaps)
        method = "exact" if self.provable(total) else self.evaluator.method_for(self.line(equal))
        step = max(1, total // max(2 * self.gaps, 1))
        if method == "exact":
            self.score(method, [equal])  # a line too large to solve is refused before the search
        else:
            self.evaluator = self.evaluator.warmed(self.line(equal))
            # Runs with another warm-up met other random numbers, and cannot be compared.
            self.known = {key: value for key, value in self.known.items() if key[0] != method}
        first = equal
        if self.found and (finest := search.coarseness(equal)):  # a near total has a near shape
            nearest = min(self.found, key=lambda buffers: abs(sum(buffers) - total))
            first, step = search.scaled(nearest, total), 2 * finest
            if abs(sum(nearest) - total) <= total // 4 and not thorough:
                step = 0
        # The decomposition gets near cheaply. A simulated climb ends by chasing noise.
        guide = "decomposition" if self.guided else method
        path = search.climb(first, step, partial(self.score, guide), rough=True)
        self.found += [path[-1]] if total else []
        if method == "exact":
            return self._solved(search.climb(path[-1], 1, partial(self.score, method))[-1])
        if not thorough:
            return self.simulated(path[-1])
        rivals = path[-1:] if self.guided else search.spaced(path, WAYPOINTS)
        best, *ties = self._contest([*rivals, equal])
        return replace(self.simulated(best), ties=tuple(ties))

    def _contest(self, rivals: list[Buffers]) -> list[Buffers]:
        """Return the rivals, and allocations near the best, that none of them clearly beats.

        All meet the same random numbers, which the search has not seen, and are compared batch by
        batch. The order is kept, so that the first is preferred when noise alone could choose.
        """
        base = self.evaluator
        fresh = replace(base, parts=base.parts // 2, seed=base.seed + 2)
        paces: dict[Buffers, Floats] = {}  # the time a part, in each batch
        for _ in range(ROUNDS):
            if not (new := [c for c in dict.fromkeys(rivals) if c not in paces]):
                break
            rows = fresh.throughputs(list(map(self.line, new)), "simulation", self.bar, BATCHES)
            paces |= dict(zip(new, 1 / rows, strict=True))
            quickest = min(paces.values(), key=np.mean)
            lags = np.array(list(paces.values())) / quickest.mean() - quickest / quickest.mean()
            noise = student(0.95, BATCHES) * lags.std(axis=1, ddof=1) / math.sqrt(BATCHES)
            close = lags.mean(axis=1) <= noise + TIE
            tied = [c for c, is_close in zip(paces, close, strict=True) if is_close]
            rivals = search.nearby(tied[0])
        return tied

    def _solved(self, buffers: Buffers, proven: bool = False) -> Allocation:
        (value,) = self.score("exact", [buffers])
        ties = tuple(
            rival
            for (method, rival), other in self.known.items()
            if method == "exact" and rival != buffers and sum(rival) == sum(buffers)
            if abs(other - value) <= TIE * value
        )
        return Allocation(buffers, value, proven, "exact", None, self.line(buffers), ties)

    def simulated(self, buffers: Buffers, length: int = LENGTHS[0]) -> Allocation:
        """Measure an allocation on a run of its own, `length` times as long as in the search."""
        line, options = self.line(buffers), self.evaluator
        warmup = max(options.parts, options.warmup)
        run = line.simulate(length * options.parts, options.seed + 1, warmup=warmup, progress=False)
        with warnings.catch_warnings(record=True) as self.doubts[buffers]:
            warnings.simplefilter("always")
            interval = run.interval("throughput")
        return Allocation(buffers, run.throughput, False, "simulation", interval, line)

    def settled(self, found: Allocation, target: float) -> Allocation:
        """Measure `found` better for as long as it is too near `target` to call.

        Otherwise a simulated line would have to clear the target by its margin of error, and a
        solved one only to reach it.
        """
        for length in LENGTHS[1:]:
            if found.interval is None:
                break
            low, high = found.interval
            if abs(found.throughput - target) >= high - low:  # twice its margin of error
                break
            if self.solvable and found.line.count_states() <= SOLVABLE:
                return replace(self._solved(found.buffers), ties=found.ties)
            found = replace(self.simulated(found.buffers, length), ties=found.ties)
        return found

    def answer(self, found: Allocation) -> Allocation:
        """Pass on any warning about the allocation that is returned, and about no other."""
        for doubt in self.doubts.get(found.buffers, []) if found.interval else []:
            warn(str(doubt.message), doubt.category)
        return found
