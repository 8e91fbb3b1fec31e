"""Choose the quicker engine for a line, and drive it to a number of parts or to an instant."""

from collections.abc import Callable, Sequence

import numpy as np

from relbook.lines.machines import (
    Layout,
    Stage,
    common_cycle,
    counts,
    failures_a_part,
    single_machines,
)
from relbook.lines.simulation.draws import Draws, scenarios
from relbook.lines.simulation.recursion import Reading, Recursion
from relbook.lines.simulation.skipping import Skipping
from relbook.lines.simulation.stations import StationRecursion

__all__ = ["choose", "run_to", "run_until", "start", "start_seeded"]

SKIP_BELOW = 0.05  # failures a machine-part; above it the recursion is as quick
LEAST_STEP = 128  # parts; a reading makes fewer than this more quickly by itself

Engine = Recursion | StationRecursion


def choose(machines: Sequence[Stage], method: str, stocked: bool = False) -> str:
    """Return the method to use: the one asked for, or for "auto" the quicker."""
    applies = common_cycle(machines) is not None and not stocked
    if method == "skipping" and not applies:
        single_machines(machines, "method 'skipping'")
        got = "initial stocks" if stocked else "work times that differ or vary"
        raise ValueError(
            "method 'skipping' needs an empty start and all machines to share one fixed cycle, "
            f"got {got}; use method='auto'."
        )
    if method != "auto":
        return method
    quicker = applies and np.mean(list(map(failures_a_part, machines))) < SKIP_BELOW
    return "skipping" if quicker else "recursion"


def start_seeded(
    line: Layout,
    method: str,
    seed: int,
    replication: int,
    stocks: Sequence[int] = (),
    held: float = 0.0,
) -> Engine:
    """Return the line at time 0, with the random times of a replication. See `Draws` for `held`."""
    if max(counts(line.machines)) > 1:
        return StationRecursion(line, seed, replication, stocks, held)
    return start(line, method, Draws(scenarios(line.machines, seed, replication), stocks, held))


def start(line: Layout, method: str, draws: Draws) -> Recursion:
    """Return a line of single machines at time 0, ready to be advanced by `method`."""
    failures = sum(map(failures_a_part, line.machines))
    cycle = common_cycle(line.machines)
    if method == "skipping" and cycle is not None:
        return Skipping(line.buffers, draws, cycle, failures)
    return Recursion(line.buffers, draws, failures)


def run_to(engine: Engine, stop: int, report: Callable[[float], object] = int) -> Reading:
    """Make the parts up to `stop`, a block at a time, and read the line as the last one leaves."""
    while (left := stop - engine.made) > 0:
        step = min(left, engine.block)
        engine.advance(engine.made + step)
        report(step)
    if not stop:
        return Reading(0, 0.0, np.zeros_like(engine.totals))
    return engine.read(engine.clock)._replace(parts=stop)  # not those that leave together with it


def run_until(engine: Engine, instant: float, rate: float) -> Reading:
    """Make the parts that leave by `instant`, and read the line then. `rate` guesses its pace."""
    most = engine.block
    while (step := int(min(most, rate * (instant - engine.clock)))) >= LEAST_STEP:
        if not engine.advance_within(engine.made + step, instant):
            most = step // 2
    return engine.read(instant)
