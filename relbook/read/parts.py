"""Tables of components and of network edges."""

import math
import re
from collections.abc import Hashable, Sequence
from decimal import Decimal
from typing import TYPE_CHECKING

from relbook._base.checks import real
from relbook._base.inputs import in_order, is_frame, warn
from relbook.read import times
from relbook.read.files import Source
from relbook.read.header import Renames
from relbook.read.table import Options, Table
from relbook.read.units import SECONDS

if TYPE_CHECKING:
    import pandas as pd

PROBABILITIES = {
    "p": "reliability, p, availability, probability of working, success probability, "
    "probability of success, p success, p works, p working, p up, probability success",
    "q": "failure probability, q, unreliability, unavailability, probability of failure, "
    "probability of failure on demand, p failure, p fail, p fails, p failed, p down, "
    "probability failure; pfd, pfd avg",
}
_COMPONENTS = {
    "name": "name; component; component name; part; item; label; tag; id; equipment",
    **PROBABILITIES,
    **times.HEADINGS,
    "quantity": "quantity, qty; count",
}
_EDGES = {
    "name": "name; edge; link; component; label; tag; id",
    "id": "id",
    "from": "from, from node, source, start, node 1, u; start node, node a, from bus",
    "to": "to, to node, target, end, node 2, v; end node, node b, to bus, destination",
    **PROBABILITIES,
}


