"""Finished figures: a picture, a caption that makes a claim, and alt text.

The picture is an ordinary PNG output and the caption is Markdown, which every viewer shows, trusted
or not. The picture's metadata contains whatever else the figure needs on a page of the book.
"""

import html
import io
import os
from base64 import b64encode
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any, TypeAlias

import matplotlib as mpl
import numpy as np
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from PIL import Image

from relbook.show.markup import plain
from relbook.show.style import HEIGHT, STYLE, WIDTH, inches

DPI = 170
SCREEN_DPI = 100

# One Axes, or an array of them. The options of `Figure.subplots` decide which.
Subplots: TypeAlias = Any


def is_static() -> bool:
    """Tell whether the output will be stored, and so shown with no kernel behind it."""
    return bool(os.environ.get("RELBOOK_STATIC"))


def blank(width: float, height: float) -> Figure:
    """Return an empty figure that pyplot does not know of, and so never shows a second time."""
    return Figure(figsize=inches(width, height), dpi=DPI)


def _thin_log_ticks(fig: Figure) -> None:
    """Drop the minor ticks of long log axes, where they clutter and take a third of the time."""
    for axis in (axis for ax in fig.axes for axis in (ax.xaxis, ax.yaxis)):
        low, high = sorted(axis.get_view_interval())
        if axis.get_scale() == "log" and high > 100 * low:
            axis.set_minor_locator(NullLocator())


def png(fig: Figure) -> bytes:
    """Render `fig` as a PNG of at most 256 colours, a third of the size of a full-colour one."""
    _thin_log_ticks(fig)
    surface = FigureCanvasAgg(fig)
    surface.draw()
    image = Image.fromarray(np.asarray(surface.buffer_rgba())).convert("RGB")
    image = image.quantize(256, Image.Quantize.FASTOCTREE)
    # The octree averages the paper with its near-white neighbours; make it white again.
    palette = np.reshape(image.getpalette() or [], (-1, 3))
    palette[palette.min(axis=1) >= 252] = 255
    image.putpalette(palette.ravel().tolist())
    image.save(buffer := io.BytesIO(), "png")
    return buffer.getvalue()


def img(picture: bytes, alt: str, width: float, *, hidden: bool = False, kind: str = "png") -> str:
    """Return an HTML image element that contains `picture`, `width` inches wide."""
    return (
        f'<img alt="{html.escape(alt)}" width="{round(width * SCREEN_DPI)}" '
        f'style="max-width:100%;height:auto"{" hidden" if hidden else ""} '
        f'src="data:image/{kind};base64,{b64encode(picture).decode()}">'
    )


@dataclass(frozen=True)
class Words:
    """The words that go with a picture."""

    claim: str
    caption: str
    alt: str

    def __post_init__(self) -> None:
        for name, text in vars(self).items():
            if not isinstance(text, str):
                raise TypeError(f"{name} must be text, got {text!r}.")
            if name != "caption" and not text.strip():
                raise ValueError(f"{name} must not be empty, got {text!r}; write one sentence.")
            object.__setattr__(self, name, " ".join(text.split()))

    def show(self, picture: bytes, width: float, *, running: str = "", **more: object) -> None:
        """Display `picture`, then the caption.

        A notebook shows the HTML `running` in place of the picture, and the book does not store
        it. `more` is stored with the picture, for `relbook.publish.outputs` to make the page.
        """
        bundle = {"image/png": b64encode(picture).decode(), "text/plain": self.alt}
        if running:
            bundle["text/html"] = running
        about = {
            "image/png": {"alt": self.alt, "width": round(width * SCREEN_DPI)},
            "relbook": {"claim": self.claim, "caption": self.caption, **more},
        }
        display(bundle, metadata=about, raw=True)
        # JupyterLab ignores the alt text of a PNG output, so it is also folded under the caption.
        # With MyST it draws no triangle there, so the words say what to do.
        summary = "<summary><small>Description of the figure (click to open)</small></summary>"
        caption = (
            f"**{self.claim}** {self.caption}\n\n<details>{summary}{plain(self.alt)}</details>"
        )
        display({"text/markdown": caption, "text/plain": self.claim}, raw=True)


@contextmanager
def figure(
    claim: str,
    caption: str = "",
    *,
    alt: str,
    width: float = WIDTH,
    height: float = HEIGHT,
    **subplots: Any,
) -> Iterator[Subplots]:
    """Give axes in the book's style, and show the figure with its caption when the block ends.

    Parameters
    ----------
    claim
        One sentence that the figure proves. It opens the caption, in bold.
    caption
        The rest of the caption. Both may hold mathematics, code and emphasis, marked as
        in Markdown.
    alt
        What the picture looks like, for a reader who cannot see it.
    width, height
        Size in inches.
    **subplots
        Passed to Matplotlib's ``Figure.subplots``: ``ncols=2``, ``sharey=True`` and so on.

    Examples
    --------
    >>> with figure("It rises.", alt="A rising line.") as ax:  # doctest: +ELLIPSIS
    ...     _ = ax.plot([1, 2, 3], [0.1, 0.19, 0.271])
    {...**It rises.**...}
    """
    words = Words(claim, caption, alt)
    with mpl.rc_context(STYLE):
        fig = blank(width, height)
        yield fig.subplots(**subplots)
        picture = png(fig)
    words.show(picture, width)
