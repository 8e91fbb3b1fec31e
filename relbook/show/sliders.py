"""A figure with a slider: a live widget in JupyterLab, precomputed frames in the book."""

import html
import io
import json
import numbers
from base64 import b64decode, b64encode
from collections.abc import Callable, Iterable
from functools import cache
from itertools import islice
from typing import TYPE_CHECKING, Any, TypeVar

import matplotlib as mpl
from IPython.display import display
from PIL import Image

from relbook._base.checks import TooLarge
from relbook.show.figures import SCREEN_DPI, Subplots, Words, blank, img, is_static, png
from relbook.show.markup import formatted, plain
from relbook.show.style import HEIGHT, STYLE, WIDTH

if TYPE_CHECKING:
    from ipywidgets import VBox
    from traitlets import Bunch

T = TypeVar("T")

MAX_FRAMES = 60
WIDGET = "application/vnd.jupyter.widget-view+json"

# A widget dies with its kernel, and JupyterLab then writes "model not found" in its place. So the
# still picture is an output of its own. A living widget hides it, and it hides a dead widget.
_HIDE_STILL = "<style>.rb-still-{} {{ display: none; }}</style>"
_HIDE_DEAD_WIDGET = (
    "<style>.jp-OutputArea-child:has(+ * .rb-slider-still) .jupyter-widgets:not(:has(*))"
    ".jp-OutputArea-output { display: none; }</style>"
)

_ON_INPUT = (
    "const f=this.closest('figure'),t=JSON.parse(this.dataset.values)[this.value];"
    "f.querySelectorAll('img').forEach((e,i)=>e.hidden=i!=this.value);"
    "f.querySelector('output').textContent=t;this.setAttribute('aria-valuetext',t)"
)


def slider(
    draw: Callable[[Subplots, T], object],
    label: str,
    values: Iterable[T],
    *,
    start: T | None = None,
    claim: str,
    caption: str = "",
    alt: str,
    fmt: str | None = None,
    width: float = WIDTH,
    height: float = HEIGHT,
    **subplots: Any,
) -> None:
    """Show a figure that is redrawn as the reader moves a slider.

    Parameters
    ----------
    draw
        ``draw(ax, value)`` draws one frame on fresh axes. It should fix the axis limits, so
        that the curves move and the axes do not.
    label
        The name of the slider, in plain text.
    values
        The stops of the slider, from 2 to 60 of them.
    start
        The opening value, which is also the one printed. The default is the first.
    claim, caption, alt, width, height, **subplots
        As for :func:`figure`. With several axes, `draw` receives their array.
    fmt
        A format such as ``".0%"`` for the value shown beside the slider.

    Examples
    --------
    >>> def draw(ax, n):
    ...     ax.plot([0, 0.5, 1], [0, 0.5**n, 1])
    >>> slider(draw, "n", [1, 2], claim="It sags.", alt="A curve.")  # doctest: +ELLIPSIS
    {...**It sags.**...}
    """
    if not callable(draw):
        raise TypeError(f"draw must be a function draw(ax, value), got {draw!r:.60}.")
    if not isinstance(label, str):
        raise TypeError(f"label must be text, got {label!r:.60}; it comes before the values.")
    words = Words(claim, caption, alt)
    stops = _stops(values)
    first = 0 if start is None else _position(start, stops)
    texts = [_text(value, fmt) for value in stops]

    @cache
    def picture(i: int) -> bytes:
        with mpl.rc_context(STYLE):
            fig = blank(width, height)
            draw(fig.subplots(**subplots), stops[i])
            return png(fig)

    def frame(i: int) -> str:
        return img(picture(i), f"{words.alt} ({label}: {texts[i]})", width)

    about = {"label": label, "stops": texts, "first": first}
    if is_static():
        others = [_packed(picture(i)) for i in range(len(stops)) if i != first]
        words.show(picture(first), width, slider=about, frames=others)
        return
    widget = _widget(frame, label, texts, first, width)
    view = {"model_id": widget.model_id, "version_major": 2, "version_minor": 0}
    display({WIDGET: view, "text/plain": "Run this cell to move the slider."}, raw=True)
    still = f'<div class="rb-slider-still rb-still-{widget.model_id}">{frame(first)}</div>'
    words.show(picture(first), width, running=still + _HIDE_DEAD_WIDGET, slider=about)


