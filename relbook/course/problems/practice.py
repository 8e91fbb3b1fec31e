"""Problem set 6, on chapters 19 to 21."""

import numpy as np
from scipy import stats

import relbook as rb
from relbook.course.problems.model import Dice, ProblemSet
from relbook.course.problems.working import Working
from relbook.faults import AND, OR, VOTE

YEAR = 8760


def draw(dice: Dice) -> dict[str, object]:
    return {
        "q_generator": dice.number(0.02, 0.08),
        "q_fuel": dice.number(0.001, 0.004),
        "q_battery": dice.number(0.003, 0.012),
        "beta": dice.number(0.04, 0.2),
        "failed_at": sorted(dice.whole(300, 6000) for _ in range(dice.whole(4, 7))),
        "running_at": sorted(dice.whole(1000, 9000) for _ in range(dice.whole(6, 11))),
        "mttf": [dice.whole(3000, 9000), dice.whole(900, 2500), dice.whole(900, 2500)],
        "mttr": [dice.whole(2, 7), dice.whole(20, 60), dice.whole(20, 60)],
        "hidden_rate": dice.number(2e-5, 8e-5),
        "most_pfd": dice.number(2e-4, 9e-4),
    }


problems = ProblemSet(
    "practice",
    "Problem set 6: a hospital's power and cooling",
    """
For Chapters 19 to 21. When the grid fails, a hospital needs two of its three generators. A
generator delivers nothing if it fails to start, with probability `q_generator`, or if its battery
is flat, with probability `q_battery`. Generators 1 and 2 share a battery, and generator 3 has its
own. All three draw on one fuel tank, which is unusable with probability `q_fuel`. These events are
independent.

The later questions are about the plant that cools the operating theatres. All times are in hours,
and a year has 8,760.
""",
    draw,
)


def _blackout(q_generator: float, q_battery: float, q_fuel: float, beta: float) -> float:
    batteries = ["shared battery", "shared battery", "own battery"]
    dead = [OR(i, battery, "common") for i, battery in enumerate(batteries, 1)]
    q = dict.fromkeys([1, 2, 3], (1 - beta) * q_generator) | dict.fromkeys(batteries, q_battery)
    tree = OR("fuel", VOTE(2, *dead))
    return tree.unreliability(q=q | {"fuel": q_fuel, "common": beta * q_generator})


@problems.question(
    "The cut sets, by hand",
    points=1,
    method="The fuel and the shared battery are cut sets alone. So are five pairs of the rest.",
)
def cut_sum(q_generator: float, q_battery: float, q_fuel: float) -> float:
    """Draw the fault tree for "too little power", and list its minimal cut sets. Give the sum of
    their probabilities.
    """
    return q_fuel + q_battery + 3 * q_generator**2 + 2 * q_generator * q_battery


@problems.question(
    "A common cause",
    points=2,
    method="Put one event of probability beta q under all three generators, and leave each the "
    "rest of its own q.",
)
def blackout_risks(q_generator: float, q_battery: float, q_fuel: float, beta: float) -> list[float]:
    """Give a list of two exact probabilities of too little power: as described, and when the
    generators' failures to start have the beta factor `beta`. Why does it change so little?
    """
    return [_blackout(q_generator, q_battery, q_fuel, share) for share in (0, beta)]


@problems.question(
    "The compressors' log",
    points=2,
    method="Divide the total hours by the failures. For the limit, find the rate at which so few "
    "failures have a probability of 5%.",
)
def mean_life(failed_at: list[int], running_at: list[int]) -> list[float]:
    """Some compressors failed at the ages in `failed_at`, and the others are still running at the
    ages in `running_at`. Assume a constant hazard rate, and take the count of failures as Poisson.
    Give a list of two: the estimate of the MTTF, and its one-sided lower 95% confidence limit.
    """
    time, count = sum(failed_at) + sum(running_at), len(failed_at)
    return [time / count, time / stats.gamma.isf(0.05, count + 1)]


@problems.question(
    "With no formula",
    points=1,
    method="At each failure, multiply by the share of those at risk that survive.",
)
def survival(failed_at: list[int], running_at: list[int], work: Working) -> float:
    """Give the Kaplan-Meier estimate of the probability that a compressor is still running just
    after the age of the last failure. One that is censored at the age of a failure was at risk
    then.
    """
    record = stats.CensoredData(uncensored=failed_at, right=running_at)
    work.slip(len(running_at) / len(failed_at + running_at), "That ignores when each was censored.")
    return float(stats.ecdf(record).sf.evaluate(max(failed_at)))


@problems.question(
    "How often, and how long?",
    points=2,
    method="Add each part's Birnbaum importance over its MTTF + MTTR. Divide U by that frequency.",
)
def outages(mttf: list[int], mttr: list[int]) -> list[float]:
    """Cooling needs its controller and one of two chillers, which both run. Their mean times are in
    `mttf` and `mttr`, the controller first, and each is repaired independently. Give a list of two:
    the outages in a year, and their mean length.
    """
    plant = rb.repair.of(OR(1, AND(2, 3)), mttf, mttr)
    return [YEAR * plant.frequency, plant.mean_down]


@problems.question(
    "One repair crew",
    points=2,
    method="With x = MTTR / MTTF, the shares of 0, 1 and 2 down are as 1 : x : x².",
)
def standby_hours(mttf: list[int], mttr: list[int], work: Working) -> float:
    """Suppose instead that both chillers are like the first of them, with exponential times. One
    waits in cold standby and always starts, and there is one repair crew. For how many hours a
    year are both down?
    """
    x = mttr[1] / mttf[1]
    work.slip(YEAR * 2 * x**2 / (1 + 2 * x + 2 * x**2), "That lets the waiting chiller fail too.")
    return YEAR * x**2 / (1 + x + x**2)


@problems.question(
    "Plan the tests",
    points=2,
    method="Square 1 - exp(-rate t) first, average it over the interval, and try each whole day.",
)
def interval_days(hidden_rate: float, most_pfd: float) -> int:
    """Two independent alarms watch the theatres' temperature, and either is enough. Each fails
    unseen at the rate `hidden_rate`. Both are tested and made good together, in no time. What is
    the longest interval, in whole days, that keeps their exact mean probability of failure on
    demand at or below `most_pfd`?
    """
    x = hidden_rate * 24 * np.arange(1, 1000)
    pfd = 1 + 2 * np.expm1(-x) / x - np.expm1(-2 * x) / (2 * x)
    return int((pfd <= most_pfd).sum())
