"""Reading a SciPy distribution of a time. No other module tells SciPy's kinds apart.

One rule serves lifetimes and machines. The user gives one distribution with valid parameters,
frozen or of SciPy's newer kind, continuous or discrete, shifted or not. It may be negative with
probability `NEGLIGIBLE` at most, as a normal distribution is whose mean is six standard deviations
above 0, and such times count as 0. A call that needs a density, or a finite mean, asks for that as
well.

`scipy.stats` is slow to import, so it is imported only once a distribution has been given.
"""

import math
import numbers
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from types import SimpleNamespace
from typing import TYPE_CHECKING, Any, TypeGuard

import numpy as np
from numpy.typing import NDArray

from relbook._base.checks import real

if TYPE_CHECKING:
    from relbook._base.aliases import TimeDistribution

__all__ = [
    "NEGLIGIBLE",
    "density_law",
    "drawn_law",
    "family_name",
    "mean_time",
    "quietly",
    "sample",
]

NEGLIGIBLE = 1e-9  # the most probability that a distribution may put below 0

_EXAMPLE = "such as scipy.stats.weibull_min(2, scale=1000)"
_NEWER_NAMES = {  # the methods of a frozen distribution, and their names in the newer kind
    "sf": "ccdf",
    "cdf": "cdf",
    "pdf": "pdf",
    "ppf": "icdf",
    "isf": "iccdf",
    "logsf": "logccdf",
    "logpdf": "logpdf",
    "support": "support",
}


def density_law(name: str, law: object) -> "TimeDistribution":
    """Check a distribution that must have a density. Return it with the methods of a frozen one."""
    if _is_discrete(law):
        raise TypeError(f"{name} must be continuous, {_EXAMPLE}, but it is discrete.")
    if _has(law, *_NEWER_NAMES.values()):
        law = SimpleNamespace(**{old: getattr(law, new) for old, new in _NEWER_NAMES.items()})
    if not _has(law, *_NEWER_NAMES):
        raise TypeError(f"{name} must be a SciPy distribution, {_EXAMPLE}, got {law!r:.60}.")
    _require_time(name, law)
    return law


def drawn_law(name: str, law: object) -> "float | TimeDistribution":
    """Check a distribution for `sample`. Return it as it is, or a fixed time as a float."""
    if isinstance(law, numbers.Real):
        return real(name, law, positive=True, cure="give a fixed time or a SciPy distribution")
    if not (_has(law, "support", "mean", "rvs") or _has(law, "support", "mean", "sample")):
        raise TypeError(
            f"{name} must be a fixed time or a SciPy distribution, {_EXAMPLE}, got {law!r:.60}."
        )
    _require_time(name, law)
    mean = mean_time(law)
    if not 0 < mean < math.inf:
        raise ValueError(
            f"{name} must have a finite mean above 0, got {mean}; check its parameters."
        )
    return law


def mean_time(law: Any) -> float:
    """Return the mean of a distribution, or a fixed time as it is."""
    return float(law if isinstance(law, numbers.Real) else law.mean())


def sample(law: Any, size: int, rng: np.random.Generator) -> NDArray[np.float64]:
    """Draw times from a distribution that `drawn_law` has accepted, or repeat a fixed time."""
    if isinstance(law, float):
        return np.full(size, law)
    if hasattr(law, "dist") and _is_discrete(law):
        # SciPy would cut a shifted draw to a whole number, so the shift is added afterwards.
        shapes, shifts = law.args[: law.dist.numargs], law.args[law.dist.numargs :]
        named = dict(law.kwds)
        shift = shifts[0] if shifts else named.pop("loc", 0)
        times = law.dist.rvs(*shapes, **named, size=size, random_state=rng) + shift
    elif hasattr(law, "rvs"):
        times = law.rvs(size=size, random_state=rng)
    else:
        times = law.sample(size, rng=rng)
    return np.maximum(np.asarray(times, dtype=float), 0.0)


def family_name(law: object) -> str | None:
    """Return the name of a frozen distribution's family, if it is one of SciPy's own."""
    family = getattr(law, "dist", None)
    return str(family.name) if family is not None and _is_stock(family) else None


@contextmanager
def quietly() -> Iterator[None]:
    """Silence the overflow that SciPy's formulas meet, harmlessly, far out in a tail."""
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore", RuntimeWarning)
        yield


def _require_time(name: str, law: Any) -> None:
    """Apply the rule at the head of this module."""
    # A histogram, a table of values or a user's own class may have no parameters to set.
    if hasattr(law, "freeze") and (law.numargs or _is_stock(law)):
        raise TypeError(
            f"{name} must be a frozen distribution, with its parameters set, got the family "
            f"{law.name}; call it with its parameters, {_EXAMPLE}."
        )
    with quietly():
        earliest, _ = law.support()
    if np.ndim(earliest):
        raise ValueError(
            f"{name} must be one distribution, with one value for each parameter, got shape "
            f"{np.shape(earliest)}; give a list of distributions, or each machine its own."
        )
    named = getattr(law, "kwds", {})
    if not earliest < np.inf or not np.isfinite(named.get("scale", 1)):
        raise ValueError(
            f"{name} has parameters that SciPy rejects, {getattr(law, 'args', '')} {named}; "
            "scales and most shapes must be finite and above 0."
        )
    if earliest >= 0:
        return
    negative = float(law.cdf(0)) if hasattr(law, "cdf") else math.nan
    if not negative <= NEGLIGIBLE:
        raise ValueError(
            f"{name} must not be negative, but it is with probability {negative:.3g}, and only "
            f"{NEGLIGIBLE:g} is negligible; cut it off at 0 (as scipy.stats.truncnorm does) or use "
            "a distribution such as lognorm."
        )


def _has(law: object, *methods: str) -> TypeGuard["TimeDistribution"]:
    """Return whether `law` is a distribution of the kind that has these methods."""
    return not isinstance(law, type) and all(hasattr(law, method) for method in methods)


def _is_discrete(law: object) -> bool:
    from scipy import stats

    if isinstance(getattr(law, "dist", law), stats.rv_discrete):
        return True
    return any(kind.__name__ == "DiscreteDistribution" for kind in type(law).__mro__)


def _is_stock(family: object) -> bool:
    from scipy import stats

    return type(getattr(stats, getattr(family, "name", None) or "", None)) is type(family)
