"""Reading the probabilities that a user gives: numbers, sequences, arrays or mappings."""

import numbers
from collections.abc import Hashable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from relbook._base.inputs import by_label, is_labelled, rectangular

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric, Probabilities

__all__ = ["by_label", "checked", "result", "weights"]


def checked(name: str, value: object, labels: Sequence[Hashable] | None = None) -> np.ndarray:
    """Return probabilities as an array of floats, or of objects if they are exact or symbolic.

    `labels`, if given, name the entries of the last axis in an error message.
    """
    array = rectangular(name, value)
    if array.dtype == object:
        array = _exact_or_float(name, array)
    elif array.dtype.kind in "biuf":
        array = array.astype(float, copy=False)
    else:
        raise TypeError(f"{name} must be a probability, got {value!r:.60}; write 95% as 0.95.")
    if array.dtype != object and (not array.size or (array.min() >= 0 and array.max() <= 1)):
        return array
    for at, entry in np.ndenumerate(array):
        if not _may_be_probability(entry):
            where = f"{name}[{', '.join(map(str, at))}]" if at else name
            if labels is not None and at and array.shape[-1] == len(labels):
                where += f" (component {labels[at[-1]]!r})"
            shown = f"{entry:.15g}" if isinstance(entry, float) else entry
            cure = "write 5% as 0.05" if entry == entry else "fill in the missing value"
            raise ValueError(f"{where} must be in [0, 1], got {shown}; {cure}.")
    return array


def _may_be_probability(entry: "Numeric") -> bool:
    if not hasattr(entry, "free_symbols"):
        return bool(0 <= entry <= 1)
    return bool(entry.free_symbols or (entry.is_real and 0 <= entry <= 1))


def _exact_or_float(name: str, array: np.ndarray) -> np.ndarray:
    entries = list(array.flat)
    for entry in entries:
        if not (isinstance(entry, numbers.Real | Decimal) or hasattr(entry, "free_symbols")):
            raise TypeError(f"{name} must contain probabilities, got {entry!r:.60}.")
    if any(hasattr(entry, "free_symbols") for entry in entries):
        import sympy

        return _objects([sympy.sympify(entry) for entry in entries], array.shape)
    has_float = any(isinstance(entry, float | np.floating) for entry in entries)
    has_exact = any(isinstance(entry, Fraction | Decimal) for entry in entries)
    if has_float or not has_exact:
        return array.astype(float)
    exact = [int(entry) if isinstance(entry, numbers.Integral) else entry for entry in entries]
    return _objects([Fraction(entry) for entry in exact], array.shape)


def _objects(entries: Sequence[object], shape: tuple[int, ...]) -> np.ndarray:
    return np.fromiter(entries, dtype=object, count=len(entries)).reshape(shape)


def weights(
    p: "Probabilities | None", q: "Probabilities | None", labels: Sequence[Hashable]
) -> np.ndarray:
    """Return `w[..., i, x]`: q at x = 0 and p at x = 1. The axis i has length n or 1.

    Exactly one of `p` and `q` is given, and that one is used as it stands.
    """
    if (p is None) == (q is None):
        got = "neither" if p is None else "both"
        raise TypeError(f"give either p (works) or q (fails), got {got}.")
    name, value = ("q", q) if p is None else ("p", p)
    if isinstance(value, list | tuple) and any(map(is_labelled, set(map(type, value)))):
        ordered = [by_label(name, case, labels) for case in value]
    else:
        ordered = by_label(name, value, labels)
    if isinstance(value, Mapping) and np.iterable(ordered[0]) | np.iterable(ordered[-1]):
        raise TypeError(f"{name} must map each label to one number; for curves use an array.")
    array = np.atleast_1d(checked(name, ordered, labels))
    if array.shape[-1] not in (1, len(labels)):
        raise ValueError(
            f"{name} must have one value for each of the {len(labels)} components, got "
            f"{array.shape[-1]}; for a curve over common values use {name}[:, None]."
        )
    pair = np.empty((*array.shape, 2), dtype=array.dtype)
    given = int(name == "p")
    pair[..., given] = array
    pair[..., 1 - given] = 1 - array
    return pair


def result(array: np.ndarray) -> "Numeric":
    """Return an array with no axes as a plain number, and any other as it is."""
    return array.item() if array.ndim == 0 else array
