"""Names for the kinds of value that several folders share. Only type checkers import this.

Import them under `TYPE_CHECKING`, and quote the annotation. The type of `rng` is `checks.Seed`.
"""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any, Protocol, TypeAlias, TypeVar

from networkx import Graph
from numpy.typing import ArrayLike
from pandas import DataFrame
from sympy import Expr

__all__ = [
    "ByLabel",
    "ComponentStates",
    "Edge",
    "Lifetimes",
    "NetworkEdges",
    "Numeric",
    "Probabilities",
    "Probability",
    "State",
    "TimeDistribution",
]

T = TypeVar("T")

# A number whose type follows the input: floats give a float, fractions a Fraction, symbols a SymPy
# expression, and several cases an array. A union would make every caller test which it has got.
Numeric: TypeAlias = Any

# What a rule remembers: a hashable value, of a type that each rule chooses for itself.
State: TypeAlias = Any

# A mapping from labels. With `Hashable` as the key, a checker would refuse a `dict[str, T]`.
ByLabel: TypeAlias = Mapping[Any, T]

Probability: TypeAlias = float | Fraction | Decimal | Expr

# One value for all components, or one for each, in order or by label. Each value is a probability,
# an array of cases, or the distribution of a multi-state component.
Probabilities: TypeAlias = (
    Probability | ArrayLike | Sequence["Probabilities"] | ByLabel["Probabilities"]
)

# The state of each component, in order or by label, or an array of such cases.
ComponentStates: TypeAlias = ArrayLike | Sequence[object] | ByLabel[object]

# The two nodes that an edge joins.
Edge: TypeAlias = tuple[Hashable, Hashable]

# Pairs of nodes, in order or by label, a table of them, or a graph. The text "AB" is a pair too.
NetworkEdges: TypeAlias = (
    Iterable[Iterable[Hashable]] | ByLabel[Iterable[Hashable]] | DataFrame | Graph
)


class TimeDistribution(Protocol):
    """A SciPy distribution, frozen or of the newer kind, or a `Lifetime`.

    The kinds name most of their methods differently. `relbook._base.laws` tells them apart.
    """

    def support(self) -> tuple[Numeric, Numeric]:
        """Return the earliest and the latest time."""


# One distribution for all components, or one for each, in order or by label. Among several, a
# number is a fixed probability of working.
Lifetimes: TypeAlias = (
    TimeDistribution
    | Iterable[TimeDistribution | Probability]
    | ByLabel[TimeDistribution | Probability]
)
