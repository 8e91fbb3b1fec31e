"""A line: its machines and buffers, and the two ways of asking what it does."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass

from relbook._base.checks import Seed, listed, whole
from relbook.lines.exact.states import count
from relbook.lines.machines import Stage, Station, counts, unit
from relbook.lines.simulation import Simulation, simulate
from relbook.lines.solution import Solution, solve

__all__ = ["Line", "check_line"]


def check_line(line: object) -> "Line":
    """Return `line` if it is a :class:`Line`."""
    if not isinstance(line, Line):
        raise TypeError(f"line must be a Line, got {line!r}; write Line(machines, buffers).")
    return line


@dataclass(frozen=True, init=False)
class Line:
    """Machines in a row, with a buffer between each pair of neighbours.

    Parameters
    ----------
    machines
        The machines in flow order. The first is never starved and the last is never blocked.
        A :class:`Station` of several machines can stand in the place of any.
    buffers
        The number of waiting places after each machine but the last. The places on the machines
        are not counted, so 0 is allowed.

    Examples
    --------
    Three reliable machines with no waiting places make 22/39 parts in a unit of time:

    >>> from relbook.lines import Machine
    >>> line = Line([Machine(rate=1)] * 3, buffers=[0, 0])
    >>> round(line.solve().throughput * 39, 9)
    22.0
    """

    machines: tuple[Stage, ...]
    buffers: tuple[int, ...]

    def __init__(self, machines: Iterable[Stage], buffers: Iterable[int]) -> None:
        machines = tuple(listed("machines", machines, "machines in flow order"))
        if not machines:
            raise ValueError("machines must contain at least one machine, got none.")
        for i, machine in enumerate(machines):
            if not isinstance(machine, Stage):
                raise TypeError(
                    f"machines[{i}] must be a Machine, CycleMachine, GeneralMachine or Station, "
                    f"got {machine!r}; write Machine(rate, failure, repair)."
                )
        gaps = len(machines) - 1
        buffers = listed("buffers", buffers, f"waiting places, such as [2] * {gaps}")
        if len(buffers) != gaps:
            raise ValueError(
                f"buffers must have length {gaps}, one less than machines, got {len(buffers)}; "
                "give one entry for each gap, 0 where there is no waiting place."
            )
        cure = "count the waiting places, 0 if there are none"
        places = tuple(whole(f"buffers[{i}]", c, 0, cure) for i, c in enumerate(buffers))
        pairs = zip(machines, counts(machines), strict=True)
        object.__setattr__(self, "machines", tuple(m if c > 1 else unit(m) for m, c in pairs))
        object.__setattr__(self, "buffers", places)

    @property
    def has_stations(self) -> bool:
        """Whether several machines stand side by side anywhere in the line."""
        return any(isinstance(machine, Station) for machine in self.machines)

    def _repr_png_(self) -> tuple[bytes, Mapping[str, object]]:
        from relbook.show.lines import picture

        return picture(self)

    def count_states(self) -> int:
        """Return the number of states of the line's Markov chain, without building it.

        Takes one step a machine, and is exact however large the answer (Chapter 15).

        >>> from relbook.lines import Machine
        >>> Line([Machine(1, failure=0.01, repair=0.1)] * 5, [10] * 4).count_states()
        660098
        """
        return count(self.machines, self.buffers)

    def solve(
        self,
        *,
        method: str = "auto",
        tolerance: float = 1e-12,
        max_states: int = 10_000_000,
        progress: bool | None = None,
    ) -> Solution:
        """Return the exact steady state of a line of exponential machines.

        Parameters
        ----------
        method
            ``"direct"`` eliminates states, and keeps the digits of even the tiniest probability.
            ``"iterative"`` is far quicker on a line with several buffers. ``"auto"`` starts with
            the one that should be quicker, and falls back on the other.
        tolerance
            The largest residual accepted. The flows of parts through the machines, and each
            machine's failures and repairs, must also agree to a relative 200 times this.
        max_states
            The largest chain to attempt. Allow 220 bytes a state, or twice that with stations.
        progress
            Whether to show a progress bar. By default one appears after two seconds, in a
            terminal or a live notebook.

        Raises
        ------
        TypeError
            If a machine is not a :class:`Machine`. Such a line can be simulated.
        TooLarge
            If :meth:`count_states` is above `max_states`, in which case nothing is built, or if
            the direct method is asked for and would take more than a few minutes.
        ArithmeticError
            If no method reaches `tolerance`. An unconverged answer is never returned.

        Notes
        -----
        The direct method is that of Grassmann, Taksar and Heyman (1985). It is chosen for chains
        of up to a few hundred states, for two machines, and for other lines with just one long
        buffer. The iterative method is preconditioned BiCGSTAB, whose time is about proportional
        to states times machines times the longest buffer. Chapter 15 builds the chain and
        Chapter 16 solves it.

        Examples
        --------
        >>> from relbook.lines import Machine
        >>> machines = [Machine(rate, failure=0.05, repair=0.1) for rate in (1, 0.8, 1.2, 1)]
        >>> Line(machines, [2, 2, 2]).solve()
        Solution(throughput=0.326896, wip=5.21497, states=992)
        """
        return solve(self, method, tolerance, max_states, progress)

    def simulate(
        self,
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
        """Estimate the line's measures, with confidence intervals, over `parts` parts or a time.

        Works for every kind of machine and any length of line (Chapter 17). The arguments are
        those of :func:`relbook.lines.simulation.simulate`.
        """
        return simulate(
            self,
            parts,
            rng,
            replications,
            until=until,
            initial=initial,
            warmup=warmup,
            method=method,
            trace=trace,
            executor=executor,
            progress=progress,
        )
