"""How long a control chart runs before it signals, under rules of the form "k of the last r"."""

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache, partial

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from relbook._base.capacity import limits
from relbook._base.checks import flag, whole
from relbook.chain import Chain, Rule
from relbook.chain.passage import FOREVER
from relbook.runs.distribution import Batch, Distribution, reals
from relbook.runs.rules import DONE, Done
from relbook.runs.waiting import Passage
from relbook.systems.windows import recent

__all__ = ["WESTERN_ELECTRIC", "ZoneRule", "run_length"]

Zones = tuple[tuple[int, int, float, float], ...]


@dataclass(frozen=True)
class ZoneRule:
    """Signal when k of the last r points lie in the zone from `low` to `high`.

    Attributes
    ----------
    k, r
        The points needed, and the window. Before the r-th point the window is all points so far.
    low, high
        The edges of the zone, in standard deviations of a point from the centre line.
    mirrored
        Whether the same rule also watches, separately, the zone from `-high` to `-low`.

    Examples
    --------
    Two of three beyond two standard deviations on one side; fifteen in a row near the centre:

    >>> rules = [ZoneRule(2, 3, 2), ZoneRule(15, 15, -1, 1)]
    """

    k: int
    r: int
    low: float
    high: float = math.inf
    mirrored: bool = True

    def __post_init__(self) -> None:
        for name in ("k", "r"):
            object.__setattr__(self, name, whole(name, getattr(self, name)))
        flag("mirrored", self.mirrored)
        if self.k > self.r:
            raise ValueError(
                f"k must be at most r, got k={self.k} and r={self.r}; the order is k, r, low."
            )
        for name, edge in (("low", self.low), ("high", self.high)):
            if reals(name, edge).ndim:
                raise TypeError(f"{name} must be one number, got {edge!r}; give a rule for each.")
        if not self.low < self.high:
            raise ValueError(
                f"low must be below high, got {self.low} and {self.high}; "
                "a zone below the centre line may start at low=-math.inf."
            )


WESTERN_ELECTRIC = (ZoneRule(1, 1, 3), ZoneRule(2, 3, 2), ZoneRule(4, 5, 1), ZoneRule(8, 8, 0))
"""The four rules: 1 point beyond 3 sigma, 2 of 3 beyond 2, 4 of 5 beyond 1, 8 on one side."""


def run_length(
    rules: ZoneRule | Iterable[ZoneRule],
    shift: ArrayLike | Fraction = 0.0,
    scale: ArrayLike | Fraction = 1.0,
) -> Distribution:
    """Return the distribution of the number of points up to a control chart's first signal.

    The points are independent and normal, and the chart starts with no history.

    Parameters
    ----------
    rules
        The chart signals as soon as any of these does.
    shift, scale
        The true mean and standard deviation of a point, in the units of the chart. Arrays give
        an array of distributions.

    Notes
    -----
    The state is, for each zone, the recent hits that can still fill a window. The method is that
    of Champ and Woodall (1987). See Chapter 7.

    Examples
    --------
    >>> run_length(WESTERN_ELECTRIC, shift=[0, 1]).mean().round(2).tolist()
    [91.75, 9.22]
    """
    zones = _zones(rules)
    shifts, scales = _finite("shift", shift), _finite("scale", scale)
    try:
        shifts, scales = np.broadcast_arrays(shifts, scales)
    except ValueError:
        raise ValueError(
            f"shift and scale must broadcast together, got shapes {shifts.shape} and "
            f"{scales.shape}; for every pair, pass shift[:, None]."
        ) from None
    if (scales <= 0).any():
        raise ValueError(f"scale must be above 0, got {scale!s}; a chart in control has scale=1.")
    laws = [_one_chart(zones, *case) for case in zip(shifts.flat, scales.flat, strict=True)]
    return Batch(laws, shifts.shape) if shifts.ndim else laws[0]


def _zones(rules: ZoneRule | Iterable[ZoneRule]) -> Zones:
    listed = list(rules) if isinstance(rules, Iterable) else [rules]
    if not all(isinstance(rule, ZoneRule) for rule in listed):
        raise TypeError(
            f"rules must be ZoneRule objects, got {rules!r:.60}; try rb.runs.WESTERN_ELECTRIC."
        )
    if not listed:
        raise ValueError("rules must contain at least one rule, got none; try ZoneRule(1, 1, 3).")
    zones = {(rule.k, rule.r, float(rule.low), float(rule.high)) for rule in listed}
    zones |= {(z.k, z.r, -float(z.high), -float(z.low)) for z in listed if z.mirrored}
    for k, r, _, _ in zones:
        patterns = math.comb(r, min(k - 1, r - k + 1, 64))  # C(r, k - 1), unless that is vast
        limits.require("states", patterns, f"The rule {k} of {r}", "shorten its window")
    return tuple(sorted(zones))


def _finite(name: str, value: object) -> np.ndarray:
    array = reals(name, value).astype(float)
    if not array.size or not np.isfinite(array).all():
        raise ValueError(f"{name} must contain one or more finite numbers, got {value}.")
    return array


def _edges(zones: Zones) -> list[float]:
    """Return the edges of the bands, within each of which all points are alike to every rule."""
    return sorted({-math.inf, math.inf, *(edge for zone in zones for edge in zone[2:])})


def _one_chart(zones: Zones, shift: float, scale: float) -> Distribution:
    edges = (np.array(_edges(zones)) - shift) / scale
    low, high = edges[:-1], edges[1:]
    # Above the mean, a band is the difference of two upper tails, so that a tiny one survives.
    bands = np.where(low > 0, ndtr(-low) - ndtr(-high), ndtr(high) - ndtr(low))
    words, soonest = "the points until the chart signals", min(zone[0] for zone in zones)
    return Passage(words, soonest, partial(_chain, zones), bands[None, None])


@lru_cache(maxsize=8)
def _chain(zones: Zones) -> Chain:
    edges = _edges(zones)
    hits = [[low <= edge < high for _, _, low, high in zones] for edge in edges[:-1]]
    visited = 0  # states of single zones, which is what the time to compile goes by

    def step(patterns: tuple[int, ...] | Done, band: int) -> Hashable:
        nonlocal visited
        visited += len(zones)
        limits.require("states", visited, "This set of rules", "use fewer or shorter windows")
        if patterns == DONE:
            return DONE
        after = []
        for pattern, hit, (k, r, _, _) in zip(patterns, hits[band], zones, strict=True):
            after.append(recent(2 * pattern + hit, k, r))
            if after[-1].bit_count() == k:
                return DONE
        return tuple(after)

    start = (0,) * len(zones)
    rule = Rule(start, step, lambda state: state == DONE, len(hits), context=lambda state: 0)
    return rule.compile(FOREVER)
