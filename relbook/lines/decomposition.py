"""An estimate for exponential lines too long to solve, from two-machine lines (Chapter 18).

Each buffer is given a line of its own, with one *pseudo-machine* for everything upstream
and one for everything downstream. The upstream pseudo-machine is the real machine, made to look
slower by the time for which it is starved while its supplier works, and less reliable by the time
for which it is starved while its supplier is down. The downstream pseudo-machine absorbs blocking
in the same way. These are the equations of Choong and Gershwin, written for one part.

A buffer hides a short stop but not a long one, so the two must not be averaged. As in Tolio, Matta
and Gershwin (2002), a pseudo-machine has several ways of being down: one for each *class* of repair
time.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from relbook._base.checks import TooLarge, listed, whole
from relbook._base.jit import kernel
from relbook.chain.elimination import eliminate, restore
from relbook.lines.line import Line, check_line
from relbook.lines.machines import Machine, exponential_machines
from relbook.lines.measures import Floats, Ints, Measures

__all__ = ["Decomposition", "decompose"]

# A machine is a table of its means for one part: how often it enters each *mode*, and the time
# that it spends there. Mode 0 is work, entered once, and mode c is a stop of class c.
COUNT, TIME = range(2)
FIRST, SECOND = range(2)  # the machines of a pair
WIDTH, MOST_CLASSES = 2, 10  # the longest mean repair of a class over its shortest
TOLERANCE = 1e-10  # on the spread of the flows through the buffers
PATIENCE, LOOSE = 200, 1e-5  # twin bottlenecks settle slowly; after so many sweeps this will do
MEMORY = 6  # sweeps from which the next is extrapolated
MOST_PLACES = 200_000


@dataclass(frozen=True, eq=False, repr=False)
class Decomposition(Measures):
    """The estimated measures of a line.

    Attributes
    ----------
    sweeps
        The number of passes down the line and back that the pseudo-machines took to settle.
    classes
        The class of each machine's repairs.
    """

    sweeps: int
    classes: tuple[int, ...] = ()


@kernel
def _total(terms: Floats) -> float:
    """Add in order, as Python and compiled alike, so that a tie between designs breaks one way."""
    total = 0.0
    for term in terms:
        total += term
    return total


@kernel(error_model="numpy")
def _pair(up: Floats, down: Floats, places: int, idle: Floats) -> tuple[float, float]:
    """Solve the line of two machines, and return its throughput and mean number waiting.

    ``idle[FIRST, c]`` is set to the time a part for which the first machine is blocked by the
    second in mode c, and ``idle[SECOND, c]`` to that for which the second is starved by the first.

    A state is a level and a *phase*: 0 if both machines are up, and otherwise the one stop under
    way. With both down nothing moves, so such states are left out: the chain goes straight to
    whichever stop lasts longer, and the time that they overlap is added to the `weight` of a state.
    """
    pair, full = (up, down), places + 2
    stops = [(m, c) for m in (FIRST, SECOND) for c in range(1, len(up)) if pair[m][c, TIME] > 0]
    failure = [pair[m][c, COUNT] / pair[m][0, TIME] for m, c in stops]
    repair = [pair[m][c, COUNT] / pair[m][c, TIME] for m, c in stops]
    phases = 1 + len(stops)
    # The rate from state s to state s + j is at [level, phase, phases + j].
    rates, weight = np.zeros((full + 1, phases, 2 * phases + 1)), np.ones((full + 1, phases))
    for level in (0, 1, full):
        for m, step, halted in ((FIRST, phases, full), (SECOND, -phases, 0)):
            for a in range(phases):
                row = rates[level, a]
                if a and stops[a - 1][0] == m:
                    row[phases - a] = repair[a - 1]
                elif level != halted:
                    row[phases + step] = 1 / pair[m][0, TIME]
                    for b in range(1, phases):
                        if stops[b - 1][0] == m and not a:
                            row[phases + b] = failure[b - 1]
                        elif stops[b - 1][0] == m:
                            overlap = failure[b - 1] / (repair[a - 1] + repair[b - 1])
                            row[phases + b - a] = overlap * repair[a - 1]
                            weight[level, a] += overlap
    band, weights = rates.reshape(-1, 2 * phases + 1), weight.ravel()
    for s in range(2 * phases, full * phases):  # all the inner levels are alike
        weights[s] = weights[s - phases]
        for j in range(band.shape[1]):
            band[s, j] = band[s - phases, j]

    p, scalings = np.ones(len(band)), np.zeros(len(band), np.int32)
    eliminate(band, 1, len(band))
    restore(band, 1, p, scalings)
    for scaled in np.flatnonzero(scalings != scalings[-1]):
        p[scaled] *= 2.0 ** float(scalings[scaled] - scalings[-1])
    p /= _total(p * weights)
    law = p.reshape(full + 1, phases)
    supplier_modes = 1 + sum([m == FIRST for m, _ in stops])  # in these phases the second is up
    flow = _total(law[1:, :supplier_modes].flatten()) / down[0, TIME]
    idle[:] = 0
    idle[FIRST, 0], idle[SECOND, 0] = law[full, 0] / flow, law[0, 0] / flow
    for a, (m, c) in enumerate(stops, 1):
        idle[1 - m, c] = law[0 if m == FIRST else full, a] / flow
    waiting = 0.0
    for level in range(2, full + 1):
        for a in range(phases):
            waiting += law[level, a] * weight[level, a] * min(level - 1, places)
    return flow, waiting


@kernel(error_model="numpy")
def _absorb(own: Floats, cause: Floats, idle: Floats, stand_in: Floats) -> None:
    """Add to a machine the time a part for which each mode of `cause` keeps it idle."""
    stand_in[:] = own
    stand_in[0, TIME] += idle[0]
    for c in range(1, len(own)):
        if idle[c] > 1e-30 * own[0, TIME]:  # anything rarer could make its repair rate underflow
            stand_in[c, TIME] += idle[c]
            stand_in[c, COUNT] += idle[c] * cause[c, COUNT] / cause[c, TIME]


@kernel(work=lambda own, places: (places + 10).sum() * own[0].size ** 3, error_model="numpy")
def _sweep(own: Floats, downs: Floats, places: Ints, idle: Floats) -> Floats:
    """Pass starvation down the line and blocking back up it. Return what `_pair` does, by buffer.

    Buffer i lies between the pseudo-machines ``ups[i]`` and ``downs[i]``. Each is renewed from the
    two-machine line next to it, just after that line is solved.
    """
    ups, found = own[:-1].copy(), np.empty((2, places.size))
    for i in range(places.size - 1):
        _pair(ups[i], downs[i], places[i], idle[i])
        _absorb(own[i + 1], ups[i], idle[i, SECOND], ups[i + 1])
    for i in range(places.size - 1, -1, -1):
        found[0, i], found[1, i] = _pair(ups[i], downs[i], places[i], idle[i])
        if i:
            _absorb(own[i], downs[i], idle[i, FIRST], downs[i - 1])
    return found


def _extrapolate(history: list[tuple[Floats, Floats]]) -> Floats:
    """Blend the pseudo-machines after the latest sweeps, so that their changes most nearly cancel.

    This is Anderson's acceleration. `history` contains the pseudo-machines before and after each
    sweep.
    """
    before, after = np.log(np.array(history).swapaxes(0, 1).reshape(2, len(history), -1) + 1e-300)
    latest = history[-1][1]
    share = (latest[:, :, TIME] / latest[:, :, TIME].sum(axis=1, keepdims=True)).repeat(2)
    changes = (after - before) * share
    blend = np.linalg.lstsq((changes[1:] - changes[:-1]).T, changes[-1], rcond=1e-8)[0]
    leap = (-blend @ (after[1:] - after[:-1])).clip(-0.5, 0.5)
    return latest * np.exp(leap).reshape(latest.shape)


def decompose(
    line: Line, *, classes: Iterable[int] | None = None, max_sweeps: int = 20_000
) -> Decomposition:
    """Estimate the measures of a line of exponential machines, however long.

    Parameters
    ----------
    line
        A line of `Machine` objects.
    classes
        A number for each machine; stops of machines with the same number are averaged. By default
        a class contains mean repair times within a factor of 2.
    max_sweeps
        The most passes along the line. If they are too few, `ArithmeticError` is raised.

    Notes
    -----
    The answer is exact for one or two machines. For more it is an approximation with no error
    bound, and tends to be too high when the line is long and too low when it has no waiting
    places. Chapter 18 measures its error. Confirm any decision by solving or simulating, as the
    calls of :mod:`relbook.lines.design` do.

    Examples
    --------
    The exact throughput of this line is 0.694:

    >>> from relbook.lines import Machine
    >>> line = Line([Machine(1, failure=0.01, repair=0.1)] * 5, [10] * 4)
    >>> round(decompose(line).throughput, 3)
    0.701
    """
    machines = exponential_machines(check_line(line).machines)
    max_sweeps = whole("max_sweeps", max_sweeps)
    if sum(line.buffers) > MOST_PLACES:
        raise TooLarge(
            f"buffers must have at most {MOST_PLACES:,} places for a decomposition, "
            f"got {sum(line.buffers):,}; use line.simulate(parts)."
        )
    classes = repair_classes(machines) if classes is None else _check_classes(classes, machines)
    own = _for_one_part(machines, classes)
    downs, places = own[1:].copy(), np.array(line.buffers, dtype=np.int64)
    idle, waiting = np.zeros((places.size, 2, own.shape[1])), np.zeros(0)
    sweeps, throughput = 0, machines[0].isolated_rate
    history: list[tuple[Floats, Floats]] = []
    while places.size:
        sweeps += 1
        before = downs.copy()
        flows, waiting = _sweep(own, downs, places, idle)
        throughput = float(flows[0])
        gap = np.ptp(flows) / throughput
        if gap <= (TOLERANCE if sweeps < PATIENCE else LOOSE):
            break
        if sweeps == max_sweeps or not np.isfinite(gap):
            raise ArithmeticError(
                f"the flows through the buffers still differ by {gap:.1e} after {sweeps:,} sweeps; "
                "raise max_sweeps, or use line.simulate(parts)."
            )
        if 3 <= sweeps < PATIENCE:  # later, only plain sweeps: slow but sure
            history = [*history[1 - MEMORY :], (before, downs)]
            downs = _extrapolate(history)
    working, down = throughput * own[:, 0, TIME], throughput * own[:, 1:, TIME].sum(axis=1)
    blocked = np.append(throughput * idle[:, FIRST].sum(axis=1), 0.0)
    starved = np.append(0.0, throughput * idle[:, SECOND].sum(axis=1))
    wip = float(waiting.sum() + blocked.sum() + (working + down)[1:].sum())
    return Decomposition(throughput, wip, waiting, working, down, blocked, starved, sweeps, classes)


def repair_classes(machines: Sequence[Machine]) -> tuple[int, ...]:
    """Number the classes from 1, shortest repairs first. A machine that never fails is in 1."""
    means = [1 / m.repair if m.failure and m.repair else 0.0 for m in machines]
    ordered = sorted(filter(None, means)) or [1.0]
    width = max(WIDTH, (ordered[-1] / ordered[0]) ** (1 / MOST_CLASSES)) * (1 + 1e-9)
    firsts = ordered[:1]  # the shortest mean of each class
    for mean in ordered:
        if mean > width * firsts[-1]:
            firsts.append(mean)
    return tuple(np.searchsorted(firsts, means, "right").clip(1).tolist())


def _check_classes(classes: Iterable[int], machines: Sequence[Machine]) -> tuple[int, ...]:
    given = listed("classes", classes, "whole numbers, one a machine")
    if len(given) != len(machines):
        raise ValueError(
            f"classes must have one entry a machine, {len(machines)}, got {len(given)}."
        )
    return tuple(whole(f"classes[{i}]", label, 0) for i, label in enumerate(given))


def _for_one_part(machines: Sequence[Machine], classes: Sequence[int]) -> Floats:
    """Return the table of each machine: a row for each mode, and the columns COUNT and TIME."""
    modes = 1 + np.unique(classes, return_inverse=True)[1]
    own = np.zeros((len(machines), 1 + modes.max(), 2))
    for table, machine, mode in zip(own, machines, modes, strict=True):
        failures = machine.failure / machine.rate
        table[0] = 1, 1 / machine.rate
        table[mode] = failures, failures / (machine.repair or 1.0)
    return own
