"""The named families of systems, each as a rule of a few lines.

`kind="F"` counts failed components and `kind="G"` working ones. A rule's state is `FAILED` once
nothing can save the system.
"""

from collections.abc import Callable, Hashable, Iterable
from functools import partial
from itertools import accumulate
from typing import TYPE_CHECKING, Final, Literal

import numpy as np

from relbook._base.capacity import limits
from relbook._base.checks import flag, one_of, whole, wholes
from relbook.chain import Rule, count_law, law
from relbook.systems.shapes import Row
from relbook.systems.system import Compiled, System

if TYPE_CHECKING:
    from relbook._base.aliases import Probabilities, State

__all__ = ["combined", "consecutive", "k_out_of_n", "weighted"]

FAILED: Final = "failed"
Failed = Literal["failed"]  # its type
_SERIES = "1 gives a series system"
_WIDE_VOTE = 100  # states, from which a count is quicker than a chain


def survives(state: Hashable) -> bool:
    """Return the outcome of a rule whose only bad state is `FAILED`."""
    return state != FAILED


def certain(works: bool = True, values: int = 2) -> Rule:
    """Return the rule of a system whose outcome no component can change."""
    return Rule(0, lambda state, x: state, lambda state: works, values)


def compiled(rule: Callable[[], Rule], n: int, kind: str = "F") -> Compiled:
    """Compile the rule of an F system; its G twin is the dual."""
    chain = rule().compile(n)
    return (chain if kind == "F" else chain.mirrored()), None


def _words(name: str, event: str, kind: str) -> str:
    verb, state = ("fails", "fail") if kind == "F" else ("works", "work")
    return f"{name}:{kind} system: {verb} when {event.format(state)}"


def _system(rule: Callable[[], Rule], n: int, name: str, event: str, shape: Row) -> System:
    words = _words(name, event, shape.kind)
    return System(range(1, n + 1), partial(compiled, rule, n, shape.kind), words, shape)


def k_out_of_n(k: int, n: int, kind: str) -> System:
    """Return the system that fails when k components fail ("F"), or works when k work ("G").

    Parameters
    ----------
    k
        The threshold. If k > n an F system never fails and a G system never works.
    n
        The number of components.
    kind
        "F" or "G". There is no default, because the literature uses both.

    Notes
    -----
    The state is the number of failures so far: O(nk) time. See Chapter 1.

    Examples
    --------
    An aircraft that flies on any two of its four engines:

    >>> round(k_out_of_n(2, 4, "G").reliability(0.9), 4)
    0.9963
    """
    k, n, kind = whole("k", k), whole("n", n), one_of("kind", kind, "FG")
    shape = Row("k_out_of_n", k, kind=kind)
    words = _words(f"{k}-out-of-{n}", f"at least {k} components {{}}", kind)
    if 1 <= n - k + 1 < k:  # counting the other kind of component needs fewer states
        k, kind = n - k + 1, "G" if kind == "F" else "F"
    return _Vote(k, n, kind, words, shape)


class _Vote(System):
    """A k-out-of-n system. At k = 500, a count is three times as quick as the chain."""

    def __init__(self, k: int, n: int, kind: str, words: str, shape: Row) -> None:
        super().__init__(range(1, n + 1), partial(_compiled_vote, k, n, kind), words, shape)
        self._k, self._counted = k, int(kind == "G")

    def _law(self, p: "Probabilities | None", q: "Probabilities | None") -> np.ndarray:
        weights = self.weights(p, q=q)
        is_one_case = weights.shape == (self.n, 2) and weights.dtype == float
        if not (is_one_case and _WIDE_VOTE <= self._k <= self.n):
            return law(self.chain, weights)
        counter = certain().compile(self.n).counting(self._counted)
        counts = count_law(counter, weights, cap=self._k).sum(axis=0)
        fewer, enough = counts[:-1].sum(), counts[-1]
        return np.array([fewer, enough] if self._counted else [enough, fewer])


def _compiled_vote(k: int, n: int, kind: str) -> Compiled:
    instead = "use scipy.stats.binom if the components are alike"
    limits.require("states", min(k, n), "This k-out-of-n system", instead)
    return compiled(partial(_failures, k), n, kind)


def _failures(k: int) -> Rule:
    def step(count: int | Failed, works: int) -> Hashable:
        if works or count == FAILED:
            return count
        return FAILED if count + 1 == k else count + 1

    return Rule(0, step, survives)


