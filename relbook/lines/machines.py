"""The three kinds of machine that a line can mix, and stations of several of one kind.

All fail only while they work. The part stays on a failed machine, no work is lost, and repair
starts at once. Times may be in any unit, so long as it is the same for the whole line.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import Protocol

from relbook._base.checks import TooLarge, real, whole
from relbook._base.inputs import warn
from relbook._base.laws import family_name, mean_time
from relbook.lines.measured import Measured, Times, time_law

__all__ = ["AnyMachine", "CycleMachine", "GeneralMachine", "Layout", "Machine", "Stage", "Station"]

MOST_IN_A_STATION = 1000


def _repair(failure: float, repair: object, cure: str) -> float | None:
    """Check the repair parameter of a machine, which needs one only if it can fail."""
    if repair is None:
        if failure:
            raise ValueError(
                f"repair must be given when failure is {failure}, got None; "
                f"a machine that is never repaired stops the line for good, so {cure}."
            )
        return None
    return real("repair", repair, positive=failure > 0, cure=cure)


def _store(machine: object, **fields: object) -> None:
    for name, value in fields.items():
        object.__setattr__(machine, name, value)


@dataclass(frozen=True)
class Machine:
    """A machine with exponential times to work a part, to fail and to be repaired (Chapter 15).

    Parameters
    ----------
    rate
        Parts finished in a unit of working time.
    failure
        Failures in a unit of working time; 0 for a machine that never fails.
    repair
        Repairs finished in a unit of down time: 1 / (mean time to repair).

    Examples
    --------
    >>> press = Machine(rate=2, failure=0.025, repair=0.1)
    >>> press.availability, press.isolated_rate
    (0.8, 1.6)
    """

    rate: float
    failure: float = 0
    repair: float | None = None

    def __post_init__(self) -> None:
        rate = real("rate", self.rate, positive=True, cure="give 1 / (mean time a part)")
        failure = real("failure", self.failure, cure="give 1 / (mean working time to failure)")
        repair = _repair(failure, self.repair, "give 1 / (mean time to repair)")
        _store(self, rate=rate, failure=failure, repair=repair)

    @property
    def availability(self) -> float:
        """The share of time spent working when never starved or blocked."""
        return self.repair / (self.repair + self.failure) if self.repair else 1.0

    @property
    def isolated_rate(self) -> float:
        """The throughput when never starved or blocked."""
        return self.rate * self.availability


@dataclass(frozen=True)
class CycleMachine:
    """A machine with a fixed cycle, and geometric distributions of failure and repair (Chapter 17).

    Parameters
    ----------
    cycle
        The time that a part takes when nothing fails.
    failure
        The probability f that a part meets a failure. After a repair the same part can fail
        again, so a part meets f / (1 - f) failures on average. The first part never fails.
    repair
        The probability g that a repair ends, tried at its start and after each whole unit of
        time (not each cycle). A repair lasts 0, 1, 2, ... units, with mean (1 - g) / g; for a
        mean of t, give 1 / (1 + t).

    Warns
    -----
    UserWarning
        If the unit of time is longer than the cycle and not far shorter than a repair. Rounding
        repairs to whole units then changes the answer. A `GeneralMachine` does not round.

    Examples
    --------
    >>> round(1 / CycleMachine(cycle=10, failure=0.01, repair=0.01).isolated_rate, 9)
    11.0
    """

    cycle: float
    failure: float = 0
    repair: float | None = None

    def __post_init__(self) -> None:
        cycle = real("cycle", self.cycle, positive=True, cure="give the time that a part takes")
        failure = real("failure", self.failure, cure="give the probability that a part fails")
        if failure >= 1:
            raise ValueError(f"failure must be in [0, 1), got {self.failure}; write 5% as 0.05.")
        cure = "give 1 / (1 + mean time to repair)"
        repair = _repair(failure, self.repair, cure)
        if repair is not None and repair > 1:
            raise ValueError(f"repair must be a probability, got {self.repair}; {cure}.")
        if failure and cycle < 1 and repair and 0.05 < repair < 1:
            mean = (1 - repair) / repair
            warn(
                f"the repairs of a CycleMachine last whole units of time, which is coarse beside "
                f"a cycle of {cycle:.3g} and a mean repair of {mean:.3g}, so results depend on the "
                "unit; choose a smaller one, or use GeneralMachine(cycle, life, repair)."
            )
        _store(self, cycle=cycle, failure=failure, repair=repair)

    @property
    def availability(self) -> float:
        """The share of time spent working when never starved or blocked."""
        if not self.repair:
            return 1.0
        lost = self.failure / (1 - self.failure) * (1 - self.repair) / self.repair
        return self.cycle / (self.cycle + lost)

    @property
    def isolated_rate(self) -> float:
        """The throughput when never starved or blocked."""
        return self.availability / self.cycle


@dataclass(frozen=True)
class GeneralMachine:
    """A machine whose times are fixed, measured or from any distribution (Chapters 17 and 18).

    Each argument is a number, a SciPy distribution, or a list, array or Series of measured times.

    Parameters
    ----------
    work
        The time that a part takes when nothing fails.
    life
        The working time from a repair to the next failure; None if the machine never fails.
        The machine starts new, and each repair makes it new again.
    repair
        The time that a repair takes.

    Notes
    -----
    Measured times are drawn as they are, independently and with replacement. So no time is longer
    than the longest on record, and a log in which stops come in clusters loses its clusters.

    Examples
    --------
    >>> from scipy import stats
    >>> oven = GeneralMachine(work=2, life=stats.gamma(3, scale=30), repair=stats.uniform(5, 10))
    >>> oven.isolated_rate
    0.45
    >>> GeneralMachine(work=2, life=90, repair=[1, 2, 2, 35]).isolated_rate
    0.45
    """

    work: Times
    life: Times = None
    repair: Times = None

    def __post_init__(self) -> None:
        if (self.life is None) != (self.repair is None):
            missing, given = ("life", "repair") if self.life is None else ("repair", "life")
            raise ValueError(
                f"{missing} must be given with {given}, got None; "
                "give both, or neither for a machine that never fails."
            )
        _store(self, work=time_law("work", self.work))
        if self.life is not None:
            _store(self, life=time_law("life", self.life), repair=time_law("repair", self.repair))

    def __repr__(self) -> str:
        laws = {"work": self.work, "life": self.life, "repair": self.repair}
        given = (f"{name}={_describe(law)}" for name, law in laws.items() if law is not None)
        return f"GeneralMachine({', '.join(given)})"

    @property
    def availability(self) -> float:
        """The share of time spent working when never starved or blocked."""
        if self.life is None:
            return 1.0
        life = mean_time(self.life)
        return life / (life + mean_time(self.repair))

    @property
    def isolated_rate(self) -> float:
        """The throughput when never starved or blocked."""
        return self.availability / mean_time(self.work)


def _describe(law: Times) -> str:
    if isinstance(law, Real):
        return f"{law:g}"
    name = family_name(law) or type(law).__name__
    if isinstance(law, Measured):
        name = f"{law.times.size:,} measured times"
    return f"<{name}, mean {mean_time(law):.4g}>"


AnyMachine = Machine | CycleMachine | GeneralMachine


@dataclass(frozen=True)
class Station:
    """Identical machines side by side, which share the buffers before and after them (Chapter 25).

    Each fails only while it works, is repaired by a crew of its own, and holds its finished part
    while it is blocked. In a result, a station's share of time is that of one of its machines.

    Parameters
    ----------
    machine
        One of the machines.
    count
        How many there are, from 1 to 1,000. A line takes a station of one as that machine.

    Examples
    --------
    >>> from relbook.lines import Line
    >>> presses = Station(Machine(rate=1 / 6), count=2)
    >>> round(Line([Machine(1 / 3), presses, Machine(1 / 3)], [4, 4]).solve().throughput, 6)
    0.273171
    """

    machine: AnyMachine
    count: int

    def __post_init__(self) -> None:
        if not isinstance(self.machine, AnyMachine):
            raise TypeError(
                f"machine must be a Machine, CycleMachine or GeneralMachine, got {self.machine!r}; "
                "write Station(Machine(rate, failure, repair), count)."
            )
        count = whole("count", self.count, cure="give the number of machines in the station")
        if count > MOST_IN_A_STATION:
            raise TooLarge(f"count must be at most {MOST_IN_A_STATION:,}, got {count:,}.")
        _store(self, count=count)

    @property
    def availability(self) -> float:
        """The availability of each machine."""
        return self.machine.availability

    @property
    def isolated_rate(self) -> float:
        """The throughput of all the machines together, when never starved or blocked."""
        return self.count * self.machine.isolated_rate


Stage = AnyMachine | Station  # whatever stands between two buffers


def unit(stage: Stage) -> AnyMachine:
    """Return one machine of a station, or the machine that stands alone."""
    return stage.machine if isinstance(stage, Station) else stage


def counts(stages: Sequence[Stage]) -> list[int]:
    """Return the number of machines at each place in a line."""
    return [stage.count if isinstance(stage, Station) else 1 for stage in stages]


def single_machines(stages: Sequence[Stage], what: str = "this call") -> list[AnyMachine]:
    """Return the machines of a line for a method that cannot handle stations."""
    for i, stage in enumerate(stages):
        if isinstance(stage, Station):
            raise ValueError(
                f"{what} needs a line of single machines, but machines[{i}] is a Station of "
                f"{stage.count}; use line.solve() or line.simulate(parts)."
            )
    return [unit(stage) for stage in stages]


class Layout(Protocol):
    """All that a solver or a simulator sees of a `Line`."""

    @property
    def machines(self) -> Sequence[Stage]: ...

    @property
    def buffers(self) -> Sequence[int]: ...


def exponential_machines(machines: Sequence[Stage]) -> list[Machine]:
    """Return `machines`, refusing stations and any that a Markov chain cannot describe."""
    return exponential_units(single_machines(machines))


def exponential_units(stages: Sequence[Stage]) -> list[Machine]:
    """Return one machine of each station, refusing any that a Markov chain cannot describe."""
    machines = [unit(stage) for stage in stages]
    for i, machine in enumerate(machines):
        if not isinstance(machine, Machine):
            raise TypeError(
                f"machines[{i}] must be a Machine, with exponential times, for the line to be a "
                f"Markov chain, got {machine!r}; use line.simulate(parts) instead."
            )
    return [machine for machine in machines if isinstance(machine, Machine)]


def fixed_cycle(machine: AnyMachine) -> float | None:
    """Return the work time of a machine if it never varies."""
    if isinstance(machine, Machine):
        return None
    work = machine.cycle if isinstance(machine, CycleMachine) else machine.work
    return float(work) if isinstance(work, Real) else None


def failures_a_part(stage: Stage) -> float:
    """Return the mean number of failures that a part meets on this machine or station."""
    machine = unit(stage)
    if isinstance(machine, Machine):
        return machine.failure / machine.rate
    if isinstance(machine, CycleMachine):
        return machine.failure / (1 - machine.failure)
    return 0.0 if machine.life is None else mean_time(machine.work) / mean_time(machine.life)


def ceiling(machines: Sequence[Stage]) -> float:
    """Return the least isolated rate, which no line of these machines can beat in the long run."""
    return min(machine.isolated_rate for machine in machines)


def common_cycle(machines: Sequence[Stage]) -> float | None:
    """Return the fixed cycle that all machines share, if they do and each stands alone."""
    cycles = {None if isinstance(m, Station) else fixed_cycle(m) for m in machines}
    return cycles.pop() if len(cycles) == 1 else None
