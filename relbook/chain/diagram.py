"""Reduced ordered binary decision diagrams, built by if-then-else.

The diagram is that of Bryant (1986); the two tables are those of Brace, Rudell and Bryant (1990).

A *node* tests the input at its *level*, and leads to its *low* child on a 0 and its *high* child
on a 1. Nodes 0 and 1 are the constants, one level below the last input. No node has two equal
children and no two nodes are alike, so equal functions are the same node. Children have lower
numbers than their parents.

A diagram of *sets* is zero-suppressed (Minato 1993). Each path to TRUE is a set: the levels at
which it goes high. The node that is left out is then the one whose high child is FALSE.

The *unique table* finds a node from its level and children; nodes that share a slot are linked in
a list. The *computed table* remembers recent results, and a new entry may overwrite an old one.
The time goes on waiting for memory, so the first keeps related nodes close and the second is small.
Node numbers are unsigned, which spares Numba its test for counting from the end.

The recursion runs on a stack of its own, so depth is no limit and the work can pause: for Ctrl-C,
for more room, or to let another order of the inputs have a turn.
"""

import numpy as np
from numpy.typing import NDArray

from relbook._base.capacity import limits
from relbook._base.jit import inlined, kernel
from relbook.chain.kernels import FIRST, FOLLOWING, REPEATS, ROWS
from relbook.chain.tables import Chain

Ints = NDArray[np.integer]

FALSE, TRUE = 0, 1  # the constants, both as nodes and as wires
FIRST_INPUT = 2

LEVEL, LOW, HIGH, NEXT = range(4)  # the columns of a node; NEXT is the next in its slot's list
IF, THEN, ELSE = range(3)  # the columns of a gate, which the next two also begin with
RESULT = 3  # in the computed table
TOP_LEVEL, LOW_RESULT = 3, 4  # in a frame of the stack

EMPTY = 0  # the end of a list in the unique table; the constants are never stored there
PENDING = 2**32 - 1  # a result that is not known yet

WHAT = "Joining these parts"
_PIECE = 2**19  # expansions between two checks for Ctrl-C
_FIRST_PIECE = 2**11  # pieces double from this, so that a small diagram looks like a small job
_FIRST_CAPACITY = 2**15
_CROWDED = 2**21  # nodes from which dropping the dead ones is worth the time
_NEARBY = 2**16  # slots of the unique table over which the parents of one node are spread
_WORK_PER_RESULT = 8  # expansions for each entry of the computed table
_EXPANSIONS_PER_NODE = 12  # work past this, for each node of the limit, is given up


