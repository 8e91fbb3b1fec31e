"""Problem set 1, on chapters 1 to 4."""

import math
from collections.abc import Hashable
from functools import lru_cache

from scipy import optimize, stats

import relbook as rb
from relbook.course.problems.model import Dice, ProblemSet
from relbook.course.problems.working import Working

Pipes = list[tuple[str, str]]


def draw(dice: Dice) -> dict[str, object]:
    mains = [("well", "A"), ("well", "B"), ("A", "B"), ("A", "C"), ("B", "D"), ("C", "town")]
    extra = dice.shuffled([("A", "D"), ("B", "C"), ("C", "D")])[:2]
    pipes = dice.shuffled([*mains, ("D", "town"), *extra])
    tanks = [dice.whole(2, 9) for _ in range(30)]
    return {
        "q_pump": dice.number(0.02, 0.09),
        "q_feeder": dice.number(0.002, 0.009),
        "pipes": pipes,
        "q_pipes": dice.numbers(0.01, 0.12, len(pipes)),
        "suspect": pipes.index(("A", "B")) + 1,
        "tanks": tanks,
        "q_tank": dice.number(0.03, 0.08),
        "demand": sum(tanks) - dice.whole(25, 35),
        "shape": dice.number(1.4, 2.8),
        "scale": dice.number(30, 70),
        "budget": dice.number(0.005, 0.03),
    }


problems = ProblemSet(
    "systems",
    "Problem set 1: a town's water",
    """
For Chapters 1 to 4. A town draws water through a pumping station, a network of mains and a field of
storage tanks. You are asked how likely each is to fail. All components fail
independently, and none is repaired.
""",
    draw,
)


def _mains(pipes: Pipes) -> rb.System:
    return _network(tuple(map(tuple, pipes)))


@lru_cache(maxsize=16)  # five questions ask about each student's network
def _network(pipes: tuple[tuple[str, ...], ...]) -> rb.System:
    return rb.network(list(pipes), "well", "town")


@problems.question(
    "Four pumps, by hand",
    points=1,
    method="The station fails with three or four dead pumps: 4 q³ (1 - q) + q⁴.",
)
def station_risk(q_pump: float, work: Working) -> float:
    """The station has four pumps and needs any two. Each has failed with probability `q_pump`.
    What is the probability that the station has failed? Write the formula yourself.
    """
    work.slip(4 * q_pump**3 * (1 - q_pump), "That leaves out the failure of all four.")
    work.slip(stats.binom.sf(1, 4, q_pump), "That lets two failed pumps stop the station.")
    return rb.k_out_of_n(2, 4, "G").unreliability(q=q_pump)


@problems.question(
    "Shared feeders",
    points=2,
    method="A feeder is one component, used twice. Condition on how many feeders work.",
)
def wired_risk(q_pump: float, q_feeder: float) -> float:
    """Pumps 1 and 2 take their power from one feeder, and pumps 3 and 4 from another. Each feeder
    has failed with probability `q_feeder`, and a pump without power is of no use. What is the
    probability now that the station has failed? Guess first whether it doubles.
    """
    wiring = {1: "east", 2: "east", 3: "west", 4: "west"}
    station = rb.at_least(2, *(rb.series(pump, feeder) for pump, feeder in wiring.items()))
    q = {label: q_pump if label in wiring else q_feeder for label in station.components}
    return station.unreliability(q=q)


@problems.question(
    "Weak spots",
    points=1,
    method="List the minimal cut sets of the network and keep those of size 2.",
)
def weak_pairs(pipes: Pipes) -> list[set[Hashable]]:
    """The mains are listed in `pipes` and numbered from 1 in that order. Water flows either way
    along a pipe, and must get from `"well"` to `"town"`. Sketch the network. Which pairs of pipes
    cut the town off if both burst? Give a list of sets, such as `[{1, 2}, {3, 7}]`.
    """
    return [set(cut) for cut in _mains(pipes).minimal_cut_sets() if len(cut) == 2]


@problems.question(
    "Before and after an inspection",
    points=2,
    method="Pivot on the pipe: set its failure probability to 0, and then to 1.",
)
def pivot_risks(pipes: Pipes, q_pipes: list[float], suspect: int) -> list[float]:
    """The pipes have burst with the probabilities in `q_pipes`. A camera is sent down pipe number
    `suspect`. Give a list of two numbers: the probability that the town is cut off if that pipe
    proves sound, and if it proves burst.
    """
    known = ([*q_pipes[: suspect - 1], state, *q_pipes[suspect:]] for state in (0.0, 1.0))
    return [_mains(pipes).unreliability(q=q) for q in known]


@problems.question(
    "The rare-event approximation",
    points=2,
    slack=1.2e-3,  # a ratio near 1, of two numbers of four digits
    method="The sum counts twice the states with two failed cut sets, so it is too high.",
)
def overshoot(pipes: Pipes, q_pipes: list[float]) -> float:
    """With no inspection, an engineer estimates the failure probability of the mains by adding,
    over all minimal cut sets, the probability that every pipe in the set has burst. By what
    fraction of the exact value is the estimate too high? Give estimate / exact - 1.
    """
    mains = _mains(pipes)
    q: dict[object, float] = dict(enumerate(q_pipes, 1))
    estimate = sum(math.prod(q[i] for i in cut) for cut in mains.minimal_cut_sets())
    return estimate / mains.unreliability(q=q_pipes) - 1


@problems.question(
    "Too many states to list",
    points=2,
    method="Read the tanks in turn and remember only the volume lost, up to the fatal loss.",
)
def storage_risk(tanks: list[int], q_tank: float, demand: int, work: Working) -> float:
    """The 30 tanks hold the volumes in `tanks`. Each is out of service with probability `q_tank`.
    What is the probability that those in service hold less than `demand` between them? There are
    about 10⁹ states, so decide what a chain must remember.
    """
    exactly = rb.weighted(sum(tanks) - demand, tanks).unreliability(q=q_tank)
    work.slip(exactly, "That counts a volume of exactly `demand` as too little.")
    return rb.weighted(sum(tanks) - demand + 1, tanks).unreliability(q=q_tank)


@problems.question(
    "How long the mains last",
    points=1,
    method="Put the survival function of a pipe into the network's reliability, and integrate.",
)
def mean_life(pipes: Pipes, shape: float, scale: float) -> float:
    """The mains are laid anew. Every pipe now has the lifetime
    `stats.weibull_min(shape, scale=scale)`, in years. What is the mean time until the town is
    cut off?
    """
    return rb.lifetime.of(_mains(pipes), stats.weibull_min(shape, scale=scale)).mean()


@problems.question(
    "When to renew",
    points=1,
    method="Solve F(t) = budget, where F is the distribution function of the network's lifetime.",
)
def renewal_age(pipes: Pipes, shape: float, scale: float, budget: float) -> float:
    """The council will renew the mains at the age by which the town has been cut off with
    probability `budget`. What is that age, in years? Notice how it compares with the mean.
    """
    # The pipes are alike, so one root gives the age. `ppf` would slow the grading of a class.
    mains = _mains(pipes)
    q = optimize.brentq(lambda q: mains.unreliability(q=q) - budget, 0, 1, xtol=1e-15)
    return stats.weibull_min.ppf(q, shape, scale=scale)