def components(
    table: Source,
    *,
    unit: str | None = None,
    mission: float | None = None,
    columns: Renames | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> "pd.DataFrame":
    """Read a column "name", with either probabilities or mean times.

    A probability is headed "reliability" or "failure probability". Times are headed "MTTF",
    "MTBF" or "failure rate" and, if there is repair, "MTTR" or "repair rate". MTBF counts working
    time only. They all have units, as in "MTBF (h)" or "Failure rate (FIT)", or else none
    does and they share one. A table that has probabilities gives times only if `unit` is set.

    Parameters
    ----------
    unit
        The unit of the times returned, such as "h" or "year". By default it is that of the MTTF,
        and `attrs["unit"]` of the result names it.
    mission
        A length of time, in that unit, to be survived at a constant failure rate with no repair.

    Returns
    -------
    DataFrame
        Indexed by name. Pass its column `p` or `q` to a system. Both come from the digits in the
        table, so a reliability of 0.999999999999 gives q = 1e-12 exactly.

        Times give the columns `mttf` and `mttr`, for `relbook.repair.of`. Then `p` is the
        probability of surviving the `mission` or, with none, the steady-state availability
        mttf / (mttf + mttr). With no mission and no repair there is no `p` or `q`.

        A column "quantity" is passed on. The other columns are still those of one item.

    Examples
    --------
    >>> import io, relbook as rb
    >>> parts = components(io.StringIO("Name;Reliability\\npump;95%\\nvalve;0,9"))
    >>> round(rb.series("pump", "valve").reliability(parts["p"]), 6)
    0.855
    >>> components(io.StringIO("Name,MTBF (h),MTTR (min)\\npump,99,60")).loc["pump"].to_dict()
    {'p': 0.99, 'q': 0.01, 'mttf': 99.0, 'mttr': 1.0}
    """
    import pandas as pd

    wants_times = unit is not None or mission is not None
    wanted = ("mttf", "failure") if wants_times else ("p", "q", "mttf", "failure")
    options = Options(columns, sheet, encoding, decimal)
    found = Table(table, _COMPONENTS, [("name",), wanted], options)
    found.refuse_summaries()
    names = pd.Index(found.names(), name="name")
    has_probabilities = bool(PROBABILITIES.keys() & found.columns.keys())
    means: dict[str, list[float]] = {}
    if wants_times or not has_probabilities:
        unit, means = _mean_times(found, unit)
    pq: dict[str, list[float]] = {}
    if mission is not None:
        hazards = [real("mission", mission) / mttf for mttf in means["mttf"]]
        pq = {"p": [math.exp(-h) for h in hazards], "q": [-math.expm1(-h) for h in hazards]}
    elif has_probabilities:
        pq = _probabilities(found)
    elif "mttr" in means:
        cycles = list(zip(means["mttf"], means["mttr"], strict=True))
        pq["p"] = [up / (up + down) if up < math.inf else 1.0 for up, down in cycles]
        pq["q"] = [down / (up + down) for up, down in cycles]
    parts = pd.DataFrame(pq | means, index=names)
    if found.has_numbers("quantity"):
        parts["quantity"] = _quantities(found)
    if means:
        parts.attrs["unit"] = unit
    found.report_unused()
    return parts


def edges(
    table: Source,
    *,
    columns: Renames | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> "pd.DataFrame":
    """Read the columns "from" and "to" and, if present, "name" and a probability.

    Returns
    -------
    DataFrame
        Indexed by name (1..m if the table has none), with the columns `from` and `to`, and `p` and
        `q` as for `components`. `relbook.network` takes it as it is. Edges of one name are one
        component, such as a power supply that feeds two branches.

    Examples
    --------
    >>> import io, relbook as rb
    >>> links = edges(io.StringIO("from,to,q\\nA,B,0.1\\nA,B,0.2"))
    >>> round(rb.network(links, "A", "B").unreliability(q=links["q"]), 6)
    0.02
    """
    import pandas as pd

    required: list[tuple[str, ...]] = [("from",), ("to",)]
    options = Options(columns, sheet, encoding, decimal)
    found = Table(table, _EDGES, required, options)
    if is_frame(table) and "name" not in found.columns:  # the rows' order numbers the edges
        found = Table(in_order("table", table), _EDGES, required, options)
    found.refuse_summaries()
    tails, heads = found.labels("from", "to")
    spelt: dict[str, Hashable] = {}
    for key, nodes in (("from", tails), ("to", heads)):
        for row, node in enumerate(nodes):
            if (other := spelt.setdefault(str(node).casefold(), node)) != node:
                found.fail(
                    row, key, f"{node!r} and {other!r} differ only in case; use one spelling"
                )
    labels: Sequence[Hashable] = range(1, len(tails) + 1)
    if "name" in found.columns:
        labels = found.labels("name")[0]
    if len(set(labels)) < len({found.text(row, "id") for row in found.rows}):
        warn(
            f"{found.name}: edges of one name are one component, though their IDs differ. If they "
            f"fail separately, pass columns={{{found.columns['id'].heading!r}: 'name'}}."
        )
    first: dict[Hashable, int] = {}
    for row, edge in enumerate(zip(labels, tails, heads, strict=True)):
        if first.setdefault(edge, row) != row:
            found.fail(row, "name", f"this edge repeats row {found.place(first[edge])}; remove one")
    pq = _probabilities(found, labels) if PROBABILITIES.keys() & found.columns.keys() else {}
    found.report_unused()
    return pd.DataFrame({"from": tails, "to": heads, **pq}, pd.Index(labels, name="name"))


def _quantities(table: Table) -> list[int]:
    """Return how many items each row stands for. Only the user knows if they are redundant."""
    counts = [table.count(row, "quantity", 0) for row in table.rows]
    if set(counts) - {1, None}:
        warn(
            f"{table.name}: each probability and time is for one item, whatever the column "
            f"{table.columns['quantity'].heading!r} says. If all the items of a row must work, "
            "its reliability is p ** quantity."
        )
    return [1 if count is None else count for count in counts]


def _mean_times(table: Table, unit: str | None) -> tuple[str | None, dict[str, list[float]]]:
    """Return the unit of time, and in it each row's `mttf` and, if there is repair, `mttr`."""
    if unit is None and (first := times.first_unit(table, times.HEADINGS)[1]):
        # The plain unit within the first one. FIT and the like count hours.
        unit = next((word for word in re.findall("[a-z]+", first) if word in SECONDS), "h")
    seconds = None if unit is None else times.seconds_in(unit)
    means: dict[str, list[float]] = {}
    for key in ("mttf", "mttr"):
        given = [each for each in (key, times.RATE_OF[key]) if each in table.columns]
        for row in table.rows if given else ():
            mean = times.mean_time(table, row, key, seconds)
            if mean is None and key == "mttr" and means["mttf"][row] == math.inf:
                mean = 0.0  # it never needs a repair
            if mean is None:
                table.fail(row, given[0], "the cell is empty; give a value for every component")
            if key == "mttr" and mean == math.inf:
                table.fail(row, "repair", "the value must be above 0, got 0")
            means.setdefault(key, []).append(mean)
    return unit, means


def _probabilities(table: Table, labels: Sequence[Hashable] = ()) -> dict[str, list[float]]:
    """Return each row's p and q. Rows that share one of `labels` share those of the first."""
    keys = [key for key in PROBABILITIES if key in table.columns]
    pairs: list[tuple[Decimal, Decimal]] = []
    first: dict[Hashable, int] = {}
    for row in table.rows:
        earlier = first.setdefault(labels[row], row) if labels else row
        p, q = (table.probability(row, key) for key in PROBABILITIES)
        if p is None and q is None and earlier < row:
            p, q = pairs[earlier]
        if p is None:
            if q is None:
                table.fail(row, keys[0], "the cell is empty; give a probability")
            p = 1 - q
        elif q is None:
            q = 1 - p
        elif abs(p + q - 1) > Decimal("1e-9"):
            table.fail(row, "q", f"{q} and the reliability {p} do not sum to 1; keep one of them")
        pairs.append((p, q))
        if pairs[earlier] != (p, q):
            cause = f"{labels[row]!r} has another probability in row {table.place(earlier)}"
            table.fail(row, keys[0], f"{cause}; edges of one name are one component")
    for key in keys:
        table.question_percentages(key)
    return {"p": [float(p) for p, _ in pairs], "q": [float(q) for _, q in pairs]}
