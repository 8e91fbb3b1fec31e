"""Lines in which every r neighbours must together meet a demand, or stay under a cap."""

import math
import numbers
from collections import Counter
from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from relbook._base.capacity import limits
from relbook._base.checks import flag, listed, whole
from relbook.chain import Chain, Rule
from relbook.multistate.laws import laws
from relbook.multistate.system import MultiStateSystem
from relbook.systems.families import FAILED, Failed, certain, survives
from relbook.systems.windows import VAST, window_totals

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric, Probability

__all__ = ["sliding_window", "tabulate"]


def sliding_window(
    performance: Iterable[float],
    r: int,
    n: int,
    *,
    demand: float | None = None,
    cap: float | None = None,
    circular: bool = False,
) -> MultiStateSystem:
    """Return the system that works when every r adjacent components have an acceptable total.

    Parameters
    ----------
    performance
        The values that a component can deliver, in any order. They are the system's `states`. If
        the components have different values, list them all; `tabulate` does that.
    r
        The length of a window. A line shorter than r has no window, and never fails.
    n
        The number of components.
    demand, cap
        Give one: every window must total at least `demand`, or at most `cap`. Equality is
        acceptable, and totals are exact, so 0.1 + 0.2 stays within a cap of 0.3.
    circular
        Whether component n is next to component 1.

    Notes
    -----
    The state is how much the next 1, 2, ..., r - 1 components may still fall short. There are at
    most V**(r - 1) states for V values. The chain does not depend on `p`, so rearranging the
    components only permutes the rows of `p` (Levitin 2005). See Chapter 11.

    Examples
    --------
    Three heaters give 0, 1 or 2 kW, and each two neighbours must give 2 kW:

    >>> line = sliding_window([0, 1, 2], r=2, n=3, demand=2)
    >>> round(line.reliability([0.1, 0.2, 0.7]), 3)
    0.911
    """
    r, n, circular = whole("r", r), whole("n", n), flag("circular", circular)
    if (demand is None) == (cap is None):
        got = "neither" if cap is None else "both"
        raise TypeError(f"give either demand (least total) or cap (greatest total), got {got}.")
    if circular and r > n:
        raise ValueError(
            f"r must be at most n in a circular system, got r={r} and n={n}; shorten the window."
        )
    given = listed("performance", performance, "numbers")
    states = [g.item() if isinstance(g, np.generic) else g for g in given]
    values = [_exact(f"performance[{x}]", g) for x, g in enumerate(given)]
    if not values or len(set(values)) < len(values):
        raise ValueError(f"performance must list each possible value once, got {states}.")
    if cap is None:  # a demand on g is a cap on -g
        values = [-g for g in values]
        most, rule = -_exact("demand", demand), f"at least {demand}"
    else:
        most, rule = _exact("cap", cap), f"at most {cap}"
    best, scale = min(values), math.lcm(*(g.denominator for g in values))
    losses = tuple(int((g - best) * scale) for g in values)
    allowed = math.floor((most - r * best) * scale)
    name = ("circular " if circular else "") + f"sliding-window system of {n} components"
    return MultiStateSystem(
        n,
        states,
        1,
        partial(_build, losses, allowed, r, n, circular),
        partial(_works, losses, allowed, r, circular),
        f"{name}: works when every {r} adjacent components total {rule}",
    )


def tabulate(
    components: "Iterable[Mapping[Numeric, Probability]]",
) -> tuple[list[float], np.ndarray]:
    """Return `(performance, p)` for components given as mappings from value to probability.

    >>> performance, p = tabulate([{0: 0.1, 5: 0.9}, {0: 0.2, 8: 0.8}])
    >>> performance, p.tolist()
    ([0, 5, 8], [[0.1, 0.9, 0.0], [0.2, 0.0, 0.8]])
    """
    given = listed("components", components, "mappings")
    if not given or not all(isinstance(each, Mapping) for each in given):
        raise TypeError(
            f"components must be mappings from value to probability, got {components!r:.80}."
        )
    values = sorted({g for each in given for g in each}, key=partial(_exact, "a performance"))
    return values, laws([[each.get(g, 0) for g in values] for each in given], values)


def _exact(name: str, value: object) -> Fraction:
    """Return the fraction that `value` stands for: 1/10 for the float 0.1."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, got {value!r}.")
    if isinstance(value, numbers.Rational):
        return Fraction(int(value.numerator), int(value.denominator))
    if not math.isfinite(value):
        raise ValueError(f"{name} must be finite, got {value}.")
    written = Fraction(str(value))
    simple = written.limit_denominator(10**6)
    return simple if math.isclose(simple, written, rel_tol=1e-15) else written


def _works(
    losses: tuple[int, ...], allowed: int, r: int, circular: bool, values: np.ndarray
) -> np.ndarray:
    fits = max(losses) * 2 * values.shape[-1] < 2**63
    lost = np.array(losses, dtype=np.int64 if fits else object)[values]
    return np.asarray((window_totals(lost, r, circular) <= allowed).all(axis=-1))


def _build(losses: tuple[int, ...], allowed: int, r: int, n: int, circular: bool) -> Chain:
    if r > n or not 0 <= allowed < r * max(losses):  # the outcome is certain
        return certain(r > n or allowed >= 0, len(losses)).compile(n)
    what, instead = f"The exact chain for a window of {r}", "use rb.bounds.monte_carlo"
    states = _tight_histories(losses, allowed, r)
    if circular:
        states = max(states ** (1 + (n >= 3 * r)), len(losses) ** min(r - 1, VAST))
    limits.require("states", states, what, instead)
    limits.require("cells", states * (r + len(losses)), what, instead)
    rule = _allowances(losses, allowed, r)
    return (rule.ring(r - 1) if circular else rule).compile(n)


def _tight_histories(losses: tuple[int, ...], allowed: int, r: int) -> int:
    """Count the r - 1 losses after which one more could be fatal. Each is a state of its own."""
    totals, worst = Counter([0]), max(losses)
    for left in reversed(range(1, r)):
        following: Counter[int] = Counter()
        for total, ways in totals.most_common(2000):  # dropping some keeps it a lower bound
            for loss in losses:
                if allowed - left * worst < total + loss <= allowed:
                    following[total + loss] += ways
        totals = following
        if totals.total() > min(limits.states, limits.cells // r):  # it can only grow
            break
    return totals.total()


def _allowances(losses: tuple[int, ...], allowed: int, r: int) -> Rule:
    """The state lists the most that the next 1, 2, ..., r components may lose between them."""
    fresh = tuple(min(allowed, j * max(losses)) for j in range(1, r + 1))

    def step(room: tuple[int, ...] | Failed, x: int) -> Hashable:
        loss = losses[x]
        if room == FAILED or loss > room[0]:
            return FAILED
        return (*map(min, fresh, [later - loss for later in room[1:]]), allowed)

    return Rule(fresh, step, survives, len(losses))
