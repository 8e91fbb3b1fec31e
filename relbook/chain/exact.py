"""The sweeps in exact arithmetic: integers, fractions, SymPy expressions or any other ring.

They read the same tables as the floating-point kernels. Weights have the axes
(layer or 1, context, value).
"""

import math
from collections import deque
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from relbook.chain.tables import Chain

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric

Sparse = dict[tuple[int, int], "Numeric"]  # (state, count) -> weight


def expanded(value: "Numeric") -> "Numeric":
    """Multiply out a SymPy expression, which would otherwise double in size at each layer."""
    return value.expand() if hasattr(value, "expand") else value


expand_each = np.frompyfunc(expanded, 1, 1)


def one(weights: np.ndarray) -> "Numeric":
    """Return the number 1 in the type of the weights."""
    return weights.flat[0] * 0 + 1 if weights.dtype == object else 1.0


def vector(mass: Sparse, size: int, zero: "Numeric") -> np.ndarray:
    """Return the weight on each state, of a sweep that counts nothing, as an array."""
    result = np.full(size, zero, dtype=float if isinstance(zero, float) else object)
    for (state, _), weight in mass.items():
        result[state] = weight
    return result


def moments(values: np.ndarray, chances: np.ndarray) -> "tuple[Numeric, Numeric]":
    """Return the mean and the variance of a listed distribution, in the type of `chances`."""
    values = values.astype(chances.dtype)
    mean = expanded(chances @ values)
    variance = expanded(chances @ (values - mean) ** 2)
    return (mean, variance) if chances.dtype == object else (float(mean), float(variance))


def forward(
    chain: Chain, weights: np.ndarray, cap: int = 0, start: Sparse | None = None
) -> Iterator[Sparse]:
    """Yield the weight on each state and count, before the first layer and after each one."""
    moves, table = chain.moves.tolist(), weights.tolist()
    gains = chain.gains.tolist() if cap and chain.gains is not None else None
    contexts = [0] * len(moves) if chain.contexts is None else chain.contexts.tolist()
    symbolic = any(hasattr(w, "expand") for w in weights.flat)
    mass = start or {(0, 0): 1}
    yield mass
    for t, layer in enumerate(chain.layers()):
        here = table[t % len(table)]
        new: Sparse = {}
        for (state, count), weight in mass.items():
            row = layer.start + state
            for x, w in enumerate(here[contexts[row]]):
                if w != 0:
                    counted = min(count + gains[row][x], cap) if gains else 0
                    key = moves[row][x], counted
                    if key in new:
                        new[key] += weight * w
                    else:
                        new[key] = weight * w
        mass = {key: expanded(weight) for key, weight in new.items()} if symbolic else new
        yield mass


def backward(chain: Chain, weights: np.ndarray, worth: np.ndarray) -> list[np.ndarray]:
    """Return the worth of each state (first axis) before each layer and after the last."""
    vectors = [worth]
    for t, layer in reversed(list(enumerate(chain.layers()))):
        context = [0] if chain.contexts is None else chain.contexts[layer]
        chances = weights[t % len(weights), context]  # (state, value)
        ahead = vectors[-1][chain.moves[layer]]  # (state, value, outcome)
        vectors.append(expand_each((ahead * chances[:, :, None]).sum(axis=1)))
    return vectors[::-1]


def count_law(chain: Chain, weights: np.ndarray, cap: int) -> np.ndarray:
    """Return the weight of each outcome and count."""
    unit = one(weights)
    rational = all(isinstance(w, int | Fraction) for w in weights.flat)
    if rational and any(isinstance(w, Fraction) for w in weights.flat):
        # Whole numbers over one denominator spare a greatest common divisor at every step.
        scales = [math.lcm(*(w.denominator for w in layer.flat)) for layer in weights]
        scaled = weights * np.array(scales, dtype=object)[:, None, None]
        weights = np.frompyfunc(int, 1, 1)(scaled)
        unit = Fraction(1, math.prod(scales) if len(scales) > 1 else scales[0] ** chain.n)
    mass = deque(forward(chain, weights, cap), maxlen=1).pop()  # only the last is wanted
    result = np.zeros((chain.kinds, cap + 1), dtype=object)
    for (state, count), weight in mass.items():
        closing = 0 if chain.closing is None else int(chain.closing[state])
        result[chain.outcomes[state], min(count + closing, cap)] += weight
    return result * unit


def conditionals(chain: Chain, weights: np.ndarray) -> np.ndarray:
    """Return the weight of each outcome given each layer's value, as (layer, value, outcome)."""
    worth = backward(chain, weights, np.eye(chain.kinds, dtype=object)[chain.outcomes])
    given = np.full((chain.n, chain.values, chain.kinds), weights.flat[0] * 0, dtype=object)
    for t, (layer, mass) in enumerate(zip(chain.layers(), forward(chain, weights), strict=False)):
        for (state, _), weight in mass.items():
            given[t] += worth[t + 1][chain.moves[layer.start + state]] * weight
    return expand_each(given)
