"""Components, or trials, set out along a line or round a circle."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from relbook._base.checks import TooLarge, flag, whole
from relbook._base.inputs import in_order
from relbook.show.sketch import BOX, Sketch, text_width
from relbook.show.style import FAILED, HIGHLIGHT, INK, NEUTRAL, TINT, WORKING

MAX_TRIALS = 60
_SEAM = (0, (2, 1.5))  # its dashes
_SUCCESS = {"S": True, "1": True, "True": True, "F": False, "0": False, "False": False}


class Track:
    """Evenly spaced places 0 to n - 1 on a line, or clockwise from the seam of a circle."""

    def __init__(self, n: int, pitch: float, circular: bool) -> None:
        self.n, self.pitch, self.circular = n, pitch, circular
        self.radius = max(0.62, n * pitch / (2 * np.pi))

    def at(self, place: float | NDArray, out: float = 0.0) -> NDArray:
        """Return the point at `place`, moved `out` above the line or outside the circle."""
        if not self.circular:
            return np.stack(np.broadcast_arrays(place * self.pitch, out), axis=-1)
        angle = 2 * np.pi * (place + 0.5) / self.n
        return (self.radius + out) * np.stack([np.sin(angle), np.cos(angle)], axis=-1)

    def band(self) -> NDArray:
        """Return points along the whole track."""
        return self.at(np.linspace(0, self.n - (not self.circular), 200))

    def seam(self, sketch: Sketch, inward: float = 0.24) -> None:
        """Mark where the last place of a circle meets the first."""
        sketch.wire([self.at(-0.5, 0.2), self.at(-0.5, -inward)], INK, dashes=_SEAM, lw=1.1)
        sketch.text(self.at(-0.5, -inward - 0.09), "seam", NEUTRAL, scale=0.8)

    def bracket(self, sketch: Sketch, first: int, last: int, text: str, out: float) -> None:
        """Draw a labelled bracket over the places `first` to `last`."""
        places = np.linspace(first - 0.4, last + 0.4, 60)
        ticks = self.at(places[[0, -1]], out - 0.06)
        sketch.wire([ticks[0], *self.at(places, out), ticks[1]], HIGHLIGHT, lw=1.6)
        middle = (first + last) / 2
        outward = self.at(middle, 1) - self.at(middle)
        reach = np.abs(outward) @ (text_width(text) / 2 + 0.04, 0.12)
        sketch.text(self.at(middle, out + reach), text, HIGHLIGHT, scale=0.95)


class Snake(Track):
    """A track too long for its `room`, which runs to and fro down the page."""

    DROP = 0.6

    def __init__(self, n: int, pitch: float, circular: bool, room: float) -> None:
        super().__init__(n, pitch, circular)
        fit = max(2, int(room / pitch) - circular)
        self.abreast = fit - fit % 5 if fit > 10 else fit

    def at(self, place: float | NDArray, out: float = 0.0) -> NDArray:
        row = max(0, int(place // self.abreast))
        along = place - row * self.abreast
        column = self.abreast - 1 - along if row % 2 else along
        return np.array([column * self.pitch, out - row * self.DROP])

    def band(self) -> NDArray:
        points = [self.at(place) for place in range(self.n)]
        if self.circular:  # back to the start, below the last row and up the left side
            below = self.at(self.n - 1, -0.7 * self.DROP)
            points += [below, np.array([-self.pitch, below[1]]), self.at(-1), self.at(0)]
        return np.array(points)

    def seam(self, sketch: Sketch, inward: float = 0.24) -> None:
        sketch.wire([self.at(-0.65, 0.2), self.at(-0.65, -0.2)], INK, dashes=_SEAM, lw=1.1)
        sketch.text(self.at(-0.65, 0.3), "seam", NEUTRAL, scale=0.8)


def sequence(
    outcomes: Iterable[object],
    ax: Axes | None = None,
    *,
    circular: bool = False,
    spans: Iterable[Sequence[int | str]] = (),
) -> Axes:
    """Draw numbered successes and failures along a line or round a circle.

    Parameters
    ----------
    outcomes
        A string of S and F, or a sequence of 1 and 0.
    ax
        The axes to draw on; by default, those of a new figure.
    circular
        Whether the last trial is next to the first.
    spans
        Stretches to bracket, each ``(first, last)`` or ``(first, last, label)``, counted from 1.
        On a circle a stretch may wrap round, as in ``(9, 2)``. Overlapping brackets are stacked.

    Examples
    --------
    >>> ax = sequence("SSFS", spans=[(1, 2, "a run")])
    >>> ax.texts[-1].get_text()
    'a run'
    """
    outcomes = in_order("outcomes", outcomes)
    letters = [str(outcome) for outcome in outcomes] if np.iterable(outcomes) else []
    if not letters or set(letters) - set(_SUCCESS):
        raise ValueError(f"outcomes must be one or more of S and F, or 1 and 0, got {outcomes!r}.")
    n = len(letters)
    if n > MAX_TRIALS:
        raise TooLarge(f"outcomes must number at most {MAX_TRIALS}, got {n}; draw a slice.")
    trials = [_SUCCESS[letter] for letter in letters]
    alphabet = "01" if letters[0] in "01" else "FS"
    return sequence_sketch(trials, alphabet, flag("circular", circular), spans).draw(ax)


def sequence_sketch(
    trials: Sequence[bool], letters: str, circular: bool, spans: Iterable[Sequence[int | str]]
) -> Sketch:
    """Lay out `sequence`, with ``letters[0]`` for a failure and ``letters[1]`` for a success."""
    n = len(trials)
    sketch = Sketch()
    track = Track(n, 0.44 if circular else 0.37, circular)
    if circular:
        sketch.wire(track.band())
    for i, x in enumerate(trials):
        fill, edge = (TINT, WORKING) if x else (FAILED, FAILED)
        sketch.box(track.at(i), letters[x], fill, edge, width=BOX, pill=circular)
        sketch.text(track.at(i, -0.29), str(i + 1), NEUTRAL, scale=0.8)

    if not np.iterable(spans):
        raise TypeError(f"spans must be a list of (first, last, label), got {spans!r}.")
    stretches = [_stretch(span, n, circular) for span in spans]
    rise = 0.3 if any(text for _, _, text in stretches) else 0.11
    levels: list[set[int]] = []
    for first, last, text in stretches:
        places = {place % n for place in range(first, last + 1)}
        level = next((i for i, used in enumerate(levels) if not used & places), len(levels))
        if level == len(levels):
            levels.append(set())
        levels[level] |= places
        track.bracket(sketch, first, last, text, 0.27 + rise * level)
    if circular:
        track.seam(sketch, inward=0.4)
    return sketch


def _stretch(span: Sequence[int | str], n: int, circular: bool) -> tuple[int, int, str]:
    """Return the first and last places of a span, from 0 and unwrapped, and its label."""
    if not isinstance(span, tuple | list) or len(span) not in (2, 3):
        raise ValueError(f"each of spans must be (first, last, label), got {span!r}.")
    first, last = (whole("an end of a span", end) for end in span[:2])
    if max(first, last) > n or (first > last and not circular):
        raise ValueError(f"each of spans must run forwards within 1 to {n}, got {span!r}.")
    return first - 1, last - 1 + n * (first > last), str(span[2]) if len(span) == 3 else ""
