"""Problem set 3, on chapters 8 to 11."""

import bisect
from collections import defaultdict

from scipy import optimize, stats

import relbook as rb
from relbook.course.problems.model import Dice, ProblemSet
from relbook.course.problems.working import Working


def draw(dice: Dice) -> dict[str, object]:
    return {
        "q": dice.number(0.02, 0.05),
        "q_ring": dice.numbers(0.03, 0.25, 10),
        "budget": dice.number(0.01, 0.04),
        "lamps": dice.whole(60, 140),
        "r": dice.whole(6, 9),
        "too_many": dice.whole(8, 11),
        "p_dim": dice.number(0.05, 0.15),
    }


problems = ProblemSet(
    "neighbours",
    "Problem set 3: lighting a tunnel",
    """
For Chapters 8 to 11. A road tunnel is lit by one row of lamps. Drivers do not mind a dead lamp, but
they do mind a dark patch, and the questions try several meanings of "dark". Lamps fail
independently, each with probability `q` unless a question says otherwise.
""",
    draw,
)


@problems.question(
    "An underpass, by hand",
    points=1,
    method="The first dark patch starts at lamp 1, or just after a live lamp: q³ (1 + 3 (1 - q)).",
)
def underpass_risk(q: float, work: Working) -> float:
    """An underpass has six lamps, and closes if three neighbours are dead. What is the probability
    that it is closed? Sort the cases by where the first three dead neighbours begin.
    """
    work.slip(4 * q**3, "That adds the four cut sets, which overlap. It is an upper bound.")
    return rb.consecutive(3, 6).unreliability(q=q)


@problems.question(
    "Where to break a circular system",
    points=2,
    method="Rotate the list to start at each lamp, and treat it as a linear system.",
)
def best_break(q_ring: list[float]) -> list[float]:
    """Ten lamps of different ages circle a roundabout, with the failure probabilities in `q_ring`.
    Three dead neighbours make a dark patch. A floodlit sign, put in one gap, would stop the lamps
    on either side of it from counting as neighbours. Give a list of two: the probability of a dark
    patch without the sign, and with the sign in the best gap.
    """
    rotations = [q_ring[i:] + q_ring[:i] for i in range(10)]
    circular = rb.consecutive(3, 10, circular=True).unreliability(q=q_ring)
    return [circular, rb.consecutive(3, 10).unreliability(q=rotations).min()]


@problems.question(
    "The longest tunnel",
    points=2,
    method="F grows with n, by about (1 - q) q³ a lamp. Bisect on the exact value.",
)
def most_lamps(q: float, budget: float, work: Working) -> int:
    """Under the same rule of three dead neighbours, what is the greatest number of lamps in a row
    for which the probability of a dark patch is at most `budget`?
    """
    sizes = range(3, 10_000)
    within = bisect.bisect(sizes, budget, key=lambda n: rb.consecutive(3, n).unreliability(q=q))
    work.slip(sizes[within], "That is the first length to exceed the budget.")
    return sizes[within - 1]


@problems.question(
    "Two ways to close",
    points=1,
    method="The two events overlap, so their probabilities do not add. Use the combined system.",
)
def combined_risk(q: float, lamps: int, too_many: int) -> float:
    """Our tunnel has `lamps` lamps. It closes if three neighbours are dead, or if at least
    `too_many` lamps are dead in all. What is the probability that it is closed?
    """
    return rb.combined(too_many, 3, lamps).unreliability(q=q)


@problems.question(
    "A stricter standard, and a bound",
    points=2,
    method="Each of the n - r + 1 windows fails with a binomial tail; their sum bounds F.",
)
def window_risks(q: float, lamps: int, r: int) -> list[float]:
    """A new standard replaces both rules: the tunnel closes if any `r` adjacent lamps include four
    or more dead ones. Give a list of two: the exact probability that it is closed, and the upper
    bound that adds the probabilities of the windows. Why is the bound so loose?
    """
    return [rb.window(4, r, lamps).unreliability(q=q), (lamps - r + 1) * stats.binom.sf(3, r, q)]


@problems.question(
    "What to ask of the supplier",
    points=2,
    method="F rises with q, so find the root of F(q) = 0.00001 by bisection.",
)
def required_q(lamps: int, r: int) -> float:
    """Under the new standard, what failure probability of a lamp makes that of the tunnel
    exactly one in 100,000?
    """
    tunnel = rb.window(4, r, lamps)
    return optimize.brentq(lambda q: tunnel.unreliability(q=q) - 1e-5, 1e-6, 0.5)


@problems.question(
    "Lamps that fade",
    points=2,
    method="Give each lamp three values, and let the chain remember the last two outputs.",
)
def fading_risk(q: float, p_dim: float, lamps: int) -> float:
    """A lamp is in fact dead (output 0) with probability `q`, dim (output 1) with probability
    `p_dim`, and otherwise bright (output 2). Every three adjacent lamps of our tunnel must give a
    total of at least 2. What is the probability that some three do not?
    """
    lit, dark = {(2, 2): 1.0}, 0.0  # daylight stands in for the lamps before the first
    for _ in range(lamps):
        before, lit = lit, defaultdict(float)
        for (a, b), mass in before.items():
            for c, p in enumerate([q, p_dim, 1 - q - p_dim]):
                if a + b + c < 2:
                    dark += mass * p
                else:
                    lit[b, c] += mass * p
    return dark
