"""The result of every bound, and the reading of probabilities that the bounds share."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from relbook._base import probabilities
from relbook.chain.kernels import FAINT
from relbook.systems import System
from relbook.systems.system import require_system

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric, Probabilities, Probability

__all__ = ["Bounds"]

ROUNDING = 1e-12  # more than the relative error of any sum or product of positive terms here


@dataclass(frozen=True, repr=False)
class Bounds:
    """Two numbers between which a probability of failure F must lie.

    They are floats, or arrays if `p` contains several cases. Each is moved outwards by about one
    part in 10¹², so that rounding cannot put F outside. It unpacks as `lower, upper`, `F in
    bounds` tests a value, and `a & b` keeps the better of each side.

    Examples
    --------
    >>> both = Bounds(0.01, 0.03) & Bounds(0.02, 0.05)
    >>> both, 0.025 in both
    (0.02 <= F <= 0.03, True)
    """

    lower: "Numeric"
    upper: "Numeric"

    def __post_init__(self) -> None:
        lower, upper = (probabilities.checked(name, side) for name, side in vars(self).items())
        if np.any(lower > upper + FAINT):
            raise ValueError(
                f"lower must be at most upper, got {self.lower!r:.60} and {self.upper!r:.60}; "
                "bounds joined by & must be for the same system and the same p."
            )

    def __iter__(self) -> Iterator["Numeric"]:
        return iter((self.lower, self.upper))

    def __contains__(self, risk: "Probability | ArrayLike") -> bool:
        return bool(np.all((self.lower <= risk) & (risk <= self.upper)))

    def __and__(self, other: "Bounds") -> "Bounds":
        if not isinstance(other, Bounds):
            return NotImplemented
        pair = np.maximum(self.lower, other.lower), np.minimum(self.upper, other.upper)
        return Bounds(*(probabilities.result(np.asarray(side)) for side in pair))

    def __repr__(self) -> str:
        if np.ndim(self.lower):
            return f"Bounds(lower={self.lower!r}, upper={self.upper!r})"
        return f"{self.lower:.6g} <= F <= {self.upper:.6g}"


def outwards(lower: ArrayLike, upper: ArrayLike) -> Bounds:
    """Return the bounds with room for rounding, and within [0, 1]."""
    pair = np.multiply(lower, 1 - ROUNDING), np.multiply(upper, 1 + ROUNDING)
    return Bounds(*(probabilities.result(np.asarray(np.clip(side, 0, 1) + 0.0)) for side in pair))


def any_of(chances: np.ndarray, times: ArrayLike = 1) -> np.ndarray:
    """Return 1 - prod((1 - chances) ** times) over the last axis, exact even when it is tiny."""
    with np.errstate(divide="ignore"):
        return -np.expm1((np.log1p(-np.minimum(chances, 1)) * times).sum(axis=-1))


def floats(weights: np.ndarray) -> np.ndarray:
    """Return checked probabilities as floats."""
    try:
        return weights.astype(float, copy=False)
    except TypeError:
        raise TypeError(
            "bounds need numbers, but p or q contains symbols; substitute them."
        ) from None


def float_weights(
    system: System, p: "Probabilities | None", q: "Probabilities | None"
) -> np.ndarray:
    """Return the pairs (q, p) of a two-state system as floats: shape (..., n or 1, 2)."""
    require_system(system)
    return floats(system.weights(p, q=q))
