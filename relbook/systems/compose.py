"""Systems built from parts. A part is a label or a system; a label used twice is one component.

Components are listed in increasing order if every label is a whole number, and otherwise in the
order in which they first appear.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence

from relbook._base.checks import whole
from relbook.systems import nests
from relbook.systems.nests import Nest
from relbook.systems.shapes import Gate
from relbook.systems.system import System

__all__ = ["at_least", "from_cut_sets", "from_path_sets", "parallel", "series"]

# Systems pickled by the first release name these three.
_labels, _build, _works = nests.labels_under, nests.build, nests.works


def series(*parts: Hashable | System) -> System:
    """Return the system that works when all of its parts work.

    >>> round(series("pump", parallel("a", "b")).reliability({"pump": 0.9, "a": 0.8, "b": 0.5}), 6)
    0.81
    """
    return _gate(len(parts), parts, "series", "works when all of its {} parts work")


def parallel(*parts: Hashable | System) -> System:
    """Return the system that works when any of its parts works.

    >>> parallel(series(1, 2), series(1, 3)).polynomial()
    2p^2 - p^3
    """
    return _gate(1, parts, "parallel", "works when any of its {} parts works")


def at_least(k: int, *parts: Hashable | System) -> System:
    """Return the system that works when at least k of its parts work (never, if it has fewer).

    >>> at_least(2, "a", "b", "c").polynomial()
    3p^2 - 2p^3
    """
    k = whole("k", k)
    return _gate(k, parts, "voting", f"works when at least {k} of its {{}} parts work")


def from_cut_sets(sets: Iterable[Iterable[Hashable]]) -> System:
    """Return the system that fails when every component of some set fails.

    The sets need not be minimal.

    >>> [sorted(path) for path in from_cut_sets([{1, 2}, {2, 3}]).minimal_path_sets()]
    [[2], [1, 3]]
    """
    cuts = [parallel(*members) for members in _sets(sets)]
    return _gate(len(cuts), cuts, "cut-set", "fails when one of its {} cut sets has failed")


def from_path_sets(sets: Iterable[Iterable[Hashable]]) -> System:
    """Return the system that works when every component of some set works.

    The sets need not be minimal.

    >>> from_path_sets([{1, 4}, {2, 5}, {1, 3, 5}, {2, 3, 4}]).polynomial()
    2p^2 + 2p^3 - 5p^4 + 2p^5
    """
    paths = [series(*members) for members in _sets(sets)]
    return _gate(1, paths, "path-set", "works when one of its {} path sets works")


def _sets(sets: Iterable[Iterable[Hashable]]) -> list[list[Hashable]]:
    example = "such as [{1, 2}, {2, 3}]"
    if isinstance(sets, str) or not isinstance(sets, Iterable):
        raise TypeError(f"sets must be a collection of sets of labels, {example}, got {sets!r}.")
    lists = []
    for i, members in enumerate(sets):
        if isinstance(members, str) or not isinstance(members, Iterable):
            raise TypeError(f"sets[{i}] must be a set of labels, got {members!r}; try {example}.")
        # A set of strings comes out in a different order in every process.
        labels = sorted(members, key=repr) if isinstance(members, set | frozenset) else members
        lists.append(list(labels))
        if not lists[-1]:
            raise ValueError(f"sets[{i}] must contain at least one label, got an empty set.")
    if not lists:
        raise ValueError(f"sets must contain at least one set, {example}, got none.")
    return lists


def _gate(k: int, parts: Sequence[Hashable | System], name: str, rule: str) -> System:
    gate = Gate(k, checked_parts(parts, f"a {name} system"))
    return Nest(gate, f"{name} system: {rule.format(len(parts))}")


def checked_parts(parts: Sequence[Hashable | System], what: str) -> tuple[Hashable | System, ...]:
    """Return the parts of `what` as a tuple, if each is a label or a system."""
    if not parts:
        raise ValueError(f"{what} needs at least one part, got none.")
    for part in parts:
        if isinstance(part, range | Iterator) or not isinstance(part, Hashable):
            raise TypeError(
                f"a part must be a label or a system, got {part!r:.60}; put * before a collection "
                "to pass its members."
            )
        if part is None or isinstance(part, float):
            raise TypeError(
                f"a part must be a label or a system, got {part!r}; name the components here and "
                "give their probabilities to reliability()."
            )
    return tuple(parts)
