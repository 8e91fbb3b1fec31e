"""A system's diagram, in which the reader fails and repairs components."""

from collections.abc import Hashable, Iterable
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.colors import to_hex, to_rgb

from relbook._base.checks import TooLarge, one_of
from relbook.chain import contrasts
from relbook.show.diagrams import failed_labels, in_words
from relbook.show.figures import Words
from relbook.show.layout import draw_system, is_map
from relbook.show.live import page
from relbook.show.sketch import Sketch, Symbols, stands_for
from relbook.show.style import FAILED, HIGHLIGHT, NEUTRAL, TINT, WORKING
from relbook.systems import System
from relbook.systems.system import require_system

if TYPE_CHECKING:
    from relbook._base.aliases import Probabilities
    from relbook.show.maps import Positions

MAX_COMPONENTS = 160
MAX_STATES = 100_000  # in all layers together: what a browser sweeps between two frames
USUAL_P = 0.9
PHONE = 4.4  # the inches of sketch that a phone shows at a size fit to touch


def explore(
    system: System,
    p: "Probabilities | None" = None,
    *,
    q: "Probabilities | None" = None,
    failed: Iterable[Hashable] = (),
    shade: str | None = "birnbaum",
    positions: "Positions | None" = None,
    symbols: Symbols = None,
    claim: str | None = None,
    caption: str | None = None,
    alt: str | None = None,
) -> None:
    """Show a system's diagram, in which a click fails or repairs a component.

    The page shows whether the system works, rings the components that are critical, and computes
    the failure probability and the importances as the reader changes the probabilities.

    Parameters
    ----------
    system
        Any two-state system. One of more than 160 components, or of more than 100,000 states in
        all the layers of its chain, gets a still picture and the reason.
    p, q
        As for ``system.reliability``, for one case. The page asks for whichever is given. With
        neither, p is 0.9.
    failed
        The labels of the components that are failed at the start.
    shade
        The importance that shades the components at the start: "birnbaum", "criticality" or None.
        It is computed given the failures on show.
    positions, symbols
        Where the nodes of a network stand, and which of its parts are pumps, tanks and reservoirs,
        as for :func:`diagram`. A map can be zoomed, and has a list of its components.
    claim, caption, alt
        As for :func:`figure`.

    Examples
    --------
    >>> import relbook as rb
    >>> explore(rb.bridge(), q=0.05, failed={1})  # doctest: +ELLIPSIS
    {...**Which failures stop the system?**...}
    """
    require_system(system)
    down = failed_labels(system, failed)
    if shade is not None:
        one_of("shade", shade, ["birnbaum", "criticality"])
    if symbols and not is_map(system, positions):
        raise ValueError("symbols are drawn on a map; give a network and its positions too.")
    usual = Words(
        "Which failures stop the system?",
        "A ringed component is critical: changing it alone changes whether the system works.",
        f"A diagram of the system. {in_words(system)}.",
    )
    text = page.words(claim, caption, alt, usual)
    weights = one_case(system, p, q)
    try:
        _require_small(system)
    except TooLarge as error:
        page.show_still(outline(system, down, positions, symbols), text, error)
        return

    labels = system.components
    works = np.array([label not in down for label in labels])
    weights = np.broadcast_to(weights, (system.n, 2))
    sketches = [Sketch(symbols=symbols), Sketch(room=PHONE, symbols=symbols)]
    for sketch in sketches:
        draw_system(
            sketch,
            system,
            lambda x: (stands_for(x, TINT), WORKING),
            whole=True,
            positions=positions,
        )
    parts = _parts(system, sketches[0])
    tags = {thing: i for i, thing in enumerate([*labels, *parts])}
    wide, narrow = (page.sketch_data(sketch, tags) for sketch in sketches)
    data = {
        "labels": list(map(str, labels)),
        "chain": page.chain_data(system.chain, system.order),
        "parts": [
            page.chain_data(part.chain, [tags[part.components[i]] for i in part.order])
            for part in parts
        ],
        "weights": weights.tolist(),
        "asks": "p" if q is None else "q",
        "works": works.tolist(),
        "shade": shade or "",
        "isMap": is_map(system, positions),
        "sketch": wide,
        "narrow": None if narrow == wide else narrow,
    }
    page.show("explore", data, _opening(system, weights, works, shade, positions, symbols), text)


