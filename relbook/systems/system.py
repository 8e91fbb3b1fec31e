"""A system: labelled components, and a chain that says whether it works.

Value 1 is a working component and outcome 1 a working system. The chain is built when it is first
needed, so a system too large to solve can still be drawn, bounded and simulated.
"""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property, partial
from itertools import islice
from typing import TYPE_CHECKING

import numpy as np

from relbook._base import probabilities
from relbook._base.capacity import limits
from relbook._base.checks import TooLarge, hashable, whole
from relbook.chain import Chain, law, tally
from relbook.chain.minimal import (
    accepted,
    cheapest,
    count_accepted,
    count_by_ones,
    is_monotone,
    minimal,
)
from relbook.systems.polynomial import ReliabilityPolynomial
from relbook.systems.shapes import Gate, Shape

if TYPE_CHECKING:
    from relbook._base.aliases import ByLabel, ComponentStates, Numeric, Probabilities

__all__ = ["System"]

Compiled = tuple[Chain, np.ndarray | None]  # and the reading order, None if it is 0, 1, 2, ...
_IMPOSSIBLE = 1e6  # stands for -log(0), and is far above -log of any float
_LONGEST = 10**18  # layers are counted in 64 bits


class System:
    """A set of independent two-state components and the rule for when they work together.

    Make one with `consecutive`, `series`, `network`, `from_rule` and their kin.

    Every method that takes `p`, the probability that a component works, takes `q` = 1 - p in its
    place. Either is a number, a sequence in the order of `components`, or a mapping from label to
    number. In an array the last axis is the components (length n or 1) and the others broadcast.
    `Fraction` and SymPy values give exact and symbolic results.

    Attributes
    ----------
    description
        The rule in words.
    shape
        The layout, for diagrams.
    """

    def __init__(
        self,
        labels: Sequence[Hashable] | Callable[[], Sequence[Hashable]] | None,
        build: Callable[[], Compiled] | None,
        description: str,
        shape: Shape = None,
        *,
        monotone: bool | None = True,
        test: Callable[[np.ndarray], np.ndarray] | None = None,
    ) -> None:
        """Make a system from its chain, as each family does.

        Parameters
        ----------
        labels
            The components' labels, or a function that lists them when they are first needed.
        build
            `build()` returns the chain, and the positions of the components in the order that it
            reads them (None for their own order). It is called on first use. A subclass that has
            the methods `_source`, `_build` and `_test` passes None for this and for `labels`.
        description, shape
            The rule in words, and the layout from `relbook.systems.shapes`.
        monotone
            Whether a repair never stops the system; None to find out from the chain.
        test
            `test(states)` says whether the system works in each of an array of Boolean states,
            components last. With it, a system too large to solve can still be simulated.
        """
        if isinstance(labels, range) and labels.stop > _LONGEST + 1:
            raise TooLarge(f"n must be at most 10^18, got {labels.stop - 1}; use a shorter system.")
        self.description, self.shape = description, shape
        if labels is not None and build is not None:
            self._source, self._build, self._test = labels, build, test
        self._monotone = monotone  # None until it is known

    @cached_property
    def _labels(self) -> Sequence[Hashable]:
        """A nest finds its labels on demand; listing them at every level would be quadratic."""
        return self._source() if callable(self._source) else self._source

    @property
    def labels(self) -> Sequence[Hashable]:
        """The same labels as `components`, as they are stored: for a long line, a range."""
        return self._labels

    @property
    def n(self) -> int:
        """The number of components."""
        return len(self._labels)

    @cached_property
    def components(self) -> tuple[Hashable, ...]:
        """The labels, in the order that arrays follow."""
        limits.require("cells", self.n, "Listing the components")
        return tuple(self._labels)

    @cached_property
    def _compiled(self) -> Compiled:
        return self._build()

    @property
    def chain(self) -> Chain:
        """The compiled rule. Its layer t reads component number `order[t]`."""
        return self._compiled[0]

    @property
    def order(self) -> np.ndarray:
        """The positions in `components`, counted from 0, in the order the chain reads them."""
        order = self._compiled[1]
        return np.arange(self.n) if order is None else order

    def weights(
        self, p: "Probabilities | None" = None, *, q: "Probabilities | None" = None
    ) -> np.ndarray:
        """Return the checked pairs (q, p) in component order: shape (..., n or 1, 2)."""
        return probabilities.weights(p, q, self._labels)

    def in_reading_order(self, weights: np.ndarray) -> np.ndarray:
        """Return `weights` as the sweeps of `relbook.chain` take them for this system's chain."""
        order = self._compiled[1]
        if order is None or weights.shape[-2] == 1:  # one row serves every component
            return weights
        return weights[..., order, :]

    def _law(self, p: "Probabilities | None", q: "Probabilities | None") -> np.ndarray:
        weights = self.in_reading_order(self.weights(p, q=q))
        return law(self.chain, weights)

    def reliability(
        self, p: "Probabilities | None" = None, *, q: "Probabilities | None" = None
    ) -> "Numeric":
        """Return the probability that the system works.

        >>> from relbook import bridge
        >>> bridge().reliability(Fraction(9, 10))
        Fraction(12231, 12500)
        """
        return probabilities.result(self._law(p, q)[..., 1])

    def unreliability(
        self, p: "Probabilities | None" = None, *, q: "Probabilities | None" = None
    ) -> "Numeric":
        """Return the probability that the system fails. Tiny values keep their digits.

        >>> from relbook import consecutive
        >>> f"{consecutive(2, 10).unreliability(q=1e-9):.3g}"
        '9e-18'
        """
        return probabilities.result(self._law(p, q)[..., 0])

    def works(self, state: "ComponentStates") -> "Numeric":
        """Return whether the system works when its components are as `state` says.

        `state` contains 1 (works) or 0 (failed) for each component, as a sequence or a mapping from
        label. An array of states, components last, gives an array.
        """
        states = np.asarray(probabilities.by_label("state", state, self._labels))
        if states.shape[-1:] != (self.n,):
            raise ValueError(
                f"state must have a 0 or 1 for each of the {self.n} components, got {state!r:.80}."
            )
        if states.dtype != bool and not (valid := (states == 0) | (states == 1)).all():
            raise ValueError(
                "state must contain only 1 (works) and 0 (failed), got "
                f"{states[~valid].tolist()[0]!r}; for probabilities use reliability()."
            )
        states = states.astype(bool, copy=False)
        found = self._test(states) if self._test else self.chain.read(states[..., self.order])
        return probabilities.result(np.asarray(found, dtype=bool))

    @property
    def is_monotone(self) -> bool:
        """Whether repairing a component never stops the system."""
        if self._monotone is None:
            self._monotone = is_monotone(self.chain)
        return self._monotone

    def require_monotone(self, question: str) -> None:
        """Raise ValueError, naming `question`, unless the system is monotone."""
        if not self.is_monotone:
            raise ValueError(
                f"{question} needs a monotone system, but this one is not coherent: the failure of "
                "a component can restore it; reliability() and unreliability() still apply."
            )

    def minimal_path_sets(self) -> list[frozenset[Hashable]]:
        """Return the least sets of components whose working keeps the system up, smallest first.

        >>> from relbook import bridge
        >>> [sorted(path) for path in bridge().minimal_path_sets()]
        [[1, 4], [2, 5], [1, 3, 5], [2, 3, 4]]
        """
        self.require_monotone("minimal_path_sets()")
        least = minimal(self.chain)
        _require_few(*count_accepted(least), "path", "use reliability(), which lists none")
        return self._as_sets(accepted(least))

    def minimal_cut_sets(self, max_order: int | None = None) -> list[frozenset[Hashable]]:
        """Return the least sets of components whose failure stops the system, smallest first.

        The *order* of a cut set is its size. With `max_order`, larger ones are never listed, so
        they may be any number.

        >>> from relbook import bridge
        >>> [sorted(cut) for cut in bridge().minimal_cut_sets(max_order=2)]
        [[1, 2], [4, 5]]
        """
        most = self.n if max_order is None else whole("max_order", max_order, least=0)
        cuts = self._cuts("minimal_cut_sets()")
        counts = {order: count for order, count in count_by_ones(cuts).items() if order <= most}
        members = sum(order * count for order, count in counts.items())
        instead = "use a lower max_order, count_cut_sets() or likeliest_cut_sets()"
        _require_few(sum(counts.values()), members, "cut", instead)
        return self._as_sets(accepted(cuts, most))

    def count_cut_sets(self) -> dict[int, int]:
        """Return the number of minimal cut sets of each order that has any. None is listed.

        >>> from relbook import bridge, k_out_of_n
        >>> bridge().count_cut_sets(), k_out_of_n(20, 50, "F").count_cut_sets()
        ({2: 2, 3: 2}, {20: 47129212243960})
        """
        return count_by_ones(self._cuts("count_cut_sets()"))

    def likeliest_cut_sets(
        self, count: int, p: "Probabilities | None" = None, *, q: "Probabilities | None" = None
    ) -> list[tuple[frozenset[Hashable], "Numeric"]]:
        """Return the `count` likeliest minimal cut sets, or all if there are fewer.

        Each comes with the probability that all its members have failed, the likeliest first. The
        others are not listed, so they may be any number. `p` or `q` is one case, in numbers.

        >>> from relbook import bridge
        >>> for cut, chance in bridge().likeliest_cut_sets(2, q=[0.5, 0.01, 0.5, 0.1, 0.5]):
        ...     print(sorted(cut), chance)
        [1, 3, 5] 0.125
        [4, 5] 0.05
        """
        count = whole("count", count, least=0, cure="it comes first, before p or q")
        down = self.weights(p, q=q)[..., 0]
        if down.ndim > 1 or (down.dtype == object and hasattr(down[0], "free_symbols")):
            raise ValueError(
                "likeliest_cut_sets() needs one number for each component, or one for all, got "
                f"{q if p is None else p!r:.60}; ask for one case at a time."
            )
        down = np.broadcast_to(down, self.n)[self.order]
        cuts = self._cuts("likeliest_cut_sets()")
        if count > limits.sets:
            _require_few(min(count, count_accepted(cuts)[0]), 0, "cut", "ask for fewer")
        with np.errstate(divide="ignore"):
            costs = np.minimum(-np.log(down.astype(float)), _IMPOSSIBLE)
        labels, chances = [self._labels[i] for i in self.order], down.tolist()
        # Factors in one order make equal products equal to the last digit.
        found = [
            (frozenset(labels[t] for t in layers), math.prod(sorted(chances[t] for t in layers)))
            for layers in islice(cheapest(cuts, costs), min(count, limits.sets))
        ]
        return sorted(found, key=lambda pair: -pair[1])  # logarithms may have blurred a near tie

    def _cuts(self, question: str) -> Chain:
        """Return the chain that accepts the minimal cut sets, made only once. A 1 is a member."""
        self.require_monotone(question)
        if "_cut_chain" not in vars(self):
            self._cut_chain = minimal(self.chain.mirrored())
        return self._cut_chain

    def _as_sets(self, found: list[tuple[int, ...]]) -> list[frozenset[Hashable]]:
        order = self.order.tolist()
        sets = sorted(sorted(order[t] for t in layers) for layers in found)
        sets.sort(key=len)  # sets of one size stay in the order of their components
        return [frozenset(self._labels[i] for i in positions) for positions in sets]

    def polynomial(self) -> ReliabilityPolynomial:
        """Return the reliability as a polynomial in the common p.

        >>> from relbook import bridge
        >>> bridge().polynomial()
        2p^2 + 2p^3 - 5p^4 + 2p^5
        """
        return ReliabilityPolynomial(tuple(tally(self.chain, 0)[1]))

    def signature(self) -> tuple[Fraction, ...]:
        """Return, for j = 1..n, the probability that the j-th failure stops the system.

        The components fail in random order (Samaniego 1985). The fractions are exact.

        >>> from relbook import bridge
        >>> print(*bridge().signature())
        0 1/5 3/5 1/5 0
        """
        self.require_monotone("signature()")
        counts = self.polynomial().counts
        if counts[0] == counts[-1]:
            raise ValueError(
                f"signature() needs a system that can both work and fail, but this one "
                f"{'never fails' if counts[0] else 'never works'}."
            )
        # up[j] is the probability that the system still works after j failures.
        up = [Fraction(count, math.comb(self.n, j)) for j, count in enumerate(counts)]
        return tuple(up[j] - up[j + 1] for j in range(self.n))

    def dual(self) -> "System":
        """Return the system whose path sets are this one's cut sets, and the reverse."""
        shape = None
        if isinstance(self.shape, Gate):
            parts = self.shape.parts
            if not any(isinstance(part, System) for part in parts):
                shape = Gate(len(parts) - self.shape.k + 1, parts)
        return System(
            self._labels,
            self._mirrored,
            f"dual of the {self.description}",
            shape,
            monotone=self._monotone,
            test=self._dual_works,
        )

    def _mirrored(self) -> Compiled:
        return self.chain.mirrored(), self._compiled[1]

    def _dual_works(self, states: np.ndarray) -> np.ndarray:
        return np.logical_not(self.works(~states))

    def relabel(self, labels: "Iterable[Hashable] | ByLabel[Hashable]") -> "System":
        """Return the same system with new labels: a full list, or a mapping from old to new.

        Parts that share a label share the component, so this is how to get a separate copy.

        >>> from relbook import bridge, series
        >>> series(bridge(), bridge().relabel(range(6, 11))).n
        10
        """
        if isinstance(labels, Mapping):
            unchanged = {old: old for old in self._labels}
            labels = probabilities.by_label("labels", {**unchanged, **labels}, self._labels)
        new = distinct_labels(labels, self.n)
        return self._renamed(dict(zip(self._labels, new, strict=True)))

    def _renamed(self, names: dict[Hashable, Hashable]) -> "System":
        """Return a copy under new labels, which shares this system's chain."""
        shape = self.shape
        if isinstance(shape, Gate):  # the only shape that contains labels
            parts = [p._renamed(names) if isinstance(p, System) else names[p] for p in shape.parts]
            shape = replace(shape, parts=tuple(parts))
        return System(
            tuple(names[label] for label in self._labels),
            partial(getattr, self, "_compiled"),  # unlike a lambda, this can be pickled
            self.description,
            shape,
            monotone=self._monotone,
            test=self._test,
        )

    def __repr__(self) -> str:
        return f"<{self.description}>"

    def _repr_png_(self) -> bytes:
        from relbook.show import system_png

        return system_png(self)


