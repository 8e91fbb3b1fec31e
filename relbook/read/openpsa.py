"""The fault tree layer of the Open-PSA Model Exchange Format, with its probabilities."""

import contextlib
import math
from collections.abc import Callable, Hashable
from dataclasses import replace
from typing import NoReturn, TypeVar
from xml.etree.ElementTree import Element, ParseError, fromstring
from xml.parsers import expat

from relbook._base.inputs import warn
from relbook.read import expressions
from relbook.read.common_cause import FIRST_LEVEL, MOST_EVENTS, Group
from relbook.read.gates import CONNECTIVES, Formula

_REMARKS = ("label", "attributes")  # they describe an element, and change nothing
_CONTAINERS = ("define-fault-tree", "define-component", "model-data")
_KINDS = {f"define-{kind}": kind for kind in ("gate", "basic-event", "house-event", "parameter")}
_REFERENCES = ("basic-event", "gate", "house-event", "event")
_COUNTS = {"atleast": ["min"], "cardinality": ["min", "max"]}  # the numbers that a gate needs
_UNSET = Element("constant", value="false")  # stands for what an empty definition leaves out
_UNDEFINED = "correct the name, or pass a list of all the files of the model"
_TRUTH = {"true": 1.0, "false": 0.0}
_UNITS = (None, "bool", "int", "float", "hours", "hours-1", "demands")  # none needs converting
_EVENT_TREE_LAYER = {  # it uses the fault trees, and changes none that is read by itself
    *["define-event-tree", "define-initiating-event", "define-initiating-event-group"],
    *["define-consequence", "define-consequence-group", "define-rule"],
}

Scope = tuple[str, ...]  # the names of the containers around an element, outermost first
Number = TypeVar("Number", int, float)


def parsed(name: str, data: bytes | str) -> Element:
    """Return the root of the Open-PSA file called `name`."""

    def refuse(entity: str, *_: object) -> None:
        raise ValueError(f"{name}: the XML entity {entity!r} is not expanded; write its text out.")

    def stop(*_: object) -> None:
        raise StopIteration

    # Entities are declared before the first element, so only that much is read twice.
    prolog = expat.ParserCreate()
    prolog.EntityDeclHandler, prolog.StartElementHandler = refuse, stop
    try:
        with contextlib.suppress(StopIteration):
            prolog.Parse(data, True)
        root = fromstring(data)
    except (expat.ExpatError, ParseError, LookupError) as error:
        raise ValueError(f"{name}: this is not well-formed XML ({error}).") from None
    if root.tag != "opsa-mef":
        raise ValueError(f"{name}: an Open-PSA file starts with <opsa-mef>, got <{root.tag}>.")
    return root


class Names:
    """The events of a model, or its parameters. A private one is known by its full path."""

    def __init__(self) -> None:
        self.defined: dict[str, tuple[Element, Scope]] = {}
        self.by_path: dict[str, str] = {}
        self.any_private = False

    def find(self, name: str, scope: Scope) -> str | None:
        """Return the key that `name` stands for within `scope`.

        As in SCRAM, the container itself is searched first, and then the public names. A private
        name of an outer container is found last of all.
        """
        if not self.any_private and name in self.defined:
            return name
        paths = [".".join((*scope[:depth], name)) for depth in range(len(scope), -1, -1)]
        if paths[0] not in self.by_path and name in self.defined:
            return name
        return next((self.by_path[path] for path in paths if path in self.by_path), None)


