"""Rewriting a nest of gates so that its diagram takes less work. The function stays the same.

(a and x) or (b and x) builds the diagram of x into two results and then joins them. Written as
x and (a or b), it meets x once. Trees from industry repeat their support systems in just this way.
"""

from collections import Counter, defaultdict

from relbook.systems.wiring import ALL, ANY, Parts, Rule

_DUAL: dict[Rule, Rule] = {ALL: ANY, ANY: ALL}  # a gate with another rule is kept whole
_PASSES = 10  # on average, the most times that the parts of a gate are looked through


def factored(n: int, nest: Parts, rules: list[Rule]) -> tuple[Parts, list[Rule]]:
    """Return the parts and the rules of an equal nest, which still has all n components.

    >>> nest, rules = factored(3, [[0, 2], [1, 2], [3, 4]], [ALL, ALL, ANY])
    >>> nest, rules == [ANY, ALL]
    ([[0, 1], [2, 3]], True)
    """
    nest, rules = _without_duplicates(n, nest, rules, top=n + len(nest) - 1)
    top = n + len(nest) - 1
    uses = Counter(part for parts in nest for part in parts)

    def add(rule: Rule, parts: list[int]) -> int:
        if len(parts) == 1:
            return parts[0]
        nest.append(parts)
        rules.append(rule)
        uses[n + len(nest) - 1] = 1
        return n + len(nest) - 1

    def is_private(part: int, rule: Rule) -> bool:
        """Whether this is a gate of that rule with one user, so that it can be taken apart."""
        return part >= n and uses[part] == 1 and rules[part - n] == rule

    def merged(gate: int) -> list[int]:
        """Return a gate's parts, with private gates of the same rule replaced by theirs."""
        parts, waiting = {}, nest[gate - n][::-1]
        while waiting:
            if is_private(part := waiting.pop(), rules[gate - n]):
                waiting += nest[part - n][::-1]
            else:
                parts[part] = True
        return list(parts)

    allowance = _PASSES * uses.total()
    waiting, seen = [top], {top}
    while waiting and allowance > 0:
        gate = waiting.pop()
        rule = rules[gate - n]
        if dual := _DUAL.get(rule):
            parts = merged(gate)
            terms = {p: term for p in parts if is_private(p, dual) and (term := merged(p))}
            allowance -= sum(map(len, terms.values()))
            nest[gate - n] = [part for part in parts if part not in terms]
            for group in _groups(list(terms.values())):
                common = set(group[0]).intersection(*group)
                outside = [part for part in group[0] if part in common]
                if len(group) > 1:
                    rests = [[part for part in term if part not in common] for term in group]
                    outside.append(add(rule, [add(dual, rest) for rest in rests]))
                nest[gate - n].append(add(dual, outside))
        unseen = [part for part in nest[gate - n] if part >= n and part not in seen]
        seen.update(unseen)
        waiting += unseen
    return _without_duplicates(n, nest, rules, top)


def _groups(terms: Parts) -> list[Parts]:
    """Group the terms by the part of each that most terms have; of equals, the latest gate."""
    counts = Counter(part for term in terms for part in term)
    groups = defaultdict(list)
    for term in terms:
        groups[max((counts[part], part) for part in term)].append(term)
    return list(groups.values())


def _without_duplicates(
    n: int, nest: Parts, rules: list[Rule], top: int
) -> tuple[Parts, list[Rule]]:
    """Return the gates under `top`, each after its parts, and with equal gates made one."""
    number = {component: component for component in range(n)}
    found: dict[tuple[Rule, tuple[int, ...]], int] = {}
    trail = [(top, iter(nest[top - n]))]  # the way down, with the parts still to look at
    while trail:
        for part in trail[-1][1]:
            if part not in number:
                trail.append((part, iter(nest[part - n])))
                break
        else:
            gate = trail.pop()[0]
            rule, parts = rules[gate - n], tuple(number[part] for part in nest[gate - n])
            if rule in _DUAL and len(parts) == 1 and (gate != top or parts[0] >= n):
                number[gate] = parts[0]
            else:
                number[gate] = found.setdefault((rule, parts), n + len(found))
    return [list(parts) for _, parts in found], [rule for rule, _ in found]
