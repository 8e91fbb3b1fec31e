"""A fault tree as a table: each row names its inputs, or else its parent."""

import math
import re
from collections import defaultdict
from collections.abc import Hashable

from relbook._base.inputs import warn
from relbook.read import times, unavailability, units
from relbook.read.files import Source, cell_text
from relbook.read.gates import Formula
from relbook.read.parts import PROBABILITIES
from relbook.read.table import Options, Table

_HEADINGS = {
    "name": "name; id; node; event name; event id; event; label; tag; gate name; gate",
    "id": "id; event id; node id; gate id",
    "kind": "kind, type, gate type, node type, logic, operator",
    "inputs": "inputs, input, children, child, arguments, input number, child number",
    "parent": "parent, parents, parent gate, parent id, output, feeds; parent name",
    "condition": "condition, conditioning event",
    "k": "k, vote, min, at least",
    "q": f"probability, prob, event probability, {PROBABILITIES['q']}",
    "p": "reliability, availability",
    **times.HEADINGS,
    "interval": "test interval, proof test interval, inspection interval",
}
_GATES = ("and", "or", "not", "xor", "nand", "nor")
_VOTES = ("vote", "voting", "atleast", "koon", "kofn", "koutofn", "kn")  # k has its own column
_EVENTS = ("", "basic", "be", "undeveloped", "primary", "leaf", "conditioning", "condition")
_VOTE = re.compile(r"(?:vote|voting|at ?least)? ?\(?(\d+)(?: ?(?:/|oo|-?(?:out.)?of-?) ?(\d+))?\)?")


