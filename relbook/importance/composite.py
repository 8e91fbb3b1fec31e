"""Importance when components have more than two states."""

import math
from typing import TYPE_CHECKING

import numpy as np

from relbook._base.checks import level_up_to
from relbook.importance.sweep import by_component_frame, divide, require_one_case, simplified
from relbook.multistate import MultiStateSystem

if TYPE_CHECKING:
    import pandas as pd

    from relbook._base.aliases import Probabilities


def multistate(system: MultiStateSystem, p: "Probabilities", level: int = 1) -> "pd.DataFrame":
    """Return the six composite measures of each component of a multi-state system.

    Let R be the probability that the system is at `level` or above. A component has w states of
    positive probability p_j, and R_j is R given that it is in state j. The columns are:

    ========  ==========================================  ====================
    column    definition                                  with two states
    ========  ==========================================  ====================
    "mi"      sum(abs(R_j - R)) / (w - 1)                 Birnbaum importance
    "mad"     sum(p_j abs(R_j - R))                       2 p q B
    "m2"      sum(p_j R_j^2)                              R^2 + p q B^2
    "mraw"    1 + sum(max(0, R_j / R - 1)) / (w - 1)      R(1_i) / R
    "mrrw"    1 + sum(max(0, R / R_j - 1)) / (w - 1)      R / R(0_i)
    "mfv"     1 - 1 / mrrw                                (R - R(0_i)) / R
    ========  ==========================================  ====================

    Parameters
    ----------
    system
        A system from `relbook.multistate`.
    p
        The probability of each state: one row for all components, or a row for each.
    level
        The lowest level that counts as working.

    Notes
    -----
    The last three are ratios of *reliabilities*, unlike `raw`, `rrw` and `fussell_vesely`. They
    are nan if R is 0. If some R_j is 0, "mrrw" is infinite and "mfv" is 1. A component with a
    single state has no importance: its sums are 0. For the R_j themselves, use
    ``system.conditional_pmf(p)``. The cost is one sweep there and back. See Chapter 12.

    Examples
    --------
    >>> import relbook as rb
    >>> heaters = rb.multistate.sliding_window([0, 1, 2], r=2, n=3, demand=2)
    >>> multistate(heaters, [0.1, 0.2, 0.7])["mad"].round(4).tolist()
    [0.0546, 0.1246, 0.0546]
    """
    if not isinstance(system, MultiStateSystem):
        raise TypeError(
            f"system must come from rb.multistate, got {system!r:.60}; "
            "for two states use rb.importance.table."
        )
    level = level_up_to(system.top, level)
    laws = system.weights(p)
    require_one_case("p", laws, "loop over them")
    given = system.conditional_pmf(p)
    laws = np.broadcast_to(laws, given.shape[:2])
    reliabilities = given[..., level:].sum(axis=-1)  # R_j, by component and state
    overall = simplified((laws * reliabilities).sum(axis=1, keepdims=True))
    gaps = simplified(reliabilities - overall)
    if gaps.dtype != object and overall[0, 0] > 0.5:  # the same, from the numbers with more digits
        risks = given[..., :level].sum(axis=-1)
        gaps = (laws * risks).sum(axis=1, keepdims=True) - risks
    possible = laws != 0
    others = np.maximum(possible.sum(axis=1) - 1, 1).astype(laws.dtype)  # w - 1

    def mean(terms: np.ndarray) -> np.ndarray:
        return np.where(possible, terms, laws).sum(axis=1) / others  # there, `laws` is 0

    # (abs(x) + x) / 2 is max(0, x), in a form that symbols allow.
    sizes = abs(gaps)
    gain = mean(divide((sizes + gaps) / 2, overall))
    loss = mean(divide((sizes - gaps) / 2, reliabilities))
    share = [1 if x == math.inf else x / (1 + x) for x in loss]
    columns = {
        "mi": mean(sizes),
        "mad": (laws * sizes).sum(axis=1),
        "m2": simplified((laws * reliabilities**2).sum(axis=1)),
        "mraw": np.where(overall[:, 0] == 0, math.nan, 1 + gain),
        "mrrw": 1 + loss,
        "mfv": np.array(share, dtype=laws.dtype),
    }
    return by_component_frame(columns, system.components)
