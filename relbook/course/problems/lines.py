"""Problem set 5, on chapters 15 to 18."""

import itertools
from collections.abc import Iterable, Sequence

from scipy import stats

import relbook as rb
from relbook.course.problems.model import Dice, ProblemSet
from relbook.course.problems.working import Working

Rates = list[tuple[float, float, float]]


def draw(dice: Dice) -> dict[str, object]:
    rates = [dice.numbers(*span, 3) for span in [(18, 26), (0.2, 0.9), (2, 5)]]
    return {
        "machines": list(zip(*rates, strict=True)),
        "buffers": [dice.whole(2, 5), dice.whole(2, 5)],
        "places": dice.whole(10, 16),
        "margin": dice.number(3, 6),
        "rent": dice.number(0.5, 0.9),
        "trials": dice.numbers(14, 16, 8),
    }


problems = ProblemSet(
    "lines",
    "Problem set 5: a bicycle-wheel line",
    """
For Chapters 15 to 18. Wheels pass through three machines, which lace, true and inspect them.
`machines` gives, in flow order, each machine's work rate, failure rate and repair rate, all per
hour. All times are exponential, and a machine fails only while it works. `buffers` gives the
waiting places between the machines. A machine that finishes a wheel and finds no room keeps it, and
is blocked. The first machine always has work, and the last is never blocked.
""",
    draw,
)


def _solve(machines: Iterable[Sequence[float]], buffers: list[int]) -> "rb.lines.Solution":
    return rb.lines.Line([rb.lines.Machine(*rates) for rates in machines], buffers).solve()


@problems.question(
    "The ceiling, by hand",
    points=1,
    method="Alone, a machine makes rate × repair / (failure + repair). The slowest sets the limit.",
)
def ceiling(machines: Rates, work: Working) -> float:
    """What throughput, in wheels an hour, would the line approach as its buffers grew without
    limit?
    """
    work.slip(min(rates[0] for rates in machines), "That leaves out the time spent down.")
    return min(rate * repair / (failure + repair) for rate, failure, repair in machines)


@problems.question(
    "Two machines that never fail, by hand",
    points=2,
    method="The chain is a birth-death process on C + 3 states; TH is μ₂ times P(not empty).",
)
def pair_throughput(machines: Rates, buffers: list[int], work: Working) -> float:
    """Keep only the first two machines and the buffer between them, and suppose that they never
    fail. Draw the chain, taking care over the wheel that a blocked machine holds. What is the
    throughput?
    """
    first, second = (rates[0] for rates in machines[:2])
    empty = 1 / sum((first / second) ** level for level in range(buffers[0] + 2))
    work.slip(second * (1 - empty), "That leaves out the wheel on the blocked machine.")
    return _solve([rates[:1] for rates in machines[:2]], buffers[:1]).throughput


@problems.question(
    "The whole line",
    points=2,
    method="Solve the chain. By Little's law, the time is work in process over throughput.",
)
def performance(machines: Rates, buffers: list[int]) -> list[float]:
    """For the real line, give a list of two: the throughput, and the mean time in **minutes** from
    the moment the first machine finishes a wheel until the last one does.
    """
    line = _solve(machines, buffers)
    return [line.throughput, 60 * line.wip / line.throughput]


@problems.question(
    "A quicker repair",
    points=2,
    slack=0.01,  # a difference of two throughputs of four digits
    method="Solve the line three times, with one repair rate doubled each time.",
)
def mechanic(machines: Rates, buffers: list[int]) -> list[float]:
    """A second worker would double the repair rate of one machine. Guess where it helps most.
    Give a list of two: that machine's number (1, 2 or 3), and the gain in wheels an hour.
    """

    def helped(i: int) -> float:
        rates = [(*m[:2], m[2] * (2 if j == i else 1)) for j, m in enumerate(machines, 1)]
        return _solve(rates, buffers).throughput

    best = max((1, 2, 3), key=helped)
    return [best, helped(best) - _solve(machines, buffers).throughput]


@problems.question(
    "Share out the floor",
    points=2,
    method="Solve the line for every split of the places, from (0, places) to (places, 0).",
)
def best_split(machines: Rates, places: int) -> list[float]:
    """The floor is cleared, and has room for `places` waiting places in all. Give a list of three:
    the sizes of the two buffers that give the greatest throughput, and that throughput.
    """
    splits = ([first, places - first] for first in range(places + 1))
    throughput, best = max((_solve(machines, split).throughput, split) for split in splits)
    return [*best, throughput]


@problems.question(
    "When space costs money",
    points=2,
    method="Profit is margin × TH - 2 × rent × C. Stop when a place earns less than it costs.",
)
def best_profit(machines: Rates, margin: float, rent: float) -> float:
    """Suppose instead that any amount of space can be hired, but both buffers must have the same
    size. Each wheel earns `margin`, and each waiting place costs `rent` an hour. What is the
    greatest profit an hour?
    """
    profits = (
        margin * _solve(machines, [size, size]).throughput - 2 * rent * size
        for size in itertools.count()
    )
    return next(this for this, following in itertools.pairwise(profits) if following <= this)


@problems.question(
    "How far to trust a simulation",
    points=1,
    method="Use Student's t with 7 degrees of freedom, times s / √8, where s divides by 7.",
)
def half_width(trials: list[float], work: Working) -> float:
    """A colleague simulates another line eight times, independently, and gets the throughputs in
    `trials`. What is the half-width of the 95% confidence interval for their mean?
    """
    work.slip(1.96 * stats.sem(trials), "With eight runs, use Student's t and not the normal.")
    return stats.t.ppf(0.975, len(trials) - 1) * stats.sem(trials)
