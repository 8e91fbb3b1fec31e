"""What a companion chapter calls to set a thesis's result beside ours, typeset."""

import numbers
import re
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import sympy

from relbook.course import formulas
from relbook.course.checking import check
from relbook.course.ledger import inputs, printed
from relbook.course.values import Plain
from relbook.show.markup import latex
from relbook.show.tables import show_rows

__all__ = ["beside", "confirm", "formula", "inputs", "printed"]

ILLEGIBLE = "—"
SHORT_SET = 6  # members, which are kept on one line


def confirm(example: str, value: object, **options: Any) -> None:
    """Test `value` against the ledger as `check` does, and say nothing if it is right."""
    check(example, value, quiet=True, **options)


def formula(text: Plain) -> Plain:
    """Return a formula of the ledger as SymPy. A list gives a list, and a list of rows a matrix.

    >>> formula("F = 2*q**2 - q**3")
    Eq(F, -q**3 + 2*q**2)
    """
    if isinstance(text, list):
        is_matrix = all(isinstance(row, list) for row in text)
        items = [[formula(entry) for entry in row] if is_matrix else formula(row) for row in text]
        return sympy.Matrix(items) if is_matrix else items
    if not isinstance(text, str):
        return text
    left, equals, right = text.partition(" = ")
    if equals:
        return sympy.Eq(formula(left), formula(right), evaluate=False)
    parsed = formulas.parse(text, {})
    return formula(parsed) if isinstance(parsed, list) else parsed


def _written(value: object, digits: int) -> str:
    """Write one cell of a table, with any mathematics between dollar signs."""
    if value is None:
        return ILLEGIBLE
    if isinstance(value, str):
        return value
    if isinstance(value, Fraction | sympy.Rational) and value.denominator != 1:
        decimal = f"{float(value):.{digits}g}"
        sign = "=" if Fraction(decimal) == value else "≈"
        return f"${latex(sympy.Rational(value))}$ {sign} {decimal}"
    if isinstance(value, numbers.Real):
        return str(value) if isinstance(value, numbers.Rational) else f"{value + 0.0:.{digits}g}"
    if isinstance(value, sympy.Basic | sympy.MatrixBase):
        return f"${latex(value)}$"
    if isinstance(value, set | frozenset):
        members = sorted((_written(item, digits) for item in value), key=lambda t: (len(t), t))
        comma = ",\N{NO-BREAK SPACE}" if len(members) <= SHORT_SET else ", "
        return "{" + comma.join(members) + "}"
    if hasattr(value, "tolist"):
        return _written(value.tolist(), digits)
    if isinstance(value, list | tuple):
        inside = ", ".join(_written(item, digits) for item in value)
        return f"({inside})" if isinstance(value, tuple) else inside
    raise TypeError(
        f"a cell must be a number, text, a formula, a list or a set, got {value!r:.60}."
    )


def beside(
    *rows: Sequence[object], columns: Sequence[str] = ("", "Printed", "Ours"), digits: int = 10
) -> None:
    """Show a table whose rows are, by default, a name, the printed value and ours.

    Parameters
    ----------
    *rows
        A cell is a number, a SymPy formula or matrix, a list, tuple or set of these, or text, which
        may contain mathematics between dollar signs. None stands for what is not legible.
    columns
        The headings.
    digits
        The most significant digits to show. To fix a number's digits, pass it as text.

    Examples
    --------
    >>> beside(("F", 0.3, Fraction(1, 3)), digits=3)  # doctest: +ELLIPSIS
    {...0.333...}
    """
    if any(len(row) != len(columns) for row in rows):
        raise ValueError(f"each row must have a cell for each of the columns {columns}.")
    cells = [list(columns), *([_written(value, digits) for value in row] for row in rows)]
    is_number = re.compile(rf"[-+\d.,e%± ]+|{ILLEGIBLE}|").fullmatch
    numeric = [all(map(is_number, column[1:])) for column in zip(*cells, strict=True)]
    show_rows(cells, numeric, True)
