"""The questions one can ask of a chain.

`weights[..., t, x]` is the probability that layer t reads x. The layer axis has length n, or 1
if all layers are alike, and the axes before it are separate cases. A chain with contexts takes
`weights[..., t, context, x]`. Floats go through compiled kernels. Anything else (`Fraction`,
SymPy, polynomials) is computed exactly, and need not sum to 1.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from relbook._base.capacity import limits
from relbook._base.checks import whole
from relbook._base.progress import progress_bar
from relbook.chain import exact, kernels
from relbook.chain.kernels import MASS, REPEATS, ROWS
from relbook.chain.matrix import stochastic, transition_matrix
from relbook.chain.tables import Chain

__all__ = ["conditionals", "count_law", "law", "tally"]

_PIECE = 2**26  # rows of work between two checks for Ctrl-C
_TRAIL = 2**21  # forward entries held at once on the way back


def cases(chain: Chain, weights: ArrayLike) -> tuple[np.ndarray, tuple[int, ...]]:
    """Check the weights; return them as (case, layer, context, value), and the cases' shape."""
    array = np.asarray(weights)
    contexts = 1 if chain.contexts is None else int(chain.contexts.max()) + 1
    given = array.shape
    if chain.contexts is None and array.ndim:
        array = array[..., None, :]
    if (
        array.ndim < 3
        or array.shape[-3] not in (1, chain.n)
        or array.shape[-2] < contexts
        or array.shape[-1] != chain.values
    ):
        middle = "" if chain.contexts is None else f"{contexts}, "
        raise ValueError(
            f"weights must have shape (..., {chain.n} or 1, {middle}{chain.values}), got {given}."
        )
    flat = array.reshape(-1, *array.shape[-3:])
    if flat.dtype != object:
        flat = np.ascontiguousarray(flat, dtype=float)
        if not kernels.are_laws(flat.reshape(-1, chain.values)):
            raise ValueError(
                f"weights must be probabilities that sum to 1 over the last axis, got {weights!r}."
            )
    return flat, array.shape[:-3]


