"""Pictures of simulated runs and of design results (Chapters 17 and 18)."""

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from relbook._base.checks import TooLarge, real
from relbook.lines.simulation.trace import Trace
from relbook.show.figures import SCREEN_DPI, blank, png
from relbook.show.lines import FILLS, Metadata
from relbook.show.style import DOWN, INK, NEUTRAL, PALE, STARVED, STYLE, WIDTH, WORKING, canvas

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.container import BarContainer

    from relbook.lines.design import Sensitivity

__all__ = ["elasticities", "gantt"]

MOST_BARS = 200_000
MOST_MACHINES = 30
BAR = 0.7  # of the height of a row


def gantt(
    trace: Trace,
    ax: Axes | None = None,
    names: Sequence[str] | None = None,
    *,
    start: float = 0,
    stop: float | None = None,
) -> Axes:
    """Draw what each machine does as time passes, and between them the queue in each buffer.

    A buffer's row is filled to the top when the buffer is full. Parts are numbered where the
    numbers fit.

    Parameters
    ----------
    trace
        The ``trace`` of ``line.simulate(parts, trace=True)``.
    ax
        The axes to draw on; by default a new figure.
    names
        A name for each machine, in flow order.
    start, stop
        The stretch of time to show; by default the whole run.
    """
    if not isinstance(trace, Trace):
        raise TypeError(
            f"trace must be a Trace, got {trace!r}; pass line.simulate(parts, trace=True).trace."
        )
    start, stop = real("start", start), trace.horizon if stop is None else real("stop", stop)
    if start >= min(stop, trace.horizon):
        raise ValueError(
            f"start must come before stop and the run's end, {min(stop, trace.horizon):g}, "
            f"got {start:g}."
        )
    end, labels = min(stop, trace.horizon), _labels(names, len(trace.left))
    if (bars := int(((trace.left > start) & (trace.started < end)).sum())) > MOST_BARS:
        raise TooLarge(f"the chart would have {bars:,} bars, over {MOST_BARS:,}; lower stop.")
    with canvas(ax, height=_height(trace)) as ax:
        for i in range(len(trace.left)):
            _machine(ax, trace, i, start, end, (stop - start) / 36)
        for i, places in enumerate(trace.buffers):
            times, waiting = trace.queue(i + 1)
            floor = 2 * i + 1 + BAR / 2
            ax.fill_between([start, end], floor, floor - BAR * (places > 0), color=PALE, lw=0)
            top = floor - BAR * waiting / max(places, 1)
            ax.fill_between(times, floor, top, step="post", color=NEUTRAL, lw=0)
        rows = [text for label in labels for text in (label, "buffer")][:-1]
        ax.set_yticks(range(len(rows)), rows, parse_math=names is None)
        for label in ax.get_yticklabels()[1::2]:
            label.set(color=NEUTRAL, size="small")
        ax.set(xlim=(start, stop), ylim=(len(rows) - 0.4, -0.5), xlabel="time")
        fills = FILLS | ({"waiting": NEUTRAL} if trace.buffers else {})
        _finish(ax, [Patch(color=fill, label=name) for name, fill in fills.items()])
    return ax


def _labels(names: Sequence[str] | None, machines: int) -> list[str]:
    if names is None:
        return [f"$M_{{{i + 1}}}$" for i in range(machines)]
    if isinstance(names, str) or not isinstance(names, Collection):
        raise TypeError(f"names must be a list, got {names!r}; give one name a machine.")
    if len(names) != machines:
        raise ValueError(f"names must have one entry a machine, {machines}, got {len(names)}.")
    return list(map(str, names))


def _machine(ax: Axes, trace: Trace, i: int, start: float, stop: float, room: float) -> None:
    """Draw one machine's row. A one-digit number needs a bar as long as `room`."""
    free = np.append(0, trace.left[i, :-1])
    edges = np.clip(
        [free, trace.started[i], trace.resumed[i], trace.finished[i], trace.left[i]], start, stop
    )
    lengths, row = np.diff(edges, axis=0), (2 * i - BAR / 2, BAR)
    rule = 0.6 if np.count_nonzero(lengths[2]) <= 80 else 0
    for j, condition in enumerate(("starved", "down", "working", "blocked")):
        spans = np.column_stack([edges[j], lengths[j]])[lengths[j] > 0]
        ax.broken_barh(spans.tolist(), row, fc=FILLS[condition], ec="white", lw=rule)
    digits = np.ceil(np.log10(np.arange(free.size) + 2))
    for k in np.flatnonzero(lengths[2] >= room * (0.4 + 0.6 * digits)):
        middle = edges[2, k] + lengths[2, k] / 2
        ax.text(middle, 2 * i, str(k + 1), color="white", size=8, ha="center", va="center_baseline")


def _finish(ax: Axes, handles: "Sequence[Artist | BarContainer]") -> None:
    ax.grid(False)
    ax.spines["left"].set_visible(False)
    ax.tick_params(axis="y", length=0)
    ax.legend(
        handles=handles,
        loc="lower center",
        bbox_to_anchor=(0.5, 1),
        ncols=len(handles),
        handlelength=1.0,
        handletextpad=0.5,
        columnspacing=1.2,
        borderaxespad=0,
    )


def _height(trace: Trace) -> float:
    return 0.8 + 0.62 * min(len(trace.left), 8) + 0.3 * max(len(trace.left) - 8, 0)


def elasticities(
    result: "Sensitivity", ax: Axes | None = None, names: Sequence[str] | None = None
) -> Axes:
    """Draw the throughput gained by improving each machine by 1% in each of three ways.

    Parameters
    ----------
    result
        What :func:`relbook.lines.design.bottleneck` returned. A simulated result is drawn with
        bars of two standard errors.
    ax
        The axes to draw on; by default a new figure.
    names
        A name for each machine, in flow order.
    """
    from relbook.lines.design import Sensitivity

    if not isinstance(result, Sensitivity):
        raise TypeError(f"result must be a Sensitivity, got {result!r}; pass bottleneck(line).")
    rows = np.arange(len(result.rate))
    labels = _labels(names, rows.size)
    levers = {
        "rate": ("faster work", 1, WORKING),
        "failure": ("fewer failures", -1, DOWN),
        "repair": ("faster repair", 1, STARVED),
    }
    with canvas(ax, height=1.1 + 0.5 * min(rows.size, 16)) as ax:
        handles = []
        for j, (lever, (label, sign, fill)) in enumerate(levers.items()):
            error = result.standard_error and 2 * result.standard_error[lever]
            at, gain = rows + 0.27 * (j - 1), sign * getattr(result, lever)
            handles.append(ax.barh(at, gain, 0.26, xerr=error, fc=fill, ecolor=INK, label=label))
        ax.set_yticks(rows, labels, parse_math=names is None)
        ax.set(ylim=(rows.size - 0.45, -0.55), xlabel="throughput gained by a 1% improvement (%)")
        _finish(ax, handles)
        ax.grid(axis="x")
    return ax


def picture(trace: Trace) -> tuple[bytes, Metadata] | None:
    """Return the PNG that a notebook shows for a trace: as much of its start as can be read."""
    if len(trace.left) > MOST_MACHINES or not trace.horizon:
        return None
    stop = min(trace.horizon, float(trace.left[-1, :500][-1]))
    with mpl.rc_context(STYLE):
        fig = blank(WIDTH, _height(trace))
        gantt(trace, fig.subplots(), stop=stop)
        return png(fig), {"width": round(WIDTH * SCREEN_DPI), "alt": repr(trace)}
