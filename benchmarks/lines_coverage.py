"""How often a 95% interval contains the truth, and how often it misses without a warning.

Each case is run on many seeds. The truth is the exact solution, or else a run thousands of times
as long. Every entry of every measure counts, and the worst measure is reported.
"""

import warnings

import numpy as np
from scipy import stats

from relbook.lines import CycleMachine, GeneralMachine, Line, Machine, Measures
from relbook.lines.simulation.estimates import NAMES

SEEDS = 1000
PLAIN = Line([Machine(rate, 0.05, 0.1) for rate in (1, 0.8, 1.2)], [2, 1])
ROOMY = Line([CycleMachine(30, 1 / 961, 1 / 1201)] * 4, [200] * 3)
RARE = Line([Machine(1, 1 / 2000, 1 / 400), Machine(1, 0.1, 0.5)], [20])
HEAVY = Line([GeneralMachine(1, stats.expon(scale=100), stats.lognorm(1.8, scale=4))] * 2, [10])
# The line, its parts, its replications, and the warm-up.
CASES = {
    "three machines, one run": (PLAIN, 20_000, 1, 0),
    "start-up: 200 places, short replications": (ROOMY, 20_000, 5, 0),
    "start-up: longer replications": (ROOMY, 200_000, 5, 0),
    "start-up: one run": (ROOMY, 500_000, 1, 0),
    "start-up: short replications, automatic warm-up": (ROOMY, 20_000, 5, "auto"),
    "rare long stops, 10 of them": (RARE, 20_000, 1, 0),
    "rare long stops, 25 of them": (RARE, 50_000, 1, 0),
    "rare long stops, 100 of them": (RARE, 200_000, 1, 0),
    "lognormal repairs (sigma 1.8), 100 a machine": (HEAVY, 10_000, 1, 0),
    "lognormal repairs, 20,000 a machine": (HEAVY, 2_000_000, 1, 0),
}


def long_run(line: Line) -> Measures:
    if all(isinstance(machine, Machine) for machine in line.machines):
        return line.solve()
    return line.simulate(10**9, rng=SEEDS, warmup=10**6, progress=False)


def study(line: Line, truth: Measures, parts: int, replications: int, warmup: int | str) -> str:
    missed, warned = np.zeros((2, SEEDS, len(NAMES)))
    for seed in range(SEEDS):
        run = line.simulate(parts, seed, replications, warmup=warmup, progress=False)
        for j, name in enumerate(NAMES):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                low, high = run.interval(name)
            value = np.atleast_1d(getattr(truth, name))
            outside = (value < low - 1e-12) | (value > high + 1e-12)
            missed[seed, j] = outside[value > 0].mean()  # the first machine's starving is no test
            warned[seed, j] = bool(caught)
    silent = (missed * (1 - warned)).mean(axis=0)
    return (
        f"covers {1 - missed.mean(axis=0).max():.0%} at worst, warns {warned.mean():.0%}, "
        f"misses in silence {silent.mean():.1%} (at worst {silent.max():.1%}, "
        f"{NAMES[silent.argmax()]})"
    )


def main() -> None:
    truths = {line: long_run(line) for line in (PLAIN, ROOMY, RARE, HEAVY)}
    for name, (line, *run) in CASES.items():
        print(f"{name}: {study(line, truths[line], *run)}", flush=True)


if __name__ == "__main__":
    main()
