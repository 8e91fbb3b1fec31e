"""The reliability polynomial of a system of i.i.d. components."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from relbook._base import probabilities
from relbook.chain.exact import expand_each

if TYPE_CHECKING:
    import sympy

    from relbook._base.aliases import Numeric, Probabilities

__all__ = ["ReliabilityPolynomial"]


@dataclass(frozen=True, repr=False)
class ReliabilityPolynomial:
    """R(p) with exact integer coefficients. Call it to evaluate it.

    Attributes
    ----------
    counts
        `counts[j]` is the number of working states with j failed components, so that
        R = sum of counts[j] q**j p**(n - j).
    """

    counts: tuple[int, ...]

    @cached_property
    def coef(self) -> tuple[int, ...]:
        """The coefficients of 1, p, p**2, ..., p**n."""
        total: list[int] = []
        for count in reversed(self.counts):  # Horner's scheme in q = 1 - p
            # Multiply by 1 - p, and add the count as the coefficient of the new top power.
            times_p = [0, *total]
            total = [a - b for a, b in zip([*total, count], times_p, strict=True)]
        return tuple(total)

    def __call__(self, p: "Probabilities") -> "Numeric":
        """Evaluate from the counts, whose terms never cancel; `p` may be an array of any shape."""
        from scipy.stats import binom

        values, n = probabilities.checked("p", p), len(self.counts) - 1
        if values.dtype == object:
            exact = sum(c * values[..., None] ** i for i, c in enumerate(self.coef))
            return probabilities.result(expand_each(exact)[..., 0])
        shares = [count / math.comb(n, j) for j, count in enumerate(self.counts)]
        terms = binom.pmf(np.arange(n, -1, -1), n, values[..., None])
        return probabilities.result(np.asarray(terms @ shares))

    def _text(self, power: str) -> str:
        """Write the polynomial out; `power` is the format of p**i from the square up."""
        text = ""
        for i, coefficient in enumerate(self.coef):
            if coefficient == 0:
                continue
            text += " - " if coefficient < 0 else " + "
            if i == 0 or abs(coefficient) != 1:
                text += str(abs(coefficient))
            if i == 1:
                text += "p"
            elif i > 1:
                text += power % i
        return text.removeprefix(" + ").strip() or "0"

    def __repr__(self) -> str:
        return self._text("p^%d")

    def _repr_latex_(self) -> str:
        return f"${self._text('p^{%d}')}$"

    def _sympy_(self) -> "sympy.Expr":
        import sympy

        return self(sympy.Symbol("p"))