class Diagram:
    """The diagram of a circuit, under construction.

    The wires are the two constants, then the inputs, and then one for each row of `gates`. Level t
    tests input `order[t]`. The nodes of the `wanted` wires are kept to the end; the others are
    dropped once no gate needs them.

    In a diagram of `sets`, the gate (input, a, b) is the family b together with the sets of a,
    each with that input added, and the gate (a, FALSE, b) is the family b without the sets of a.

    Attributes
    ----------
    nodes, wires
        The table of nodes, and the node of each wire that is finished and still needed.
    done, work
        The gates finished, and the expansions spent.
    stuck
        Whether the diagram has passed `limits.nodes`.
    """

    def __init__(self, gates: Ints, order: Ints, wanted: list[int], sets: bool = False) -> None:
        self.gates, self.order, self.wanted, self.sets = gates, order, wanted, sets
        self.stuck = False
        levels = order.argsort(kind="stable")
        self.done = self.work = self.depth = 0
        self.first_gate = self.used = FIRST_INPUT + len(levels)
        self.wires = np.arange(self.first_gate + len(gates), dtype=np.uint32)
        self.stack = np.empty((len(levels) + 1, 5), np.uint32)
        self.last_use = np.full(len(self.wires), -1, np.int32)  # the last gate to read each wire
        self.last_use[wanted] = len(gates)

        self.computed = np.zeros((2**12, 4), np.uint32)
        self.nodes = np.empty((self.used, 4), np.uint32)
        self.nodes[:] = len(levels), FALSE, TRUE, EMPTY
        self.nodes[FALSE, HIGH], self.nodes[TRUE, LOW] = FALSE, TRUE
        self.nodes[FIRST_INPUT:, LEVEL] = levels
        _note_uses(gates, self.last_use)
        self.resize(max(_FIRST_CAPACITY, 2 * len(self.wires)))

    @property
    def finished(self) -> bool:
        """Whether every gate has its node."""
        return self.done == len(self.gates)

    @property
    def routine_work(self) -> int:
        """The expansions that even an easy circuit of this size takes."""
        return 4 * len(self.gates)

    def advance(self, budget: int) -> None:
        """Work for about `budget` more expansions, or until finished or stuck."""
        stop = self.work + budget
        while self.work < stop and not self.finished and not self.stuck:
            piece = min(stop - self.work, _PIECE, _WORK_PER_RESULT * len(self.computed))
            piece = min(piece, max(self.work, _FIRST_PIECE))
            tables = self.gates, self.wires, self.nodes, self.unique, self.computed, self.stack
            self.done, self.depth, self.used, left = _apply(
                *tables, self.done, self.depth, self.used, piece, self.sets
            )
            self.work += piece - left
            if self.finished:
                return
            self.stuck = self.work > _EXPANSIONS_PER_NODE * limits.nodes + len(self.gates)
            if self.used == len(self.nodes):
                self.make_room()
            if _WORK_PER_RESULT * len(self.computed) <= min(self.work, limits.nodes):
                self.computed = np.tile(self.computed, (2, 1))  # each entry is still in its slot

    def make_room(self) -> None:
        """Move to larger tables; in large ones, first drop the nodes that nothing needs."""
        if self.used >= min(_CROWDED, limits.nodes):
            self.collect()
        self.resize(max(len(self.nodes), 3 * self.used))
        if 8 * self.used > 7 * len(self.nodes):  # it would be full again at once
            self.stuck = True

    def needed(self) -> Ints:
        """Return the wires that are finished, and wanted or still to be read."""
        return np.flatnonzero(self.last_use[: self.first_gate + self.done] >= self.done)

    def collect(self) -> None:
        """Close up the nodes that are still needed, which changes their numbers."""
        needed, frames = self.needed(), self.stack[: self.depth]
        held = frames[:, [IF, THEN, ELSE, LOW_RESULT]]
        is_known = held != PENDING
        roots = np.concatenate([self.wires[needed], held[is_known]])
        renamed, self.used = _close_up(self.nodes[: self.used], roots, self.first_gate)
        self.wires[needed] = renamed[self.wires[needed]]
        held[is_known] = renamed[held[is_known]]
        frames[:, [IF, THEN, ELSE, LOW_RESULT]] = held
        self.computed[:] = FALSE

    def resize(self, wish: int) -> None:
        """Make fresh tables for `wish` nodes, or for as many as the limit allows."""
        capacity = max(self.used + 1, min(1 << (wish - 1).bit_length(), limits.nodes))
        if capacity != len(self.nodes):
            nodes, self.nodes = self.nodes, np.empty((capacity, 4), np.uint32)
            self.nodes[: self.used] = nodes[: self.used]
        self.unique = np.zeros(1 << (capacity - 1).bit_length(), np.uint32)
        _enter(self.nodes[: self.used], self.unique)

    def chain(self, wire: int) -> Chain:
        """Return the smallest chain for a wanted wire."""
        return unfold(self.nodes[: self.used], self.wires[wire], self.sets)


def unfold(nodes: Ints, root: int, sets: bool) -> Chain:
    """Return the chain of the diagram under `root`: measure it first, and then fill it in."""
    rows = _count_rows(nodes, root, sets)
    limits.require("cells", 2 * rows, WHAT)
    moves = np.empty((rows, 2), dtype=np.int32)
    segments = np.empty((nodes[FALSE, LEVEL], 4), dtype=np.int64)
    outcomes = _lay_out(nodes, root, sets, moves, segments)
    return Chain(moves[: segments[-1, FIRST] + segments[-1, ROWS]], segments, outcomes)


@inlined
def _hash(a: int, b: int, c: int) -> int:
    # int() keeps NumPy from warning of the overflow when this runs as Python.
    mixed = int(a) * 0x1E3779B97F4A7C15 + int(b) * 0x42B2AE3D27D4EB4F + int(c) * 0x165667B19E3779F9
    return mixed >> 36


@inlined
def _unique_slot(unique: Ints, level: int, low: int, high: int) -> int:
    """Return a slot near the younger child's number, so that new nodes stay in the cache."""
    offset = _hash(level, min(low, high), low < high) & (_NEARBY - 1)
    return (max(low, high) + offset) & (len(unique) - 1)


@inlined
def _store(nodes: Ints, node: int, level: int, low: int, high: int) -> None:
    nodes[node, LEVEL] = level
    nodes[node, LOW] = low
    nodes[node, HIGH] = high


