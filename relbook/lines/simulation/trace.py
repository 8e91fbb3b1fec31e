"""The full history of a short run."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from relbook._base.checks import TooLarge, whole
from relbook.lines.measures import Floats
from relbook.lines.simulation.draws import Draws
from relbook.lines.simulation.recursion import Recursion

__all__ = ["Trace"]

MOST_CELLS = 5_000_000  # machines times parts


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """When each part was where. In Jupyter it draws itself as a Gantt chart.

    The arrays have one row a machine and one column a part. They run on past the last part that
    counts, to cover the parts still in the line when it leaves. Where in its cycle a part fails
    changes no departure, so its repairs are placed first. Initial stocks are the first parts, and
    pass the machines upstream of them at time 0.

    Attributes
    ----------
    started, resumed, finished, left
        The instants at which the part is loaded, its repairs end, its work ends, and it leaves.
    buffers
        The number of waiting places in each buffer.
    horizon
        The instant at which the run ends: that of `until`, or when its last part leaves the line.
    """

    started: Floats
    resumed: Floats
    finished: Floats
    left: Floats
    buffers: tuple[int, ...]
    horizon: float

    def queue(self, buffer: int) -> tuple[Floats, Floats]:
        """Return the instants at which a buffer changes, and the number waiting from each on.

        Buffers are numbered from 1. The instants run from 0 to the horizon.
        """
        if whole("buffer", buffer, cure="buffers are numbered from 1") > len(self.buffers):
            raise ValueError(f"buffer must be at most {len(self.buffers)}, got {buffer}.")
        come, go = self.left[buffer - 1], self.started[buffer]
        times = np.unique(np.concatenate([[0, self.horizon], come, go]))
        times = times[times <= self.horizon]
        waiting = come.searchsorted(times, "right") - go.searchsorted(times, "right")
        return times, waiting.astype(float)

    def __repr__(self) -> str:
        return f"Trace(machines={len(self.left)}, horizon={self.horizon:.6g})"

    def _repr_png_(self) -> tuple[bytes, Mapping[str, object]] | None:
        from relbook.show.traces import picture

        return picture(self)


def record(buffers: Sequence[int], draws: Draws, parts: int, horizon: float | None = None) -> Trace:
    """Run the recursion and keep everything, until `parts` have left or until the `horizon`."""
    machines = len(buffers) + 1
    stop = parts + sum(buffers) + machines
    if machines * stop > MOST_CELLS:
        raise TooLarge(
            f"a trace contains at most {MOST_CELLS:,} machine-parts, counting those left in the "
            f"line, got {machines * stop:,}; trace a shorter run, which starts the same way."
        )
    empty = Recursion(buffers, draws)
    _, started, resumed, finished, left = empty.history(0, stop, empty.holds, empty.last)
    if horizon is None:
        horizon = float(left[-1, parts - 1])
    return Trace(started, resumed, finished, left, tuple(buffers), horizon)
