"""A nest of gates as flat arrays, which kernels can walk, and the circuit that it stands for.

The n components are numbered from 0, and then the gates, each after all its parts. The top is last.
"""

from itertools import accumulate, chain, pairwise
from typing import NamedTuple

import numpy as np

from relbook._base.jit import kernel
from relbook.chain import Circuit
from relbook.chain.circuit import add_votes
from relbook.chain.diagram import FALSE, TRUE, Diagram, Ints
from relbook.systems.system import System

Parts = list[list[int]]  # the parts of each gate

# A gate's rule says when it works: if that number of its parts do, by a kind of logic, or as a
# system does whose components are the parts.
Rule = int | str | System
ALL, ANY = -1, 1  # as numbers of parts
_OTHER = -2  # stands in arrays for a rule that is no number
# Each kind of logic changes with every input that occurs. They differ in how they start.
STARTS_FAILED = ("not", "true")


class Wiring(NamedTuple):
    """Gate g, which is number n + g as a part, has the parts `parts[starts[g] : starts[g + 1]]`."""

    n: int
    starts: Ints
    parts: Ints
    rules: list[Rule]
    codes: Ints

    @classmethod
    def of(cls, n: int, starts: Ints, parts: Ints, rules: list[Rule]) -> "Wiring":
        """Return the wiring, with its rules as `codes` for the kernels too."""
        codes = np.array([rule if isinstance(rule, int) else _OTHER for rule in rules], int)
        return cls(n, starts, parts, rules, codes)

    @classmethod
    def from_lists(cls, n: int, nest: Parts, rules: list[Rule]) -> "Wiring":
        """Return the wiring of gates that each list their parts."""
        return cls.of(n, *end_to_end(nest), rules)

    def lists(self) -> Parts:
        """Return a list of each gate's parts, which is the easier form for plain Python."""
        parts = self.parts.tolist()
        return [parts[start:stop] for start, stop in pairwise(self.starts.tolist())]

    @property
    def shares(self) -> bool:
        """Whether any component or gate is used twice."""
        return len(self.parts) >= self.n + len(self.rules)

    def uses(self) -> Ints:
        """Return how often each component and gate is a part."""
        return np.bincount(self.parts, minlength=self.n + len(self.rules))

    def merged(self) -> "Wiring":
        """Return an equal nest in which (a or b) or c is one gate, unless (a or b) has other users.

        A gate that is taken apart keeps its number, and is left with no parts and no user.
        """
        starts, parts = _merged(self.n, self.starts, self.parts, self.codes, self.uses())
        return Wiring(self.n, starts, parts, self.rules, self.codes)

    def diagram(self, order: Ints) -> Diagram:
        """Return the nest's diagram in one order, with none of the work done yet."""
        n, starts, _, rules, codes = self
        # It is cheapest to join a gate's parts in the sequence in which the order begins them.
        ranks = _ranks(starts, self.parts, order)
        parts = self.parts[ranks.argsort(kind="stable")]
        circuit = Circuit(n)
        wires = np.empty(n + len(rules), np.int64)  # of each component and gate; 1 is "works"
        wires[:n] = circuit.inputs
        needs = np.where(codes == ALL, starts[1:] - starts[:-1], codes)
        first = 0
        # The gates between two others are votes, and are added all at once.
        for stop in [*(codes == _OTHER).nonzero()[0].tolist(), len(rules)]:
            if first < stop:
                add_votes(
                    circuit, starts[first : stop + 1], parts, needs[first:stop], wires, n + first
                )
            if stop < len(rules):
                rule, own = rules[stop], slice(starts[stop], starts[stop + 1])
                if isinstance(rule, System):
                    wires[n + stop] = circuit.embed(rule.chain, wires[self.parts[own]])
                else:
                    wires[n + stop] = _logic(circuit, rule, wires[parts[own]].tolist())
            first = stop + 1
        return circuit.diagram([int(wires[-1])], order)


def end_to_end(nest: Parts) -> tuple[Ints, Ints]:
    """Return the `starts` and the `parts` of gates that each list their parts."""
    starts = np.array([*accumulate(map(len, nest), initial=0)])
    return starts, np.fromiter(chain.from_iterable(nest), np.int64, starts[-1])


def _logic(circuit: Circuit, kind: Rule, inputs: list[int]) -> int:
    wire = FALSE if kind in STARTS_FAILED else TRUE
    for each in reversed(inputs):
        wire = circuit.choose_one(each, wire, circuit.choose_one(wire, FALSE, TRUE))
    return wire


@kernel(work=lambda parts: 6 * parts.size)
def _merged(n: int, starts: Ints, parts: Ints, codes: Ints, uses: Ints) -> tuple[Ints, Ints]:
    gates = len(codes)
    is_inner = np.zeros(n + gates, np.bool_)  # whether a part is taken into its one user
    for gate in range(gates):
        if codes[gate] in (ALL, ANY):
            for part in parts[starts[gate] : starts[gate + 1]]:
                if part >= n and uses[part] == 1 and codes[part - n] == codes[gate]:
                    is_inner[part] = True

    new_starts, new_parts = np.zeros(gates + 1, np.int64), np.empty(len(parts), np.int64)
    stack = np.empty(len(parts) + 1, np.int64)
    count = 0
    for gate in range(gates):
        stack[0] = n + gate
        depth = 0 if is_inner[n + gate] else 1
        while depth:
            depth -= 1
            part = stack[depth]
            if part == n + gate or is_inner[part]:
                for at in range(starts[part - n + 1] - 1, starts[part - n] - 1, -1):
                    stack[depth] = parts[at]
                    depth += 1
            else:
                new_parts[count] = part
                count += 1
        new_starts[gate + 1] = count
    return new_starts, new_parts[:count]


@kernel(work=lambda parts: 3 * parts.size)
def _ranks(starts: Ints, parts: Ints, order: Ints) -> Ints:
    """Return a key that sorts `parts` by their gate, and then by where `order` begins them."""
    n, gates = len(order), len(starts) - 1
    begins = np.full(n + gates, n - 1)
    for place in range(n):
        begins[order[place]] = place
    ranks = np.empty(len(parts), np.int64)
    for gate in range(gates):
        for at in range(starts[gate], starts[gate + 1]):
            ranks[at] = gate * n + begins[parts[at]]
            begins[n + gate] = min(begins[n + gate], begins[parts[at]])
    return ranks
