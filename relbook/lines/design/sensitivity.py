"""How throughput answers to each machine's speed, failures and repairs (Chapter 18)."""

import warnings
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from relbook._base.checks import Seed, real
from relbook._base.inputs import warn
from relbook._base.laws import mean_time, sample
from relbook._base.progress import progress_bar
from relbook.lines.decomposition import repair_classes
from relbook.lines.design.evaluator import Evaluator
from relbook.lines.line import Line
from relbook.lines.machines import CycleMachine, Machine, Stage, Station, exponential_machines, unit
from relbook.lines.measures import Floats

if TYPE_CHECKING:
    import pandas as pd

    from relbook._base.aliases import TimeDistribution

__all__ = ["Sensitivity", "bottleneck"]

LEVERS = ("rate", "failure", "repair")
IMPROVEMENTS = {"exact": 1e-4, "decomposition": 0.01, "simulation": 0.05}
MOST_ERROR = 0.03  # of a decomposition's throughput, before its elasticities are uncertain
REPLICATIONS = 10


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """The elasticities of throughput: the per cent gained for each per cent that a rate improves.

    Attributes
    ----------
    rate, failure, repair
        For each machine, the elasticity to its speed of work, to how often it fails (never above
        0, but for noise), and to its speed of repair.
    throughput
        The throughput of the line as it stands.
    method
        How the throughputs were found.
    standard_error
        For a simulation, a mapping from "rate", "failure" and "repair" to arrays; otherwise None.
    """

    rate: Floats
    failure: Floats
    repair: Floats
    throughput: float
    method: str
    standard_error: dict[str, Floats] | None

    @property
    def machine(self) -> int:
        """The bottleneck, whose speed of work matters most. Machines are numbered from 1."""
        return int(self.rate.round(7).argmax()) + 1

    @property
    def ties(self) -> tuple[int, ...]:
        """The other machines whose speed of work cannot be told to matter less."""
        error = self.standard_error["rate"] if self.standard_error else np.zeros_like(self.rate)
        best = self.machine - 1
        close = self.rate[best] - self.rate <= 2 * np.hypot(error, error[best]) + 1e-6
        return tuple(int(i) + 1 for i in np.flatnonzero(close) if i != best)

    def table(self) -> "pd.DataFrame":
        """Return the elasticities, one row a machine, with standard errors if there are any."""
        import pandas as pd

        columns = {name: getattr(self, name) for name in LEVERS}
        columns |= {f"{name} error": e for name, e in (self.standard_error or {}).items()}
        return pd.DataFrame(columns, index=pd.RangeIndex(1, len(self.rate) + 1, name="machine"))


@dataclass(frozen=True)
class _Stretched:
    """A SciPy distribution with every time multiplied by `factor`, on the same random numbers."""

    law: "TimeDistribution"
    factor: float

    def rvs(self, size: int, random_state: np.random.Generator) -> Floats:
        return self.factor * sample(self.law, size, random_state)

    def mean(self) -> float:
        return self.factor * mean_time(self.law)

    def support(self) -> tuple[float, ...]:
        return tuple(self.factor * max(float(end), 0.0) for end in self.law.support())


def _scaled(machine: Stage, lever: str, factor: float) -> Stage:
    """Return the machine with one of its three rates multiplied by `factor`."""
    if isinstance(machine, Station):
        return Station(unit(_scaled(machine.machine, lever, factor)), machine.count)
    if isinstance(machine, Machine):
        return replace(machine, **{lever: factor * getattr(machine, lever)})
    if isinstance(machine, CycleMachine):
        if lever == "rate":
            changed = {"cycle": machine.cycle / factor}
        else:  # the odds of p are the failures a part, or 1 / (mean repair time)
            p = getattr(machine, lever)
            changed = {lever: factor * p / (factor * p + (1 - p))}
        with warnings.catch_warnings():  # the user has heard of a coarse unit of time already
            warnings.simplefilter("ignore")
            return replace(machine, **changed)
    name = {"rate": "work", "failure": "life", "repair": "repair"}[lever]
    law = getattr(machine, name)
    if isinstance(law, float):
        return replace(machine, **{name: law / factor})
    return replace(machine, **{name: _Stretched(law, 1 / factor)})


