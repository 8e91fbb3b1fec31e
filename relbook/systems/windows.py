"""Systems that fail when too many components fail within some window of r neighbours."""

import math
from collections.abc import Hashable
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import DTypeLike

from relbook._base.capacity import limits
from relbook._base.checks import flag, one_of, whole
from relbook.chain import Rule
from relbook.systems.families import FAILED, Failed, certain, compiled, k_out_of_n, survives
from relbook.systems.shapes import Row
from relbook.systems.system import Compiled, System

if TYPE_CHECKING:
    from relbook._base.aliases import State

__all__ = ["window"]

VAST = 200  # 2**VAST states are past any limit, so a count of states need go no further


def window(k: int, r: int, n: int, kind: str = "F", circular: bool = False) -> System:
    """Return the k-within-r-out-of-n system.

    Parameters
    ----------
    k, r
        With kind "F" the system fails when *some* r adjacent components contain k failures. With
        "G" it works when *every* r adjacent components contain k working ones.
    n
        The number of components. A line shorter than r has no window, and never fails.
    kind
        "F" or "G".
    circular
        Whether component n is next to component 1.

    Notes
    -----
    The state is the pattern of recent failures that can still fill a window. An F line has
    C(r, k - 1) such patterns, and a circular system about the square of that. See Chapter 9.

    Examples
    --------
    >>> round(window(3, 4, 12).reliability(0.9), 12)
    0.977531512518
    """
    k, r, n = whole("k", k), whole("r", r), whole("n", n)
    kind, circular = one_of("kind", kind, "FG"), flag("circular", circular)
    if k > r:
        raise ValueError(f"k must be at most r, got k={k} and r={r}; the order is window(k, r, n).")
    if circular and r > n:
        raise ValueError(
            f"r must be at most n in a circular system, got r={r} and n={n}; shorten the window."
        )
    if kind == "F":
        fatal, event = k, f"fails when some {r} adjacent components contain {k} failures"
    else:
        fatal, event = r - k + 1, f"works when every {r} adjacent components contain {k} that work"
    return System(
        range(1, n + 1),
        partial(_build, fatal, r, n, circular),
        ("circular " if circular else "") + f"{k}-within-{r}-out-of-{n}:{kind} system: {event}",
        Row("window", k, r, kind, circular),
        test=partial(_works, fatal, r, circular),
    )


def window_totals(
    values: np.ndarray, r: int, circular: bool, dtype: DTypeLike | None = None
) -> np.ndarray:
    """Return the sum of each r adjacent values along the last axis."""
    wrapped = values[..., : r - 1 if circular else 0]
    padded = np.concatenate([np.zeros_like(values[..., :1]), values, wrapped], axis=-1)
    running = np.cumsum(padded, axis=-1, dtype=dtype)
    return running[..., r:] - running[..., :-r]


def _works(k: int, r: int, circular: bool, states: np.ndarray) -> np.ndarray:
    failures = window_totals(~states, r, circular, np.int32)
    return np.asarray((failures < k).all(axis=-1))


def _build(k: int, r: int, n: int, circular: bool) -> Compiled:
    if r > n:
        return compiled(certain, n)
    if r == n:
        return k_out_of_n(k, n, "F").chain, None
    patterns = math.comb(r, min(k - 1, r - k + 1, VAST))
    short = n < 2 * r and (patterns - 1).bit_length() > 2 * (n - r) and not circular
    if short:
        openings = sum(math.comb(n - r, j) for j in range(min(k, VAST)))
        patterns = openings * min(k, 2 * r - n) * n // 4
    require_patterns(
        min(patterns**2, 2 ** min(n, VAST)) // 2 if circular else patterns,
        n - r if short else r,
        f"The exact chain for {k} failures within {r}",
        "bound it with rb.bounds (the moment bounds need no chain) or rb.bounds.monte_carlo",
    )
    if short:
        return compiled(partial(_short_line, k, r, n), n)
    return compiled(partial(_ring if circular else _line, k, r), n)


def require_patterns(count: int, length: int, what: str, instead: str) -> None:
    """Raise `TooLarge` unless there is room for `count` states of `length` bits each."""
    limits.require("states", count, what, instead)
    limits.require("cells", count * length // 16, what, instead)


def recent(pattern: int, k: int, r: int) -> int:
    """Drop from `pattern` (bit i: the component i places back failed) what no window can use.

    A window that contains r - k + 1 working components is safe, so nothing beyond them matters.
    """
    while pattern and pattern.bit_length() - pattern.bit_count() > r - k:
        pattern ^= 1 << (pattern.bit_length() - 1)  # forget the oldest failure
    return pattern


def _line(k: int, r: int) -> Rule:
    def step(pattern: int | Failed, works: int) -> Hashable:
        if pattern == FAILED:
            return FAILED
        pattern = recent(2 * pattern + 1 - works, k, r)
        return FAILED if pattern.bit_count() == k else pattern

    return Rule(0, step, survives)


def _ring(k: int, r: int) -> Rule:
    line = _line(k, r)

    def step(state: "State", works: int) -> Hashable:
        if state == FAILED:
            return FAILED
        head, length, pattern = state  # the opening failures, kept until r - k + 1 have worked
        if (pattern := line.step(pattern, works)) == FAILED:
            return FAILED
        if length is not None:
            head |= (1 - works) << length
            length += 1
            if length - head.bit_count() > r - k:
                length = None
        return head, length, pattern

    def outcome(state: "State") -> bool:
        if state == FAILED:
            return False
        head, _, pattern = state
        for i in range(head.bit_length()):
            pattern = line.step(pattern, 1 - (head >> i & 1))
        return survives(pattern)

    return Rule((0, 0, 0), step, outcome)


def _short_line(k: int, r: int, n: int) -> Rule:
    """With few windows, keep each open window's count of failures instead of the pattern."""

    def step(counts: tuple[int, ...] | Failed, works: int, t: int) -> Hashable:
        if counts == FAILED:
            return FAILED
        if t <= n - r + 1:  # a window opens here
            counts = (*counts, 0)
        counts = tuple(count + 1 - works for count in counts)
        if counts[0] >= k:
            return FAILED
        return counts[1:] if t >= r else counts  # from the r-th component on, one closes

    return Rule((), step, survives, positional=True)
