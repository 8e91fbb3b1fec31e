"""Small tables whose text is the same on every machine."""

import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from IPython.display import display

from relbook._base.checks import TooLarge, flag
from relbook.show.markup import formatted, latex, plain, rich, table_markdown

if TYPE_CHECKING:
    from pandas import DataFrame

    from relbook._base.aliases import ByLabel

MAX_ROWS = 1000


class _Number(str):
    """A float that we wrote out. Unlike the user's text, it may be typeset."""


class _Formula(str):
    """A SymPy expression that we wrote out between dollar signs."""


def table(
    data: "Iterable[object] | DataFrame",
    columns: Sequence[str] | None = None,
    *,
    fmt: "str | ByLabel[str]" = ".4g",
    math: bool = False,
) -> None:
    """Show a table, with numbers rounded and set to the right.

    Parameters
    ----------
    data
        A list of rows, a mapping from heading to column, or a DataFrame. The index of a
        DataFrame is shown unless it is the unnamed 0, 1, 2, ...
    columns
        The headings, if `data` is a list of rows.
    fmt
        The format of floats, or a mapping from heading to the format of that column's numbers.
        Sets are written in braces, SymPy formulas are typeset, and None is left blank.
    math
        Whether text between dollar signs is mathematics. Otherwise all text is shown as it is.

    Examples
    --------
    >>> table([(2, 1 / 3)], ["k", "mean"], fmt=".2f")  # doctest: +ELLIPSIS
    {...'k  mean\\n2  0.33'...}
    """
    import pandas as pd

    if not isinstance(fmt, str | Mapping):
        raise TypeError(f"fmt must be a format such as '.3g', or a mapping to them, got {fmt!r}.")
    chosen = columns if columns is not None and isinstance(data, Mapping | pd.DataFrame) else ()
    if unknown := [name for name in chosen if name not in data]:
        raise ValueError(f"columns must be among the headings of data, got {unknown[0]!r}.")
    try:
        frame = pd.DataFrame(data, columns=columns, dtype=object)
    except ValueError as error:
        raise ValueError(
            "data must be rows with one entry for each of columns, or a mapping to columns of one "
            f"length, got {data!r:.60}."
        ) from error
    if len(frame) > MAX_ROWS:
        raise TooLarge(f"data must have at most {MAX_ROWS} rows, got {len(frame)}; show a slice.")
    if any(frame.index.names) or list(frame.index) != list(range(len(frame))):
        names = [name or " " * (i + 1) for i, name in enumerate(frame.index.names)]
        frame = frame.reset_index(names=names, allow_duplicates=True)
    formats = {} if isinstance(fmt, str) else fmt
    if unknown := [name for name in formats if name not in frame.columns]:
        raise ValueError(f"fmt must name columns of the table, got {unknown[0]!r}.")
    default = fmt if isinstance(fmt, str) else ".4g"

    rows = [[str(name) for name in frame.columns]]
    for row in frame.to_numpy():
        pairs = zip(row, frame.columns, strict=True)
        rows.append([_cell(value, formats.get(name), default) for value, name in pairs])
    numeric = [any(isinstance(v, numbers.Number) for v in column) for column in frame.to_numpy().T]
    show_rows(rows, numeric, flag("math", math))


def show_rows(rows: list[list[str]], numeric: list[bool], math: bool) -> None:
    """Display rows of text, the headings first, with the `numeric` columns set right."""
    html, text = html_table(rows, numeric, math), text_table(rows)
    if 'class="math ' not in html:
        display({"text/html": html, "text/plain": text}, raw=True)
        return
    # Colab typesets the mathematics in a Markdown output, but not in HTML. The page has the HTML.
    lines = [[table_markdown(c, math or isinstance(c, _Formula)) for c in row] for row in rows]
    lines.insert(1, ["--:" if right else ":--" for right in numeric])
    markdown = "\n".join(f"| {' | '.join(line)} |" for line in lines)
    bundle = {"text/markdown": markdown, "text/plain": text}
    display(bundle, metadata={"relbook": {"html": html}}, raw=True)


def _cell(value: object, fmt: str | None, default: str) -> str:
    if value is None:
        return ""
    if isinstance(value, set | frozenset):
        members = sorted(value, key=lambda v: (0, v) if isinstance(v, int) else (1, str(v)))
        return "{" + ", ".join(map(str, members)) + "}"
    if isinstance(value, numbers.Integral):
        return formatted(int(value), fmt) if fmt else str(value)
    if isinstance(value, numbers.Real) and (fmt or not isinstance(value, numbers.Rational)):
        return _Number(formatted(float(value), fmt or default))
    if hasattr(value, "free_symbols") and not isinstance(value, numbers.Rational):
        return _Formula(f"${latex(value)}$")
    return str(value)


def text_table(rows: list[list[str]]) -> str:
    """Return rows of text, the headings first, in columns."""
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in rows)


def html_table(rows: list[list[str]], numeric: list[bool], math: bool) -> str:
    """Return rows of text, the headings first, as HTML, with the `numeric` columns set right."""

    def write(text: str) -> str:
        power = re.fullmatch(r"(-?\d\.?\d*)e([-+]\d+)", text)
        if power and (math or isinstance(text, _Number)):
            return f"{power[1]} × 10<sup>{int(power[2])}</sup>".replace("-", "−")
        return rich(text) if math or isinstance(text, _Formula) else plain(text)

    def line(row: list[str], tag: str) -> str:
        cells = (
            f'<{tag} style="text-align:{"right" if right else "left"}">{write(text)}</{tag}>'
            for text, right in zip(row, numeric, strict=True)
        )
        return f"<tr>{''.join(cells)}</tr>\n"

    body = "".join(line(row, "td") for row in rows[1:])
    head = line(rows[0], "th")
    return f'<table class="rb-table"><thead>{head}</thead><tbody>{body}</tbody></table>'
