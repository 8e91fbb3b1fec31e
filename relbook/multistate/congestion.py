"""Servers that are tried in turn, and that may be good, broken or busy."""

from typing import TYPE_CHECKING

import numpy as np

from relbook import systems
from relbook._base import probabilities
from relbook._base.checks import whole
from relbook.chain import law
from relbook.multistate.laws import laws

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric, Probabilities

__all__ = ["CongestedRing"]

GOOD, BROKEN, BUSY = range(3)  # the columns of p


class CongestedRing:
    """Servers 1..n, tried in turn round a ring until enough of them have answered.

    An attempt finds a server good, broken or busy, independently of all other attempts. A busy
    server is tried again in the next round; one that has answered good or broken is not.

    Parameters
    ----------
    p
        One row `(good, broken, busy)` for each server, in the order in which they are tried.
        The columns of a DataFrame are matched by those names.
        `Fraction` and SymPy values give exact results.

    Notes
    -----
    Nothing is found by subtraction, so servers that are nearly always busy lose no digits. The
    reliability takes O(nk) time and the rest O(n). See Chapter 11.

    Examples
    --------
    >>> ring = CongestedRing([[0.18, 0.02, 0.8], [0.45, 0.05, 0.5]])
    >>> round(ring.reliability(k=1), 4), round(ring.mean_attempts(), 4), ring.best_order()
    (0.99, 3.0, (2, 1))
    """

    def __init__(self, p: "Probabilities") -> None:
        rows = laws(p, ("good", "broken", "busy"))
        if rows.ndim != 2 or not len(rows):
            raise ValueError(f"p must have one row for each server, got shape {rows.shape}.")
        self.p, self.n = rows, len(rows)
        self._answers = rows[:, GOOD] + rows[:, BROKEN]
        if (silent := np.flatnonzero(self._answers == 0)).size:
            raise ValueError(
                f"p must let every server answer, but server {silent[0] + 1} is always busy; "
                "leave it out."
            )
        # _reached[i]: the first i servers are all busy
        self._reached = np.cumprod(np.concatenate([[1], rows[:, BUSY]]))

    def reliability(self, k: int) -> "Numeric":
        """Return the probability that k servers answer good before n - k + 1 answer broken."""
        return probabilities.result(self._verdict(k)[..., 1])

    def unreliability(self, k: int) -> "Numeric":
        """Return the probability that fewer than k servers answer good."""
        return probabilities.result(self._verdict(k)[..., 0])

    def _verdict(self, k: int) -> np.ndarray:
        chain = systems.k_out_of_n(k, self.n, "G").chain
        broken_or_good = self.p[:, [BROKEN, GOOD]] / self._answers[:, None]
        return law(chain, broken_or_good)

    def first_answer(self, t: int | None = None) -> np.ndarray:
        """Return the probabilities that the first answer is good, and that it is broken.

        With `t`, the answer must also come at attempt t. That is the stopping distribution.

        >>> CongestedRing([[0.18, 0.02, 0.8], [0.45, 0.05, 0.5]]).first_answer(3).round(3).tolist()
        [0.072, 0.008]
        """
        if t is None:
            return self._reached[:-1] @ self.p[:, :BUSY] / self._round_answers()
        rounds, before = divmod(whole("t", t) - 1, self.n)
        return self.p[before, :BUSY] * self._reached[before] * self._reached[-1] ** rounds

    def mean_attempts(self) -> "Numeric":
        """Return the mean number of attempts up to and including the first answer."""
        return probabilities.result(np.asarray(self._reached[:-1].sum() / self._round_answers()))

    def _round_answers(self) -> "Numeric":
        """Return the probability that a round of attempts brings an answer."""
        return self._reached[:-1] @ self._answers

    def best_order(self) -> tuple[int, ...]:
        """Return the servers in the order that makes `mean_attempts` least: least busy first."""
        if any(getattr(entry, "free_symbols", None) for entry in self.p.flat):
            raise TypeError(
                "best_order() needs numbers, but p contains symbols; substitute values."
            )
        keys = list(zip(self.p[:, BUSY], -self._answers, strict=True))
        return tuple(i + 1 for i in sorted(range(self.n), key=keys.__getitem__))

    def __repr__(self) -> str:
        return f"<congested ring of {self.n} servers, each good, broken or busy>"
