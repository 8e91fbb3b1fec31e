"""Run the replications of a simulation, and gather what they measure."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from relbook._base.checks import Seed, TooLarge, flag, listed, one_of, real, whole
from relbook._base.progress import progress_bar
from relbook._base.workers import check_executor, results
from relbook.lines.machines import Layout, ceiling, counts, single_machines
from relbook.lines.measures import Floats
from relbook.lines.simulation.doubts import Doubts, automatic_warmup
from relbook.lines.simulation.draws import Draws, entropy, scenarios
from relbook.lines.simulation.engines import choose, run_to, run_until, start_seeded
from relbook.lines.simulation.estimates import BATCHES, SLICES, Simulation, estimate, ratios
from relbook.lines.simulation.recursion import Reading
from relbook.lines.simulation.trace import record

__all__ = ["simulate", "times_between"]

MOST_PARTS = 10**12  # in one run; the clock then still resolves a thousandth of a cycle
MOST_SAMPLES = 10**7  # replications times machines
PATIENCE = 2 * 10**7  # machine-parts that an automatic warm-up may take, however short the run


def simulate(
    line: Layout,
    parts: int | None = None,
    rng: Seed = None,
    replications: int = 1,
    *,
    until: float | None = None,
    initial: Iterable[int] | None = None,
    warmup: float | str = 0,
    method: str = "auto",
    trace: bool = False,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Simulation:
    """Estimate the measures of a line by running it, for a number of parts or for a time.

    Measuring starts when the warm-up ends. It stops when `parts` more parts have left the line, or
    when the further time `until` has passed.

    Parameters
    ----------
    line
        Any mix of `Machine`, `CycleMachine`, `GeneralMachine` and `Station`.
    parts
        The number of parts measured in each replication.
    rng
        A seed or a NumPy generator. A seed gives the machine at each position the same random
        numbers in every line, which sharpens comparisons between designs.
    replications
        The number of independent runs.
    until
        The time measured in each replication, in place of `parts`. With several replications and
        no warm-up, each is one shift from the start given, and the intervals are about the mean of
        such shifts. In every other case they are about the long run.
    initial
        The parts in each buffer at time 0; by default none. A machine takes its first part from
        them at once. All machines start in working order, and new.
    warmup
        The parts made in each run before measuring starts, or with `until` the time that passes.
        ``"auto"`` takes what an empty line and a full one need to become the same, given the same
        random times, and at least four lives of each machine.
    method
        ``"recursion"`` computes every departure. ``"skipping"`` computes only those near a
        failure, and needs an empty start and all machines to share one fixed cycle. They give the
        same numbers, to rounding; ``"auto"`` takes the quicker.
    trace
        Whether to keep the history of the first replication, as ``result.trace``. A line with
        stations has none.
    executor
        A `concurrent.futures` executor to run the replications on. It changes no number.
    progress
        Whether to show a bar; by default it appears when a run is long and somebody is watching.

    Notes
    -----
    The recursion takes time in proportion to machines times parts; skipping, to the number of
    failures plus one bit for each machine-part. Memory does not grow with `parts`. The recursion
    is linear in the max-plus algebra (Baccelli, Cohen, Olsder and Quadrat, 1992). See Chapter 17.

    Examples
    --------
    Three reliable machines with no waiting places make 22/39 parts in a unit of time:

    >>> from relbook.lines import Line, Machine
    >>> run = simulate(Line([Machine(1)] * 3, [0, 0]), parts=100_000, rng=1)
    >>> low, high = run.interval("throughput")
    >>> low < 22 / 39 < high
    True

    A shift of 480 minutes makes more if it starts with stock:

    >>> line = Line([Machine(1, failure=0.01, repair=0.1)] * 3, [20, 20])
    >>> cold, stocked = (simulate(line, None, 1, 50, until=480, initial=[n, n]) for n in (0, 20))
    >>> cold.output.shape, bool(stocked.output.mean() > cold.output.mean())
    ((50,), True)
    """
    if not hasattr(line, "buffers") or not hasattr(line, "machines"):
        raise TypeError(f"line must be a Line, got {line!r}; write Line(machines, buffers).")
    timed = until is not None
    if timed == (parts is not None):
        raise TypeError(
            f"give either parts or until, got {'both' if timed else 'neither'}; "
            "write simulate(100_000) for a number of parts, or simulate(until=480) for a time."
        )
    if timed:
        length = until = real("until", until, positive=True, cure="give the length of the run")
    else:
        length = whole("parts", parts, cure="give the number of parts to make, such as 100_000")
    pace = ceiling(line.machines) if timed else 1  # the most parts to a unit of length
    replications = whole("replications", replications, cure="give the number of runs")
    if replications * len(line.machines) > MOST_SAMPLES:
        raise TooLarge(
            f"replications must be at most {MOST_SAMPLES // len(line.machines):,} for this line, "
            f"got {replications:,}; make more parts in each."
        )
    stocks = _stocks(initial, line.buffers)
    one_of("method", method, ("auto", "recursion", "skipping"))
    method, trace = choose(line.machines, method, any(stocks)), flag("trace", trace)
    if trace:
        single_machines(line.machines, "trace=True")
    check_executor(executor)
    seed = entropy(rng)
    warmup = _warmup(warmup, line, seed, length, pace, timed)

    history = None
    draws = Draws(scenarios(line.machines, seed), stocks) if trace else None
    if draws and not timed:  # first, so that a trace too long to keep is refused at once
        history = record(line.buffers, draws, int(warmup + length))
    slices = BATCHES * SLICES if replications == 1 and (timed or length >= BATCHES * SLICES) else 1
    steps = [length * j / slices if timed else length * j // slices for j in range(slices + 1)]
    marks = [warmup + step for step in steps]
    job = partial(_replicate, line, method, stocks, marks, timed, seed)
    unit = "time" if timed else "part"
    with progress_bar(replications * marks[-1], "simulating", progress, unit=unit) as bar:
        if executor is None:
            runs = [job(j, bar.update) for j in range(replications)]
        else:
            runs = []
            for run in results(job, range(replications), executor):
                runs.append(run)
                bar.update(marks[-1])
    if draws and timed:
        history = record(line.buffers, draws, runs[0][-1].parts, marks[-1])

    # Each has one row a replication, and one column for the stretch between two marks.
    made, times, totals = (
        np.diff([[getattr(reading, name) for reading in run] for run in runs], axis=1)
        for name in Reading._fields
    )
    if not times.sum():
        raise ValueError(f"the {parts} parts measured took no time at all; make more parts.")
    totals = np.maximum(np.vstack(list(totals)), 0)
    found = ratios(made.ravel().astype(float), times.ravel(), totals, counts(line.machines))
    output, shifts = made.sum(axis=1), timed and replications > 1 and not warmup
    return Simulation(
        **{name: estimate(*pair) for name, pair in found.items() if name != "flow_time"},
        parts=float(output.mean()) if timed else length,
        until=until,
        replications=replications,
        warmup=warmup,
        method=method,
        trace=history,
        output=output,
        duration=times.sum(axis=1),
        _ratios=found,
        _doubt=Doubts(line, seed, runs[0][0].parts, round(output.mean()), replications, shifts),
    )


def times_between(line: Layout, marks: Sequence[int], rng: int) -> Floats:
    """Return the time from each of these numbers of parts to the next, in the run of `simulate`."""
    readings = _replicate(line, choose(line.machines, "auto"), (), marks, False, entropy(rng), 0)
    return np.diff([reading.time for reading in readings])


def _stocks(initial: object, buffers: Sequence[int]) -> tuple[int, ...]:
    """Check the initial stocks."""
    if initial is None:
        return ()
    given = listed("initial", initial, "stocks, one a buffer")
    if len(given) != len(buffers):
        raise ValueError(
            f"initial must have one entry a buffer, {len(buffers)}, got {len(given)}; "
            "give 0 for a buffer that starts empty."
        )
    stocks = tuple(whole(f"initial[{i}]", stock, 0) for i, stock in enumerate(given))
    for i, (stock, places) in enumerate(zip(stocks, buffers, strict=True)):
        if stock > places:
            raise ValueError(
                f"initial[{i}] must be at most {places}, the places in that buffer, got {stock}; "
                "parts on the machines are not counted."
            )
    return stocks


def _warmup(
    warmup: object, line: Layout, seed: int, length: float, pace: float, timed: bool
) -> float:
    """Check or choose the warm-up, and refuse a run that is too long with it."""
    automatic = isinstance(warmup, str) and warmup == "auto"
    if automatic:
        warmup = 0
    elif timed:
        warmup = real("warmup", warmup, cure="give a time, as for until, or 'auto'")
    else:
        warmup = whole("warmup", warmup, 0, "give a number of parts, not a time, or 'auto'")
    if (parts := (warmup + length) * pace) > MOST_PARTS:
        raise TooLarge(
            f"a run and its warmup must total at most {MOST_PARTS:,} parts, got {parts:.3g}; "
            "use replications for more."
        )
    if automatic:
        parts, time = automatic_warmup(
            line, seed, max(10 * int(parts), PATIENCE // len(line.machines))
        )
        return time if timed else parts
    return warmup


def _replicate(
    line: Layout,
    method: str,
    stocks: Sequence[int],
    marks: Sequence[Any],
    timed: bool,
    seed: int,
    replication: int,
    report: Callable[[float], object] = int,
) -> list[Reading]:
    """Read one run at each mark: an instant if it is `timed`, and otherwise a number of parts."""
    engine = start_seeded(line, method, seed, replication, stocks)
    if not timed:
        return [run_to(engine, mark, report) for mark in marks]
    readings, pace = [run_to(engine, 0)], ceiling(line.machines)
    for mark in marks:
        readings.append(run_until(engine, mark, pace))
        report(mark - readings[-2].time)
    return readings[1:]