def _packed(picture: bytes) -> str:
    """Return a frame as it is stored: lossless WebP, which is a third smaller than PNG."""
    image = Image.open(io.BytesIO(picture))
    image.save(buffer := io.BytesIO(), "webp", lossless=True, method=3, quality=50)
    return b64encode(buffer.getvalue()).decode()


def as_html(
    picture: bytes,
    alt: str,
    width: float,
    frames: list[str],
    *,
    label: str,
    stops: list[str],
    first: int,
) -> str:
    """Return a slider that needs no kernel, from its opening picture and its other frames."""
    pictures = [(b64decode(frame), "webp") for frame in frames]
    pictures.insert(first, (picture, "png"))
    images = [
        img(data, f"{alt} ({label}: {stops[i]})", width, hidden=i != first, kind=kind)
        for i, (data, kind) in enumerate(pictures)
    ]
    return _control(label, stops, first) + "".join(images)


def _stops(values: Iterable[T]) -> list[T]:
    if not isinstance(values, Iterable):
        raise TypeError(f"values must be a sequence of stops, got {values!r}; try range(1, 11).")
    stops = list(islice(values, MAX_FRAMES + 1))
    if len(stops) > MAX_FRAMES:
        raise TooLarge(f"values must contain at most {MAX_FRAMES} stops; take a coarser step.")
    if len(stops) < 2:
        raise ValueError(f"values must contain at least 2 stops, got {stops}; or use figure().")
    return stops


def _position(start: Any, stops: list[Any]) -> int:
    """Find `start` among the stops, forgiving the rounding of a computed grid."""
    for i, value in enumerate(stops):
        floats = isinstance(value, float) and isinstance(start, numbers.Real)
        if value == start or (floats and abs(value - start) <= 1e-9 * abs(value)):
            return i
    raise ValueError(f"start must be one of the values {stops!r:.80}, got {start!r}.")


def _text(value: object, fmt: str | None) -> str:
    if fmt is not None:
        return formatted(value, fmt)
    return f"{value:g}" if isinstance(value, float) else str(value)


def _control(label: str, texts: list[str], first: int) -> str:
    return (
        '<label class="rb-control" style="display:flex;gap:.75em;align-items:center">'
        f"<span>{plain(label)}</span>"
        f'<input type="range" style="flex:1;min-width:5em" autocomplete="off" min="0" '
        f'max="{len(texts) - 1}" value="{first}" aria-label="{html.escape(label)}" '
        f'aria-valuetext="{html.escape(texts[first])}" '
        f'data-values="{html.escape(json.dumps(texts))}" oninput="{_ON_INPUT}">'
        f'<output style="min-width:{max(map(len, texts))}ch">{plain(texts[first])}</output></label>'
    )


def _widget(
    frame: Callable[[int], str], label: str, texts: list[str], first: int, width: float
) -> "VBox":
    import ipywidgets

    control = ipywidgets.SelectionSlider(
        options=[(text, i) for i, text in enumerate(texts)],
        value=first,
        description=label,
        style={"description_width": "initial"},
        layout={"width": "95%", "max_width": f"{round(width * SCREEN_DPI)}px"},
    )
    view = ipywidgets.HTML(frame(first))

    def redraw(change: "Bunch") -> None:
        try:
            view.value = frame(change.new)
        except Exception as error:  # a widget would hide it and keep the stale picture
            view.value = f"<pre>{plain(f'{type(error).__name__}: {error}')}</pre>"

    control.observe(redraw, "value")
    box = ipywidgets.VBox()
    box.children = [control, view, ipywidgets.HTML(_HIDE_STILL.format(box.model_id))]
    return box