def consecutive(k: int, n: int, m: int = 1, kind: str = "F", circular: bool = False) -> System:
    """Return the system that fails when k adjacent components fail.

    Parameters
    ----------
    k
        The length of the run. If k > n there can be none.
    n
        The number of components.
    m
        How many such runs, not overlapping, it takes. A block of 2k failures counts as two.
    kind
        With "G" the system works when the runs are of working components.
    circular
        Whether component n is next to component 1.

    Notes
    -----
    The state is the current run: O(nmk) time if linear and O(nmk²) if circular (Fu 1986; Derman,
    Lieberman and Ross 1982). See Chapters 3 and 8.

    Examples
    --------
    Three pumps, where 2q² - q³ is the answer by hand:

    >>> round(consecutive(2, 3).unreliability(q=0.1), 6)
    0.019
    """
    k, n, m = whole("k", k, cure=_SERIES), whole("n", n), whole("m", m)
    kind, circular = one_of("kind", kind, "FG"), flag("circular", circular)
    name, event = f"consecutive-{k}-out-of-{n}", f"{k} adjacent components {{}}"
    if m > 1:
        name, event = f"{m}-{name}", f"{m} separate runs of {event}"
    if circular:
        name = f"circular {name}"
    rule = partial(_runs_on_ring, k, m, n) if circular else partial(_runs, k, m)
    return _system(rule, n, name, event, Row("consecutive", k, k, kind, circular, m))


def _runs(k: int, m: int) -> Rule:
    def step(state: int | Failed, works: int) -> Hashable:
        # state = k * (finished runs) + current run
        if state == FAILED:
            return FAILED
        if works:
            return state - state % k
        return FAILED if state + 1 == m * k else state + 1

    return Rule(0, step, survives)


def _runs_on_ring(k: int, m: int, n: int) -> Rule:
    line = _runs(k, m)
    limits.require(
        "states", min(k, n) * min(m * k, n) // 2, "This circular system", "use rb.bounds"
    )

    def step(state: "State", works: int) -> Hashable:
        # lead: the unfinished run before the first gap
        if state == FAILED:
            return FAILED
        lead, inner = state
        if works and lead is None:
            lead = inner % k
        inner = line.step(inner, works)
        return FAILED if inner == FAILED else (lead, inner)

    def outcome(state: tuple[int | None, int] | Failed) -> bool:
        return state != FAILED and (state[0] or 0) + state[1] < m * k

    return Rule((None, 0), step, outcome)


def weighted(k: int, weights: Iterable[int], consecutive: bool = False) -> System:
    """Return the system that fails when the failed components weigh k or more.

    Parameters
    ----------
    k
        The weight that stops the system.
    weights
        A positive whole number for each component.
    consecutive
        If true, only the weight of one run of adjacent failures counts.

    Notes
    -----
    The state is the failed weight: O(nk) time (Wu and Chen 1994). See Chapter 3.

    Examples
    --------
    >>> [sorted(cut) for cut in weighted(3, [1, 2, 3]).minimal_cut_sets()]
    [[3], [1, 2]]
    """
    cure = "measure k and the weights in a smaller unit if they have decimals"
    k, adjacent = whole("k", k, cure=cure), flag("consecutive", consecutive)
    sizes = wholes("weights", weights, cure)
    n = len(sizes)
    name = ("consecutive " if adjacent else "") + f"weighted {k}-out-of-{n}"
    event = ("adjacent " if adjacent else "") + f"components of total weight {k} or more {{}}"
    shape = Row("weighted", k, weights=sizes)
    return _system(partial(_weight, k, sizes, adjacent), n, name, event, shape)


def _weight(k: int, weights: tuple[int, ...], adjacent: bool) -> Rule:
    to_come = [*accumulate(reversed(weights), initial=0)][::-1]

    def step(lost: int | Failed, works: int, t: int) -> Hashable:
        if lost == FAILED:
            return FAILED
        if not works:
            lost += weights[t - 1]
        elif adjacent:
            lost = 0
        if lost + to_come[t] < k:  # out of danger, so the amount no longer matters
            return 0
        return FAILED if lost >= k else lost

    return Rule(0, step, survives, positional=True)


def combined(k: int, kc: int, n: int) -> System:
    """Return the system that fails when any k components fail, or kc adjacent ones do.

    Notes
    -----
    The state is the number of failures and the current run: O(n k kc) time. See Chapter 8.

    Examples
    --------
    >>> round(combined(4, 2, 8).reliability(0.9), 8)
    0.93651714
    """
    k, kc, n = whole("k", k, cure=_SERIES), whole("kc", kc, cure=_SERIES), whole("n", n)
    name = f"combined {k}-out-of-{n} and consecutive-{kc}"
    event = f"any {k} components, or {kc} adjacent ones, {{}}"
    return _system(partial(_count_and_run, k, kc, n), n, name, event, Row("combined", k, kc))


def _count_and_run(k: int, kc: int, n: int) -> Rule:
    states = min(k, n) * min(k, kc, n) // 2
    limits.require("states", states, "This system", "use rb.bounds.monte_carlo")
    rules = _failures(k), _runs(kc, 1)

    def step(state: tuple[Hashable, ...] | Failed, works: int) -> Hashable:
        if state == FAILED:
            return FAILED
        after = tuple(rule.step(part, works) for rule, part in zip(rules, state, strict=True))
        return FAILED if FAILED in after else after

    return Rule((0, 0), step, survives)