class GateTable:
    """A table's gates, as `formulas`, and the probability of each of its basic events."""

    def __init__(self, source: Source, mission_time: float | None, options: Options) -> None:
        required = [("name",), ("kind",), ("inputs", "parent")]
        self.table = table = Table(source, _HEADINGS, required, options)
        self.mission_time = mission_time
        self.formulas: dict[Hashable, Formula] = {}
        self.events: dict[Hashable, float | None] = {}
        self.named: dict[str, Hashable] = {}  # by what a cell may call it; None if that is unclear
        self.first: dict[Hashable, int] = {}  # the row that defines each name
        self.sizes: dict[Hashable, int] = {}  # the n of a vote that is written "k of n"
        names = self._labels()
        for row, name in enumerate(names):
            self._define(row, name)
        self._connect(names)
        for name, formula in self.formulas.items():
            self._check(self.first[name], formula)
        for key in table.columns.keys() & {"p", "q"}:
            table.question_percentages(key)
        table.report_unused()
        used = {part for formula in self.formulas.values() for part in formula.inputs}
        if unused := [name for name in self.events if name not in used]:
            warn(f"No gate has the events {unused[:8]} as inputs, so they are left out.")

    def probability(self, event: Hashable) -> float | None:
        """Return the probability of a basic event, or None if the table gives none."""
        return self.events[event]

    def _labels(self) -> list[Hashable]:
        """Return each row's label: its ID if the gates are joined by ID, and otherwise its name."""
        table = self.table
        ids = [table.text(row, "id") for row in table.rows]
        links = [
            x for row in table.rows for key in ("inputs", "parent") for x in table.lists(row, key)
        ]
        words = set(re.findall(r"[^\s,;|]+", " ".join(links)))
        names = [table.text(row, "name") for row in table.rows]
        is_by_id = words <= set(ids) and not words <= set(names)
        labels = table.labels("id" if is_by_id else "name")[0]
        ids_of = defaultdict(set)
        for label, own_id in zip(labels, ids, strict=True):
            ids_of[label].add(own_id)
        shared = [label for label, own in ids_of.items() if len(own - {""}) > 1]
        if shared:
            heading = table.columns["id"].heading
            warn(
                f"{table.name}: rows named {shared[0]!r} have different IDs, so they are different "
                f"events. If they are one event, pass columns={{{heading!r}: None}}."
            )
        unclear = set(shared)
        labels = [f"{x} ({i})" if x in unclear else x for x, i in zip(labels, ids, strict=True)]
        self.named = {own_id: label for own_id, label in zip(ids, labels, strict=True) if own_id}
        self.named |= {str(label): label for label in labels} | dict.fromkeys(map(str, shared))
        return labels

    def _define(self, row: int, name: Hashable) -> None:
        """Read a row's kind and probability. A name may come again, if it says nothing new."""
        table = self.table
        formula, q = self._formula(row, name), self._probability(row)
        if formula and formula.kind == "house":
            if q not in (0, 1):
                table.fail(row, "kind", "a house event needs the probability 0 or 1")
            formula, q = Formula("true" if q else "false", [], name), None
        if formula and q is not None:
            table.fail(row, "kind", "a gate has no probability of its own; empty that cell")
        if self.first.setdefault(name, row) == row:
            if formula:
                self.formulas[name] = formula
            else:
                self.events[name] = q
            return
        earlier = table.place(self.first[name])
        if table.text(row, "kind") and formula != self.formulas.get(name):
            table.fail(row, "kind", f"{name!r} is of another kind in row {earlier}")
        if q is not None:
            if name in self.formulas or self.events[name] not in (None, q):
                table.fail(row, "name", f"{name!r} has another probability in row {earlier}")
            self.events[name] = q

    def _formula(self, row: int, name: Hashable) -> Formula | None:
        """Return the gate that a row's kind names, with no inputs yet; None for a basic event."""
        text = self.table.text(row, "kind")
        words = re.sub(r"[ _-]*(gate|event)$", "", units.normalised(text))
        kind = units.letters(words)
        if kind in _EVENTS and units.letters(text) != "gate":
            return None
        if kind in (*_GATES, "inhibit", "house"):
            return Formula(kind, [], name)
        if kind in _VOTES:
            if not re.fullmatch("[0-9]+", k := self.table.text(row, "k")):
                self.table.fail(row, "kind", "a vote needs its number; write it as '2 of 3'")
            return Formula("atleast", [], name, int(k))
        if (vote := _VOTE.fullmatch(words)) and not words.isdigit():
            if vote[2]:
                self.sizes[name] = int(vote[2])
            return Formula("atleast", [], name, int(vote[1]))
        known = ", ".join([*_GATES, "inhibit", "2 of 3", "basic"])
        self.table.fail(row, "kind", f"the kind {text!r} is not supported; use {known} or house")

    def _probability(self, row: int) -> float | None:
        table = self.table
        q, p = table.probability(row, "q"), table.probability(row, "p")
        if q is None and p is None:
            return self._from_times(row)
        if (q is not None and p is not None) or table.measure(row, "failure")[0] is not None:
            cause = "give a probability, a reliability or a rate, and only one"
            table.fail(row, "q" if p is None else "p", cause)
        return float(q if q is not None else 1 - (p or 0))

    def _from_times(self, row: int) -> float | None:
        """Return the probability that a component is down, by the model that its cells call for."""
        table, hour = self.table, units.SECONDS["h"]
        if (mttf := times.mean_time(table, row, "mttf", hour)) is None:
            return None
        mttr = times.mean_time(table, row, "mttr", hour)
        if (interval := times.read(table, row, "interval", hour)) is not None:
            if mttr == math.inf:
                table.fail(row, "repair", "a tested component needs a repair rate above 0")
            return unavailability.mean_tested(1 / mttf, float(interval), mttr or 0)
        if mttr == 0:
            # Some tools write 0 for "not repaired", which gives the opposite result.
            cause = "0 could mean no repair, or an instant one; empty the cell, or give a time"
            table.fail(row, "mttr", cause)
        mttr = mttr or math.inf
        if self.mission_time is not None:
            return unavailability.repairable(0, 1 / mttf, 1 / mttr, self.mission_time)
        if mttr == math.inf:
            key = "failure" if table.text(row, "failure") else "mttf"
            table.fail(row, key, "with no repair it needs a time; give mission_time= in hours")
        return mttr / (mttf + mttr)

    def _connect(self, names: list[Hashable]) -> None:
        """Give each gate its inputs, from either column or from both."""
        table = self.table
        linked = set()
        defined: dict[Hashable, tuple[int, set[Hashable]]] = {}  # a gate's first list of inputs
        for row, name in enumerate(names):
            parts = self._listed(row, "inputs")
            if len(set(parts)) < len(parts):
                table.fail(row, "inputs", "an input is named twice; remove one")
            if parts and table.text(row, "kind"):
                earlier, others = defined.setdefault(name, (row, set(parts)))
                # A row for each input is a layout of its own. Two longer lists are a slip.
                if others != set(parts) and len(others) + len(parts) > 2:
                    cause = f"{name!r} has other inputs in row {table.place(earlier)}"
                    table.fail(row, "inputs", f"{cause}; rename one gate, or join the lists")
            links = [("inputs", name, part) for part in parts]
            if name in self.formulas and self.formulas[name].kind == "inhibit":
                links += [("condition", name, part) for part in self._listed(row, "condition")]
            links += [("parent", gate, name) for gate in self._listed(row, "parent")]
            for key, gate, part in links:
                if gate not in self.formulas or self.formulas[gate].kind in ("true", "false"):
                    cure = "give it a kind such as 'and' or 'or'"
                    table.fail(row, key, f"{gate!r} is an event, and can have no inputs; {cure}")
                if (gate, part) not in linked:  # a shared branch may be written again
                    linked.add((gate, part))
                    self.formulas[gate].inputs.append(part)

    def _check(self, row: int, gate: Formula) -> None:
        """Check a gate against the number of its inputs, now that they are known."""
        table, k, n = self.table, gate.least, len(gate.inputs)
        if self.sizes.get(gate.name, n) != n:
            table.fail(row, "kind", f"this vote has {n} inputs, not {self.sizes[gate.name]}")
        if gate.kind == "inhibit":
            if n < 2:
                table.fail(row, "kind", "an INHIBIT gate needs an input and a conditioning event")
            gate.kind = "and"
        kind = table.text(row, "kind")
        if gate.kind == "atleast" and "oo" in kind.casefold() and k != n - k + 1:
            warn(
                f"{table.name}, row {table.place(row)}: {kind!r} is read as a gate that occurs if "
                f"{k} of its {n} inputs do. In IEC 61508, {k}oo{n} counts the channels that must "
                f"work; for that write '{n - k + 1} of {n}', and otherwise '{k} of {n}'."
            )

    def _listed(self, row: int, key: str) -> list[Hashable]:
        """Return the names in a row's cells. A name may contain spaces, if that is clear."""
        found = []
        for cell in self.table.lists(row, key):
            if cell_text(cell) in self.named:
                pieces = [cell]
            else:
                pieces = re.split("[;|]" if re.search("[;|]", cell) else r"[,\r\n]", cell)
            for piece in map(cell_text, pieces):
                words = [piece] if piece in self.named else piece.split()
                if unknown := [word for word in words if word not in self.named]:
                    name = piece if len(unknown) == len(words) else unknown[0]
                    cure = "give it a row, or put semicolons between names that contain spaces"
                    self.table.fail(row, key, f"{name!r} is not defined; {cure}")
                found += [self.named[word] for word in words]
        if None in found:
            self.table.fail(row, key, "several rows have this name; give the ID of the one meant")
        return found
