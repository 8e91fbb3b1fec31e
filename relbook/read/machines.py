"""Tables of machines and buffers."""

from typing import TYPE_CHECKING

from relbook._base.checks import one_of
from relbook._base.inputs import in_order, warn
from relbook.lines import GeneralMachine, Line, Machine, Station
from relbook.read import times, units
from relbook.read.files import Source
from relbook.read.header import Renames
from relbook.read.table import Options, Table

if TYPE_CHECKING:
    import pandas as pd

_NAMES = {
    "name": "name; machine; station; id",
    "station": "station",
    "rate": "rate, work rate, processing rate, production rate, speed; uph, jph, pph",
    "cycle": "cycle time, cycle, processing time",
    **times.HEADINGS,
    "failure": "failure rate, failure; lambda, λ",
    "repair": "repair rate, repair",
    "buffer": "buffer, buffer after, buffer size, buffer capacity, buffers, "
    "waiting places; capacity",
    "count": "machines, number of machines, no of machines, parallel machines; "
    "quantity, qty; count, servers",
}
_MANY = 20  # a larger "quantity" is more likely one of parts than of machines
_TIMES = ("rate", "cycle", "failure", "mttf", "repair", "mttr")


def line(
    table: Source,
    work: str = "exponential",
    *,
    unit: str | None = None,
    columns: Renames | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Line:
    """Read a production line, one row for each machine, in flow order.

    The columns are "rate" or "cycle time"; "failure rate" or "MTBF"; "repair rate" or "MTTR";
    and "buffer", the waiting places *after* the machine. A machine that never fails leaves its
    failure and repair cells empty. MTBF counts working time only.

    A column "machines" or "quantity" counts the identical machines of a `Station`; the times are
    those of one. A buffer may also have a row of its own, between two machines.

    Columns may have units, such as "Cycle time (s)", "MTBF (h)" or "Rate (1/min)". Either all
    do, or none does and they share one.

    Parameters
    ----------
    work
        ``"fixed"`` for machines that take the same time over every part, as automatic ones do;
        such a line is simulated. ``"exponential"`` for work whose times vary as much as their
        mean; such a line can also be solved. Taking fixed cycles for exponential ones can
        understate throughput by a tenth or more. Lives and repairs are exponential either way.
    unit
        The line's unit of time: "s", "min", "h" or "d". By default that of the first column above.

    Examples
    --------
    >>> import io
    >>> text = "cycle time (s),MTBF (h),MTTR (min),buffer\\n30,2,6,5\\n40,,,"
    >>> [(m.rate, m.failure) for m in line(io.StringIO(text), unit="h").machines]
    [(120.0, 0.5), (90.0, 0.0)]
    >>> line(io.StringIO(text), work="fixed").machines[0]
    GeneralMachine(work=30, life=<expon, mean 7200>, repair=<expon, mean 360>)
    """
    one_of("work", work, ("exponential", "fixed"))
    found = _table(table, Options(columns, sheet, encoding, decimal))
    key, first = times.first_unit(found, _TIMES)
    seconds = None
    if unit is not None:
        seconds = times.seconds_in(unit)
    elif first:
        seconds = times.length(found, None, key, first)
    each, buffers = _stations(found, seconds)
    stages = [
        Station(machine if work == "exponential" else _fixed(machine), count)
        for _, machine, count in each
    ]
    return Line(stages, buffers)  # it makes a station of one into a plain machine


def stations(
    table: Source,
    *,
    columns: Renames | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> "pd.DataFrame":
    """Read the same table as `line`, and return what it says of each machine, by name.

    The rates are per hour, and `attrs["unit"]` of the result is "h". If the table has no units,
    they are as it gives them, and that entry is None.

    Examples
    --------
    >>> import io
    >>> stations(io.StringIO("Name,Cycle time (s)\\nsaw,30")).loc["saw"].to_dict()
    {'count': 1.0, 'rate': 120.0, 'failure': 0.0, 'repair': 0.0, 'buffer': 0.0}
    """
    import pandas as pd

    found = _table(table, Options(columns, sheet, encoding, decimal))
    unit = "h" if times.first_unit(found, _TIMES)[1] else None
    each, buffers = _stations(found, times.seconds_in(unit) if unit else None)
    rows = [(name, count, m.rate, m.failure, m.repair or 0.0) for name, m, count in each]
    frame = pd.DataFrame(rows, columns=["name", "count", "rate", "failure", "repair"])
    frame = frame.assign(buffer=[*buffers, 0]).set_index("name")
    frame.attrs["unit"] = unit
    return frame


def _table(source: Source, options: Options) -> Table:
    return Table(in_order("table", source), _NAMES, [("rate", "cycle")], options)


def _stations(
    table: Table, seconds: float | None
) -> tuple[list[tuple[str, Machine, int]], list[int]]:
    """Return each station's name, machine and count of machines, and the buffers between them."""
    table.refuse_summaries()
    rows, buffers = _rows_and_buffers(table)
    has_counts = table.has_numbers("count")  # a column headed "Machines" may give names instead
    each = []
    for position, row in enumerate(rows, 1):
        count = table.count(row, "count", 1) if has_counts else None
        name = table.text(row, "name") or f"M{position}"
        each.append((name, _machine(table, row, seconds), count or 1))
    counts = [count for _, _, count in each]
    is_numbering = "name" not in table.columns and counts == [*range(1, len(each) + 1)]
    if (is_numbering and len(each) > 1) or (
        max(counts) > _MANY and table.columns["count"].rank > 0
    ):
        heading = table.columns["count"].heading
        warn(
            f"{table.name}: the column {heading!r} is read as each station's count of machines. "
            f"If it is something else, pass columns={{{heading!r}: None}}."
        )
    places = [place for row in rows if (place := table.text(row, "station"))]
    if len(set(places)) < len(places):
        warn(
            f"{table.name}: rows of one station are read as machines in series. If they work in "
            "parallel, give the station one row, and their number under 'machines'."
        )
    table.report_unused()
    return each, buffers


def _fixed(machine: Machine) -> GeneralMachine:
    """Return the machine with its work time fixed at the mean."""
    from scipy.stats import expon

    cycle = float(f"{1 / machine.rate:.15g}")  # as it was written, and not 1 / (1 / that)
    if not (machine.failure and machine.repair):
        return GeneralMachine(cycle)
    return GeneralMachine(cycle, expon(scale=1 / machine.failure), expon(scale=1 / machine.repair))


def _machine(table: Table, row: int, seconds: float | None) -> Machine:
    rates = {}
    for time, rate in times.RATE_OF.items():
        if (value := times.read(table, row, rate, seconds)) is not None:
            rates[rate] = float(value)
        if (value := times.read(table, row, time, seconds)) is not None:
            if rate in rates:
                table.fail(row, time, "the same thing is given as a rate too; keep one of them")
            rates[rate] = float(1 / value) if value else 0.0

    def column(*keys: str) -> str:
        return next(key for key in keys if key in table.columns)

    if "rate" not in rates:
        table.fail(row, column("rate", "cycle"), "the cell is empty; every machine needs a speed")
    if rates.get("failure") and not rates.get("repair"):
        cause = "the machine fails and is never repaired; give an MTTR or repair rate above 0"
        table.fail(row, column("repair", "mttr", "failure", "mttf"), cause)
    if "failure" not in rates and rates.get("repair"):
        cause = "the machine has a repair but no failure; give its MTBF or failure rate, or neither"
        table.fail(row, column("failure", "mttf", "repair", "mttr"), cause)
    return Machine(rates["rate"], rates.get("failure", 0), rates.get("repair") or None)


def _rows_and_buffers(table: Table) -> tuple[list[int], list[int]]:
    """Return the rows that are machines, and the waiting places after each but the last."""
    products = {units.product(table.measure(row, "rate")[1]) for row in table.rows} - {""}
    if len(products) > 1:
        table.fail(None, "rate", f"the rates count {sorted(products)}; count one thing throughout")
    rows: list[int] = []
    sizes: list[int | None] = []
    for row in table.rows:
        size = table.count(row, "buffer", 0, units.THINGS | products)
        is_buffer = size is not None and all(table.measure(row, key)[0] is None for key in _TIMES)
        if is_buffer and sizes and sizes[-1] is None:
            sizes[-1] = size
            if table.has_numbers("count") and (table.count(row, "count", 0) or 1) > 1:
                table.fail(row, "count", "a row is one buffer; give its total of waiting places")
        else:
            rows.append(row)
            sizes.append(size)
    if len(rows) > 1 and "buffer" not in table.columns:
        raise ValueError(
            f"{table.name}: no column is headed 'buffer'; give the waiting places after each "
            "machine, or say which column has them with columns={'your heading': 'buffer'}."
        )
    if sizes.pop():
        cause = "no buffer follows the last machine; list each *after* its own"
        table.fail(table.rows[-1], "buffer", cause)
    if None in sizes:
        cause = "the cell is empty; give a whole number of waiting places, 0 if there are none"
        table.fail(rows[sizes.index(None)], "buffer", cause)
    return rows, [size or 0 for size in sizes]
