"""Exact tests of whether a sequence is in random order."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from relbook._base.checks import one_of
from relbook._base.inputs import warn
from relbook.runs.counts import blocks, count
from relbook.runs.distribution import Batch, Distribution
from relbook.runs.extremes import longest, scan
from relbook.runs.observed import (
    as_measurements,
    as_trials,
    blocks_in,
    count_in,
    longest_in,
    scan_in,
    split,
)
from relbook.runs.trials import Shuffled, TrialModel
from relbook.runs.updown import up_down

__all__ = [
    "RunsTestResult",
    "count_test",
    "longest_test",
    "scan_test",
    "up_down_test",
    "wald_wolfowitz",
]


@dataclass(frozen=True)
class RunsTestResult:
    """The result of a test. It unpacks as `statistic, pvalue`.

    Attributes
    ----------
    statistic
        The value seen.
    pvalue
        The exact probability of a value at least as extreme. If two-sided, twice the smaller tail
        and at most 1.
    alternative
        Which values of the statistic count as extreme: "less", "greater" or "two-sided".
    null_distribution
        The distribution of the statistic under the null hypothesis.
    """

    statistic: int
    pvalue: float
    alternative: str
    null_distribution: Distribution

    def __iter__(self) -> Iterator[float]:
        return iter((self.statistic, self.pvalue))

    def __repr__(self) -> str:
        return f"RunsTestResult(statistic={self.statistic}, pvalue={self.pvalue:.6g})"


def wald_wolfowitz(
    sequence: Iterable[object],
    *,
    circular: bool = False,
    alternative: str = "two-sided",
    p: "TrialModel | None" = None,
    cutoff: float | str | None = None,
) -> RunsTestResult:
    """Test for random order by the number of runs of either kind.

    Parameters
    ----------
    sequence
        The trials, as in `lengths_in`, or measurements if there is a `cutoff`. A missing value is
        refused, since dropping it would make neighbours of two values that were not.
    circular
        Whether the last trial is next to the first.
    alternative
        "less" looks for too few runs (clustering), "greater" for too many (alternation), and
        "two-sided" for either.
    p
        By default the null hypothesis is that every order of the results seen is equally likely.
        Give `p`, as in `count`, to test that the trials were drawn with those probabilities.
    cutoff
        A number, or "median". A measurement above it is a success and one below it a failure.
        Those equal to it are dropped.

    Notes
    -----
    Takes O(n) time by default, with no normal approximation. The test is from Wald and Wolfowitz
    (1940). See Chapter 7.

    Examples
    --------
    >>> wald_wolfowitz("HHHHHTTTTT", alternative="less")
    RunsTestResult(statistic=2, pvalue=0.00793651)
    >>> wald_wolfowitz([9.1, 9.4, 9.2, 9.5, 9.8, 9.6, 9.9], cutoff="median")
    RunsTestResult(statistic=2, pvalue=0.2)
    """
    x = _trials(sequence, cutoff, p)
    return _test(x, blocks_in(x, circular), lambda p: blocks(len(x), p, circular), p, alternative)


def count_test(
    sequence: Iterable[object],
    k: int,
    scheme: str = "non-overlapping",
    *,
    circular: bool = False,
    alternative: str = "two-sided",
    p: "TrialModel | None" = None,
    cutoff: float | str | None = None,
) -> RunsTestResult:
    """Test for random order by the number of runs of k successes.

    See `count` for `k` and `scheme`, and `wald_wolfowitz` for the rest. Without `p` the time grows
    as the cube of the number of trials, to seconds at a few thousand.

    Examples
    --------
    >>> count_test("HHHHHTTTTT", 2, "overlapping", alternative="greater")
    RunsTestResult(statistic=4, pvalue=0.0238095)
    """
    x = _trials(sequence, cutoff, p)
    seen = count_in(x, k, scheme, circular)
    return _test(x, seen, lambda p: count(k, len(x), p, scheme, circular), p, alternative)


def longest_test(
    sequence: Iterable[object],
    *,
    circular: bool = False,
    alternative: str = "two-sided",
    p: "TrialModel | None" = None,
    cutoff: float | str | None = None,
    either: bool = False,
) -> RunsTestResult:
    """Test for random order by the longest run of successes. See `wald_wolfowitz`.

    With `either`, a run of failures counts as well.

    Examples
    --------
    >>> longest_test("HHHHHTTTTT", alternative="greater", p=0.5)
    RunsTestResult(statistic=5, pvalue=0.109375)
    >>> longest_test("T" * 20, alternative="greater", p=0.5, either=True)
    RunsTestResult(statistic=20, pvalue=1.90735e-06)
    """
    x = _trials(sequence, cutoff, p)
    seen = longest_in(x, circular, either=either)
    return _test(x, seen, lambda p: longest(len(x), p, circular, either=either), p, alternative)


def scan_test(
    sequence: Iterable[object],
    r: int,
    *,
    alternative: str = "two-sided",
    p: "TrialModel | None" = None,
    cutoff: float | str | None = None,
) -> RunsTestResult:
    """Test for random order by the most successes in r adjacent trials. See `wald_wolfowitz`.

    Examples
    --------
    >>> scan_test("FFFFSFSSFFFF", 4, alternative="greater")
    RunsTestResult(statistic=3, pvalue=0.127273)
    """
    x = _trials(sequence, cutoff, p)
    return _test(x, scan_in(x, r), lambda p: scan(r, len(x), p), p, alternative)


def up_down_test(x: ArrayLike, *, alternative: str = "two-sided") -> RunsTestResult:
    """Test measurements for random order by the number of runs up and down.

    Parameters
    ----------
    x
        The measurements, in order. Equal neighbours count as one value.
    alternative
        "less" looks for too few runs (trends or slow waves), "greater" for too many (zigzags), and
        "two-sided" for either.

    Warns
    -----
    UserWarning
        If ties are common. The distribution is exact for values that all differ, and ties raise
        the count above it. The warning comes once they add about 0.4 of a standard deviation.

    Notes
    -----
    The test is from Wallis and Moore (1941). See `up_down`, and Chapter 7.

    Examples
    --------
    >>> up_down_test([1, 2, 3, 6, 5, 4], alternative="less")
    RunsTestResult(statistic=2, pvalue=0.0861111)
    """
    values = as_measurements("x", x)
    _, ranks, repeats = np.unique(values, return_inverse=True, return_counts=True)
    steps = np.diff(ranks)
    rises = steps[steps != 0] > 0
    if not rises.size:
        raise ValueError(f"x must contain at least two different values, got only {values[0]}.")
    n = len(values)
    tied = (
        repeats @ (repeats - 1) / (n * (n - 1))
    )  # the probability that two of the values are equal
    if tied * n**0.5 > 0.5:
        warn(
            f"x has only {len(repeats)} different values among {n}, and so many ties make runs up "
            'and down look too many; use wald_wolfowitz(x, cutoff="median").'
        )
    return _result(blocks_in(rises), up_down(len(rises) + 1), alternative)


def _trials(
    sequence: Iterable[object], cutoff: float | str | None, p: "TrialModel | None"
) -> np.ndarray:
    if cutoff is None:
        return as_trials(sequence)
    x = split(sequence, cutoff)
    if p is None and (x.all() or not x.any()):
        warn(
            f"cutoff={cutoff!r} has values on one side only, so every order is alike and the "
            "p-value is 1; choose another cutoff, or give p."
        )
    return x


def _test(
    x: np.ndarray,
    seen: int,
    law: Callable[[TrialModel], Distribution],
    p: "TrialModel | None",
    alternative: str,
) -> RunsTestResult:
    null = law(Shuffled(int(x.sum())) if p is None else p)
    if isinstance(null, Batch):
        raise ValueError(f"p must be a single case in a test, got shape {np.asarray(p).shape}.")
    return _result(seen, null, alternative)


def _result(seen: int, null: Distribution, alternative: str) -> RunsTestResult:
    one_of("alternative", alternative, ["two-sided", "less", "greater"])
    less = 1.0 if alternative == "greater" else float(null.cdf(seen))
    greater = 1.0 if alternative == "less" else float(null.sf(seen - 1))
    pvalue = min(less, greater) * (2 if alternative == "two-sided" else 1)
    return RunsTestResult(seen, min(pvalue, 1.0), alternative, null)
