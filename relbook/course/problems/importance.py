"""Problem set 4, on chapters 12 to 14."""

import itertools

import numpy as np

import relbook as rb
from relbook.course.problems.model import Dice, ProblemSet
from relbook.course.problems.working import Working


def draw(dice: Dice) -> dict[str, object]:
    return {
        "q": [
            *dice.numbers(0.02, 0.15, 3),
            dice.number(0.001, 0.008),
            *dice.numbers(0.02, 0.15, 3),
        ],
        "costs": [dice.whole(2, 7) for _ in range(7)],
        "budget": dice.whole(9, 13),
        "p_heads": dice.numbers(0.7, 0.98, 8),
    }


problems = ProblemSet(
    "importance",
    "Problem set 4: a sprinkler system",
    """
For Chapters 12 to 14. A warehouse's sprinklers work if and only if all of these are true:

- at least two of the smoke detectors **1**, **2** and **3** work;
- the valve **4** opens;
- there is pressure, from the mains supply **5** with the electric pump **6**, or else from the
  diesel pump **7**.

The components fail independently, with the probabilities in `q`, in the order of their numbers.
""",
    draw,
)


def _sprinklers() -> rb.System:
    return rb.series(rb.at_least(2, 1, 2, 3), 4, rb.parallel(rb.series(5, 6), 7))


@problems.question(
    "When the diesel pump is critical, by hand",
    points=1,
    method="Multiply P(detection works), P(the valve opens) and P(5 and 6 do not both work).",
)
def diesel_birnbaum(q: list[float], work: Working) -> float:
    """Say in words what the other six components must be doing for the diesel pump to decide the
    outcome. Then give its Birnbaum importance.
    """
    work.slip(1 - (1 - q[4]) * (1 - q[5]), "The detectors and the valve must work as well.")
    return rb.importance.birnbaum(_sprinklers(), q=q)[6]


@problems.question(
    "Where to look first",
    points=2,
    method="This is the criticality importance for failure: q B / F for each component.",
)
def blame(q: list[float]) -> np.ndarray:
    """The sprinklers have failed a test. For each component, what is the probability that
    repairing it, and nothing else, would bring them back? Give seven numbers, in order.
    """
    return rb.importance.criticality(_sprinklers(), q=q, of="failure")


@problems.question(
    "Part of the cause",
    points=1,
    method="This is the exact Fussell-Vesely importance: P(1 and at least one of 2, 3 fail) / F.",
)
def detector_share(q: list[float], work: Working) -> float:
    """Given that the sprinklers have failed, what is the probability that detector 1 belongs to a
    minimal cut set whose members have all failed? Why does this exceed its value in question 2?
    """
    criticality = rb.importance.criticality(_sprinklers(), q=q)[0]
    work.slip(criticality, "That is its criticality importance, which needs it to be critical.")
    return rb.importance.fussell_vesely(_sprinklers(), q=q)[0]


@problems.question(
    "Out for servicing",
    points=1,
    method="The factor is the risk achievement worth; take the smallest of the seven.",
)
def service(q: list[float]) -> list[float]:
    """A component that is being serviced counts as failed. Which component's absence multiplies
    the failure probability by the least? Give a list of two: its number, and that factor. If two
    tie, give the lower number.
    """
    worth = rb.importance.raw(_sprinklers(), q=q)
    return [int(np.argmax(np.isclose(worth, worth.min(), rtol=1e-9))) + 1, worth.min()]


@problems.question(
    "Complements and substitutes",
    points=2,
    slack=2e-4,  # four probabilities of four digits
    method="Take the mixed second difference of R. It is positive in series, negative in parallel.",
)
def joint_pair(q: list[float]) -> list[float]:
    """Give a list of two joint importances: of the electric pump with the mains supply, and of the
    electric pump with the diesel pump. Predict both signs first.
    """
    joint = rb.importance.joint(_sprinklers(), q=q)
    return [joint[5, 4], joint[5, 6]]


@problems.question(
    "Spend the budget",
    points=3,
    method="Try all 128 sets of upgrades. Gains need not add, so a ranking can miss the best.",
)
def least_risk(q: list[float], costs: list[int], budget: int) -> float:
    """An upgrade divides a component's failure probability by five. Each component can be upgraded
    once, at the price in `costs`, and you may spend at most `budget`. What is the least
    probability of failure that you can reach?
    """
    plans = np.array(list(itertools.product([0, 1], repeat=7)))
    affordable = plans[plans @ costs <= budget]
    return _sprinklers().unreliability(q=np.where(affordable, np.divide(q, 5), q)).min()


@problems.question(
    "Arrange the heads",
    points=2,
    method="Put the worst two at the ends and the best two beside them, and alternate inwards.",
)
def arranged_risk(p_heads: list[float]) -> float:
    """Eight sprinkler heads, which work with the probabilities in `p_heads`, are to be fitted in a
    row along an aisle. A fire gets through if two neighbours fail. What is the probability of that
    in the best arrangement?
    """
    # For k = 2 one order of the ranks is best whatever the values (Chapter 14), so none is sought.
    zigzag = np.sort(p_heads)[[0, 7, 2, 5, 4, 3, 6, 1]]
    return rb.consecutive(2, 8).unreliability(zigzag)
