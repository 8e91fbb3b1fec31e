"""When an interval cannot be trusted, and how long a line takes to forget its start (Chapter 17).

The start is judged by *twins*: two copies of the line that meet the same random times, one begun
empty and one begun full. Every other start lies between those two. Once a part takes the same time
to cross both twins they move as one, and the start is forgotten.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from relbook._base.laws import sample
from relbook.lines.machines import (
    AnyMachine,
    GeneralMachine,
    Layout,
    Stage,
    ceiling,
    counts,
    failures_a_part,
    unit,
)
from relbook.lines.measures import Floats
from relbook.lines.simulation.engines import choose, run_to, start_seeded
from relbook.lines.simulation.recursion import Reading

if TYPE_CHECKING:
    from relbook._base.aliases import TimeDistribution

__all__ = ["Doubts", "automatic_warmup"]

PAIRS = 4  # of twins
FEW_FAILURES = 20  # of exponential length; fewer, and Student's interval covers under 92%
EXPONENTIAL_SKEW = 4.5  # what `_skew` gives for an exponential distribution
LIVES = 4  # after so many, a machine has forgotten that it started new


def _twins(line: Layout, seed: int, pair: int, first: int, last: int) -> list[list[Reading]]:
    """Run twins from part `first` until they meet, or to part `last`; read each at both ends."""
    method = choose(line.machines, "auto")
    # The full twin's last machine holds its first part until every buffer has filled behind it.
    filling = 20 * (sum(line.buffers) + len(line.machines)) / ceiling(line.machines)
    empty, full = (start_seeded(line, method, seed, pair, held=held) for held in (0.0, filling))
    readings = [[run_to(empty, first), run_to(full, max(first, 1))]]
    while True:
        stop = min(last, max(16, empty.made * 3 // 2))
        readings[1:] = [[run_to(empty, stop), run_to(full, stop)]]
        if stop == last or full.has_met(empty):  # type: ignore[arg-type]  # twins are of one kind
            return readings


def _stops_matter(machine: Stage) -> bool:
    return machine.availability < 0.999


def automatic_warmup(line: Layout, seed: int, most: int) -> tuple[int, float]:
    """Return the parts, and the time, after which a line has forgotten its start.

    They are the most that any pair of twins needs to meet, on random numbers that the run itself
    does not use. Twins may never meet, as on a line without randomness; they get `most` parts.
    """
    stations = zip(line.machines, counts(line.machines), strict=True)
    lives = [LIVES * count / failures_a_part(m) for m, count in stations if _stops_matter(m)]
    least = int(min(max(lives, default=0), most))
    needed, time = 0, 0.0
    for pair in range(PAIRS):
        _, (empty, _) = _twins(line, seed + 1, pair, least, most)
        needed, time = max(needed, empty.parts), max(time, empty.time)
        if needed == most:
            break
    return needed, time


def _draw(law: "float | TimeDistribution") -> Floats:
    """Return enough times from a distribution to judge its shape, in units of their mean."""
    times = sample(law, 2**14, np.random.default_rng(0))
    return times / (times.mean() or 1.0)


def _skew(times: Floats) -> float:
    """Return n times the squared skewness of a total of about n such times."""
    return float(np.mean(times**3) ** 2 / np.mean(times**2) ** 3) if times.any() else np.inf


@dataclass(frozen=True)
class Doubts:
    """The checks on a run that need more than its samples. Each is made when first asked for.

    `warmup` and `parts` count the parts of one replication. A run of whole `shifts` is about its
    start, so that is no error.
    """

    line: Layout
    seed: int
    warmup: int
    parts: int
    replications: int
    shifts: bool

    @cached_property
    def start(self) -> Reading:
        """Return what a full start, in place of an empty one, adds to one replication."""
        pairs = 0 if self.shifts or not self.parts else min(self.replications, PAIRS)
        parts, time, totals = 0.0, 0.0, np.zeros((len(self.line.machines), 5))
        for pair in range(pairs):
            before, after = _twins(
                self.line, self.seed, pair, self.warmup, self.warmup + self.parts
            )
            for sign, reading in zip((1, -1, -1, 1), before + after, strict=True):
                parts += sign * reading.parts / pairs
                time += sign * reading.time / pairs
                totals += sign * reading.totals / pairs
        return Reading(parts, time, totals)  # type: ignore[arg-type]

    @cached_property
    def machines(self) -> str:
        """Name a machine whose times the run has not seen enough of, and say why."""
        stations = self.line.machines
        for i, (station, count) in enumerate(zip(stations, counts(stations), strict=True)):
            if station not in stations[:i] and (doubt := self._machine(unit(station), count)):
                return f"machines[{i}] {doubt}"
        return ""

    def _machine(self, machine: AnyMachine, copies: int) -> str:
        parts = self.parts * self.replications
        failures = failures_a_part(machine) * parts
        if _stops_matter(machine) and failures < FEW_FAILURES:
            return f"fails only about {failures:.2g} times; make more parts"
        if not isinstance(machine, GeneralMachine):
            return ""
        draws = {"work": parts}
        if _stops_matter(machine):
            draws |= {"life": failures, "repair": failures}  # type: ignore[dict-item]
        times = {role: _draw(getattr(machine, role)) for role in draws}
        for role, count in draws.items():
            needed = FEW_FAILURES * _skew(times[role]) / EXPONENTIAL_SKEW
            if count < needed:
                return (
                    f"has {role} times with a long tail, and draws about {count:,.0f} where "
                    f"{needed:,.0f} are needed; make more parts"
                )
        is_new = failures_a_part(machine) * self.warmup < 2 * copies
        if "life" in times and not self.shifts and is_new:
            # Starting new moves the number of failures in each replication by this much.
            bias = abs(times["life"].var() - 1) / 2 * self.replications * copies
            noise = np.sqrt(failures * (times["life"].var() + times["repair"].var()))
            if bias > max(noise / 2, 1e-3 * failures):
                return "starts new in every replication; give warmup='auto'"
        return ""
