"""Results of any shape, brought to plain Python and written out for a reader."""

import numbers
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from typing import Any, TypeAlias

# The shape of these values is known only at run time, so a type checker lets any use of them pass.
Plain: TypeAlias = Any  # a number, text, a SymPy expression or None, or lists and dicts of these
Json: TypeAlias = Any  # the same, with only what JSON can hold: no fraction and no expression
Given = Mapping[str, Any]  # for each name in a formula: a number, array, expression or function


class Unordered(list):
    """The members of a set, as a list whose order carries no meaning."""


def is_formula(value: object) -> bool:
    """Tell a SymPy object without importing SymPy."""
    return hasattr(value, "free_symbols")


def plain(value: Any) -> Plain:
    """Return `value` as nested dicts and lists of numbers, text and SymPy expressions.

    >>> plain({0.5: range(2), "cut": {2, 1}})
    {'0.5': [0, 1], 'cut': [1, 2]}
    """
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "to_numpy"):
        return plain(value.to_numpy())
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if is_formula(value):
        if value.is_Rational:
            return plain(Fraction(value.p, value.q))
        if value.is_number:
            return float(value)
        return value.as_expr() if value.is_Poly else value
    if isinstance(value, set | frozenset):
        return Unordered(sorted(map(plain, value), key=rank))
    if isinstance(value, Iterable) and not isinstance(value, str):
        items = [plain(item) for item in value]
        all_sets = items and all(isinstance(item, Unordered) for item in items)
        return Unordered(sorted(items, key=rank)) if all_sets else items
    if isinstance(value, Fraction) and value.denominator == 1:
        return value.numerator
    return value


def rank(value: object) -> tuple:
    """Order the members of a set: numbers, then words, then lists from the shortest."""
    if isinstance(value, list):
        return 2, len(value), [rank(item) for item in value]
    return (0, value) if isinstance(value, numbers.Real) else (1, str(value))


def leaves(value: object) -> Iterator[Plain]:
    """Yield the numbers, words and formulas inside a plain value."""
    if isinstance(value, dict | list):
        for item in value.values() if isinstance(value, dict) else value:
            yield from leaves(item)
    elif value is not None:
        yield value


def as_json(value: object) -> Json:
    """Return a plain value with fractions and formulas as text, and floats to ten digits."""
    if isinstance(value, dict):
        return {key: as_json(item) for key, item in value.items()}
    if isinstance(value, list):
        return [as_json(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.10g}")
    return value if value is None or isinstance(value, int) else str(value)


def text(value: object, digits: int = 6) -> str:
    """Write a plain value on one line.

    >>> text({"R": 2 / 3, "cuts": [[1, 2], None]}, digits=3)
    'R = 0.667, cuts = [[1, 2], …]'
    """

    def part(item: object) -> str:
        return f"({text(item, digits)})" if isinstance(item, dict) else text(item, digits)

    if isinstance(value, dict):
        return ", ".join(f"{key} = {part(item)}" for key, item in value.items())
    if isinstance(value, list):
        return f"[{', '.join(map(part, value))}]"
    if isinstance(value, float):
        return f"{value + 0.0:.{digits}g}"
    return "…" if value is None else str(value)