def carry(chain: Chain, flat: np.ndarray, mass: np.ndarray) -> np.ndarray:
    """Sweep `mass[case, state]` across all the layers, in place, and return it."""
    for start, segments in chain.pieces(_PIECE // len(flat)):
        kernels.forward(chain.moves, chain.contexts, segments, start, flat, mass, None)
    return mass


def _at_start(chain: Chain, count: int) -> np.ndarray:
    mass = np.zeros((count, chain.width))
    mass[:, 0] = 1.0
    return mass


def law(chain: Chain, weights: ArrayLike) -> np.ndarray:
    """Return the probability of each outcome (last axis), each summed from its own states.

    One forward sweep. Equal layers with equal weights are raised to a power where that is quicker.
    """
    flat, shape = cases(chain, weights)
    if flat.dtype == object:
        result = np.stack([exact.count_law(chain, case, 0) for case in flat])
        return result.reshape(*shape, chain.kinds)
    result = np.empty((len(flat), chain.kinds))
    block = max(1, _TRAIL // chain.width)
    for at in range(0, len(flat), block):
        mass = _final_mass(chain, flat[at : at + block])[:, : len(chain.outcomes)]
        for outcome in range(chain.kinds):
            result[at : at + block, outcome] = mass[:, chain.outcomes == outcome].sum(axis=1)
    # Rounded weights sum to 1 only nearly, and n layers would multiply that error by n.
    return (result / result.sum(axis=1, keepdims=True)).reshape(*shape, chain.kinds)


def _final_mass(chain: Chain, flat: np.ndarray) -> np.ndarray:
    squaring = chain.n.bit_length() * (chain.width**3 // 16 + 10_000)  # its cost, in rows swept
    if flat.shape[1] == 1 and len(chain.segments) == 1 and squaring < chain.work:
        return np.stack([_by_squaring(chain, case[0]) for case in flat])
    return carry(chain, flat, _at_start(chain, len(flat)))


def _by_squaring(chain: Chain, weights: np.ndarray) -> np.ndarray:
    context = 0 if chain.contexts is None else chain.contexts
    power = stochastic(transition_matrix(chain.moves, weights[context], chain.width))
    mass = _at_start(chain, 1)[0]
    for bit in range(chain.n.bit_length()):  # `power` is the matrix for 2**bit layers
        if bit:
            power = stochastic(power @ power)
        if chain.n >> bit & 1:
            mass = mass @ power
    return mass


def conditionals(chain: Chain, weights: ArrayLike) -> np.ndarray:
    """Return `given[..., t, x, outcome]`, the probability of the outcome if layer t reads x.

    One forward and one backward sweep serve all layers. A long chain is swept in pieces, so that
    the forward vectors held at once grow only with the square root of its length.
    """
    if chain.contexts is not None:
        raise ValueError("conditionals() needs independent layers, but this chain has contexts.")
    flat, shape = cases(chain, weights)
    size = (chain.n, chain.values, chain.kinds)
    limits.require("cells", len(flat) * math.prod(size), "A value for every layer")
    if flat.dtype == object:
        return np.stack([exact.conditionals(chain, case) for case in flat]).reshape(*shape, *size)
    given = np.empty((len(flat), chain.kinds, chain.n, chain.values))
    budget = max(_TRAIL, math.isqrt(chain.work * chain.width))
    limits.require("cells", budget, "The backward sweep")
    block = max(1, budget // chain.work)
    pieces = list(chain.pieces(budget))
    for at in range(0, len(flat), block):
        _there_and_back(chain, pieces, flat[at : at + block], given[at : at + block])
    return np.moveaxis(given, 1, -1).reshape(*shape, *size)


def _there_and_back(
    chain: Chain, pieces: list[tuple[int, np.ndarray]], flat: np.ndarray, given: np.ndarray
) -> None:
    """Fill `given`, keeping a checkpoint before each piece and sweeping it again on the return."""
    saved = [_at_start(chain, len(flat))]
    for start, segments in pieces[:-1]:
        saved.append(saved[-1].copy())
        kernels.forward(chain.moves, None, segments, start, flat, saved[-1], None)
    worth = np.zeros((len(flat), chain.kinds, chain.width))
    worth[:, chain.outcomes, np.arange(len(chain.outcomes))] = 1.0
    for start, segments in reversed(pieces):
        trail = np.empty((len(flat), segments[:, ROWS] @ segments[:, REPEATS]))
        kernels.forward(chain.moves, None, segments, start, flat, saved.pop(), trail)
        stop = start + segments[:, REPEATS].sum()
        kernels.backward(chain.moves, segments, stop, flat, trail, worth, given)
    given /= given.sum(axis=1, keepdims=True)


def count_law(chain: Chain, weights: ArrayLike, cap: int | None = None) -> np.ndarray:
    """Return `joint[..., outcome, c]`, the probability of the outcome and a count of c.

    With a `cap`, the last entry stands for "cap or more" and the cost falls in proportion.
    Without one, c runs up to the largest count that any sequence reaches.
    """
    flat, shape = cases(chain, weights)
    chain = _counted(chain)
    top = _largest_count(chain) if cap is None else whole("cap", cap, least=0)
    limits.require(
        "cells", 2 * chain.width * (top + 1), "The distribution of this count", "give it a cap"
    )
    sweep = exact.count_law if flat.dtype == object else _float_count_law
    result = np.stack([sweep(chain, case, top) for case in flat])
    return result.reshape(*shape, chain.kinds, top + 1)


def _counted(chain: Chain) -> Chain:
    """Return the chain with zeros for whichever of its gains, closing and contexts it lacks."""
    if chain.gains is None:
        chain = replace(chain, gains=np.zeros_like(chain.moves))
    if chain.closing is None:
        chain = replace(chain, closing=np.zeros_like(chain.outcomes))
    if chain.contexts is None:
        chain = replace(chain, contexts=np.zeros(len(chain.moves), np.int32))
    return chain


# The next three take a `Chain` with gains, closing and contexts, which its type allows to be None.
def _largest_count(chain: Any) -> int:
    best = np.full(chain.width, -1, dtype=np.int64)
    best[0] = 0
    for _, segments in chain.pieces(_PIECE):
        kernels.most_gained(chain.moves, chain.gains, segments, best)
    best = best[: len(chain.closing)]
    return int((best + chain.closing)[best >= 0].max())


def _float_count_law(chain: Any, weights: np.ndarray, cap: int) -> np.ndarray:
    mass = np.zeros((2, chain.width, cap + 1))
    spans = np.tile(np.array([cap + 1, 0]), (2, chain.width, 1))  # all are empty,
    mass[0, 0, 0], spans[0, 0] = 1.0, (0, 1)  # but for a count of 0 in state 0
    tables = chain.moves, chain.gains, chain.contexts
    with progress_bar(chain.n, "counting", unit="step") as bar:
        for start, piece in chain.pieces(8 * _PIECE // (cap + 8)):
            kernels.count(*tables, piece, start, weights, mass, spans)
            bar.update(int(piece[:, REPEATS].sum()))
    result = np.zeros((chain.kinds, cap + 1))
    final = mass[chain.n % 2, : len(chain.closing)]
    for outcome, extra in set(zip(chain.outcomes.tolist(), chain.closing.tolist(), strict=True)):
        alike = final[(chain.outcomes == outcome) & (chain.closing == extra)].sum(axis=0)
        np.add.at(result[outcome], np.minimum(np.arange(cap + 1) + extra, cap), alike)
    return result / result.sum()


def count_moments(chain: Any, weights: np.ndarray) -> tuple[float, float]:
    """Return the mean and variance of the count, in one sweep and without its distribution.

    The chain has one table, two values, gains, closing and contexts. The weights are floats.
    """
    tables = chain.moves, chain.gains, chain.contexts
    sums = np.zeros((chain.width, 3))
    sums[0, MASS] = 1.0
    centre = 0.0
    for start, piece in chain.pieces(_PIECE // 4):
        centre += kernels.moments(*tables, weights, start, start + piece[0, REPEATS], sums)
    mass, linear, squares = sums.T / sums[:, MASS].sum()
    # The closing is one more gain, which is measured from its mean like the others.
    mean_gain = linear.sum() + mass @ chain.closing
    shift = chain.closing - mean_gain
    variance = squares.sum() + shift @ (2 * linear + shift * mass)
    return float(centre + mean_gain), max(float(variance), 0.0)


def tally(chain: Chain, value: int | None = None) -> np.ndarray:
    """Count sequences exactly, by outcome and (if `value` is given) by how often they contain it.

    This is the forward sweep with the polynomial weight z on `value` and 1 on the others.
    """
    ones = np.ones((1, 1, chain.values), dtype=object)
    chain = replace(chain, contexts=None)  # every context has the same weights
    if value is None:
        return exact.count_law(chain, ones, 0)[:, 0]
    limits.require("cells", chain.n**2, "Counting the states exactly")
    return exact.count_law(chain.counting(value), ones, chain.n)
