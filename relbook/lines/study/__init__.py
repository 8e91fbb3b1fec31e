"""Four simulators fed the same failures, to compare their answers and their cost (Chapter 17).

A *failure list* gives, for one machine with a fixed cycle, the parts that fail (numbered from 1)
and the time that each repair takes: a mapping ``{part: time}``, or rows ``(part, time)``.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relbook._base.checks import Seed, TooLarge, listed, one_of, whole
from relbook.lines.line import Line, check_line
from relbook.lines.machines import common_cycle, failures_a_part, fixed_cycle, single_machines
from relbook.lines.measures import Floats
from relbook.lines.simulation.draws import Draws, Scenario, entropy, scenarios
from relbook.lines.simulation.engines import run_to, start
from relbook.lines.simulation.recursion import WAITING, check_places
from relbook.lines.simulation.run import MOST_PARTS
from relbook.lines.simulation.skipping import Skipping
from relbook.lines.simulation.trace import Trace, record
from relbook.lines.study.approximate import approximate
from relbook.lines.study.pieces import piece_by_piece

__all__ = ["Replay", "failure_lists", "replay", "trace"]

METHODS = ("recursion", "skipping", "piece-by-piece", "approximate")
MOST_FAILURES = 30_000_000

FailureList = Mapping[int, float] | ArrayLike


@dataclass(frozen=True, eq=False)
class Replay:
    """One run of a line on given failure lists.

    Attributes
    ----------
    parts
        The number of parts made.
    horizon
        The instant at which the last of them left the line.
    areas
        For each buffer, the total time that parts waited in it before the horizon.
    events
        The number of steps that the method took: events handled, or cells computed.
    """

    parts: int
    horizon: float
    areas: Floats
    events: int

    @property
    def throughput(self) -> float:
        """Parts made in a unit of time."""
        return self.parts / self.horizon

    @property
    def waiting(self) -> Floats:
        """The mean number of parts in each buffer."""
        return self.areas / self.horizon


def _cycles(line: Line) -> list[float]:
    cycles = [fixed_cycle(machine) for machine in single_machines(check_line(line).machines)]
    if None in cycles:
        i = cycles.index(None)
        raise ValueError(
            f"machines[{i}] must have a fixed cycle, got {line.machines[i]}; "
            "use a CycleMachine, or line.simulate for work times that vary."
        )
    check_places(line.buffers)
    return [cycle for cycle in cycles if cycle is not None]


def _parts(parts: object) -> int:
    parts = whole("parts", parts, cure="give the number of parts to make")
    if parts > MOST_PARTS:
        raise TooLarge(f"parts must be at most {MOST_PARTS:,}, got {parts:,}; make fewer.")
    return int(parts)


def _reach(line: Line, parts: int) -> int:
    """Return how many parts can have been started by the time `parts` have left."""
    return parts + sum(line.buffers) + len(line.machines)


def failure_lists(line: Line, parts: int, rng: Seed = None) -> list[Floats]:
    """Draw each machine's failure list for a run of `parts` parts.

    They are the failures that ``line.simulate(parts, rng)`` meets. Each list is an array with
    rows ``(part, repair time)``, and a part that fails twice has two rows.

    Examples
    --------
    >>> from relbook.lines import CycleMachine, Line
    >>> line = Line([CycleMachine(10, failure=0.01, repair=0.01)] * 2, [10])
    >>> lists = failure_lists(line, 10_000, rng=1)
    >>> replay(line, 10_000, lists).throughput == line.simulate(10_000, rng=1).throughput
    True
    """
    _cycles(line)
    stop = _reach(line, _parts(parts))
    if (expected := stop * sum(map(failures_a_part, line.machines))) > MOST_FAILURES:
        raise TooLarge(
            f"the lists would contain about {expected:.3g} failures, and the limit is "
            f"{MOST_FAILURES:,}; make fewer parts, or use line.simulate, which stores none."
        )
    drawn = (scenario.failures(0, stop) for scenario in scenarios(line.machines, entropy(rng)))
    return [np.array([at + 1, lost]).T for at, lost in drawn]


def _scenario(name: str, cycle: float, failures: FailureList) -> Scenario:
    rule = f"{name} must be {{part: repair time}} or rows (part, repair time)"
    try:
        given = list(failures.items()) if isinstance(failures, Mapping) else failures
        rows = np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise TypeError(f"{rule}, got {failures!r}; write {{}} for none.") from None
    if rows.size and rows.shape[1:] != (2,):
        raise ValueError(f"{rule}, got {failures!r}; write {{}} for none.")
    at, lost = rows.reshape(-1, 2).T
    sound = (at >= 1) & (at == np.floor(at)) & (lost >= 0) & np.isfinite(at + lost)
    if not sound.all():
        row = sound.argmin()
        raise ValueError(
            f"{name} must contain whole part numbers from 1 and finite repair times of at least 0, "
            f"got part {at[row]:g} with time {lost[row]:g}."
        )
    if (at[1:] < at[:-1]).any():
        order = at.argsort(kind="stable")
        at, lost = at[order], lost[order]
    return Scenario(cycle, at - 1, lost)


def _draws(line: Line, failures: Iterable[FailureList]) -> Draws:
    cycles = _cycles(line)
    failures = listed("failures", failures, "failure lists such as {2: 45}, one entry a machine")
    if len(failures) != len(cycles):
        raise ValueError(
            f"failures must have {len(cycles)} entries, one a machine, got {len(failures)}; "
            "write {} for a machine that does not fail."
        )
    return Draws([_scenario(f"failures[{i}]", c, failures[i]) for i, c in enumerate(cycles)])


def replay(
    line: Line, parts: int, failures: Iterable[FailureList], method: str = "recursion"
) -> Replay:
    """Run a line from empty until `parts` parts have left it, with the failures given.

    Parameters
    ----------
    line
        Machines with fixed cycles. Their own distributions of failure and repair are not used.
    parts
        The number of parts to make.
    failures
        One failure list for each machine.
    method
        ``"recursion"``, ``"piece-by-piece"`` and ``"skipping"`` are exact. ``"approximate"`` is
        exact for two machines and biased for more; it needs whole-number times. The last two
        need equal cycles.

    Notes
    -----
    With K machines a part costs the recursion K steps and the piece-by-piece method K events,
    each a search of K clocks. The other two take a few steps for each failure.

    Examples
    --------
    The approximate method goes wrong on as few as three machines and two failures:

    >>> from relbook.lines import CycleMachine, Line
    >>> line, failures = Line([CycleMachine(10)] * 3, [1, 1]), [{5: 27}, {}, {2: 13}]
    >>> [replay(line, 10, failures, method).horizon for method in ("skipping", "approximate")]
    [147.0, 143.0]
    """
    draws, parts = _draws(line, failures), _parts(parts)
    cycle = common_cycle(line.machines)
    if one_of("method", method, METHODS) in ("skipping", "approximate") and cycle is None:
        raise ValueError(
            f"method {method!r} needs equal cycles, got {_cycles(line)}; use 'recursion'."
        )
    if method in ("recursion", "skipping"):
        engine = start(line, method, draws)
        _, horizon, totals = run_to(engine, parts)
        steps = engine.visits if isinstance(engine, Skipping) else parts * len(line.machines)
        return Replay(parts, horizon, totals[:-1, WAITING], steps)
    reach = _reach(line, parts)
    lists = draws.failures(0, reach)
    with np.errstate(over="ignore"):
        latest = reach * sum(_cycles(line)) + lists.lost[lists.at < np.inf].sum()
    if latest >= (2**53 if method == "approximate" else np.inf):
        raise ValueError(
            f"the times add up to {latest:.3g}, which is too much for method {method!r}; "
            "choose a larger unit of time."
        )
    if method == "piece-by-piece" or cycle is None:
        return Replay(parts, *piece_by_piece(_cycles(line), line.buffers, parts, lists))
    broken = lists.lost[lists.lost != np.floor(lists.lost)]
    if cycle % 1 or broken.size:
        raise ValueError(
            "method 'approximate' needs whole-number times, since it tests for ties, got "
            f"{cycle if cycle % 1 else broken[0]}; choose a smaller unit of time."
        )
    return Replay(parts, *approximate(cycle, line.buffers, parts, lists))


def trace(line: Line, parts: int, failures: Iterable[FailureList]) -> Trace:
    """Return the full history of a short run with the failures given.

    Examples
    --------
    >>> from relbook.lines import CycleMachine, Line
    >>> history = trace(Line([CycleMachine(10)] * 2, [2]), 10, [{7: 58}, {2: 45}])
    >>> history.left[-1, :6].tolist(), history.horizon
    ([20.0, 75.0, 85.0, 95.0, 105.0, 115.0], 193.0)
    """
    draws = _draws(line, failures)
    return record(line.buffers, draws, _parts(parts))