def one_case(system: System, p: "Probabilities | None", q: "Probabilities | None") -> np.ndarray:
    """Return the pairs (q, p) as floats: one row for each component, or one for all."""
    weights = system.weights(USUAL_P if p is None and q is None else p, q=q)
    name, given = ("p", p) if q is None else ("q", q)
    if weights.ndim > 2:
        raise ValueError(
            f"{name} must be one number, or one for each component, got shape "
            f"{np.asarray(given).shape}; the reader can try other values in the figure."
        )
    try:
        return weights.astype(float)
    except TypeError:
        raise TypeError(f"{name} must contain numbers, got {given!r:.60}; try 0.5.") from None


def outline(
    system: System,
    down: Iterable[Hashable] = (),
    positions: "Positions | None" = None,
    symbols: Symbols = None,
) -> page.Still:
    """Return the picture of a system of any size."""
    sketch = Sketch(symbols=symbols)
    draw_system(
        sketch,
        system,
        lambda x: (FAILED, FAILED) if x in down else (TINT, WORKING),
        whole=False,
        positions=positions,
    )
    return page.still(sketch)


def _require_small(system: System) -> None:
    if system.n > MAX_COMPONENTS:
        raise TooLarge(
            f"a page can show {MAX_COMPONENTS} components, and this system has {system.n:,}."
        )
    if system.chain.work > MAX_STATES:
        raise TooLarge(
            f"a page can sweep {MAX_STATES:,} states, and this system's chain has "
            f"{system.chain.work:,}."
        )


def _parts(system: System, sketch: Sketch) -> list[System]:
    """Return the subsystems, such as gates, that the sketch shows and the page has room for."""
    parts, room = [], MAX_STATES - system.chain.work
    for thing in page.things_in(sketch):
        if isinstance(thing, System):
            room -= thing.chain.work
            if room < 0:
                return []  # some gates lit and others not would mislead
            parts.append(thing)
    return parts


def _opening(
    system: System,
    weights: np.ndarray,
    works: np.ndarray,
    shade: str | None,
    positions: "Positions | None",
    symbols: Symbols,
) -> page.Still:
    """Return the picture of the figure as it opens."""
    system_works = system.works(works)
    critical = system.works(works ^ np.eye(system.n, dtype=bool)) != system_works
    fills = np.full(system.n, TINT)
    if shade:
        given = np.where(works[:, None], weights, (1.0, 0.0))
        values = np.empty(system.n)
        values[system.order] = np.abs(contrasts(system.chain, system.in_reading_order(given)))
        if shade == "criticality":
            values *= given[:, 0]
        strengths = 0.08 + 0.8 * np.minimum(values / (values[works].max(initial=0) or 1), 1)
        fills = np.array([to_hex(1 - s * np.subtract(1, to_rgb(WORKING))) for s in strengths])
    edges = np.where(critical, HIGHLIGHT, np.where(works, WORKING, FAILED))
    fills = np.where(works, fills, FAILED)
    paint = dict(zip(system.components, zip(fills, edges, strict=True), strict=True))

    sketch = Sketch(symbols=symbols)
    draw_system(sketch, system, paint.__getitem__, whole=True, positions=positions)
    failure = system.unreliability(q=np.where(works, weights[:, 0], 1))
    state = "works" if system_works else "has failed"
    whose = "Its" if works.all() else "Given these failures, its"
    note = f"As drawn, the system {state}.\n{whose} failure probability is {failure:.4g}."
    sketch.footnote(note, NEUTRAL)
    return page.still(sketch)
