"""Systems given by one's own structure function or one's own rule."""

from collections.abc import Callable, Hashable
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, SupportsInt

import numpy as np

from relbook._base.capacity import limits
from relbook._base.checks import flag, whole
from relbook.chain import Chain, Rule
from relbook.systems.shapes import Row
from relbook.systems.system import Compiled, System

if TYPE_CHECKING:
    from relbook._base.aliases import State

__all__ = ["from_function", "from_rule"]

Verdict = SupportsInt  # 1 or True if the system works, 0 or False if it fails


def _require_callable(**arguments: object) -> None:
    for name, value in arguments.items():
        if not callable(value):
            raise TypeError(f"{name} must be a function, got {value!r}.")


def _verdict(name: str, function: Callable[["State"], Verdict], argument: Hashable) -> int:
    value = function(argument)
    if value not in (0, 1):
        raise ValueError(
            f"{name} must return 1 or True (works), or 0 or False (fails), got {value!r} "
            f"for {argument!r}."
        )
    return int(value)


def _ready(chain: Chain) -> Compiled:
    return chain, None


def from_function(phi: Callable[[tuple[int, ...]], Verdict], n: int) -> System:
    """Return the system with structure function `phi`, which need not be monotone.

    `phi` takes a tuple of n values, 1 for a working component and 0 for a failed one, and returns
    whether the system works. It is called on all 2**n tuples; past 21 components use `from_rule`.

    >>> from_function(lambda x: x[0] and (x[1] or x[2]), 3).polynomial()
    2p^2 - p^3
    """
    _require_callable(phi=phi)
    n = whole("n", n)
    instead = "describe the system with from_rule, series, parallel or network"
    limits.require("states", 2 ** min(n, 1000), f"Trying phi on {n} components", instead)
    verdicts = (_verdict("phi", phi, state) for state in product((0, 1), repeat=n))
    chain = Chain.from_outcomes(np.fromiter(verdicts, dtype=np.int8, count=2**n), n)
    words = f"system of {n} components given by a structure function"
    return System(range(1, n + 1), partial(_ready, chain), words, monotone=None)


def from_rule(
    start: Hashable,
    step: Callable[..., Hashable],
    works: Callable[["State"], Verdict],
    n: int,
    *,
    positional: bool = False,
    overlap: int = 0,
    description: str | None = None,
) -> System:
    """Return the system that a rule describes, reading components 1..n in turn.

    Parameters
    ----------
    start
        What is remembered before the first component: any hashable value.
    step
        `step(state, x)` is what is remembered after a component that works (x = 1) or has failed
        (x = 0). The less it remembers, the faster the system.
    works
        `works(state)` says whether the system works, given the final state.
    n
        The number of components.
    positional
        If true, the call is `step(state, x, i)`, with i = 1..n the component.
    overlap
        For a circular system, read this many of the first components again at the end.
    description
        The rule in words.

    Examples
    --------
    Two dead neighbours stop the line:

    >>> def step(run, x):
    ...     return run if run == 2 else 0 if x else run + 1
    >>> round(from_rule(0, step, lambda run: run < 2, n=3).unreliability(q=0.1), 6)
    0.019
    """
    _require_callable(step=step, works=works)
    n, overlap = whole("n", n), whole("overlap", overlap, least=0)
    if overlap > n:
        raise ValueError(f"overlap must be at most n={n}, got {overlap}.")
    outcome = partial(_verdict, "works", works)
    rule = Rule(start, step, outcome, positional=flag("positional", positional))
    chain = (rule.ring(overlap) if overlap else rule).compile(n)
    words = description or f"system of {n} components given by a rule"
    shape = Row("from_rule", circular=overlap > 0)
    return System(range(1, n + 1), partial(_ready, chain), words, shape, monotone=None)
