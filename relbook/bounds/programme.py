"""The best bounds on P(at least one of N events) that some binomial moments allow.

Let Y count the events that occur. For a polynomial h with h(0) = 1, E[1 - h(Y)] is a sum of
binomial moments. It is a lower bound if h >= 0 on 1..N and an upper bound if h <= 0 there. The
best h is a product of factors 1 - y/t whose roots t are pairs of neighbours, and perhaps 1 and N.
A step of the dual simplex method shifts some touching pairs by one place. To cross a long range
quickly, one pair may also jump to its best place given the others, which has a closed form.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import pairwise, product
from operator import mul

import numpy as np

from relbook._base.checks import listed, real, whole
from relbook.bounds.interval import ROUNDING, Bounds

__all__ = ["linear_programme"]


def linear_programme(moments: Iterable[float], events: int) -> Bounds:
    """Return the best bounds on the probability that at least one event occurs.

    Parameters
    ----------
    moments
        The binomial moments S_1..S_M. S_m sums, over all choices of m events, the probability
        that they all occur. Give them to full precision.
    events
        The number of events, N.

    Notes
    -----
    These are the least and greatest v_1 + ... + v_N with v >= 0 and sum_i C(i, m) v_i = S_m
    (Prékopa 1988). The programme is solved in whole numbers, so no tolerance hides a small moment,
    and its cost hardly grows with N. See Chapter 10.

    Examples
    --------
    >>> linear_programme([0.0333, 0.01349415], events=9)
    0.0198058 <= F <= 0.0303013
    """
    events = whole("events", events, least=0)
    given = [real(f"moments[{m}]", S) for m, S in enumerate(listed("moments", moments, "numbers"))]
    if not given:
        raise ValueError("moments must contain at least S_1, got none.")
    lower, upper = optima(given, events)
    if lower > upper or any(given[events:]):
        raise ValueError(
            f"moments must be those of {events} events, but no events have {given}; "
            "check their order, and that they are not rounded."
        )
    return Bounds(lower, upper)


def optima(moments: Sequence[float] | np.ndarray, events: int) -> tuple[float, float]:
    """Return the lower and upper bound, allowing for rounding in the moments."""
    exact = [Fraction(1), *map(Fraction, moments[:events])]
    scale = math.lcm(*(moment.denominator for moment in exact))
    scaled = [int(moment * scale) for moment in exact]
    lower, upper = Fraction(0), Fraction(min(1, events))
    for order in range(1, len(exact)):  # rounding can cost a high order more than it gains
        lower = max(lower, _best(scaled[: order + 1], events, 1))
        upper = min(upper, -_best(scaled[: order + 1], events, -1))
    return float(lower), float(upper)


def _best(moments: list[int], events: int, sign: int) -> Fraction:
    """Return the greatest lower bound (sign 1), or minus the least upper bound (sign -1).

    The moments S_0..S_M are whole numbers on any common scale. A pair of roots (i, i + 1) is kept
    as i.
    """
    count, odd = divmod(len(moments) - 1 - (sign < 0), 2)
    fixed = ([1] if sign < 0 else []) + ([events] if odd else [])
    first, last = 1 + (sign < 0), events - 1 - odd

    def polynomial(pairs: list[int]) -> list[int]:
        return _with_roots(fixed + pairs + [i + 1 for i in pairs])

    def bound_and_slack(pairs: list[int]) -> tuple[Fraction, Fraction]:
        h = polynomial(pairs)
        terms, scale = list(map(mul, h, moments))[1:], h[0] * moments[0]
        slack = Fraction(sum(map(abs, terms)), scale) * Fraction(ROUNDING)
        return Fraction(-sign * sum(terms), scale), slack

    def worth(pairs: list[int]) -> Fraction:
        bound, slack = bound_and_slack(pairs)
        return bound - slack

    def with_one_more(pairs: list[int]) -> list[int]:
        """Add the best pair for these, and push apart any that then overlap."""
        weighted = _times_y(polynomial(pairs))
        mass, mean = (sum(map(mul, h, moments)) for h in (weighted, _times_y(weighted)))
        spread, floor = [], first
        for j, i in enumerate(sorted([*pairs, mean // mass if mass else first])):
            spread.append(min(max(i, floor), last - 2 * (len(pairs) - j)))
            floor = spread[-1] + 2
        return spread

    def neighbours(pairs: list[int]) -> Iterator[list[int]]:
        for a in range(count):
            yield with_one_more(pairs[:a] + pairs[a + 1 :])
            for b, shift in product(range(a + 1, count + 1), (-1, 1)):
                moved = pairs[:a] + [i + shift for i in pairs[a:b]] + pairs[b:]
                if all(j - i >= 2 for i, j in pairwise([first - 2, *moved, last + 2])):
                    yield moved

    pairs: list[int] = []
    for _ in range(count):
        pairs = with_one_more(pairs)
    # Any pairs give a true bound. Among very many events, gains below rounding can go on for ever.
    while count > 1:
        before, pairs = worth(pairs), max([pairs, *neighbours(pairs)], key=worth)
        if worth(pairs) - before <= bound_and_slack(pairs)[1]:
            break
    return worth(pairs)


def _times_y(h: list[int]) -> list[int]:
    """Multiply by y a polynomial given by its coefficients of C(y, 0), C(y, 1), ..."""
    return [m * (a + b) for m, (a, b) in enumerate(pairwise([0, *h, 0]))]


def _with_roots(roots: list[int]) -> list[int]:
    """Return the product of t - y over the roots t, as coefficients of C(y, 0), C(y, 1), ..."""
    h = [1]
    for t in roots:
        h = [t * a - b for a, b in zip([*h, 0], _times_y(h), strict=True)]
    return h
