"""From gates that name their inputs, in any order, to a fault tree. Both readers end here."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass

from relbook.faults import Listed
from relbook.systems import System
from relbook.systems.nests import as_components
from relbook.systems.wiring import end_to_end

CONNECTIVES = ("and", "or", "not", "xor", "iff", "nand", "nor", "atleast", "cardinality", "imply")
_ARITY = {"not": 1, "imply": 2}

Row = tuple[
    str, list[Hashable], Hashable, int
]  # a gate's kind, inputs and name, and a vote's number
Rows = dict[Hashable, Row]


@dataclass(slots=True)
class Formula:
    """A gate as a file gives it. An input is the key of another formula, or else a basic event."""

    kind: str  # a connective, or "true" or "false" for a house event
    inputs: list[Hashable]
    name: Hashable = None  # None for a formula that is written inside another
    least: int = 0
    most: int = 0


def assemble(formulas: Mapping[Hashable, Formula], top: Hashable, source: str) -> System:
    """Return the tree under `top`, or under the one gate that no other uses."""
    used = set().union(*[formula.inputs for formula in formulas.values()])
    tops = [key for key, formula in formulas.items() if key not in used and formula.inputs]
    gates = [key for key, formula in formulas.items() if formula.name is not None]
    if not gates:
        raise ValueError(f"{source} defines no gate.")
    if top is not None and top not in gates:
        raise ValueError(f"top must be a gate of {source}, such as {tops[:8]}, got {top!r}.")

    rows: Rows = {}
    events: dict[Hashable, None] = {}  # a set that keeps its order
    if start := tops[:1] if top is None else [top]:
        _list(start[0], formulas, rows, events, source)
    # Without a choice of top every gate is visited, so a cycle off to one side is found too.
    if top is None and (others := [key for key in gates if key not in rows]):
        checked = dict(rows)
        for key in others:
            if key not in checked:
                _list(key, formulas, checked, {}, source)
    if top is None and len(tops) != 1:
        raise ValueError(
            f"{source} has {len(tops)} top events, {tops[:8]}; choose one with top=, "
            "or make the others inputs of a gate."
        )
    if not events:
        raise ValueError(f"{source}: the top event depends on no basic event.")
    labels = as_components(events)
    number = {key: i for i, key in enumerate([*labels, *rows])}.__getitem__
    nest = [[*map(number, inputs)] for _, inputs, _, _ in rows.values()]
    listed = [(kind, name, k) for kind, _, name, k in rows.values()]
    return Listed(labels, listed, *end_to_end(nest))


def _list(
    top: Hashable,
    formulas: Mapping[Hashable, Formula],
    rows: Rows,
    events: dict[Hashable, None],
    source: str,
) -> None:
    """Add to `rows` the gate `top`, after each gate under it, and to `events` the basic events."""
    # The way down from the top, with the inputs still to look at. A dict keeps its order.
    trail = {top: iter(formulas[top].inputs)}
    while trail:
        key, inputs = trail.popitem()
        for part in inputs:
            if part not in formulas:
                events[part] = None
            elif part not in rows:
                trail[key] = inputs
                if part in trail:
                    keys = [*trail, part][list(trail).index(part) :]
                    cycle = " -> ".join(str(k) for k in keys if formulas[k].name is not None)
                    raise ValueError(f"{source}: the gates form a cycle, {cycle}; break it.")
                trail[part] = iter(formulas[part].inputs)
                break
        else:
            formula = formulas[key]
            if formula.kind in ("and", "or") and formula.inputs:  # nearly every gate
                rows[key] = (formula.kind, formula.inputs, formula.name, 0)
            elif fault := _fault(formula):
                named = [k for k in (*trail, key) if formulas[k].name is not None][-1]
                raise ValueError(f"{source}, gate {named!r}: {fault}.")
            else:
                rows[key] = _row(formula, rows)


def _fault(formula: Formula) -> str:
    """Say what is wrong with a formula, if anything is."""
    kind, n = formula.kind, len(formula.inputs)
    if kind in _ARITY and n != _ARITY[kind]:
        return f"{kind!r} takes exactly {'1 input' if kind == 'not' else '2 inputs'}, got {n}"
    if not n and kind in CONNECTIVES:
        return f"{kind!r} needs at least one input, got none"
    if kind == "atleast" and not 1 <= formula.least <= n:
        return f"a vote among {n} inputs needs a number from 1 to {n}, got {formula.least}"
    if kind == "cardinality" and not 0 <= formula.least <= min(n, formula.most):
        return f"min must be from 0 to {min(n, formula.most)}, got {formula.least}"
    return ""


def _row(formula: Formula, rows: Rows) -> Row:
    """Return the formula's gate. A rarer connective is written with usual ones, added to `rows`."""

    def inner(kind: str, parts: list[Hashable], k: int = 0) -> Hashable:
        rows[key := object()] = (kind, parts, None, k)
        return key

    kind, inputs, name = formula.kind, formula.inputs, formula.name
    if kind == "atleast":
        return "vote", inputs, name, formula.least
    if kind in ("nand", "nor"):
        return "not", [inner(kind[1:], inputs)], name, 0
    if kind == "imply":
        return "or", [inner("not", inputs[:1]), inputs[1]], name, 0
    if kind == "iff":  # each "iff" between two inputs is an "xor" and a "not"
        if len(inputs) % 2:
            return "xor", inputs, name, 0
        return "not", [inner("xor", inputs)], name, 0
    if kind == "cardinality":
        enough = inner("vote", inputs, formula.least)
        too_many = inner("vote", inputs, min(formula.most, len(inputs)) + 1)
        return "and", [enough, inner("not", [too_many])], name, 0
    return kind, inputs, name, 0
