"""The run statistics of a sequence that has been seen."""

import numbers
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from relbook._base.checks import flag, whole
from relbook._base.inputs import in_order, rectangular
from relbook.runs.distribution import reals
from relbook.runs.rules import scheme_of
from relbook.systems.windows import window_totals

__all__ = ["blocks_in", "count_in", "lengths_in", "longest_in", "scan_in"]

_ALPHABETS = ("FS", "TH", "LW", "01")  # failure, then success


def lengths_in(sequence: Iterable[object], circular: bool = False) -> NDArray[np.int64]:
    """Return the lengths of the runs of successes, in the order in which they begin.

    Parameters
    ----------
    sequence
        A list or array of 1 and 0 or of True and False, or text in one pair of letters for success
        and failure: S and F, H and T, W and L, or 1 and 0. Case and spaces do not matter.
    circular
        Whether the last trial is next to the first.

    Examples
    --------
    >>> lengths_in("SSFSSSSFS").tolist(), lengths_in("SSFSSSSFS", circular=True).tolist()
    ([2, 4, 1], [4, 3])
    """
    x = as_trials(sequence)
    changes = np.flatnonzero(np.diff(x, prepend=False, append=False))  # a start, an end, a start...
    lengths = changes[1::2] - changes[::2]
    if flag("circular", circular) and len(lengths) > 1 and x[0] and x[-1]:
        return np.append(lengths[1:-1], lengths[-1] + lengths[0])
    return lengths


def count_in(
    sequence: Iterable[object], k: int, scheme: str = "non-overlapping", circular: bool = False
) -> int:
    """Return the number of runs of k successes. See `lengths_in` and `count` for the arguments.

    Examples
    --------
    >>> count_in("SSFSSSSFS", 2), count_in("SSFSSSSFS", 2, "overlapping", circular=True)
    (3, 5)
    """
    x, rule = as_trials(sequence), scheme_of(scheme, whole("k", k))
    total = int(rule.g(lengths_in(x, circular)).sum())
    return total + rule.wrap if circular and total and x.all() else total


def longest_in(sequence: Iterable[object], circular: bool = False, *, either: bool = False) -> int:
    """Return the length of the longest run of successes, or 0 if there is none.

    With `either`, a run of failures counts as well.

    Examples
    --------
    >>> longest_in([1, 1, 0, 1]), longest_in([1, 1, 0, 1], circular=True)
    (2, 3)
    """
    x = as_trials(sequence)
    kinds = [x, ~x] if flag("either", either) else [x]
    return max(int(lengths_in(kind, circular).max(initial=0)) for kind in kinds)


def scan_in(sequence: Iterable[object], r: int) -> int:
    """Return the most successes in any r adjacent trials.

    Examples
    --------
    >>> scan_in("WLWWLLW", 4)
    3
    """
    x, r = as_trials(sequence), whole("r", r)
    if r > len(x):
        raise ValueError(f"r must be at most the {len(x)} trials, got {r}; shorten the window.")
    return int(window_totals(x, r, circular=False).max())


def blocks_in(sequence: Iterable[object], circular: bool = False) -> int:
    """Return the number of runs of either kind, successes and failures alike.

    Examples
    --------
    >>> blocks_in("HHTTTH"), blocks_in("HHTTTH", circular=True)
    (3, 2)
    """
    x = as_trials(sequence)
    changes = int(np.count_nonzero(np.diff(x)))
    ends_join = flag("circular", circular) and changes > 0 and x[0] == x[-1]
    return changes if ends_join else changes + 1


def as_trials(sequence: Iterable[object]) -> NDArray[np.bool_]:
    """Return a sequence as a row of booleans, refusing whatever is not plainly two-valued."""
    if isinstance(sequence, str):
        sequence = list("".join(sequence.split()))
    array = _row("sequence", sequence)
    if array.dtype == bool:
        return array
    found = array.tolist() if array.dtype == object else np.unique(array).tolist()
    if all(isinstance(entry, str) for entry in found):
        letters = np.char.upper(array.astype(str))
        for pair in _ALPHABETS:
            if {entry.upper() for entry in found} <= set(pair):
                return letters == pair[1]
        raise ValueError(
            "sequence must use one pair of letters, S and F, H and T, W and L or 1 and 0, got "
            f'{sorted(set(found))!r:.60}; or name the success, as in [c == "A" for c in text].'
        )
    for entry in found:
        if not isinstance(entry, numbers.Real | np.bool_) or entry not in (0, 1):
            raise ValueError(
                f"sequence must contain only 0 and 1, got {entry!r}; "
                'for measurements, give a test cutoff="median", or pass x > limit.'
            )
    return array == 1


def as_measurements(name: str, values: object) -> np.ndarray:
    """Return a sequence as a row of numbers."""
    return reals(name, _row(name, values))


def split(sequence: Iterable[object], cutoff: object) -> NDArray[np.bool_]:
    """Return whether each measurement is above the cutoff, leaving out those equal to it."""
    x = as_measurements("sequence", sequence)
    if isinstance(cutoff, str) and cutoff == "median":
        cutoff = np.median(x)
    if isinstance(cutoff, bool) or not isinstance(cutoff, numbers.Real) or cutoff != cutoff:
        raise ValueError(f'cutoff must be a number or "median", got {cutoff!r:.60}.')
    if (x == cutoff).all():
        raise ValueError(f"sequence must contain a value other than the cutoff {cutoff}, got none.")
    return x[x != cutoff] > cutoff


def _row(name: str, values: object) -> np.ndarray:
    """Return the values in order, as one row with nothing missing."""
    array = rectangular(name, in_order(name, values))
    if array.ndim != 1 or not array.size:
        raise ValueError(
            f"{name} must be one row of one or more trials, got {values!r:.60}; "
            "pass a list, an array or one column of a table."
        )
    if array.dtype.kind in "fO":
        import pandas as pd  # it knows every way to write a missing value

        if (missing := np.flatnonzero(pd.isna(array))).size:
            raise ValueError(
                f"{name} has a missing value at position {missing[0] + 1} of {len(array)}, and "
                "must not contain nan; drop it with pd.Series(x).dropna(), or fill it in."
            )
    return array
