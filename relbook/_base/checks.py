"""Checks on arguments, shared by the whole package.

Every message names the argument, the rule, the value received and, where there is one, the cure.
"""

import math
import numbers
from collections.abc import Mapping, Sequence, Set
from typing import Any, TypeAlias, TypeVar

import numpy as np

from relbook._base.inputs import in_order, is_frame

T = TypeVar("T")

# In quotes, since NumPy loads its random module only on first use.
Seed: TypeAlias = (
    "int | np.random.SeedSequence | np.random.Generator | np.random.RandomState | None"
)


class TooLarge(ValueError):
    """A job would pass a size limit. It is raised before the memory is taken.

    The message says how to raise the limit, or what to use instead.
    """


def _is_bool(value: object) -> bool:
    return isinstance(value, bool) or getattr(value, "dtype", None) == "bool"


def whole(name: str, value: object, least: int = 1, cure: str = "") -> int:
    """Return `value` as an int, refusing fractions and anything below `least`.

    >>> whole("n", 1e6)
    1000000
    """
    tail = f"; {cure}." if cure else "."
    if _is_bool(value) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a whole number, got {value!r}{tail}")
    if not isinstance(value, numbers.Integral) and (not math.isfinite(value) or value % 1):
        raise ValueError(f"{name} must be a whole number, got {value}{tail}")
    if value < least:
        raise ValueError(f"{name} must be at least {least}, got {value}{tail}")
    return int(math.floor(value))  # SymPy's floor is not an int


def level_up_to(top: int, level: int | None) -> int:
    """Return `level` as one of the levels 1..top of a system."""
    if (level := whole("level", level)) > top:
        raise ValueError(f"level must be at most {top}, the top level, got {level}.")
    return level


def real(name: str, value: object, *, positive: bool = False, cure: str = "") -> float:
    """Return `value` as a finite float that is not negative (or, if `positive`, above 0)."""
    tail = f"; {cure}." if cure else "."
    if _is_bool(value) or not isinstance(value, numbers.Real):
        raise TypeError(f"{name} must be a number, got {value!r}{tail}")
    number = float(value)
    if not math.isfinite(number) or number < 0 or (positive and number == 0):
        rule = "above 0" if positive else "at least 0"
        raise ValueError(f"{name} must be finite and {rule}, got {value}{tail}")
    return number


def one_of(name: str, value: T, options: Sequence[T]) -> T:
    """Return `value` if it is among `options`."""
    if not any(isinstance(value, type(option)) and value == option for option in options):
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}, got {value!r}.")
    return value


def hashable(name: str, value: T) -> T:
    """Return `value` if it can serve as a label or a state."""
    try:
        hash(value)
    except TypeError:
        raise TypeError(
            f"{name} must be hashable, got {value!r:.60}; use a number, text or a tuple."
        ) from None
    return value


def flag(name: str, value: object) -> bool:
    """Return `value` as a bool, refusing text such as "no" that would count as true."""
    if not _is_bool(value):
        raise TypeError(f"{name} must be True or False, got {value!r}.")
    return bool(value)


def listed(name: str, values: object, of: str) -> list[Any]:
    """Return `values` as a list, refusing text and containers whose order means nothing.

    A Series is put in order by `in_order`.
    """
    unordered = isinstance(values, str | bytes | Mapping | Set) or is_frame(values)
    if unordered or not np.iterable(values):
        raise TypeError(f"{name} must be a sequence of {of}, got {values!r:.80}; give a list.")
    return list(in_order(name, values))


def wholes(name: str, values: object, cure: str = "") -> tuple[int, ...]:
    """Return a sequence of one or more positive whole numbers as a tuple."""
    given = listed(name, values, "whole numbers")
    found = tuple(whole(f"{name}[{i}]", value, cure=cure) for i, value in enumerate(given))
    if not found:
        raise ValueError(f"{name} must contain at least one whole number, got none.")
    return found


def generator(rng: Seed, random_state: Seed = None) -> np.random.Generator:
    """Return the generator for None, a seed or a generator, given under either of SciPy's names."""
    if rng is not None and random_state is not None:
        raise TypeError("give either rng or random_state, got both; they mean the same.")
    source: Seed | np.ndarray = random_state if rng is None else rng
    if isinstance(source, np.random.RandomState):
        source = source.randint(2**31 - 1, size=4)
    rule = f"rng must be None, a seed from 0 or a NumPy generator, got {source!r:.60}; try rng=1."
    if _is_bool(source):
        raise TypeError(rule)
    try:
        return np.random.default_rng(source)
    except (TypeError, ValueError) as error:
        raise type(error)(rule) from None
