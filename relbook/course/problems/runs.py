"""Problem set 2, on chapters 5 to 7."""

import itertools

import relbook as rb
from relbook.course.problems.model import Dice, ProblemSet
from relbook.course.problems.working import Working


def draw(dice: Dice) -> dict[str, object]:
    spells = [1, 2, 3, 3, dice.whole(4, 9), *(dice.whole(1, 8) for _ in range(5))]
    return {
        "record": "".join("S" * n + "F" * dice.whole(1, 2) for n in dice.shuffled(spells)),
        "days": dice.whole(80, 120),
        "p_dry": dice.number(0.5, 0.65),
        "drought": dice.whole(8, 11),
        "dry_after_dry": dice.number(0.72, 0.82),
        "p_months": dice.numbers(0.1, 0.7, 12),
        "p_low": dice.number(0.15, 0.3),
        "p_leak": dice.number(0.6, 0.8),
        "quiet_days": dice.whole(400, 3000),
    }


problems = ProblemSet(
    "runs",
    "Problem set 2: dry spells",
    """
For Chapters 5 to 7. A grower keeps a record of the weather and watches the level of a reservoir. A
dry day counts as a success. Trials are independent unless a question says otherwise.
""",
    draw,
)


@problems.question(
    "Four ways to count, by hand",
    points=1,
    method="A spell of length l adds l // 3, max(l - 2, 0), one if l ≥ 3, and one if l = 3.",
)
def counts(record: str) -> list[int]:
    """In `record`, S is a dry day. Count its runs of three dry days in four ways, and give the
    list: non-overlapping runs, overlapping runs, spells of at least three days, and spells of
    exactly three.
    """
    spells = [len(spell) for spell in record.split("F") if len(spell) >= 3]
    return [sum(n // 3 for n in spells), sum(n - 2 for n in spells), len(spells), spells.count(3)]


@problems.question(
    "A mean without a distribution",
    points=1,
    method="Add the probabilities that a spell starts on each day: p³ (1 + (n - 3)(1 - p)).",
)
def mean_spells(days: int, p_dry: float, work: Working) -> float:
    """A season has `days` days, each dry with probability `p_dry`. What is the expected number of
    dry spells of at least three days? Find a formula by asking where a spell can start.
    """
    work.slip((days - 2) * p_dry**3, "That counts overlapping runs, and a long spell has several.")
    return rb.runs.count(3, days, p_dry, scheme="at-least").mean()


@problems.question(
    "Was it unusual?",
    points=2,
    method="This is P(L ≥ drought), which is sf(drought - 1) of the longest run L.",
)
def drought_chance(days: int, p_dry: float, drought: int, work: Working) -> float:
    """Last season had a dry spell of `drought` days, and the grower calls it extraordinary. What is
    the probability that a season has a spell at least that long? Guess first.
    """
    work.slip(rb.runs.longest(days, p_dry).sf(drought), "That is for a spell that is longer still.")
    return rb.runs.longest(days, p_dry).sf(drought - 1)


@problems.question(
    "Weather remembers",
    points=2,
    method="Solve p = p a + (1 - p) b for b = P(dry after wet); then use Markov trials.",
)
def sticky_chance(days: int, p_dry: float, drought: int, dry_after_dry: float) -> float:
    """In truth the days form a Markov chain, in which a dry day follows a dry day with probability
    `dry_after_dry`. Every day, the first included, is still dry with probability `p_dry`; this
    fixes the probability that a dry day follows a wet one. Answer the last question again.
    """
    after_wet = p_dry * (1 - dry_after_dry) / (1 - p_dry)
    weather = rb.runs.Markov(p_dry, after_wet, dry_after_dry)
    return rb.runs.longest(days, weather).sf(drought - 1)


@problems.question(
    "Round the calendar",
    points=2,
    slack=1.5e-4,  # a difference of two probabilities of four digits
    method="Subtract P(no run) on the circle from P(no run) on the line.",
)
def new_year_chance(p_months: list[float]) -> float:
    """A planning model draws one typical year and repeats it for ever, so December is next to
    January. The months are dry with the probabilities in `p_months`. What is the probability that
    the model has three dry months in a row, but that every such run crosses the new year?
    """
    line, circle = (rb.runs.count(3, 12, p_months, circular=c).pmf(0) for c in (False, True))
    return line - circle


@problems.question(
    "Waiting for the hay",
    points=1,
    method="These are the mean and standard deviation of the waiting time for a run of four.",
)
def hay_wait(p_dry: float) -> list[float]:
    """Hay needs four dry days in a row. With independent days again, and no end to the season,
    count the days up to and including the fourth. Give the list of the mean and the standard
    deviation of that count.
    """
    wait = rb.runs.waiting_time(4, p_dry)
    return [wait.mean(), wait.std()]


@problems.question(
    "Design an alarm",
    points=3,
    method="Raise k until the mean wait at p_low reaches the target; then use that k with p_leak.",
)
def alarm(p_low: float, p_leak: float, quiet_days: int) -> list[float]:
    """Each day the reservoir's gauge reads low with probability `p_low`, or `p_leak` if there is a
    leak. An alarm sounds after $k$ low readings in a row. Without a leak, the mean time to an alarm
    must be at least `quiet_days`. Give a list of three: the smallest $k$ that does this, the mean
    time to an alarm without a leak, and the probability of an alarm within the first 14 days of a
    leak, counting from no low readings.
    """
    quiet = ((k, rb.runs.waiting_time(k, p_low).mean()) for k in itertools.count(1))
    k, mean = next(pair for pair in quiet if pair[1] >= quiet_days)
    return [k, mean, rb.runs.waiting_time(k, p_leak).cdf(14)]
