"""Bounds for any monotone system, from its minimal cut and path sets."""

import math
from collections.abc import Hashable
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np

from relbook._base.capacity import limits
from relbook._base.checks import TooLarge, one_of, whole
from relbook.bounds.interval import ROUNDING, Bounds, any_of, float_weights, outwards
from relbook.systems import System

if TYPE_CHECKING:
    from relbook._base.aliases import Probabilities

__all__ = ["esary_proschan", "inclusion_exclusion"]


def esary_proschan(
    system: System,
    p: "Probabilities | None" = None,
    *,
    q: "Probabilities | None" = None,
    using: str = "both",
) -> Bounds:
    """Return the bounds on F that treat minimal cut sets, or path sets, as independent.

    Parameters
    ----------
    system
        Any monotone system.
    p, q
        As for `System.reliability`.
    using
        "cuts" give the upper bound, which is close when components are good, and "paths" the
        lower one, which is close when they are poor. Ask for one if the other sets are too many
        to list; the missing bound is then 0 or 1.

    Notes
    -----
    The cost is that of listing the sets (Esary and Proschan 1963). See Chapters 2 and 10.

    Examples
    --------
    >>> from relbook import bridge
    >>> esary_proschan(bridge(), 0.9)
    0.00265122 <= F <= 0.0218592
    """
    using = one_of("using", using, ["both", "cuts", "paths"])
    down = _failures(system, float_weights(system, p, q), "esary_proschan()")
    lower, upper = np.zeros(down.shape[:-1]), np.ones(down.shape[:-1])
    if using != "paths":
        upper = any_of(_gathered(down, _members(system, "cuts"), 1.0).prod(axis=-1))
    if using != "cuts":
        lower = any_of(_gathered(down, _members(system, "paths"), 0.0)).prod(axis=-1)
    return outwards(lower, upper)


def inclusion_exclusion(
    system: System,
    p: "Probabilities | None" = None,
    *,
    q: "Probabilities | None" = None,
    terms: int = 2,
    using: str = "cuts",
) -> Bounds:
    """Return the best bounds on the unreliability among the first sums of inclusion-exclusion.

    Parameters
    ----------
    system
        Any monotone system.
    p, q
        As for `System.reliability`.
    terms
        How many terms of S_1 - S_2 + S_3 - ... to compute. Over the cut sets, a sum with an odd
        number of terms is an upper bound and one with an even number a lower bound.
    using
        "cuts" suit good components and "paths" poor ones.

    Notes
    -----
    With c sets it visits C(c, terms) choices of them. See Chapters 2 and 10.

    Examples
    --------
    >>> from relbook import bridge
    >>> inclusion_exclusion(bridge(), 0.9)
    0.02149 <= F <= 0.022
    """
    terms, using = whole("terms", terms), one_of("using", using, ["cuts", "paths"])
    weights = float_weights(system, p, q)
    if using == "paths":  # the same sums, for the dual system
        weights = weights[..., ::-1]
    chance = _failures(system, weights, "inclusion_exclusion()")
    members = _members(system, using)
    count = len(members)
    terms = min(terms, count)
    what = f"Inclusion-exclusion to {terms} terms over {count:,} {using}"
    choices = [math.comb(count, m) for m in range(min(terms, 64) + 1)]
    limits.require("sets", 8 * sum(choices[:-1]), what, "ask for fewer terms")
    limits.require("cells", sum(choices) * members.shape[1] // 8, what, "ask for fewer terms")
    total = slack = lower = np.zeros(chance.shape[:-1])
    upper = lower + 1
    for m in range(1, terms + 1):
        moment = _moment(chance, members, m)
        total = total - (-1) ** m * moment
        slack = slack + ROUNDING * moment
        is_complete = m == count
        if m % 2 == 1 or is_complete:
            upper = np.minimum(upper, total + slack)
        if m % 2 == 0 or is_complete:
            lower = np.maximum(lower, total - slack)
    if not count:  # the empty sum is complete too
        upper = lower
    return outwards(lower, upper) if using == "cuts" else outwards(1 - upper, 1 - lower)


def _moment(chance: np.ndarray, members: np.ndarray, m: int) -> np.ndarray:
    """Sum, over all choices of m sets, the product of `chance` over their union."""
    total = np.zeros(chance.shape[:-1])
    for chosen in combinations(range(len(members) - 1), m - 1):
        taken = np.zeros(chance.shape[-1] + 1, dtype=bool)
        taken[members[list(chosen)]] = True
        later = members[chosen[-1] + 1 if chosen else 0 :]
        rest = _gathered(np.where(taken[:-1], 1.0, chance), later, 1.0).prod(axis=-1)
        total = total + chance[..., taken[:-1]].prod(axis=-1) * rest.sum(axis=-1)
    return total


def _failures(system: System, weights: np.ndarray, question: str) -> np.ndarray:
    system.require_monotone(question)
    return np.broadcast_to(weights[..., 0], (*weights.shape[:-2], system.n))


def _members(system: System, using: str) -> np.ndarray:
    """Return a row of positions for each minimal set, filled out with n."""
    n = system.chain.n  # a chain that is too large gives its own advice
    try:
        sets = system.minimal_cut_sets() if using == "cuts" else system.minimal_path_sets()
    except TooLarge as error:
        other = "paths" if using == "cuts" else "cuts"
        raise TooLarge(f"{error} For a bound that lists no {using}, try using={other!r}.") from None
    position: dict[Hashable, int] = {label: i for i, label in enumerate(system.components)}
    size = max(map(len, sets), default=0)
    limits.require("cells", len(sets) * size, f"A table of the minimal {using}")
    members = np.full((len(sets), size), n)
    for row, labels in zip(members, sets, strict=True):
        row[: len(labels)] = sorted(position[label] for label in labels)
    return members


def _gathered(chance: np.ndarray, members: np.ndarray, filler: float) -> np.ndarray:
    """Return `chance[..., members]`, with `filler` where a row of members is filled out."""
    limits.require("cells", chance[..., 0].size * members.size, "These sets, for all the cases,")
    return np.concatenate([chance, np.full_like(chance[..., :1], filler)], axis=-1)[..., members]
