"""Reading multi-state distributions: a row for a component, a column for a state."""

import numbers
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from relbook._base import probabilities
from relbook._base.inputs import by_label, in_order, is_frame, is_labelled, is_pandas, warn

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric, Probabilities

_ROUNDING = 1e-9  # how far from 1 the floats of one distribution may sum


def laws(p: "Probabilities", states: Sequence[Hashable], n: int | None = None) -> np.ndarray:
    """Return `p` as rows of probabilities, one for each state, that sum to 1."""
    given = probabilities.checked("p", _in_rows(p, states, n))
    if given.shape[-1:] != (len(states),):
        raise ValueError(
            f"p must give a probability for each of the states {tuple(states)}, got shape "
            f"{given.shape}; a row is the distribution of one component."
        )
    rows = np.atleast_2d(given)
    if n is not None and rows.shape[-2] not in (1, n):
        raise ValueError(
            f"p must have one row, or one for each of the {n} components, got {rows.shape[-2]}; "
            "for several common distributions use p[:, None]."
        )
    totals = rows.sum(axis=-1)
    if rows.dtype == object:
        wrong = np.vectorize(_not_one, otypes=[bool])(totals)
    else:
        wrong = abs(totals - 1) > _ROUNDING
    if wrong.any():
        raise ValueError(
            f"each row of p must sum to 1, got {rows[wrong][0].tolist()}; give the probability of "
            "each state, not of that state or better."
        )
    return rows if rows.dtype == object else rows / totals[..., None]


def _not_one(total: "Numeric") -> bool:
    return not getattr(total, "free_symbols", None) and bool(abs(total - 1) > _ROUNDING)


def _in_rows(p: Any, states: Sequence[Hashable], n: int | None) -> object:
    """Put the components in order, and then the states of each."""
    if is_frame(p):
        columns = _by_state(p.columns.to_series(), states)
        p = p[list(columns)].apply(list, axis=1)
        if len(p) == 1:
            return p.tolist()
    if is_labelled(type(p)):
        entries = p if is_pandas(p) else p.values()
        if not any(map(np.iterable, entries)):  # one distribution, for all components
            return _by_state(p, states)
        if n is None and is_pandas(p):
            p = list(in_order("p", p))
        else:
            p = list(by_label("p", p, range(1, (n or len(p)) + 1)))
    if isinstance(p, list | tuple) and any(map(is_labelled, set(map(type, p)))):
        return [_by_state(row, states) for row in p]
    return p


def _by_state(law: Any, states: Sequence[Hashable]) -> Iterable[object]:
    """Put one distribution in the order of `states`. A Series goes by its names or by position."""
    if is_pandas(law):
        index = list(law.index)
        if set(index) != set(states):
            has_names = not all(isinstance(key, numbers.Real) for key in index)
            if has_names or set(index) == set(range(1, len(states) + 1)):
                return in_order(f"p, whose states are {tuple(states)},", law).to_numpy()
        elif index == list(range(len(index))) and index != list(states):
            warn(
                f"p has the default index {index}, which could also name the states. It is read in "
                f"the order {tuple(states)}; use .to_numpy() for that, or .to_dict() for the names."
            )
            return law.to_numpy()
    elif isinstance(law, Mapping) and set(law) != set(states):
        raise TypeError(
            f"p must map each component to a row, or each state to a probability, got {law!r:.60}; "
            f"or give one distribution as a list in the order of the states {tuple(states)}."
        )
    return by_label("p", law, states, what="state")
