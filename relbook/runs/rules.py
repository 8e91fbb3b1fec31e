"""The run statistics as rules for the engine.

Every count is a sum of g(length) over the runs of successes. The state is the length of the
current run, folded down to what can still matter. Whatever the folding takes off is credited to
the count at once, and the rest when the run ends.
"""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Final, Literal

from relbook._base.checks import one_of
from relbook.chain import Rule

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric, State

DONE: Final = "done"
Done = Literal["done"]  # its type


@dataclass(frozen=True)
class Scheme:
    """A way to count runs.

    Attributes
    ----------
    g
        What a run of a given length adds to the count. It also takes an array.
    fold
        A shorter length that earns the same from now on: g(c + j) - g(fold(c) + j) is free of j.
    wrap
        What a circle of nothing but successes earns beyond g(n), if it is long enough to earn.
    """

    g: Callable[["Numeric"], "Numeric"]
    fold: Callable[[int], int]
    wrap: int = 0


def scheme_of(name: str, k: int) -> Scheme:
    """Return one of the four schemes for runs of length k."""
    schemes = {
        "non-overlapping": Scheme(lambda c: c // k, lambda c: c % k),
        "overlapping": Scheme(lambda c: (c >= k) * (c - k + 1), lambda c: min(c, k - 1), k - 1),
        "at-least": Scheme(lambda c: 1 * (c >= k), lambda c: min(c, k)),
        "exactly": Scheme(lambda c: 1 * (c == k), lambda c: min(c, k + 1)),
    }
    return schemes[one_of("scheme", name, list(schemes))]


def count_rule(scheme: Scheme, n: int, circular: bool, exchangeable: bool = False) -> Rule:
    """Return the rule whose count is that of the scheme, in n trials.

    On a circle the opening run is put by until the end, which squares the states. Exchangeable
    trials avoid that: moving the closing run to just after the first failure changes no
    probability, so the circle has the distribution of a line that overlooks its first failure.
    """
    g, fold = scheme.g, scheme.fold
    wrap = scheme.wrap if g(n) else 0

    def step(state: tuple[int | None, int], x: int) -> Hashable:
        head, run = state  # head is None until a circle has met its first failure
        if x:
            return head, fold(run + 1)
        if head is None:
            return (0, run) if exchangeable else (run, 0)
        return head, 0

    def gain(state: tuple[int | None, int], x: int) -> int:
        head, run = state
        if x:
            return g(run + 1) - g(fold(run + 1))
        return 0 if head is None else g(run)

    def closing(state: tuple[int | None, int]) -> int:
        head, run = state
        return g(run) + wrap if head is None else g(head + run)

    return Rule((None if circular else 0, 0), step, gain=gain, closing=closing)


def longest_rule(length: int, n: int, circular: bool, exchangeable: bool = False) -> Rule:
    """Return the rule with outcome 0, 1 or 2 as the longest run is below, at or above `length`."""
    grade = Scheme(lambda c: (c >= length) + (c > length), lambda c: min(c, length + 1))
    runs: Any = count_rule(grade, n, circular, exchangeable)  # its gain and closing are not None

    def step(state: "State", x: int) -> Hashable:
        if state == DONE:
            return DONE
        best, inner = state
        after = runs.step(inner, x)
        return DONE if after[1] > length else (max(best, runs.gain(inner, x)), after)

    def outcome(state: "State") -> int:
        return 2 if state == DONE else max(state[0], runs.closing(state[1]))

    return Rule((0, runs.start), step, outcome)


def either_rule(length: int, circular: bool) -> Rule:
    """Return the rule like `longest_rule` for the longest run of either kind, with length >= 1."""

    def step(state: "State", x: int) -> Hashable:
        if state == DONE:
            return DONE
        reached, head, last, run = state  # head is a circle's opening (result, length), once over
        if x == last or not run:
            return DONE if run == length else (reached, head, x, run + 1)
        if circular and head is None:
            head = last, run
        return reached or run == length, head, x, 1

    def outcome(state: "State") -> int:
        if state == DONE:
            return 2
        reached, head, last, run = state
        if head and head[0] == last:
            run += head[1]
        return 2 if run > length else reached or run == length

    return Rule((False, None, None, 0), step, outcome)


def until(scheme: Scheme, r: int) -> Rule:
    """Return the rule that enters `DONE`, outcome 1, once the count on a line reaches r."""

    def step(state: tuple[int, int] | Done, x: int) -> Hashable:
        if state == DONE:
            return DONE
        count, run = state
        if not x:
            return count, 0
        count += scheme.g(run + 1) - scheme.g(run)
        return DONE if count >= r else (count, scheme.fold(run + 1))

    return Rule((0, 0), step, lambda state: state == DONE)


def blocks_rule(circular: bool) -> Rule:
    """Return the rule that counts the runs of either kind, less one."""

    def step(state: tuple[int, ...], x: int) -> Hashable:
        first, last, mixed = state or (x, x, False)
        return first, x, mixed or x != last

    def gain(state: tuple[int, ...], x: int) -> int:
        return bool(state) and x != state[1] and (not circular or bool(state[2]))

    def closing(state: tuple[int, ...]) -> int:
        return circular and bool(state) and state[0] != state[1]

    return Rule((), step, gain=gain, closing=closing)
