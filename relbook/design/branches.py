"""The cheapest way to reach a reliability with parallel branches of components in series."""

import math
import numbers
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from scipy.optimize import brentq, minimize

from relbook._base.checks import real
from relbook._base.inputs import in_order

if TYPE_CHECKING:
    from relbook._base.aliases import Numeric

__all__ = ["Allocation", "least_cost"]

Cost = Callable[[float], float]


@dataclass(frozen=True, eq=False)
class Allocation:
    """The result of `least_cost`.

    Attributes
    ----------
    p
        For each branch, the reliabilities to buy for its components.
    branches
        The reliability of each branch.
    cost, reliability
        Those of the whole system.
    """

    p: tuple[np.ndarray, ...]
    branches: np.ndarray
    cost: float
    reliability: float


def least_cost(
    costs: Iterable[Cost | Iterable[Cost]],
    target: float,
    *,
    bounds: tuple[float, float] = (1e-9, 1 - 1e-12),
) -> Allocation:
    """Return the cheapest component reliabilities that give the system reliability `target`.

    Parameters
    ----------
    costs
        For each parallel branch, a list of cost functions, one for each of its components in
        series. `cost(p)` is the price of reliability p; it should be smooth and increasing. A
        branch of one component may be given as the bare function.
    target
        The least acceptable reliability of the system.
    bounds
        The lowest and highest reliability that a component can have.

    Notes
    -----
    The problem need not be convex: it can pay to neglect a branch. So SciPy's SLSQP starts from
    equal branches and from each branch carrying the system alone, and the best local optimum is
    returned. That is a search, not a proof. It suits some tens of components. See Chapter 14.

    Examples
    --------
    >>> best = least_cost([lambda p: 1 / (1 - p), lambda p: 4 / (1 - p)], target=0.99)
    >>> best.branches.round(4).tolist(), round(best.cost, 4)
    ([0.95, 0.8], 40.0)
    """
    if not 0 < (target := real("target", target)) < 1:
        raise ValueError(f"target must be between 0 and 1, got {target}; write 99% as 0.99.")
    ends = [real("bounds", bound) for bound in bounds] if np.iterable(bounds) else []
    if len(ends) != 2 or not 0 < ends[0] < ends[1] < 1:
        raise ValueError(f"bounds must be (low, high) with 0 < low < high < 1, got {bounds!r}.")
    model = _Model(costs, low=_y(ends[0]), high=_y(ends[1]), needed=_y(target))
    if model.margin(np.full(len(model.branch), model.high)) < 0:
        raise ValueError(
            f"target must be within reach, got {target}, which components of reliability "
            f"{ends[1]} do not give; lower it, or add a branch."
        )
    count = model.branch[-1] + 1
    starts = [np.ones(count)]  # equal branches
    if count > 1:
        starts += list(np.eye(count) + 1e-3)  # one branch carries the system
    with warnings.catch_warnings():  # older SciPy says so whenever it clips a step to the bounds
        warnings.filterwarnings("ignore", "Values in x were outside bounds", RuntimeWarning)
        y = min(map(model.descend, starts), key=model.cost)
    p = tuple(_p(y[model.branch == b]) for b in range(count))
    risks = model.risks(y)
    return Allocation(p, 1 - risks, model.cost(y), max(target, float(1 - risks.prod())))


def _y(p: "Numeric") -> "Numeric":
    return -np.log1p(-p)


def _p(y: np.ndarray) -> np.ndarray:
    return -np.expm1(-y)


