"""Orders in which to read the components of a nest of gates.

A chain must remember every shared component between its first use and its last, so a good order
keeps the parts of each gate close together. No one heuristic always does; several are offered.
"""

from collections.abc import Iterator

import numpy as np

from relbook._base.jit import kernel
from relbook.chain.diagram import Ints
from relbook.systems.wiring import Parts, Wiring

_MOST_CELLS = 2**25  # of a table with a row for each gate and a column for each component
_MOST_PAIRS = 10**6  # of parts of one gate, in all the gates
_ROUNDS = 20  # from each start; the order is ranked and scored after each
_MOVES = 8  # in each round


def candidates(wiring: Wiring) -> Iterator[np.ndarray]:
    """Yield orders of the components. Each is worked out only when it is asked for."""
    if (order := most_read_first(wiring)) is not None:
        yield order
    n, nest = wiring.n, wiring.lists()
    as_written = depth_first(nest, n)
    yield as_written
    centred = _centre_of_gravity(nest, n, as_written)
    yield centred
    place = _places(nest, centred)
    yield depth_first([sorted(parts, key=place.__getitem__) for parts in nest], n)
    yield np.arange(n)


def depth_first(nest: Parts, n: int) -> np.ndarray:
    """Return the components as they are first met from the top gate down, left to right."""
    order, seen = [], [False] * (n + len(nest))
    stack = [n + len(nest) - 1]
    while stack:
        part = stack.pop()
        if seen[part]:
            continue
        seen[part] = True
        if part < n:
            order.append(part)
        else:
            stack += nest[part - n][::-1]
    return np.array(order)


def most_read_first(wiring: Wiring) -> np.ndarray | None:
    """Go depth first, always into the part with the least share of its components still unread.

    That finishes what has been begun, so the chain can forget it. Of equals, take the part that
    most gates wait for, and then the smallest. The method is quadratic: a vast nest gets None.
    """
    n, starts, parts, rules, _ = wiring
    sizes = starts[1:] - starts[:-1]
    pairs = int(sizes @ sizes)
    if n * len(rules) > _MOST_CELLS or pairs > _MOST_PAIRS:
        return None
    return _most_read_first(n, starts, parts, wiring.uses(), pairs)


@kernel(work=lambda n, starts, parts, pairs: 3 * pairs + 5 * parts.size + n * starts.size / 100)
def _most_read_first(n: int, starts: Ints, parts: Ints, uses: Ints, pairs: int) -> Ints:
    gates = len(starts) - 1
    under = np.zeros((gates, n), np.bool_)  # whether each component is under each gate
    total = np.ones(n + gates, np.int64)  # how many components each part has
    for gate in range(gates):
        row = under[gate]
        for part in parts[starts[gate] : starts[gate + 1]]:
            if part < n:
                row[part] = True
            else:
                row |= under[part - n]
        total[n + gate] = row.sum()

    unread = total.copy()
    unread_of_gates = unread[n:]
    order, trail = np.empty(n, np.int64), np.empty(gates, np.int64)
    trail[0], depth, place = gates - 1, 1, 0  # the way down from the top
    while depth:
        gate = trail[depth - 1]
        best, best_merit = -1, (2.0, 0, 0)
        for part in parts[starts[gate] : starts[gate + 1]]:
            if unread[part]:
                merit = unread[part] / total[part], -uses[part], unread[part]
                if merit < best_merit:
                    best, best_merit = part, merit
        if best < 0:
            depth -= 1
        elif best >= n:
            trail[depth] = best - n
            depth += 1
        else:
            order[place], unread[best] = best, 0
            place += 1
            unread_of_gates -= under[:, best]
    return order


def _places(nest: Parts, order: np.ndarray) -> list[float]:
    """Return the place of each component in `order`, then of each gate: the mean of its parts."""
    place = np.argsort(order).astype(float).tolist()
    for parts in nest:
        place.append(sum(place[part] for part in parts) / max(1, len(parts)))
    return place


def _centre_of_gravity(nest: Parts, n: int, start: np.ndarray) -> np.ndarray:
    """Return the order with the shortest spans that the FORCE heuristic finds (Aloul et al. 2003).

    A gate and its parts form a *group*, whose *span* is the distance from its first member to its
    last. Each move takes every component and gate to the mean of the centres of its groups.
    """
    # The groups lie end to end: entry j says that members[j] belongs to group[j].
    members = np.array([member for i, parts in enumerate(nest) for member in (*parts, n + i)])
    sizes = np.array([len(parts) + 1 for parts in nest])
    group = np.repeat(np.arange(len(nest)), sizes)
    firsts = sizes.cumsum() - sizes
    pull = 1.0 / np.maximum(sizes[group] - 1, 1) ** 2  # wide gates pull little
    total_pull = np.bincount(members, pull)

    rng = np.random.default_rng(0)
    starts = 1 + 20_000 // (len(members) + 1000)  # a small nest can afford more
    place = np.array(_places(nest, start))
    best, shortest = start, np.inf
    for _ in range(starts):
        for _ in range(_ROUNDS):
            for _ in range(_MOVES):
                centre = np.bincount(group, place[members]) / sizes
                place = np.bincount(members, pull * centre[group]) / total_pull
            place = np.argsort(np.argsort(place)).astype(float)  # ranks, or all would bunch up
            at = place[members]
            spans = np.maximum.reduceat(at, firsts) - np.minimum.reduceat(at, firsts)
            if spans.sum() < shortest:
                best, shortest = np.argsort(place[:n]), spans.sum()
        place = rng.permutation(place)
    return best