def require_system(system: object) -> None:
    """Raise TypeError unless `system` is a two-state system."""
    if not isinstance(system, System):
        cure = "make one such as rb.bridge()"
        if hasattr(system, "top"):
            cure = "for more states see rb.multistate and rb.importance.multistate"
        raise TypeError(f"system must be a two-state System, got {system!r:.60}; {cure}.")


def distinct_labels(labels: Iterable[Hashable], n: int) -> tuple[Hashable, ...]:
    """Return `labels` as a tuple, checking that there are n and that none repeats."""
    if not isinstance(labels, Iterable):
        raise TypeError(f"labels must be a list or a mapping, got {labels!r}; give {n} names.")
    new = tuple(hashable(f"labels[{i}]", label) for i, label in enumerate(labels))
    if len(new) != n:
        raise ValueError(f"labels must name each of the {n} components, got {len(new)} labels.")
    for label in new:
        if isinstance(label, System):
            raise TypeError(
                f"a label must be a name, got the system {label!r:.60}; to put a system in the "
                "place of a component, build the whole with series(), parallel() and the like."
            )
    label, times = Counter(new).most_common(1)[0]
    if times > 1:
        raise ValueError(f"labels must differ, got {label!r} {times} times.")
    return new


def _require_few(count: int, members: int, kind: str, instead: str) -> None:
    what = f"Listing the minimal {kind} sets"
    limits.require("sets", count, what, instead)
    limits.require("cells", 4 * members, what, instead)