@kernel(work=lambda gates: gates.size)
def _note_uses(gates: Ints, last_use: Ints) -> None:
    for gate in range(len(gates)):
        for column in range(3):
            wire = gates[gate, column]
            last_use[wire] = max(last_use[wire], gate)


@kernel(work=lambda nodes: nodes.size)
def _enter(nodes: Ints, unique: Ints) -> None:
    """Enter nodes, which all differ, in an empty unique table."""
    for node in range(FIRST_INPUT, len(nodes)):
        slot = _unique_slot(unique, nodes[node, LEVEL], nodes[node, LOW], nodes[node, HIGH])
        nodes[node, NEXT] = unique[slot]
        unique[slot] = node


@kernel(work=lambda nodes: nodes.size)
def _close_up(nodes: Ints, roots: Ints, fixed: int) -> tuple[Ints, int]:
    """Move the nodes under `roots` up behind the first `fixed`; return new numbers and a count."""
    renamed = np.full(len(nodes), PENDING, np.uint32)
    for root in roots:
        renamed[root] = TRUE  # a mark, for now
    for node in range(len(nodes) - 1, fixed - 1, -1):  # parents come before their children
        if renamed[node] != PENDING:
            renamed[nodes[node, LOW]] = renamed[nodes[node, HIGH]] = TRUE
    used = 0
    for node in range(len(nodes)):
        if node < fixed or renamed[node] != PENDING:
            renamed[node] = used
            low, high = renamed[nodes[node, LOW]], renamed[nodes[node, HIGH]]
            _store(nodes, used, nodes[node, LEVEL], low, high)
            used += 1
    return renamed, used


@inlined
def _cofactor(nodes: Ints, node: int, level: int, side: int, sets: bool) -> int:
    """Return what is left of `node` once the input at `level` has taken the LOW or HIGH side."""
    if nodes[node, LEVEL] == level:
        node = nodes[node, side]
    elif sets and side == HIGH:  # no set contains an input that was skipped
        node = FALSE
    return node


@inlined
def _standard(f: int, g: int, h: int) -> tuple[int, int, int]:
    """Return one form for the ways to ask the same thing, so that each finds the others' result."""
    if g == f:
        g = TRUE
    if h == f:
        h = FALSE
    if g == TRUE and h < f:  # f or h
        f, h = h, f
    elif h == FALSE and g < f:  # f and g
        f, g = g, f
    return f, g, h


@inlined
def _look_up(computed: Ints, f: int, g: int, h: int, sets: bool) -> int:
    """Return "if f then g else h" if it is a terminal case or is remembered; else PENDING."""
    result = PENDING
    if f == FALSE:
        result = h
    elif g == h or f == (h if sets else TRUE):
        result = g
    else:
        slot = _hash(f, g, h) & (len(computed) - 1)
        if computed[slot, IF] == f and computed[slot, THEN] == g and computed[slot, ELSE] == h:
            result = computed[slot, RESULT]
    return result


@inlined
def _remember(computed: Ints, f: int, g: int, h: int, result: int) -> None:
    slot = _hash(f, g, h) & (len(computed) - 1)
    computed[slot, IF] = f
    computed[slot, THEN] = g
    computed[slot, ELSE] = h
    computed[slot, RESULT] = result


@inlined
def _join(
    nodes: Ints, unique: Ints, used: int, level: int, low: int, high: int, sets: bool
) -> tuple[int, int]:
    """Return the node with these halves, making it if it is new, and the count of nodes used."""
    node = low
    if high != (FALSE if sets else low):
        slot = _unique_slot(unique, level, low, high)
        node = unique[slot]
        while node != EMPTY and not (
            nodes[node, LOW] == low and nodes[node, HIGH] == high and nodes[node, LEVEL] == level
        ):
            node = nodes[node, NEXT]
        if node == EMPTY:
            node, used = used, used + 1
            _store(nodes, node, level, low, high)
            nodes[node, NEXT] = unique[slot]
            unique[slot] = node
    return node, used


