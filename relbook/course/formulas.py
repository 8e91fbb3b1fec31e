"""Formulas that the ledger holds as text."""

import re

import numpy as np
import sympy

from relbook.course.values import Given, Plain, is_formula


def parse(formula: str, given: Given) -> sympy.Basic | list:
    """Read `formula`, taking each name for a plain symbol unless it is a function or `oo`.

    An equation becomes the difference of its sides.

    >>> parse("beta*N = exp(E)", {})
    N*beta - exp(E)
    """
    names = set(re.findall(r"\b[A-Za-z]\w*\b(?!\()", formula)) - {"oo"}
    scope = {name: sympy.Symbol(name) for name in names}
    scope |= {name: f for name, f in given.items() if callable(f) and not is_formula(f)}
    left, equals, right = formula.partition(" = ")
    return sympy.parse_expr(f"({left}) - ({right})" if equals else formula, scope)


def _substitute(expression: Plain, given: Given) -> sympy.Basic:
    """Put in the scalars of `given`, matching symbols by name whatever their assumptions."""

    def by_name(e: sympy.Basic) -> sympy.Basic:
        return e.xreplace({s: sympy.Symbol(s.name) for s in e.free_symbols})

    if isinstance(expression, sympy.Equality):
        expression = expression.lhs - expression.rhs
    expression = by_name(sympy.sympify(expression))
    for name, value in given.items():
        if isinstance(value, str):
            value = parse(value, {})
        if is_formula(value) or not (callable(value) or np.ndim(value)):
            expression = expression.subs(sympy.Symbol(name), by_name(sympy.sympify(value)))
    return expression


def equal(ours: object, theirs: object, given: Given) -> bool:
    """Tell whether two expressions, algebraic or Boolean, are the same function."""
    a, b = _substitute(ours, given), _substitute(theirs, given)
    if not (isinstance(a, sympy.Expr) and isinstance(b, sympy.Expr)):
        return not sympy.satisfiable(sympy.Xor(a, b))
    gap = sympy.expand(a - b)
    return gap == 0 or (not gap.is_polynomial() and sympy.simplify(gap.doit()) == 0)


def evaluate(expression: sympy.Basic, given: Given) -> np.ndarray:
    """Return the value of `expression` at the numbers and arrays in `given`."""
    expression = _substitute(expression, given).doit()
    symbols = sorted(expression.free_symbols, key=str)
    if missing := [s.name for s in symbols if s.name not in given]:
        raise ValueError(f"given must hold a value for each symbol, but lacks {missing}.")
    values = [np.asarray(given[s.name], dtype=float) for s in symbols]
    return np.asarray(sympy.lambdify(symbols, expression)(*values), dtype=float)
