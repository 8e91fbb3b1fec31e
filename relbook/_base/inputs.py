"""Putting a user's number, list, mapping or pandas object in order. No other module reads an index.

An index means the same in every call, by the rule in docs/limits.md. Given an index that fits no
case of it, `by_label` refuses, since it has labels that it cannot find. `in_order` has only the
rows to go by, so it follows them and warns.

pandas is never imported here: its objects are known by their attributes.
"""

import datetime
import inspect
import itertools
import numbers
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "Labels",
    "by_label",
    "in_order",
    "is_frame",
    "is_labelled",
    "is_pandas",
    "rectangular",
    "warn",
]

_SHOWN = 8  # the labels that a message lists


class Labels(tuple[Hashable, ...]):
    """Labels that `by_label` knows more about, such as those of a network's edges.

    Attributes
    ----------
    aliases
        Other keys that a mapping may use, each with the labels that it could stand for.
    doubt
        A warning for unequal values given by position, if the user did not choose the order.
    numbered
        Whether the labels are 1..n only because the user gave none.
    """

    aliases: Mapping[Hashable, list[Hashable]] = {}
    doubt = ""
    numbered = False


def is_pandas(value: object) -> bool:
    """Return whether `value` is a Series or a DataFrame."""
    return hasattr(value, "iloc")


def is_frame(value: Any) -> bool:
    """Return whether `value` is a DataFrame."""
    return is_pandas(value) and value.ndim == 2


def is_labelled(kind: type) -> bool:
    """Return whether values of this type carry labels: a mapping, a Series or a DataFrame."""
    return issubclass(kind, Mapping) or is_pandas(kind)


def by_label(
    name: str,
    value: Any,
    labels: Sequence[Hashable],
    *,
    what: str = "component",
    dated: bool = False,
) -> Any:
    """Return the entries of a mapping or a pandas object in the order of `labels`.

    A DataFrame has a column for each label and a row for each case, and becomes an array. A number,
    list or array comes back as it is. Messages call a label a `what`. If `dated`, an index of
    rising dates is read in order.

    >>> by_label("p", {"valve": 0.8, "pump": 0.9}, ["pump", "valve"])
    [0.9, 0.8]
    """
    if isinstance(value, Mapping):
        if isinstance(labels, Labels):
            value = _unaliased(name, value.items(), labels)
        return _matched(name, value, labels, what)
    if not is_pandas(value):
        return _by_position(name, value, labels)
    if is_frame(value):
        columns = _unaliased(name, zip(value.columns, itertools.count()), labels)
        if len(columns) != len(labels) or set(columns) != set(labels):
            raise ValueError(
                f"the columns of {name} must be the {what}s, got {list(value.columns)}; "
                f"pass one column, or .to_numpy() if the columns are in {what} order."
            )
        return value.iloc[:, [columns[label] for label in labels]].to_numpy()

    index = value.index
    is_plain = not isinstance(labels, Labels)  # no label has a second name
    if is_plain and len(index) == len(labels) and index.tolist() == list(labels):
        return value.tolist()
    if len(index) != len(labels) or set(index) != set(labels):
        is_timeline = dated and _holds(index, datetime.date)
        if is_timeline or _counts_from(0, index):
            if not (index.is_unique and index.is_monotonic_increasing):
                raise ValueError(_doubt(name, index))
            return _by_position(name, value.to_numpy(), labels)
    return _matched(name, _unaliased(name, value.items(), labels), labels, what)


def in_order(name: str, value: Any) -> Any:
    """Return a pandas object with its rows in the order meant, where that order is the input.

    Rows indexed 1..n go to those positions. Rising numbers or dates are in order already. Anything
    that is not a pandas object comes back as it is.

    >>> import pandas as pd
    >>> in_order("weights", pd.Series({2: 5, 1: 7})).tolist()
    [7, 5]
    """
    if not is_pandas(value) or len(value) < 2:
        return value
    index = value.index
    if _counts_from(1, index):
        return value.sort_index()
    has_order = _holds(index, numbers.Real) or _holds(index, datetime.date)
    if not (has_order and index.is_unique and index.is_monotonic_increasing):
        warn(f"{_doubt(name, index)} The rows are read as they stand.")
    return value


