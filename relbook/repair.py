"""Systems whose components are repaired, each independently of the rest (Chapter 21).

Component i works for a mean time `mttf[i]`, is down for a mean time `mttr[i]`, and starts again as
good as new. It has its own repairer, and it goes on working and failing while the system is down.
In the steady state it works with probability mttf / (mttf + mttr), whatever the distributions of
the two times, and fails once in every mttf + mttr. Such a failure stops the system if the component
is critical at that moment, so the frequency of system failures is a sum of Birnbaum importances
(Ross 1975).
"""

import numbers
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from relbook._base.inputs import by_label, rectangular, warn
from relbook._base.probabilities import result
from relbook.chain import contrasts, law
from relbook.chain.contrast import reversals
from relbook.systems.system import System, require_system

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric

__all__ = ["Repairable", "of"]


@dataclass(frozen=True, eq=False)
class Repairable:
    """The long-run behaviour of a system under repair, as `of` returns it.

    Attributes
    ----------
    availability, unavailability
        The shares of the time for which the system is up and down. Neither is found by subtraction.
    frequency
        The mean number of system failures in a unit of time, down time included.
    mean_up, mean_down
        The mean lengths of a spell up and of a spell down. `mean_up` starts from the end of an
        outage, so it is not the mean time to the first failure of a new system.
    """

    availability: "Numeric"
    unavailability: "Numeric"
    frequency: "Numeric"
    mean_up: "Numeric"
    mean_down: "Numeric"
    _system: System = field(repr=False)
    _mttf: np.ndarray = field(repr=False)
    _mttr: np.ndarray = field(repr=False)

    def at(self, t: ArrayLike) -> "Numeric":
        """Return the availability at time `t`, if all is new at 0 and all times are exponential.

        `t` is a number or an array. It broadcasts against the cases, if `of` was given several.

        >>> from relbook import series
        >>> of(series("pump"), mttf=90, mttr=10).at([0, 9, 1000]).round(4).tolist()
        [1.0, 0.9368, 0.9]
        """
        return result(self._law_at(t)[..., 1])

    def unavailability_at(self, t: ArrayLike) -> "Numeric":
        """Return 1 - `at(t)`, with the digits of a tiny value kept."""
        return result(self._law_at(t)[..., 0])

    def _law_at(self, t: ArrayLike) -> np.ndarray:
        times = _numbers("t", t)[..., None]
        if not (times >= 0).all():
            raise ValueError(f"t must be 0 or more, got {times[~(times >= 0)][0]}.")
        # Each component forgets that it was new at the rate 1 / mttf + 1 / mttr.
        with np.errstate(divide="ignore", invalid="ignore"):
            decay = np.where(times > 0, times * (1 / self._mttf + 1 / self._mttr), 0)
        down, up = _shares(self._mttf, self._mttr)
        weights = np.stack([down * -np.expm1(-decay), up + down * np.exp(-decay)], axis=-1)
        return law(self._system.chain, self._system.in_reading_order(weights))


def of(system: System, mttf: object, mttr: object) -> Repairable:
    """Return how much of the time `system` is up, how often it fails, and for how long.

    Parameters
    ----------
    system
        Any two-state system. If it is not monotone, as a fault tree with NOT gates may be, the end
        of a repair can stop it too, and those failures are counted.
    mttf, mttr
        The components' mean times to failure and to repair, in one unit. Each is a number, a
        sequence in component order, a mapping from label to number, or a column of
        `relbook.read.components`. In an array the last axis is the components and the others
        broadcast. A component that never fails has `mttf` = `math.inf`.

    Warns
    -----
    RuntimeWarning
        If the frequency is 0, or too small for a float, so that a mean spell is undefined.

    Notes
    -----
    One sweep there and back over the system's chain, in floats. Components that share a repairer,
    or stand by, are not independent: Chapter 21 builds Markov models for those.

    Examples
    --------
    Two pumps in parallel, each down for 10 hours after 990 at work:

    >>> from relbook import parallel
    >>> pumps = of(parallel("A", "B"), mttf=990, mttr=10)
    >>> f"{pumps.unavailability:.4g} {pumps.frequency:.4g} {pumps.mean_down:.4g}"
    '0.0001 2e-05 5'
    """
    require_system(system)
    mttf, mttr = _mean_times("mttf", mttf, system), _mean_times("mttr", mttr, system)
    try:
        mttf, mttr = np.broadcast_arrays(mttf, mttr)
    except ValueError:
        raise ValueError(
            f"mttf and mttr must have the same cases, got the shapes {mttf.shape} and {mttr.shape}."
        ) from None
    weights = system.in_reading_order(np.stack(_shares(mttf, mttr), axis=-1))
    down, up = np.moveaxis(law(system.chain, weights), -1, 0)

    # A component fails once in a cycle and comes back once. Where its state decides the system's,
    # exactly one of those two events is a system failure.
    decides = (contrasts if system.is_monotone else reversals)(system.chain, weights)
    cycles = system.in_reading_order((mttf + mttr)[..., None])[..., 0]
    frequency = (decides / cycles).sum(axis=-1)

    if (frequency == 0).any():
        warn(
            "the system never changes state, or too seldom for a float to hold the frequency, so "
            "mean_up and mean_down are inf or nan.",
            RuntimeWarning,
        )
    with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
        measures = [up, down, frequency, up / frequency, down / frequency]
    up, down, frequency, mean_up, mean_down = (result(np.asarray(each)) for each in measures)
    return Repairable(up, down, frequency, mean_up, mean_down, system, mttf, mttr)


def _shares(mttf: np.ndarray, mttr: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Return each component's steady-state probabilities of being down and up."""
    ratio = mttr / mttf  # unlike mttf / (mttf + mttr), this allows an infinite mttf
    return ratio / (1 + ratio), 1 / (1 + ratio)


def _numbers(name: str, value: object) -> np.ndarray:
    """Return times as a new array of floats."""
    array = rectangular(name, value)
    is_boxed = array.dtype == object and all(
        isinstance(entry, numbers.Real | Decimal) for entry in array.flat
    )
    if array.dtype.kind not in "iuf" and not is_boxed:
        raise TypeError(
            f"{name} must contain times as plain numbers, all in one unit, got {value!r:.60}."
        )
    return array.astype(float)


def _mean_times(name: str, value: object, system: System) -> np.ndarray:
    """Return checked mean times, with a last axis of length n or 1 in component order."""
    times = np.atleast_1d(_numbers(name, by_label(name, value, system.labels)))
    if isinstance(value, Mapping) and times.ndim > 1:
        raise TypeError(f"{name} must map each label to one number; for curves use an array.")
    if times.shape[-1] not in (1, system.n):
        raise ValueError(
            f"{name} must have one value for each of the {system.n} components, got "
            f"{times.shape[-1]}; for a curve over common values use {name}[:, None]."
        )
    if name == "mttf":
        rule, valid = "above 0", times > 0
    else:
        rule, valid = "finite and 0 or more", (times >= 0) & np.isfinite(times)
    if not valid.all():
        at = tuple(np.argwhere(~valid)[0])
        whose = f" for component {system.labels[at[-1]]!r}" if times.shape[-1] > 1 else ""
        raise ValueError(f"{name} must be {rule}, got {times[at]:g}{whose}.")
    return times
