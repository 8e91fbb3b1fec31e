"""What the live figures share: one self-contained HTML output, with a still picture inside it."""

import json
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import matplotlib as mpl
import numpy as np
from matplotlib.colors import to_hex

from relbook._base.checks import TooLarge
from relbook.chain import Chain
from relbook.show import style
from relbook.show.figures import Words, blank, img, png
from relbook.show.markup import plain
from relbook.show.sketch import Mark, Sketch, Tagged, Thing

if TYPE_CHECKING:
    from matplotlib.typing import ColorType
    from numpy.typing import ArrayLike

FOLDER = Path(__file__).parent
PIXELS = 100  # in an inch of a sketch

_IMPORT = re.compile(r'^import (?:.* from )?"\./(.+)";\n', re.MULTILINE)
_NAMES = ["working", "failed", "highlight", "neutral", "ink", "pale", "tint"]
# The page has its own value of each of the book's colours, so that they can follow dark mode.
_THEMED = {getattr(style, name.upper()): f"var(--rb-{name})" for name in _NAMES}
_THEMED |= {"white": "var(--rb-paper)", "none": "none"}
_LAYERS = ["polyline", "polygon", "rect", "circle", "text"]

Still = tuple[bytes, float]  # a PNG, and its width in inches


def words(claim: str | None, caption: str | None, alt: str | None, usual: Words) -> Words:
    """Return the words given, with the `usual` ones for those left out."""
    return Words(
        usual.claim if claim is None else claim,
        usual.caption if caption is None else caption,
        usual.alt if alt is None else alt,
    )


def still(sketch: Sketch) -> Still:
    """Render a sketch."""
    width, height = sketch.figure_size()
    with mpl.rc_context(style.STYLE):
        fig = blank(width, height)
        sketch.onto(fig.subplots())
        return png(fig), width


def show(kind: str, data: Mapping[str, object], picture: Still, text: Words) -> None:
    """Display a figure that the script `kind` brings to life with `data`."""
    # With no "<" in it, the user's text cannot close the element that holds it.
    payload = json.dumps(data, separators=(",", ":"), allow_nan=False).replace("<", r"\u003c")
    running = as_html(kind, payload, img(picture[0], text.alt, picture[1]))
    text.show(*picture, running=running, live={"kind": kind, "data": payload})


def as_html(kind: str, payload: str, image: str) -> str:
    """Return a live figure with its scripts, from its data as JSON and its still picture."""
    return (
        f'<div class="rb-live" data-kind="{kind}">'
        f'<div class="rb-still">{image}</div>'
        f'<script type="application/json">{payload}</script>'
        f"<style>{(FOLDER / 'live.css').read_text(encoding='utf-8')}</style>"
        f'<script>(() => {{"use strict";\n{_script(f"{kind}.js", set())}}})();</script></div>'
    )


def show_still(picture: Still, text: Words, error: TooLarge) -> None:
    """Display the picture alone, and say why it does not move."""
    reason = f"This is a still picture: {error}"
    Words(text.claim, plain(reason), text.alt).show(*picture, reason=reason)


def _script(name: str, included: set[str]) -> str:
    """Return a module as a plain script, after those that it imports.

    A page opened from a file cannot import another, so the modules share one scope.
    """
    if name in included:
        return ""
    included.add(name)
    source = (FOLDER / name).read_text(encoding="utf-8")
    before = "".join(_script(other, included) for other in _IMPORT.findall(source))
    return before + re.sub(r"^export ", "", _IMPORT.sub("", source), flags=re.MULTILINE)


def chain_data(chain: Chain, order: Iterable[int]) -> dict[str, object]:
    """Return a chain as chain.js reads it. Layer t reads component number ``order[t]``."""
    return {
        "moves": chain.moves.ravel().tolist(),
        "segments": chain.segments.tolist(),
        "outcomes": chain.outcomes.tolist(),
        "order": [int(i) for i in order],
    }


def sketch_data(sketch: Sketch, tags: Mapping[Thing, object]) -> dict[str, object]:
    """Return a sketch as page.js draws it. A mark that stands for x is tagged ``tags[x]``."""
    (left, bottom), (right, top) = sketch.bounds()
    marks = sorted(sketch.marks, key=lambda mark: _LAYERS.index(mark.element))
    return {
        "view": _pixels([left, -top, right - left, top - bottom]),
        "marks": [[m.element, _attributes(m), m.text, _tag(m, tags)] for m in marks],
    }


def things_in(sketch: Sketch) -> list[Thing]:
    """Return what the marks of a sketch stand for, each once."""
    colours = [colour for mark in sketch.marks for colour in (mark.fill, mark.edge)]
    return list(dict.fromkeys(colour.thing for colour in colours if isinstance(colour, Tagged)))


def _tag(mark: Mark, tags: Mapping[Thing, object]) -> object:
    colour = mark.edge if mark.element == "polyline" else mark.fill
    return tags.get(colour.thing) if isinstance(colour, Tagged) else None


def _attributes(mark: Mark) -> dict[str, object]:
    """Return the SVG attributes of a mark, where y runs down the page."""
    found = {}
    for name, value in mark.measures.items():
        if name == "points":
            found[name] = " ".join(f"{x:g},{y:g}" for x, y in _pixels(np.multiply(value, (1, -1))))
        else:
            found[name] = _pixels(-value if name in ("y", "cy") else value)
    return found | {"fill": _colour(mark.fill), "stroke": _colour(mark.edge)}


def _colour(colour: "ColorType") -> str:
    return (isinstance(colour, str) and _THEMED.get(colour)) or to_hex(colour)


def _pixels(inches: "ArrayLike") -> Any:
    return np.round(np.multiply(inches, PIXELS, dtype=float), 1).tolist()
