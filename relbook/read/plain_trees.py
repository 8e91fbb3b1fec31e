"""A quick way through the plainest Open-PSA files, such as programs write.

They have only named gates, and events with one number each. So they can be read a column at a time,
where `openpsa.Model` goes element by element. This module reports nothing: a file with anything
else in it, or any fault, is left to `Model`.
"""

from itertools import count
from xml.etree.ElementTree import Element

import numpy as np

from relbook._base.jit import kernel
from relbook.chain.diagram import Ints
from relbook.faults import Listed

_CONTAINERS = {"define-fault-tree", "model-data"}
_UNSEEN, _OPEN = -1, -2  # in place of the new number of a gate that is not finished


def read_plain(root: Element) -> tuple[Listed, np.ndarray] | None:
    """Return the tree and its events' probabilities, or None if the file is not plain and sound."""
    try:
        return _read(root)
    except (KeyError, ValueError):  # from a look-up, a number, or `_require`
        return None


def _require(is_plain: bool) -> None:
    if not is_plain:
        raise ValueError


def _read(root: Element) -> tuple[Listed, np.ndarray]:
    _require(all(each.tag in _CONTAINERS and "role" not in each.attrib for each in root))
    definitions = [each for container in root for each in container]
    events = [each for each in definitions if each.tag == "define-basic-event"]
    gates = [each for each in definitions if each.tag == "define-gate"]
    n = len(events)
    names = [each.get("name", "").strip() for each in events + gates]
    number = {"basic-event": dict(zip(names[:n], count())), "gate": dict(zip(names[n:], count(n)))}
    # Each definition has one child, a name that is its own, and no role.
    _require(len(number["basic-event"] | number["gate"]) == len(definitions) and all(names))
    _require(all(len(each) == 1 and each.get("role") is None for each in definitions))

    values = [each[0] for each in events]
    q = [float(each.get("value", "")) for each in values if each.tag == "float"]
    _require(len([x for x in q if 0.0 <= x <= 1.0]) == n)

    formulas = [each[0] for each in gates]
    rows = [
        (formula.tag, name, 0) if formula.tag in ("and", "or", "xor") else _row(formula, name)
        for formula, name in zip(formulas, names[n:], strict=True)
    ]
    # The inputs are a formula's children; or, if it only names an event, the definition's child.
    references = [gate if gate[0].tag in number else gate[0] for gate in gates]
    parts = [number[part.tag][part.get("name", "")] for each in references for part in each]
    sizes = [*map(len, references)]
    _require(len(sizes) > 0 and all(sizes))

    met, finished, starts, inputs = _walk(n, np.array(sizes, int), np.array(parts, int))
    _require(len(finished) == len(gates))
    labels = [names[event] for event in met.tolist()]
    tree = Listed(labels, [rows[gate] for gate in finished.tolist()], starts, inputs)
    return tree, np.array(q, float)[met]


def _row(formula: Element, name: str) -> tuple[str, str, int]:
    """Return the kind and the name of a rarer gate, and a vote's number."""
    if formula.tag in ("gate", "basic-event"):  # another name for an event
        return "or", name, 0
    if formula.tag == "not" and len(formula) == 1:
        return "not", name, 0
    k = int(formula.attrib["min"])
    _require(formula.tag == "atleast" and 1 <= k <= len(formula))
    return "vote", name, k


@kernel(work=lambda parts: 6 * parts.size)
def _walk(n: int, sizes: Ints, parts: Ints) -> tuple[Ints, Ints, Ints, Ints]:
    """Go depth first from the top. Return the events as they are met, and the gates as finished.

    Return too the `starts` and `parts` of a `Wiring`, with everything numbered in that order. Some
    gates stay unfinished if there is a cycle, or more than one top.
    """
    gates = len(sizes)
    starts, is_used = np.zeros(gates + 1, np.int64), np.zeros(n + gates, np.bool_)
    for part in parts:
        is_used[part] = True
    top = 0
    for gate in range(gates):
        starts[gate + 1] = starts[gate] + sizes[gate]
        if not is_used[n + gate]:
            top = gate

    new = np.full(n + gates, _UNSEEN)  # each event's place among the events, and so for the gates
    met, finished = np.empty(n, np.int64), np.empty(gates, np.int64)
    following = starts.copy()  # where each gate's next input is in `parts`
    trail = np.empty(gates, np.int64)  # the way down from the top
    trail[0], new[n + top], depth = top, _OPEN, 1
    events = done = 0
    while depth:
        gate = trail[depth - 1]
        if following[gate] == starts[gate + 1]:
            finished[done], new[n + gate] = gate, done
            depth, done = depth - 1, done + 1
            continue
        part = parts[following[gate]]
        following[gate] += 1
        if new[part] == _OPEN:
            break
        if new[part] == _UNSEEN and part < n:
            met[events], new[part] = part, events
            events += 1
        elif new[part] == _UNSEEN:
            trail[depth], new[part] = part - n, _OPEN
            depth += 1

    new_starts, new_parts = np.zeros(done + 1, np.int64), np.empty(len(parts), np.int64)
    at = 0
    for place in range(done):
        for part in parts[starts[finished[place]] : starts[finished[place] + 1]]:
            new_parts[at] = new[part] if part < n else events + new[part]
            at += 1
        new_starts[place + 1] = at
    return met[:events], finished[:done], new_starts, new_parts