class _Model:
    """The problem in the variables y = -ln(1 - p), which spread out the p near 1.

    Arrays run over the components of all branches, and `branch` says to which each belongs. `low`
    and `high` are the bounds, and `needed` is the target, all as values of y.
    """

    def __init__(
        self, costs: Iterable[Cost | Iterable[Cost]], low: float, high: float, needed: float
    ) -> None:
        try:
            rows = [
                [row] if callable(row) else list(in_order("costs", row))
                for row in in_order("costs", costs)
            ]
        except TypeError:
            rows = []
        if not rows or not all(row and all(map(callable, row)) for row in rows):
            raise TypeError(
                f"costs must contain, for each branch, a list of functions of p, got {costs!r:.80}."
            )
        self.costs = {
            f"costs[{i}][{j}]": cost for i, row in enumerate(rows) for j, cost in enumerate(row)
        }
        self.branch = np.repeat(np.arange(len(rows)), [len(row) for row in rows])
        self.low, self.high, self.needed = low, high, needed

    def prices(self, p: np.ndarray) -> np.ndarray:
        """Return what each component costs at its reliability."""
        prices = []
        for (name, cost), each in zip(self.costs.items(), p.tolist(), strict=True):
            price = cost(each)
            if not isinstance(price, numbers.Real) or not math.isfinite(price):
                raise ValueError(
                    f"{name} must return a finite number, got {price!r} at p = {each}; "
                    "narrow the bounds to where it does."
                )
            prices.append(price)
        return np.array(prices, dtype=float)

    def cost(self, y: np.ndarray) -> float:
        return float(self.prices(_p(y)).sum())

    def clip(self, y: np.ndarray) -> np.ndarray:
        return y.clip(self.low, self.high)

    def require_rising(self, y: np.ndarray) -> None:
        """Refuse a cost that falls near y, as one written in terms of q would."""
        below, above = _p(self.clip(0.9 * y)), _p(y)
        for i in np.flatnonzero(self.prices(above) < self.prices(below)):
            raise ValueError(
                f"{list(self.costs)[i]} must not fall as p rises, but it does near p = "
                f"{above[i]:.6g}; its argument is the reliability, not the unreliability."
            )

    def cost_slopes(self, y: np.ndarray) -> np.ndarray:
        """Return the gradient of the cost, by central differences."""
        step = np.cbrt(1e-16 * np.exp(y))  # p has fewer digits to spare as it nears 1
        below, above = _p(self.clip(y - step)), _p(self.clip(y + step))
        # Divide by the step that was really taken, once p was rounded.
        return (self.prices(above) - self.prices(below)) / (_y(above) - _y(below))

    def risks(self, y: np.ndarray) -> np.ndarray:
        """Return the unreliability of each branch."""
        return -np.expm1(np.bincount(self.branch, np.log1p(-np.exp(-y))))

    def margin(self, y: np.ndarray) -> float:
        """Return how far -ln F exceeds what the target needs."""
        return float(-np.log(self.risks(y)).sum() - self.needed)

    def margin_slopes(self, y: np.ndarray) -> np.ndarray:
        return (1 / self.risks(y) - 1)[self.branch] / np.expm1(y)

    def feasible(self, y: np.ndarray) -> np.ndarray:
        """Scale y until it just meets the target."""

        def scaled(log_factor: float) -> np.ndarray:
            return self.clip(y * math.exp(log_factor))

        if self.margin(scaled(-60)) >= 0:  # the poorest components will do
            return scaled(-60)
        return scaled(brentq(lambda x: self.margin(scaled(x)), -60, 60, xtol=1e-15))

    def descend(self, start: np.ndarray) -> np.ndarray:
        """Return the local optimum reached from branches whose y are in proportion to `start`."""
        y = self.feasible(start[self.branch])
        self.require_rising(y)
        for _ in range(12):  # each restart rescales the cost, which may fall by orders
            before = self.cost(y)
            scale = float(abs(self.cost_slopes(y)).max()) or 1.0
            found = minimize(
                lambda y, scale=scale: self.cost(y) / scale,
                y,
                jac=lambda y, scale=scale: self.cost_slopes(y) / scale,
                bounds=[(self.low, self.high)] * len(y),
                constraints={"type": "ineq", "fun": self.margin, "jac": self.margin_slopes},
                method="SLSQP",
                options={"ftol": 1e-13, "maxiter": 200},
            )
            better = self.feasible(self.clip(found.x))
            y = min(y, better, key=self.cost)
            if before - self.cost(y) < 1e-6 * scale:
                break
        return y
