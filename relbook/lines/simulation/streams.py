"""Streams of random times, read in batches whose sizes depend on nothing outside the stream.

The generator and the logarithm are written out here, although NumPy has both. They are a large
part of a simulation's time, and NumPy's are slower (each function says why). A seed must also keep
its run, and the last digits of NumPy's logarithm depend on the processor. So a change to either
function changes results that users have stored.
"""

import math
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from relbook._base.jit import kernel
from relbook._base.laws import sample
from relbook.lines.measures import Floats

if TYPE_CHECKING:
    from relbook._base.aliases import TimeDistribution

__all__ = ["Source", "Stream", "exponential", "from_law", "geometric"]

Stream = Callable[[], Floats]  # each call gives the next batch

FIRST_BATCH, LARGEST_BATCH = 512, 16_384
ROOT_HALF = np.sqrt(0.5).view(np.int64)  # the bits of the least m in `_logarithms`


class Source(NamedTuple):
    """The seed of a stream, and the position of its machine in the line."""

    seed: np.random.SeedSequence
    position: int


def _batches(draw: Callable[[int], Floats], position: int) -> Stream:
    """Double the batches up to a limit, so that short runs are cheap too.

    The limit falls with the position, so that a line of thousands of machines fits in memory.
    """
    size = FIRST_BATCH // 2
    largest = max(FIRST_BATCH, LARGEST_BATCH >> (position // 256).bit_length())

    def batch() -> Floats:
        nonlocal size
        size = min(2 * size, largest)
        return draw(size)

    return batch


@kernel(work=lambda size: 3 * size)
def _uniforms(state: NDArray[np.uint64], size: int) -> Floats:
    """Return numbers in (0, 1], and advance the state of an SFC64 generator.

    They are ``1 - generator.random(size)``, bit for bit. NumPy makes a call through a pointer for
    each number, which would take a quarter of a simulation's time.
    """
    a, b, c, count = state[0], state[1], state[2], state[3]
    numbers = np.empty(size)
    for j in range(size):
        word = a + b + count
        count += np.uint64(1)
        a = b ^ (b >> np.uint64(11))
        b = c + (c << np.uint64(3))
        c = (c << np.uint64(24) | c >> np.uint64(40)) + word
        # The top 53 bits of the word make the fraction.
        numbers[j] = (2**53 - np.int64(word >> np.uint64(11))) * 2.0**-53
    state[0], state[1], state[2], state[3] = a, b, c, count
    return numbers


@kernel(work=lambda numbers: 6 * numbers.size, error_model="numpy")
def _logarithms(numbers: Floats, factor: float) -> None:
    """Replace positive numbers by `factor` times their logarithms, to the last digit or two.

    Write x = 2^e m, with m as near 1 as can be. Then log m = 2 (s + s^3/3 + s^5/5 + ...), where
    s = (m - 1) / (m + 1) is below 0.18. The loop has no branch, so it takes several numbers at
    once; NumPy's logarithm does that only on some processors, and is slow on the rest.
    """
    for j in range(numbers.size):
        bits = np.float64(numbers[j]).view(np.int64)
        e = (bits - ROOT_HALF) >> 52  # a float keeps its exponent above 52 bits of fraction
        m = np.int64(bits - (e << 52)).view(np.float64)
        s = (m - 1) / (m + 1)
        square = s * s
        first, second = 2 / 17, 2 / 19  # alternate terms go in two sums, which need not take turns
        for odd in range(13, 0, -4):
            first = first * (square * square) + 2 / odd
            second = second * (square * square) + 2 / (odd + 2)
        series = first + square * second
        numbers[j] = factor * (np.int32(e) * math.log(2) + s * series)


def exponential(rate: float, source: Source) -> Stream:
    """Return a stream of exponential times, by inversion: the quickest way in bulk."""
    state = np.array(np.random.SFC64(source.seed).state["state"]["state"], dtype=np.uint64)

    def draw(size: int) -> Floats:
        times: Floats = _uniforms(state, size)
        _logarithms(times, -1 / rate)
        return times

    return _batches(draw, source.position)


def geometric(p: float, source: Source) -> Stream:
    """Return a stream of counts of the misses before a first hit: exponentials, rounded down."""
    times = exponential(-math.log1p(-p) if p < 1 else math.inf, source)
    return lambda: np.floor(times())


def from_law(law: "TimeDistribution | float", source: Source) -> Stream:
    """Return a stream of times from a SciPy distribution, or of one fixed time."""
    rng = np.random.Generator(np.random.SFC64(source.seed))
    return _batches(lambda size: sample(law, size, rng), source.position)
