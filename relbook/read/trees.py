"""Fault trees, from an Open-PSA file or from a table."""

import math
import os
import re
from collections.abc import Hashable, Sequence
from typing import TYPE_CHECKING, TypeGuard

import numpy as np

from relbook._base.checks import real
from relbook._base.inputs import is_frame, warn
from relbook.read.files import Readable, Source, Stored
from relbook.read.gate_tables import GateTable
from relbook.read.gates import assemble
from relbook.read.header import Renames
from relbook.read.openpsa import Model, parsed
from relbook.read.plain_trees import read_plain
from relbook.read.table import Options
from relbook.systems import System

if TYPE_CHECKING:
    import pandas as pd

_XML = re.compile(rb"[\xef\xbb\xbf\xff\xfe\0\s]*<")  # after any byte-order mark


def fault_tree(
    source: "Source | list[Source] | tuple[Source, ...]",
    *,
    top: Hashable = None,
    mission_time: float | None = None,
    columns: Renames | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
) -> "tuple[System, pd.Series]":
    """Read a fault tree from Open-PSA XML, or from a table with a row for each gate and event.

    A table has the columns "name" and "kind" (or "type"), and one of these:

    inputs
        The names of a gate's inputs, separated by spaces, commas or semicolons.
    parent
        The gate that this row feeds. An event that feeds several gates has a row for each.

    A kind is "and", "or", "not", "xor", "nand", "nor", "inhibit", a vote such as "2/3" or "at least
    2", "basic" (also "undeveloped", "conditioning" or nothing), or "house". A vote counts the
    inputs that occur. An event has a "probability", or a "failure rate (1/h)" with any "MTTR (h)"
    and "test interval (h)"; for a house event give 0 or 1.

    Parameters
    ----------
    source
        A path, an open file or a DataFrame; or a list of the Open-PSA files of one model.
    top
        The name of the top gate. By default it is the one gate that feeds no other.
    mission_time
        In hours. It is the time at which a table's events are evaluated, and in XML the value of
        ``<system-mission-time>``.

    Returns
    -------
    system : System
        It fails when the top event occurs, and its components are the basic events.
    q : Series
        The probability of each basic event. With a warning, it is nan where the file gives none.

    Raises
    ------
    ValueError
        For a cycle, an undefined name, several tops, or anything in the file that is not supported.

    Notes
    -----
    The reference page "Reading your own files" gives the model of each basic event, and says which
    parts of the Open-PSA Model Exchange Format are read. See Chapter 19.

    Examples
    --------
    >>> import io
    >>> table = '''name,kind,inputs,probability
    ... no flow,or,valve; pumps,
    ... pumps,and,pump A; pump B,
    ... valve,basic,,0.01
    ... pump A,basic,,0.1
    ... pump B,basic,,0.1'''
    >>> tree, q = fault_tree(io.StringIO(table))
    >>> round(tree.unreliability(q=q), 6)
    0.0199
    """
    import pandas as pd

    if mission_time is not None:
        mission_time = real("mission_time", mission_time)
    given: Sequence[Source] = source if isinstance(source, list | tuple) else [source]
    if not given:
        raise ValueError("source must list at least one file, got none.")
    # The start of an open file is looked at first, so it has to be kept.
    sources = [Stored(each) if _is_open(each) else each for each in given]
    files = [_contents(each) for each in sources]
    name = ", ".join(name for name, _ in files)
    tables = [name for name, data in files if not _is_xml(data)]
    if tables and len(files) > 1:
        raise ValueError(f"only Open-PSA files can be read together, and {tables[0]} is not one.")
    if tables:
        table = GateTable(sources[0], mission_time, Options(columns, sheet, encoding, decimal))
        system, q = _tree(table, top, name)
    else:
        roots = [(name, parsed(name, data)) for name, data in files]
        plain = read_plain(roots[0][1]) if len(roots) == 1 and top is None else None
        system, q = plain or _tree(Model(roots, mission_time), top, name)
    events = pd.Index(system.components, dtype=None if tables else str, name="event")
    return system, pd.Series(q, events, name="q", copy=False)


def _tree(model: Model | GateTable, top: Hashable, name: str) -> tuple[System, np.ndarray]:
    """Return the model's tree, and the probability of each of its basic events."""
    system = assemble(model.formulas, top, name)
    q = [model.probability(event) for event in system.components]
    if isinstance(model, Model):
        model.report()
    if None in q:
        missing = [event for event, x in zip(system.components, q, strict=True) if x is None]
        warn(
            f"{name} gives no probability for {len(missing)} of its events, such as {missing[:5]}."
        )
    return system, np.array([math.nan if x is None else x for x in q])


def _is_open(source: object) -> TypeGuard[Readable]:
    return hasattr(source, "read")


def _is_xml(data: bytes | str) -> bool:
    return bool(
        _XML.match(data if isinstance(data, bytes) else data[:1000].encode(errors="replace"))
    )


def _contents(source: object) -> tuple[str, bytes | str]:
    """Return what to call the source in a message, and what it holds if it is a file."""
    if is_frame(source):
        return "the DataFrame", b""
    if isinstance(source, Stored):
        return os.path.basename(str(source.name)), source.read()
    if isinstance(source, str) and source.lstrip().startswith("<"):
        raise TypeError("source must be a path, got the XML itself; wrap it in io.StringIO().")
    if isinstance(source, str | os.PathLike):
        with open(source, "rb", buffering=0) as file:
            return os.path.basename(source), file.read()
    raise TypeError(f"source must be a path, an open file or a DataFrame, got {source!r:.60}.")
