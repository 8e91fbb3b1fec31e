"""A system's trellis, swept one component at a time."""

from typing import TYPE_CHECKING

import numpy as np

from relbook._base.checks import TooLarge
from relbook.show.diagrams import in_words
from relbook.show.figures import Words
from relbook.show.live import page
from relbook.show.live.explorer import one_case, outline
from relbook.show.trellises import MAX_LAYERS, MAX_WIDTH, state_names, trellis_sketch
from relbook.systems import System
from relbook.systems.system import require_system

if TYPE_CHECKING:
    from relbook._base.aliases import Probabilities


def step_through(
    system: System,
    p: "Probabilities | None" = None,
    *,
    q: "Probabilities | None" = None,
    claim: str | None = None,
    caption: str | None = None,
    alt: str | None = None,
) -> None:
    """Show a system's trellis, filled in a step at a time with the sum that makes each number.

    The forward sweep gives the probability of each state, and the backward sweep the failure
    probability from each state. The still picture is the finished forward sweep.

    Parameters
    ----------
    system
        Any two-state system. One of more than 16 components, or 16 states in a layer, gets a
        still diagram and the reason.
    p, q
        As for :func:`explore`.
    claim, caption, alt
        As for :func:`figure`.

    Examples
    --------
    >>> import relbook as rb
    >>> step_through(rb.consecutive(2, 4), 0.9)  # doctest: +ELLIPSIS
    {...**Each column of numbers is made from the one beside it.**...}
    """
    require_system(system)
    usual = Words(
        "Each column of numbers is made from the one beside it.",
        "A solid line is followed when the component works, and a dashed one when it has failed.",
        f"A trellis with the probability of each state in each layer. {in_words(system)}.",
    )
    text = page.words(claim, caption, alt, usual)
    weights = one_case(system, p, q)
    try:
        if system.n > MAX_LAYERS or system.chain.width > MAX_WIDTH:
            raise TooLarge(
                f"a trellis can show {MAX_LAYERS} components and {MAX_WIDTH} states in a layer, "
                "and this system has more."
            )
    except TooLarge as error:  # the chain itself may be refused
        page.show_still(outline(system), text, error)
        return

    chain, names = system.chain, state_names(system.chain)
    weights = np.broadcast_to(weights, (system.n, 2))
    vectors = [np.eye(len(names[0]))[0]]
    for rows, pair, after in zip(chain.layers(), weights[system.order], names[1:], strict=True):
        flows = np.outer(vectors[-1], pair).ravel()
        vectors.append(np.bincount(chain.moves[rows].ravel(), flows, len(after)))
    sketch = trellis_sketch(system, numbers=[list(map(_short, vector)) for vector in vectors])
    data = {
        "labels": list(map(str, system.components)),
        "names": names,
        "chain": page.chain_data(chain, system.order),
        "weights": weights.tolist(),
        "asks": "p" if q is None else "q",
        "sketch": page.sketch_data(sketch, {x: list(map(int, x)) for x in page.things_in(sketch)}),
    }
    page.show("steps", data, page.still(sketch), text)


def _short(value: float) -> str:
    """Write a probability in at most seven characters."""
    return f"{value:.1e}" if 0 < float(f"{value:.2g}") < 0.001 else f"{round(value, 4):g}"
