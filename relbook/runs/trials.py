"""How the trials are drawn: independently, as a Markov chain, or by shuffling.

A statistic is a chain that reads 1 for a success and 0 for a failure, and knows no probabilities.
`Trials` supplies the weights, and widens the chain where the model needs more memory.
"""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from relbook._base.capacity import limits
from relbook._base.checks import flag, whole
from relbook._base.inputs import by_label, in_order, is_pandas
from relbook._base.probabilities import checked
from relbook.chain import Chain, count_law, law
from relbook.runs.distribution import Batch, Distribution

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric, Probabilities, Probability

__all__ = ["Markov", "Shuffled"]


@dataclass(frozen=True)
class Markov:
    """Trials that depend on the one before. Pass it as `p`.

    On a circle the trials are drawn in order from the first, and the ends are then joined.

    Attributes
    ----------
    first
        The probability that the first trial succeeds.
    after_failure, after_success
        The probability of a success just after a failure, and just after a success.

    Examples
    --------
    >>> import relbook as rb
    >>> rb.runs.longest(3, Markov(0.5, 0.25, 0.75)).pmf(3)
    0.28125
    """

    first: "Probability"
    after_failure: "Probability"
    after_success: "Probability"

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if checked(name, value).ndim:
                raise TypeError(f"{name} must be a single probability, got {value!r:.60}.")


@dataclass(frozen=True)
class Shuffled:
    """A fixed number of successes, with every order equally likely. Pass it as `p`.

    This is the distribution of i.i.d. trials with any p, given their number of successes.

    Attributes
    ----------
    successes
        How many of the n trials succeed.
    exact
        Whether results are fractions, which is slower.

    Examples
    --------
    >>> import relbook as rb
    >>> rb.runs.longest(5, Shuffled(3, exact=True)).pmf(3)
    Fraction(3, 10)
    """

    successes: int
    exact: bool = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "successes", whole("successes", self.successes, least=0))
        flag("exact", self.exact)


# All that `p` may be. In quotes, since only type checkers import `Probabilities`.
TrialModel: TypeAlias = "Probabilities | Markov | Shuffled"


@dataclass(frozen=True, eq=False)
class Trials:
    """One model of the trials, ready for the engine.

    `weights[t, context, x]` has one layer if all trials are alike. Independent trials have one
    context and Markov trials three: first, after a failure, after a success. Shuffled trials are
    drawn independently and conditioned on their number of `successes`.
    """

    weights: np.ndarray
    successes: int | None = None

    @property
    def one(self) -> "Numeric":
        """The number 1, in the type of the weights."""
        return self.weights.flat[0] * 0 + 1 if self.weights.dtype == object else 1.0

    @property
    def plain(self) -> bool:
        """Whether the weights are floats, and nothing is conditioned on."""
        return self.weights.dtype != object and self.successes is None

    @property
    def exchangeable(self) -> bool:
        """Whether every order of the same results is equally likely."""
        return self.weights.shape[:2] == (1, 1)

    def fit(self, chain: Chain) -> Chain:
        """Return the chain with contexts, remembering the last trial if that matters."""
        if self.weights.shape[1] == 1:
            return replace(chain, contexts=np.zeros(len(chain.moves), np.int32))
        wide = _widened(chain, np.array([[1, 2]] * 3))
        return replace(wide, contexts=np.tile(np.arange(3, dtype=np.int32), len(chain.moves)))

    def law(self, chain: Chain) -> np.ndarray:
        """Return the probability of each outcome of the chain."""
        if self.successes is not None:
            both = count_law(chain.counting(1), self.weights[:, 0], self.successes + 1)
            return both[:, -2] / both[:, -2].sum()
        if self.weights.shape[1] == 1:
            return law(chain, self.weights[:, 0])
        return law(self.fit(chain), self.weights)

    def count_law(self, chain: Chain, cap: int) -> np.ndarray:
        """Return the probability of each count of the chain; the last stands for "cap or more"."""
        if self.successes is None:
            return count_law(self.fit(chain), self.weights, cap).sum(axis=0)
        rare = int(2 * self.successes < chain.n)
        total = self.successes if rare else chain.n - self.successes
        given = self.joint_law(chain, cap, rare, total + 1)[total]
        return given / given.sum()

    def joint_law(self, chain: Chain, cap: int, value: int, most: int) -> np.ndarray:
        """Return `law[y, c]`, for y trials equal to `value` (or `most` and more) and a count c."""
        limits.require(
            "cells",
            2 * chain.width * (most + 1) * (cap + 1),
            "The joint distribution with the number of successes",
            "use count() with a probability p, which costs far less",
        )
        tally = np.repeat(np.arange(most + 1)[:, None], 2, axis=1)
        tally[:-1, value] += 1
        seen = np.tile(np.arange(most + 1), len(chain.outcomes))
        wide = replace(_widened(chain, tally), outcomes=seen, kinds=most + 1)
        return count_law(self.fit(wide), self.weights, cap)


def _widened(chain: Chain, memory: np.ndarray) -> Chain:
    """Run a second table beside the chain: state (s, m) is numbered s * len(memory) + m."""
    size = len(memory)
    limits.require("cells", chain.moves.size * size, "The chain for these trials")
    return Chain(
        (size * chain.moves[:, None] + memory).reshape(-1, 2).astype(np.int32),
        chain.segments * np.array([size, size, size, 1]),
        chain.outcomes.repeat(size),
        chain.kinds,
        None if chain.gains is None else chain.gains.repeat(size, axis=0),
        None if chain.closing is None else chain.closing.repeat(size),
    )


def cases(p: TrialModel, n: int | None) -> tuple[list[Trials], tuple[int, ...]]:
    """Read `p` for n trials (None: any number). Return one model a case, and the cases' shape."""
    if isinstance(p, Shuffled):
        if n is None:
            raise TypeError("p cannot be Shuffled without a number of trials; use count instead.")
        if p.successes > n:
            raise ValueError(f"successes must be at most n = {n}, got {p.successes}.")
        share = Fraction(p.successes, n) if p.exact else p.successes / n
        return [Trials(np.array([[[1 - share, share]]]), p.successes)], ()
    if isinstance(p, Markov):
        chances = checked("p", [p.first, p.after_failure, p.after_success])
        return [Trials(np.stack([1 - chances, chances], axis=-1)[None])], ()
    array = np.atleast_1d(checked("p", _by_trial(p, n)))
    if not array.size or (n is not None and array.shape[-1] not in (1, n)):
        raise ValueError(
            f"p must be one probability, or one for each of the {n or 'given'} trials, got shape "
            f"{array.shape}; for a curve over common values use p[:, None]."
        )
    rows = array.reshape(math.prod(array.shape[:-1]), -1)
    if n is not None and (rows == rows[:, :1]).all():
        rows = rows[:, :1]
    return [Trials(np.stack([1 - row, row], axis=-1)[:, None]) for row in rows], array.shape[:-1]


def _by_trial(p: Any, n: int | None) -> object:
    """Put `p` in the order of the trials, which are labelled from 1 or by rising dates."""
    if n is None and is_pandas(p):
        return in_order("p", p.T).T  # a DataFrame has a column for each trial
    if n is None:
        n = len(p) if isinstance(p, Mapping) else 0
    return by_label("p", p, range(1, n + 1), what="trial", dated=True)


def over(p: TrialModel, n: int | None, build: Callable[[Trials], Distribution]) -> Distribution:
    """Return the distribution for `p`, or an array of them if `p` contains several cases."""
    models, shape = cases(p, n)
    laws = [build(trials) for trials in models]
    return Batch(laws, shape) if shape else laws[0]
