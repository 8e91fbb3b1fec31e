"""The long-run measures of a line, the same whether it was solved or simulated."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas as pd

__all__ = ["CONDITIONS", "Measures"]

CONDITIONS = ("working", "down", "blocked", "starved")
WORKING, DOWN, BLOCKED, STARVED = range(len(CONDITIONS))

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


@dataclass(frozen=True, eq=False, repr=False)
class Measures:
    """What a line does in the long run. Arrays are in flow order.

    Attributes
    ----------
    throughput
        Parts that leave the line in a unit of time.
    wip
        Mean number of parts finished by the first machine and not yet by the last.
    waiting
        For each buffer, the mean number of parts in its waiting places.
    working, down, blocked, starved
        For each machine, the share of time spent in that condition. The four add up to 1.
        For a station it is the mean over its machines.
    """

    throughput: float
    wip: float
    waiting: Floats
    working: Floats
    down: Floats
    blocked: Floats
    starved: Floats

    @property
    def flow_time(self) -> float:
        """Mean time from a part's finish on the first machine to its finish on the last.

        It is ``wip / throughput``, by Little's law, and inf if no part left the line.
        """
        return self.wip / self.throughput if self.throughput else np.inf

    def table(self) -> "pd.DataFrame":
        """Return the shares of time, one row a machine, numbered from 1."""
        import pandas as pd

        machines = pd.RangeIndex(1, len(self.working) + 1, name="machine")
        return pd.DataFrame({name: getattr(self, name) for name in CONDITIONS}, index=machines)

    def _repr_png_(self) -> tuple[bytes, Mapping[str, object]]:
        from relbook.show.lines import picture

        return picture(self)

    def __repr__(self) -> str:
        return f"{type(self).__name__}(throughput={self.throughput:.6g}, wip={self.wip:.6g})"
