"""Names for the kinds of argument that several folders accept. Only type checkers import this."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, TypeAlias

from numpy.typing import ArrayLike
from sympy import Expr

__all__ = ["Probabilities"]

# One value for all components, or one for each, in order or by label. Each value is a number, a
# SymPy expression or an array of cases.
Probabilities: TypeAlias = ArrayLike | Fraction | Expr | Sequence[Any] | Mapping[Any, Any]
