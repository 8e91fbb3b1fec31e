"""The usual measures of every component in one table."""

import warnings
from typing import TYPE_CHECKING

import numpy as np

from relbook._base.capacity import limits
from relbook._base.checks import TooLarge
from relbook.importance.cuts import takes_part
from relbook.importance.measures import structural
from relbook.importance.sweep import Sweep, by_component_frame, require_one_case
from relbook.systems import System

if TYPE_CHECKING:
    import pandas as pd

    from relbook._base.aliases import Probabilities

# What the Fussell-Vesely column may spend before it gives up: a second or two.
_MOST_COMPONENTS = 20_000
_MOST_NODES = 2**19


def table(
    system: System, p: "Probabilities | None" = None, *, q: "Probabilities | None" = None
) -> "pd.DataFrame":
    """Return the usual measures side by side, one row for each component.

    Parameters
    ----------
    system
        Any two-state system.
    p, q
        The probabilities that the components work, or fail: a number, a sequence or a mapping.

    Returns
    -------
    pandas.DataFrame
        Indexed by label, with the columns "birnbaum", "structural", "improvement_potential",
        "criticality", "success_criticality", "fussell_vesely", "raw" and "rrw". The functions of
        those names say when a value is infinite or nan.

    Warns
    -----
    RuntimeWarning
        If "fussell_vesely" is left as nan, because the system is not monotone or that column
        would take more than a few seconds. The other columns cost two sweeps there and back.

    Examples
    --------
    >>> import relbook as rb
    >>> measures = table(rb.series("valve", rb.parallel("pump", "spare")), 0.9)
    >>> measures[["birnbaum", "criticality", "raw"]].round(2)  # doctest: +NORMALIZE_WHITESPACE
               birnbaum  criticality   raw
    component
    valve          0.99         0.91  9.17
    pump           0.09         0.08  1.74
    spare          0.09         0.08  1.74
    """
    sweep = Sweep(system, p, q)
    cure = "for curves call a measure, such as birnbaum()"
    require_one_case("q" if p is None else "p", sweep.weights, cure)
    columns = {
        "birnbaum": sweep.birnbaum,
        "structural": structural(system),
        "improvement_potential": sweep.potential(0),
        "criticality": sweep.criticality(0),
        "success_criticality": sweep.criticality(1),
        "fussell_vesely": _fussell_vesely(sweep),
        "raw": sweep.raw(),
        "rrw": sweep.rrw(),
    }
    return by_component_frame(columns, system.components)


def _fussell_vesely(sweep: Sweep) -> np.ndarray:
    reason = "it would be slow for this system; try fussell_vesely(), or its method='sum'"
    if sweep.system.n <= _MOST_COMPONENTS:
        try:
            with limits.set(nodes=min(limits.nodes, _MOST_NODES)):
                if sweep.system.is_monotone:
                    return sweep.share(takes_part(sweep, 0), 0)
                reason = "it needs a monotone system"
        except TooLarge:
            pass
    warnings.warn(f"fussell_vesely is left as nan: {reason}.", RuntimeWarning, stacklevel=3)
    return np.full(sweep.system.n, np.nan)