@kernel(work=lambda gates, budget: gates.size + 20 * budget, _nrt=False)
def _apply(
    gates: Ints,
    wires: Ints,
    nodes: Ints,
    unique: Ints,
    computed: Ints,
    stack: Ints,
    done: int,
    depth: int,
    used: int,
    budget: int,
    sets: bool,
) -> tuple[int, int, int, int]:
    """Find the node of each gate in turn; pause after `budget` expansions, or when out of room.

    "If f then g else h" is expanded on the top input of the three: solve it with that input 0,
    then with that input 1, and join the two halves in a node.

    Take and return how many gates are done, frames are on the stack, nodes are used, and
    expansions are left.
    """
    first_gate = len(wires) - len(gates)
    # Invariant: the bottom frame is gate number `done`, and each frame above is the half that the
    # one below waits for. That is the low half while LOW_RESULT is PENDING, and then the high.
    while done < len(gates) and budget > 0 and used < len(nodes):
        # Take the next problem: a new gate, or the half that the top frame waits for.
        if depth == 0:
            f = wires[gates[done, IF]]
            g = wires[gates[done, THEN]]
            h = wires[gates[done, ELSE]]
        else:
            top = depth - 1
            level = stack[top, TOP_LEVEL]
            side = LOW if stack[top, LOW_RESULT] == PENDING else HIGH
            f = _cofactor(nodes, stack[top, IF], level, side, sets)
            g = _cofactor(nodes, stack[top, THEN], level, side, sets)
            h = _cofactor(nodes, stack[top, ELSE], level, side, sets)

        if not sets:
            f, g, h = _standard(f, g, h)
        if sets and depth == 0 and FIRST_INPUT <= gates[done, IF] < first_gate:
            result, used = _join(nodes, unique, used, nodes[f, LEVEL], h, g, sets)
        else:
            result = _look_up(computed, f, g, h, sets)
        if result == PENDING:  # expand it
            stack[depth, IF] = f
            stack[depth, THEN] = g
            stack[depth, ELSE] = h
            stack[depth, TOP_LEVEL] = min(nodes[f, LEVEL], nodes[g, LEVEL], nodes[h, LEVEL])
            stack[depth, LOW_RESULT] = PENDING
            depth += 1
            budget -= 1
            continue

        # A high half finishes its frame, whose result may be a high half in its turn.
        while depth > 0 and stack[depth - 1, LOW_RESULT] != PENDING:
            if used == len(nodes):  # the half just found is in the computed table for next time
                return done, depth, used, budget
            depth -= 1
            level, low = stack[depth, TOP_LEVEL], stack[depth, LOW_RESULT]
            result, used = _join(nodes, unique, used, level, low, result, sets)
            _remember(computed, stack[depth, IF], stack[depth, THEN], stack[depth, ELSE], result)

        if depth > 0:
            stack[depth - 1, LOW_RESULT] = result
        else:
            wires[first_gate + done] = result
            done += 1
    return done, depth, used, budget


@kernel(work=lambda nodes: nodes.size)
def _count_rows(nodes: Ints, root: int, sets: bool) -> int:
    """Return the rows that the chain needs; for sets, perhaps a few more.

    A node is a state of every layer from where it is first reached down to its own level.
    """
    n = int(nodes[FALSE, LEVEL])
    reached_at = np.full(len(nodes), n + 1, np.int32)
    reached_at[root] = 0
    rows = n if sets else 0  # a set fails at any input that it skips
    for node in range(root, -1, -1):
        if reached_at[node] <= n:
            level = int(nodes[node, LEVEL])
            rows += min(level + 1, n) - int(reached_at[node])
            for side in (LOW, HIGH):
                reached_at[nodes[node, side]] = min(reached_at[nodes[node, side]], level + 1)
    return rows


@kernel(work=lambda moves: 2 * moves.size)
def _lay_out(nodes: Ints, root: int, sets: bool, moves: Ints, segments: Ints) -> Ints:
    """Fill `moves` and `segments` with the diagram under `root`, and return the outcomes."""
    reached_at = np.full(len(nodes), -1, np.int32)  # the latest layer that led to each node
    state_of = np.empty(len(nodes), np.uint32)  # and its number among the states after that layer
    layer = np.empty(len(nodes) + 1, np.uint32)
    next_layer = np.empty(len(nodes) + 1, np.uint32)
    layer[0] = root
    first_row, rows = 0, 1
    for t in range(len(segments)):
        # Invariant: layer[:rows] lists, once each, the nodes that the first t inputs can lead to.
        following = 0
        for state in range(rows):
            for x in range(2):
                child = _cofactor(nodes, layer[state], t, LOW + x, sets)
                # Written without an `if`, since no processor can guess whether a child is new.
                is_new = reached_at[child] != t
                reached_at[child] = t
                state_of[child] = following if is_new else state_of[child]
                next_layer[following] = child
                following += int(is_new)
                moves[first_row + state, x] = state_of[child]
        segments[t, FIRST] = first_row
        segments[t, ROWS] = rows
        segments[t, FOLLOWING] = following
        segments[t, REPEATS] = 1
        first_row += rows
        rows = following
        layer, next_layer = next_layer, layer
    return layer[:rows].astype(np.int64)
