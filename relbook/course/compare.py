"""Compare a computed value with one side of a ledger entry, part by part."""

import math
import numbers
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from relbook.course.ledger import Entry
from relbook.course.values import Given, Plain, Unordered, is_formula, leaves, text

RELATIVE = 1e-9
SIGMAS = 4


def _part(whole: object, key: Any) -> object:
    """Descend into a tree of standard deviations, where one number serves all below it."""
    if isinstance(whole, dict):
        return whole.get(key)
    return whole[key] if isinstance(whole, list) else whole


def _is_table(value: list) -> bool:
    return all(isinstance(row, list) and not any(isinstance(v, list) for v in row) for row in value)


@dataclass(frozen=True)
class Comparison:
    """The rules for matching the `printed` or else the `reference` side of `entry`."""

    entry: Entry
    given: Given
    printed: bool

    def differences(
        self,
        ours: object,
        theirs: object,
        sd: object = None,
        their_sd: object = None,
        path: str = "value",
    ) -> Iterator[str]:
        """Describe each place where the plain value `ours` does not match `theirs`."""
        if ours is None or (theirs is None and self.printed):
            return
        if isinstance(theirs, dict) and isinstance(ours, dict):
            if not self.printed and (unknown := [key for key in ours if key not in theirs]):
                yield f"{path} has the key {unknown[0]!r}, which is not among {list(theirs)}"
            keys: Sequence[Any] = [key for key in ours if key in theirs]  # or a list's positions
        elif isinstance(theirs, list) and isinstance(ours, list) and len(ours) == len(theirs):
            if isinstance(ours, Unordered) or (self.entry.any_order and _is_table(theirs)):
                if not self._same_members(ours, theirs):
                    yield f"{path} is {text(ours)}, not {text(theirs)} in any order"
                return
            keys = range(len(ours))
        else:
            if not self._same(ours, theirs, sd, their_sd):
                yield f"{path} is {text(ours, 12)}, not {text(theirs, 12)}"
            return
        for key in keys:
            spreads = _part(sd, key), _part(their_sd, key)
            yield from self.differences(ours[key], theirs[key], *spreads, f"{path}[{key!r}]")

    def _same_members(self, ours: list, theirs: list) -> bool:
        left = list(theirs)
        for item in ours:
            partners = [other for other in left if not any(self.differences(item, other))]
            if not partners:
                return False
            left.remove(partners[0])
        return True

    def _same(self, ours: object, theirs: object, sd: Plain, their_sd: Plain) -> bool:
        if isinstance(theirs, bool) or isinstance(ours, bool):
            return ours is theirs
        if isinstance(theirs, numbers.Real) and isinstance(ours, numbers.Real):
            return abs(float(ours) - float(theirs)) <= self._slack(theirs, sd, their_sd)
        if isinstance(theirs, str) and isinstance(ours, str):
            return ours.split() == theirs.split()
        if isinstance(theirs, str) and not isinstance(ours, dict):
            return self._same_formula(ours, theirs)
        return False

    def _slack(self, theirs: Plain, sd: float | None, their_sd: float | None) -> float:
        slack = RELATIVE * abs(theirs) or 1e-15
        if isinstance(theirs, float):
            places = self.entry.decimals
            if self.printed and places is None:
                places = -int(Decimal(repr(theirs)).as_tuple().exponent)
            if places is not None:
                slack += 10.0**-places * (1 if self.printed and self.entry.truncated else 0.5)
        if self.printed:
            slack += self.entry.printed_error * abs(theirs)
        # Without a standard error of its own, our run is taken to be as long as the printed one.
        return slack + SIGMAS * math.hypot((their_sd if sd is None else sd) or 0, their_sd or 0)

    def _same_formula(self, ours: object, theirs: str) -> bool:
        from relbook.course import formulas

        formula = formulas.parse(theirs, self.given)
        if isinstance(formula, list):
            return not any(self.differences(ours, np.vectorize(str)(formula).tolist()))
        if is_formula(ours) or isinstance(ours, numbers.Rational):
            return formulas.equal(ours, formula, self.given)
        if not all(isinstance(leaf, numbers.Real) for leaf in leaves(ours)):
            return False
        value = formulas.evaluate(formula, self.given)
        return np.allclose(np.asarray(ours, dtype=float), value, rtol=RELATIVE, atol=1e-15)