class Model:
    """The gates of one or more files, as `formulas`, and the probability of each basic event."""

    def __init__(self, files: list[tuple[str, Element]], mission_time: float | None) -> None:
        self.mission_time = mission_time
        self.events, self.parameters = Names(), Names()
        self.formulas: dict[Hashable, Formula] = {}
        self.values: dict[str, float] = {}  # of parameters
        self.file_of: dict[str, str] = {}  # each definition, for messages
        self.groups: dict[str, Group] = {}  # by member
        self.common: dict[str, tuple[Group, int]] = {}  # a group's events, each with its size
        self.passed_over: list[str] = []
        self.deviates: set[str] = set()  # the definitions in which a mean stands for a deviate
        for self.source, root in files:
            self._gather(root, (), "public")
        self.source = ", ".join(name for name, _ in files)
        # A tree for cut sets alone need not declare its basic events.
        kinds = {key: _KINDS[element.tag] for key, (element, _) in self.events.defined.items()}
        self.declares_events = "basic-event" in kinds.values()
        # Where no name is private, a reference of the right kind needs no search.
        self.plain_kinds = {} if self.events.any_private else kinds
        for key, (element, scope) in self.events.defined.items():
            if element.tag == "define-gate":
                self._read_gate(key, self._content(key, element), scope)
            elif element.tag == "define-house-event":
                self._read_gate(key, self._content(key, element, _UNSET), scope)
        if self.groups:
            self._expand_groups()

    def report(self) -> None:
        """Warn of what the files say and the tree does not."""
        if self.passed_over:
            warn(
                f"{self.source}: the event trees were passed over ({self.passed_over[:5]}), with "
                "any house event or parameter that they set. Only the fault trees are read."
            )
        if self.deviates:
            warn(
                f"{self.source}: each random deviate was replaced by its mean, as in "
                f"{sorted(self.deviates)[:5]}, so the result is a point estimate."
            )

    def fail(self, where: str, cause: str) -> NoReturn:
        """Raise ValueError about the definition called `where`, or about the whole file."""
        place = f"{self.file_of.get(where, self.source)}, in {where!r}" if where else self.source
        raise ValueError(f"{place}: {cause}.") from None

    def _gather(self, container: Element, scope: Scope, role: str) -> None:
        """Note every definition in a container, which hands down its role."""
        for element in container:
            tag, name = element.tag, _name(element)
            own_role = element.get("role", role).strip()
            if tag in _KINDS:
                self._define(element, scope, own_role)
            elif tag in _CONTAINERS:
                self._gather(element, (*scope, name) if name else scope, own_role)
            elif tag == "define-CCF-group":
                self._define_group(element, scope, own_role)
            elif tag in _EVENT_TREE_LAYER:
                self.passed_over.append(name)
            elif tag == "include":
                self.fail("", "<include> is not supported; remove it, and pass a list of the files")
            elif tag not in _REMARKS:
                self.fail(name, f"<{tag}> is not supported; write the model with gates and events")

    def _define(self, element: Element, scope: Scope, role: str, is_member: bool = False) -> str:
        """Note an event or a parameter, and return its key."""
        if not (key := _name(element)):
            self.fail(".".join(scope), f"a <{element.tag}> has no name")
        names = self.parameters if element.tag == "define-parameter" else self.events
        path = ".".join((*scope, key))
        if role == "private":
            key, names.any_private = path, True
        if key in names.defined:
            if is_member or (names is self.events and key in self.groups):
                self.fail(
                    key, "a common-cause group defines its members; remove the other definition"
                )
            warn(f"{self.source} defines {key!r} again; the last definition counts.")
        names.defined[key], names.by_path[path] = (element, scope), key
        self.file_of[key] = self.source
        return key

    def _define_group(self, element: Element, scope: Scope, role: str) -> None:
        """Note a common-cause group, which is also the definition of its members."""
        name, model = _name(element), element.get("model", "").strip()
        self.file_of[name] = self.source
        if model not in FIRST_LEVEL:
            self.fail(name, f"the model {model!r} is not supported; use one of {[*FIRST_LEVEL]}")
        listed, total = element.findall("members/basic-event"), element.find("distribution")
        first = FIRST_LEVEL[model]
        levels = [
            (self._attribute(name, factor, "level", int) if "level" in factor.attrib else i, factor)
            for i, factor in enumerate(element.iter("factor"), first)
        ]
        if len(listed) < 2 or total is None or not levels:
            self.fail(name, "a group needs two or more members, a distribution and a factor")
        levels.sort(key=lambda pair: pair[0])
        given = [level for level, _ in levels]
        if model == "beta-factor" and len(given) > 1:
            self.fail(name, f"the beta-factor model has one factor, got {len(given)}")
        if model != "beta-factor" and given != list(range(first, len(listed) + 1))[: len(given)]:
            self.fail(
                name, f"the levels must run from {first} to at most {len(listed)}, got {given}"
            )
        factors = [self._content(name, factor) for _, factor in levels]
        group = Group(name, model, [], self._content(name, total), factors, scope)
        for member in listed:
            definition = Element("define-basic-event", name=_name(member))
            key = self._define(definition, scope, role, is_member=True)
            group.members.append(key)
            self.groups[key] = group

    def _expand_groups(self) -> None:
        """Make each member that a gate uses an OR gate over the events of its group."""
        used = {part for formula in self.formulas.values() for part in formula.inputs}
        for group in dict.fromkeys(g for member, g in self.groups.items() if member in used):
            count = sum(math.comb(len(group.members), size) for size in group.sizes())
            if count > MOST_EVENTS:
                cure = "give fewer levels, or use the beta-factor model"
                self.fail(group.name, f"it makes {count:,} events, over {MOST_EVENTS:,}; {cure}")
            for event, members in group.events().items():
                self.common[event] = group, len(members)
                for member in used.intersection(members):
                    self.formulas.setdefault(member, Formula("or", [], member)).inputs.append(event)

    def _content(self, key: str, definition: Element, default: Element | None = None) -> Element:
        """Return the one formula or expression of a definition."""
        if len(definition) == 1 and definition[0].tag not in _REMARKS:
            return definition[0]
        found = [child for child in definition if child.tag not in _REMARKS]
        if not found and default is not None:
            return default
        if len(found) != 1:
            self.fail(key, f"<{definition.tag}> must hold one formula or value, got {len(found)}")
        return found[0]

    def _read_gate(self, name: str, formula: Element, scope: Scope) -> None:
        """Add a gate's formula, and under its own element each formula nested in it."""
        nested: list[Element] = []
        self.formulas[name] = self._formula(name, formula, scope, nested)
        while nested:
            element = nested.pop()
            self.formulas[element] = replace(self._formula(name, element, scope, nested), name=None)

    def _formula(self, name: str, element: Element, scope: Scope, nested: list[Element]) -> Formula:
        """Return one formula of the gate `name`, and add those directly inside it to `nested`."""
        kind = element.tag
        if kind not in CONNECTIVES:
            if kind in _REFERENCES:  # another name for an event
                return Formula("or", [self._event(name, element, scope)], name)
            if kind != "constant":
                self.fail(name, f"<{kind}> is not supported; use one of {', '.join(CONNECTIVES)}")
            kind = "true" if self._attribute(name, element, "value", _truth) else "false"
        inputs: list[Hashable] = []
        for part in element:
            if self.plain_kinds.get(event := part.get("name", "")) == part.tag:
                inputs.append(event)
            elif part.tag in _REFERENCES:
                inputs.append(self._event(name, part, scope))
            else:
                inputs.append(part)
                nested.append(part)
        if kind not in _COUNTS:
            return Formula(kind, inputs, name)
        numbers = [self._attribute(name, element, count, int) for count in _COUNTS[kind]]
        return Formula(kind, inputs, name, *numbers)

    def _event(self, where: str, reference: Element, scope: Scope) -> str:
        """Return the key of the event that a reference names."""
        name, kind = _name(reference), reference.get("type", reference.tag).strip()
        key = self.events.find(name, scope)
        if key is None:
            if self.declares_events or not name or kind not in ("basic-event", "event"):
                self.fail(where, f"the {kind} {name!r} is not defined; {_UNDEFINED}")
            return name
        actual = _KINDS[self.events.defined[key][0].tag]
        if kind != actual and kind != "event":
            self.fail(where, f"{name!r} is used as a {kind}, but defined as a {actual}")
        return key

    def _attribute(
        self, where: str, element: Element, name: str, read: Callable[[str], Number]
    ) -> Number:
        try:
            return read(element.get(name, ""))
        except (KeyError, ValueError):
            self.fail(where, f"<{element.tag}> needs a valid {name}, got {element.get(name)!r}")

    def probability(self, label: Hashable) -> float | None:
        """Return the probability of a basic event, or None if the file gives none."""
        event = str(label)
        if event in self.common:
            group, size = self.common[event]
            total, *factors = (
                self._probability(group.name, each, group.scope)
                for each in (group.total, *group.factors)
            )
            if group.model == "alpha-factor" and not any(factors):
                self.fail(group.name, "the alpha factors are all 0")
            return total * group.fraction(size, factors)
        if event not in self.events.defined:
            return None
        definition, scope = self.events.defined[event]
        if (expression := self._content(event, definition, _UNSET)) is _UNSET:
            return None
        return self._probability(event, expression, scope)

    def _probability(self, where: str, expression: Element, scope: Scope) -> float:
        try:
            value = self._value(where, expression, scope)
        except RecursionError:
            self.fail(where, "the expression is nested too deeply; name parts of it as parameters")
        if not 0 <= value <= 1:
            self.fail(where, f"a probability must be in [0, 1], got {value:g}")
        return value

    def _value(self, where: str, element: Element, scope: Scope) -> float:
        tag = element.tag
        if tag in ("float", "int", "bool"):
            return self._attribute(where, element, "value", _truth if tag == "bool" else float)
        self._require_hours(where, element)
        if tag == "parameter":
            return self._parameter(self._parameter_key(where, element, scope))
        if tag == "system-mission-time":
            if self.mission_time is None:
                self.fail(
                    where, "the probability needs a mission time; give mission_time= in hours"
                )
            return self.mission_time
        if not expressions.is_supported(tag, len(element)):
            self.fail(
                where,
                f"<{tag}> with {len(element)} arguments is not supported; give a <float>, an "
                "<exponential>, a <GLM>, or a <periodic-test> with 4 or 5 arguments",
            )
        if tag.endswith("-deviate"):
            self.deviates.add(where)
        values = [self._value(where, part, scope) for part in element]
        try:
            return expressions.evaluate(tag, values)
        except (ArithmeticError, ValueError) as error:
            self.fail(where, f"<{tag}> of {values} has no value ({error})")

    def _parameter_key(self, where: str, reference: Element, scope: Scope) -> str:
        key = self.parameters.find(_name(reference), scope)
        if key is None:
            self.fail(where, f"the parameter {_name(reference)!r} is not defined; {_UNDEFINED}")
        return key

    def _parameter(self, wanted: str) -> float:
        """Work out a parameter after those that it uses. Their chain may be too long to recurse."""
        trail = {} if wanted in self.values else {wanted: None}  # a stack that is quick to search
        while trail:
            key = next(reversed(trail))
            definition, scope = self.parameters.defined[key]
            uses = (self._parameter_key(key, each, scope) for each in definition.iter("parameter"))
            needed = next((each for each in uses if each not in self.values), None)
            if needed in trail:
                self.fail(key, f"the parameters form a cycle through {needed!r}; break it")
            if needed:
                trail[needed] = None
            else:
                self._require_hours(key, definition)
                self.values[key] = self._value(key, self._content(key, definition), scope)
                trail.popitem()
        return self.values[wanted]

    def _require_hours(self, where: str, element: Element) -> None:
        if (unit := element.get("unit")) not in _UNITS:
            self.fail(where, f"the unit {unit!r} is not supported; give hours, or a rate per hour")


def _name(element: Element) -> str:
    return element.get("name", "").strip()  # the schema's type for a name trims its spaces


def _truth(text: str) -> float:
    return _TRUTH[text.strip()]