def rectangular(name: str, value: object) -> np.ndarray:
    """Return values that are in order already as an array, refusing gaps and ragged rows."""
    if np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries; give a value for each.")
    try:
        return np.asarray(value)
    except ValueError:
        raise ValueError(f"{name} must be rectangular, but its rows differ in length.") from None


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Issue a warning that points at the user's own line, however deep the call."""
    level, frame = 1, inspect.currentframe()
    while frame and frame.f_globals.get("__name__", "").startswith("relbook."):
        level, frame = level + 1, frame.f_back
    warnings.warn(message, category, stacklevel=level)


def _by_position(name: str, value: object, labels: Sequence[Hashable]) -> Any:
    """Return `value`, with the labels' warning if its order matters and is in doubt."""
    if isinstance(labels, Labels) and labels.doubt and isinstance(value, list | tuple | np.ndarray):
        array = rectangular(name, value)
        is_for_each = array.shape[-1:] == (len(labels),) and array.dtype != bool
        if is_for_each and (array != array[..., :1]).any():
            warn(f"{name} is given by position, {labels.doubt}")
    return value


def _unaliased(
    name: str, items: Iterable[tuple[Any, Any]], labels: Sequence[Hashable]
) -> dict[Hashable, Any]:
    """Return the items by label. A label may come twice only if it brings the same value."""
    aliases = labels.aliases if isinstance(labels, Labels) else {}
    found: dict[Hashable, Any] = {}
    for key, entry in items:
        label, *others = aliases.get(key, [key])
        if others:
            raise ValueError(
                f"{name} has the key {key!r}, which fits each of {_some([label, *others])}; "
                "use those labels."
            )
        if label in found and not np.array_equal(found[label], entry):
            raise ValueError(f"{name} names {key!r} twice, with different values; keep one.")
        found[label] = entry
    return found


def _matched(
    name: str, given: Mapping[Any, Any], labels: Sequence[Hashable], what: str
) -> list[Any]:
    if len(given) == len(labels):
        ordered = [given[label] for label in labels if label in given]
        if len(ordered) == len(labels):
            return ordered
    known = labels if isinstance(labels, range) else set(labels)
    for key in given:
        if key not in known:
            raise ValueError(
                f"{name} has the unknown label {key!r}; the {what}s are {_some(labels)}."
            )
    missing = next(label for label in labels if label not in given)
    aliases = labels.aliases if isinstance(labels, Labels) else {}
    also = next((f", which is {key!r}" for key in aliases if aliases[key] == [missing]), "")
    raise ValueError(f"{name} has no value for {what} {missing!r}{also}; give one for each.")


def _holds(index: "pd.Index", kind: type) -> bool:
    """Return whether every entry of the index is of this kind. Periods and spans count as dates."""
    if index.dtype.kind in "iuf":
        return kind is numbers.Real
    if index.dtype.kind in "mM" or index.inferred_type == "period":
        return kind is datetime.date
    return all(isinstance(entry, kind) for entry in index)


def _counts_from(first: int, index: "pd.Index") -> bool:
    """Return whether the index contains first, first + 1, ... once each, in any order."""
    if not _holds(index, numbers.Real) or not index.is_unique:
        return False
    return bool(index.isin(range(first, first + len(index))).all())


def _doubt(name: str, index: "pd.Index") -> str:
    """Say why the order of these rows is in doubt, and how to settle it."""
    shown = _some(index[: _SHOWN + 1].tolist())
    if _holds(index, numbers.Real) or _holds(index, datetime.date):
        return (
            f"{name} has the index {shown}, which does not rise, so either the index or the rows "
            "could give the order; use .sort_index() for the index, or .to_numpy() for the rows."
        )
    return (
        f"{name} has the index {shown}, which does not say what comes first; "
        "index it by position from 1, or use .to_numpy() if the rows are in order."
    )


def _some(labels: Sequence[Hashable]) -> str:
    shown = ", ".join(map(repr, labels[:_SHOWN]))
    return f"{shown}, ..." if len(labels) > _SHOWN else shown