def bottleneck(
    line: Line,
    *,
    improvement: float | None = None,
    method: str = "auto",
    parts: int = 500_000,
    rng: Seed = None,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> Sensitivity:
    """Find how much throughput depends on each machine: Birnbaum's question, asked of a line.

    Parameters
    ----------
    line
        Any line. The machines of a station are improved together.
    improvement
        The fraction by which each machine in turn works faster, lasts longer between failures, or
        is repaired faster. By default it is 0.05 in a simulation and 0.01 in a decomposition, and
        an exact solution gives the derivative: the limit of ever smaller improvements.
    method, executor
        See :mod:`relbook.lines.design`.
    parts
        For a simulation, the parts made on each line, over 10 replications.
    rng
        For a simulation, a seed or a NumPy generator.
    progress
        Whether to show a bar; by default it appears when a job is long.

    Warns
    -----
    RuntimeWarning
        If `method` is "decomposition" and its throughput is over 3% from the true one.

    Notes
    -----
    Only improvements are tried, from up to three lines a machine, since a loss is no guide to a
    gain: slowing one of five equal fixed cycles slows the line, but speeding it up gains nothing.
    An elasticity e means that throughput grows by the factor (1 + improvement) ** abs(e).

    A `CycleMachine` fails by the part, so its failure elasticity is to the mean number of failures
    a part. The derivatives of an exponential line add up to 1, since scaling every rate only
    changes the unit of time. The gains from separate improvements may add up to much less.

    Examples
    --------
    >>> from relbook.lines import Line, Machine
    >>> found = bottleneck(Line([Machine(2), Machine(1)], [0]))
    >>> found.machine, (21 * found.rate).round(4).tolist()
    (2, [5.0, 16.0])
    """
    evaluator = Evaluator.of(line, method, parts, rng, executor)
    truth = evaluator.method_for(line)
    method, machines = truth if method == "auto" else method, line.machines
    derivative = method == "exact" and improvement is None
    if improvement is None:
        improvement = IMPROVEMENTS[method]
    if not 1e-6 <= real("improvement", improvement, positive=True) <= 1:
        raise ValueError(f"improvement must be in [1e-6, 1], got {improvement}; write 5% as 0.05.")
    # A cell is a rate and a machine. One that never stops has only its speed of work to change.
    cells = [
        (row, i)
        for row, i in product(range(3), range(len(machines)))
        if row == 0 or machines[i].availability < 1
    ]
    rows, columns = zip(*cells, strict=True)
    steps = np.log1p(improvement) * np.array([1, -1, 1])[list(rows)]  # in the logarithm of a rate
    lines = [line]  # and then, for each cell, the line with that rate improved
    for sign in (1, -1) if derivative else (1,):  # an exact throughput is smooth: use both sides
        for (row, i), step in zip(cells, steps, strict=True):
            changed = _scaled(machines[i], LEVERS[row], float(np.exp(sign * step)))
            lines.append(Line([*machines[:i], changed, *machines[i + 1 :]], line.buffers))

    runs = REPLICATIONS if method == "simulation" else 1
    if truth == "simulation":  # a decomposition is checked by one run of all the parts
        evaluator = replace(evaluator, parts=evaluator.parts // runs).warmed(line)
    # A machine must stay in its class when it is nudged, or the estimate would jump.
    classes = repair_classes(exponential_machines(machines)) if method == "decomposition" else None
    found = np.empty((runs, len(lines)))
    with progress_bar(found.size, "comparing lines", progress, unit="line") as bar:
        for j in range(runs):
            replication = replace(evaluator, seed=evaluator.seed + j)
            found[j] = replication.throughputs(lines, method, bar, classes=classes)[:, 0]
        if method == "decomposition":
            _check(found[0, 0], evaluator.throughputs([line], truth, bar)[0, 0])
    improved, worsened = np.log(found[:, 1 : 1 + len(cells)]), np.log(found[:, 1 + len(cells) :])
    gains = (improved - worsened) / 2 if derivative else improved - np.log(found[:, :1])
    slopes = np.zeros((runs, 3, len(machines)))
    slopes[:, rows, columns] = gains / steps
    errors = None
    if runs > 1:
        errors = dict(zip(LEVERS, slopes.std(axis=0, ddof=1) / np.sqrt(runs), strict=True))
    rate, failure, repair = slopes.mean(axis=0)
    throughput = float(1 / (1 / found[:, 0]).mean())  # all the parts over all the time
    return Sensitivity(rate, failure, repair, throughput, method, errors)


def _check(estimate: float, truth: float) -> None:
    if abs(error := estimate / truth - 1) > MOST_ERROR:
        warn(
            f"the decomposition's throughput is out by {error:+.1%} on this line, so its "
            "elasticities may be too; use method='auto'.",
            RuntimeWarning,
        )
