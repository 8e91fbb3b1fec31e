"""The best way to place given components in the positions of a system."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from relbook._base import probabilities
from relbook._base.checks import Seed, generator, level_up_to, real
from relbook._base.inputs import is_frame, is_labelled
from relbook.design import rules
from relbook.design.exhaustive import try_all
from relbook.design.problem import Problem
from relbook.design.search import search
from relbook.importance.sweep import require_one_case
from relbook.multistate import MultiStateSystem
from relbook.systems import System

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric, Probabilities

__all__ = ["Arrangement", "best_arrangement"]


@dataclass(frozen=True, eq=False)
class Arrangement:
    """The result of `best_arrangement`. Arrays follow the order of `system.components`.

    Attributes
    ----------
    p, q
        The given probabilities, rearranged. For a multi-state system `p` has a row for each
        position and `q` is None.
    order
        Which of the given components stands in each position, counted from 0: the new `p` is the
        old `p[order]`. Of a Series, `p.index[order]` names the parts.
    reliability, unreliability
        Those of the system so arranged.
    proven
        True if no arrangement is better, rounding aside. False if this is the best that a search
        found.
    """

    p: np.ndarray
    q: np.ndarray | None
    order: np.ndarray
    reliability: "Numeric"
    unreliability: "Numeric"
    proven: bool


def best_arrangement(
    system: System | MultiStateSystem,
    p: "Probabilities | None" = None,
    *,
    q: "Probabilities | None" = None,
    level: int = 1,
    effort: float = 1,
    rng: Seed = 0,
) -> Arrangement:
    """Return the placing of the given components that makes `system` most reliable.

    Parameters
    ----------
    system
        A two-state system, or a multi-state one such as a sliding window.
    p, q
        The components in stock, one for each position, in any order and under any names. For a
        multi-state system, `p` has one row of state probabilities for each.
    level
        For a multi-state system, the level that counts as working.
    effort
        Scales the work allowed. The default is a few seconds.
    rng
        A seed or generator for the search. The default makes the result repeatable.

    Notes
    -----
    If the swap rule ranks all the positions, that settles it. Otherwise every arrangement not
    excluded by the swap rule or by symmetry is tried: all first halves are swept forward, all
    second halves backward, and a matrix product joins them. That proves the optimum for about 12
    different components, and for more if many are alike. Beyond that, a local search swaps pairs
    and reverses stretches, and `proven` is False.

    Arrangements are compared by the smaller of F and R, so they are told apart even when every
    reliability rounds to 1. Fractions are compared as floats, and the winner is evaluated exactly.
    See Chapter 14.

    Examples
    --------
    >>> from relbook import consecutive
    >>> best = best_arrangement(consecutive(2, 4), q=[1e-9, 2e-9, 3e-9, 4e-9])
    >>> best.order.tolist(), f"{best.unreliability:.3g}"
    ([3, 0, 1, 2], '1.2e-17')
    """
    given, reading = _stock(system, p, q)
    effort = real("effort", effort, positive=True)
    rng = generator(rng)
    level = level_up_to(getattr(system, "top", 1), level)
    try:
        floats = given.astype(float)
    except TypeError:
        raise TypeError(
            "p must contain numbers, got symbols; substitute values for them."
        ) from None

    # Identical components are one kind. Kinds are numbered from the worst: by falling q, and where
    # that has rounded to 1, by rising p.
    keys = np.column_stack([-floats[:, 0], floats[:, 1:]])
    _, examples, kinds = np.unique(keys, axis=0, return_index=True, return_inverse=True)
    kinds = kinds.ravel()
    problem = Problem(system.chain, floats[examples], kinds[reading], level)
    risk, _ = problem.tails(floats[reading])
    assignment, proven = _solve(system, replace(problem, maximises=risk > 0.5), effort, rng)

    # Sorted by kind, the positions and the given components pair off.
    order = np.empty(system.n, dtype=int)
    order[reading[np.argsort(assignment, kind="stable")]] = np.argsort(kinds, kind="stable")
    placed = given[order]
    risk, reliability = problem.tails(placed[reading])
    if isinstance(system, System):
        return Arrangement(placed[:, 1], placed[:, 0], order, reliability, risk, proven)
    return Arrangement(placed, None, order, reliability, risk, proven)


def _stock(
    system: System | MultiStateSystem, p: "Probabilities | None", q: "Probabilities | None"
) -> tuple[np.ndarray, np.ndarray]:
    """Return one row of weights for each component, and the order in which the chain reads."""
    if isinstance(system, System | MultiStateSystem):
        p, q = _as_given("p", p, system), _as_given("q", q, system)
    if isinstance(system, System):
        given, reading = probabilities.weights(p, q, range(1, system.n + 1)), system.order
    elif not isinstance(system, MultiStateSystem):
        raise TypeError(
            f"system must be a system, such as rb.consecutive(2, 10), got {system!r:.60}."
        )
    elif q is not None or p is None:
        raise TypeError("a multi-state system takes p, with a row for each component, and no q.")
    else:
        given, reading = system.weights(p), np.arange(system.n)
    require_one_case("p" if q is None else "q", given, "arrange them one at a time")
    return np.broadcast_to(given, (system.n, given.shape[1])), reading


def _as_given(name: str, stock: Any, system: System | MultiStateSystem) -> "Probabilities | None":
    """Drop the labels of a stock: they name parts on a shelf, not positions."""
    if not is_labelled(type(stock)) or (is_frame(stock) and isinstance(system, System)):
        return stock
    parts = [row for _, row in (stock.iterrows() if is_frame(stock) else stock.items())]
    is_one_law = is_frame(stock) and len(stock) == 1 or not any(map(np.iterable, parts))
    if is_one_law and isinstance(system, MultiStateSystem):
        return stock
    if len(parts) != system.n:
        raise ValueError(
            f"{name} must have a part for each of the {system.n} positions, got {len(parts)}."
        )
    return parts


def _solve(
    system: System | MultiStateSystem, problem: Problem, effort: float, rng: np.random.Generator
) -> tuple[np.ndarray, bool]:
    """Return the best assignment found, and whether it is proven best."""
    if len(problem.weights) == 1:
        return problem.stock, True
    known = rules.Rules()
    if isinstance(system, System):
        if (ranking := rules.ranking(system)) is not None:
            best = np.empty_like(problem.stock)
            best[ranking] = np.sort(problem.stock)
            return best, True
        known = rules.of(system)
    proved = try_all(problem, known, effort)
    best = search(problem, effort, rng) if proved is None else proved
    if problem.maximises and problem.tails(problem.weights[best])[0] < 0.01:
        # R was small only at the start. Now F has the digits, so go on by that.
        return _solve(system, replace(problem, stock=best, maximises=False), effort, rng)
    return best, proved is not None and not problem.underflows(best)
