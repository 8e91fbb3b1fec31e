"""Fussell-Vesely importance: the share of system failures in which a component takes part."""

from typing import TYPE_CHECKING

import numpy as np

from relbook._base.checks import TooLarge, one_of
from relbook.chain.marks import through_each
from relbook.chain.minimal import minimal, sum_through_each
from relbook.importance.sweep import SIDES, Sweep, simplified
from relbook.systems import System
from relbook.systems.shapes import Row

if TYPE_CHECKING:
    from relbook._base.aliases import Probabilities


def fussell_vesely(
    system: System,
    p: "Probabilities | None" = None,
    method: str = "exact",
    *,
    of: str = "failure",
    q: "Probabilities | None" = None,
) -> np.ndarray:
    """Return the probability that a minimal cut set containing i has failed, given system failure.

    Parameters
    ----------
    system
        A monotone system.
    p, q
        The probabilities that the components work, or fail, as for `System.reliability`.
    method
        "exact", or one of two upper bounds that are close for reliable components. With Q the
        probability that a minimal cut set containing i has failed, "product" is (1 - prod(1 - Q)) /
        F and "sum" is sum(Q) / F. Both keep the exact F and may exceed 1. Only "product" lists the
        cut sets, so "sum" serves for billions of them.
    of
        With "success", the probability that a minimal path set containing i works, given that the
        system does.

    Returns
    -------
    numpy.ndarray
        The values are nan if the system cannot fail, or for "success" cannot work.

    Raises
    ------
    TooLarge
        If the chain of the minimal cut sets, or for "product" their list, passes `relbook.limits`.

    Notes
    -----
    This is the definition of Fussell (1975). Risk-analysis software often gives the name to
    (F - F(1_i)) / F, which is `criticality` and never larger. The exact method lists no cut sets;
    on a consecutive system its time grows in proportion to n. See Chapter 12.

    Examples
    --------
    >>> import relbook as rb
    >>> for method in ("exact", "product", "sum"):
    ...     print(method, fussell_vesely(rb.bridge(), 0.9, method)[2].round(6))
    exact 0.092472
    product 0.09289
    sum 0.092937
    """
    one_of("method", method, ("exact", "product", "sum"))
    outcome = SIDES.index(one_of("of", of, SIDES))
    sweep = Sweep(system, p, q)
    system.require_monotone("fussell_vesely()")
    if method != "exact":
        bound = _sum_bound if method == "sum" else _product_bound
        return sweep.share(bound(sweep, outcome), outcome)
    try:
        return sweep.share(takes_part(sweep, outcome), outcome)
    except TooLarge as error:
        raise TooLarge(
            "The minimal cut sets of this system need a larger chain than the limits allow. Raise "
            "rb.limits.nodes if you have the memory, or use a bound: method='sum', or "
            "criticality()."
        ) from error


def takes_part(sweep: Sweep, outcome: int) -> np.ndarray:
    """Return, by component, the probability that one of its cut (0) or path (1) sets is whole."""
    system = sweep.system
    shape = system.shape
    if isinstance(shape, Row) and shape.family == "k_out_of_n" and (shape.k or 0) <= system.n:
        # Any k members of a cut set are a minimal one, so every failed component takes part.
        return simplified(sweep.weights[..., outcome] * sweep.given(outcome, outcome))
    if outcome == 1:
        return sweep.by_component(through_each(system.chain, sweep.read))
    # Cut sets are the path sets of the mirror image, in which a 1 is a failure.
    return sweep.by_component(through_each(system.chain.mirrored(), sweep.read[..., ::-1]))


def _sum_bound(sweep: Sweep, outcome: int) -> np.ndarray:
    """Add up, by component, the probabilities of its minimal cut (0) or path (1) sets."""
    system = sweep.system
    least = minimal(system.chain) if outcome else system._cuts("fussell_vesely()")
    return sweep.by_component(simplified(sum_through_each(least, sweep.read[..., outcome])))


def _product_bound(sweep: Sweep, outcome: int) -> np.ndarray:
    """Return a closer bound on `takes_part`, from the list of minimal cut (0) or path (1) sets."""
    system = sweep.system
    sets = system.minimal_path_sets() if outcome else system.minimal_cut_sets()
    position = {label: i for i, label in enumerate(system.components)}
    each = np.broadcast_to(sweep.weights[..., outcome], (*sweep.weights.shape[:-2], system.n))
    total = each * 0
    for labels in sets:
        members = [position[label] for label in labels]
        whole = each[..., members].prod(axis=-1, keepdims=True)
        # 1 - prod(1 - Q) is built up as a sum, so that a tiny Q is never subtracted from 1.
        total[..., members] += whole * (1 - total[..., members])
    return simplified(total)
