"""The size targets of `rb.runs`, and how its time and memory grow."""

from functools import partial

import numpy as np
from harness import best_time, footprint

import relbook as rb

SCHEMES = ("non-overlapping", "overlapping", "at-least", "exactly")
WARM = "rb.runs.count(2, 9, 0.5).median(), rb.runs.longest(9, 0.5).mean()"


def whole_distribution(p: object, scheme: str, circular: bool) -> float:
    return rb.runs.count(5, 10_000, p, scheme, circular).pmf(np.arange(10_001)).sum()


def summary(distribution: rb.runs.Distribution) -> tuple[float, float, float]:
    return distribution.mean(), distribution.var(), distribution.ppf(0.99)


def report(job: str, seconds: float, target: float) -> None:
    print(
        f"{job}: {seconds:.3g} s (target {target:g} s, {'met' if seconds <= target else 'MISSED'})"
    )


def main() -> None:
    unequal = np.random.default_rng(3).uniform(0.3, 0.7, 10**6)
    for trials, p in (("i.i.d.", 0.5), ("non-identical", unequal[:10_000])):
        for layout in ("line", "circle"):
            jobs = [partial(whole_distribution, p, s, layout == "circle") for s in SCHEMES]
            timed = [best_time(job, 2) for job in jobs]
            np.testing.assert_allclose([total for _, total in timed], 1)
            job = f"distribution of runs of 5 in 10,000 {trials} trials, {layout}, slowest scheme"
            report(job, max(timed)[0], 1)
    for trials, p in (("i.i.d.", 0.5), ("non-identical", unequal)):
        seconds, tail = best_time(lambda p=p: rb.runs.longest(10**6, p).sf(24))
        np.testing.assert_allclose(tail, rb.consecutive(25, 10**6).unreliability(q=p), rtol=1e-9)
        report(f"one tail value of the longest run in 10^6 {trials} trials", seconds, 1)
    distributions = {
        "the longest run in 10^6 tosses": partial(rb.runs.longest, 10**6, 0.5),
        "the wait for 40 heads in a row": partial(rb.runs.waiting_time, 40, 0.5),
        "the Western Electric run length": partial(rb.runs.run_length, rb.runs.WESTERN_ELECTRIC),
    }
    for name, make in distributions.items():
        seconds, _ = best_time(lambda make=make: summary(make()))
        print(f"mean, variance and a quantile of {name}: {seconds:.3g} s")


def sizes() -> None:
    """Print time and peak memory at the usual size and at ten times it."""
    jobs = [
        ("distribution of a count, line", 10**4, "rb.runs.count(5, n, p).pmf(np.arange(n))"),
        (
            "distribution of a count, circle",
            10**4,
            "rb.runs.count(5, n, p, circular=True).pmf(np.arange(n))",
        ),
        ("tail of the longest run", 10**6, "rb.runs.longest(n, p).sf(24)"),
    ]
    for name, usual, job in jobs:
        for n in (usual, 10 * usual):
            setup = f"{WARM}\nn = {n}\np = np.random.default_rng(3).uniform(0.3, 0.7, n)"
            print(f"{name}, {n:,} non-identical trials: {footprint(setup, job)}")


if __name__ == "__main__":
    main()
    sizes()
