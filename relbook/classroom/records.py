"""The answers that a notebook's last cell left in its saved output, read without running anything.

The student can edit that output, so it is only ever parsed as JSON. It gives their answers and
nothing else: whose they are, and what is right, are worked out as for a notebook that is run.
"""

import json
import re

from relbook.course.homework import RECORD_LABEL, fingerprint, recorded, sets
from relbook.course.values import Json

MISSING = "It has no record of its answers."
STALE = "Its record of the answers is older than its cells."
DAMAGED = "Its record of the answers is damaged."


def _printed(cell: dict[str, Json]) -> list[str]:
    """Return the records among the lines that `cell` printed."""
    printed = "".join("".join(output.get("text", "")) for output in cell.get("outputs") or [])
    lines = printed.splitlines()
    return [line.removeprefix(RECORD_LABEL) for line in lines if line.startswith(RECORD_LABEL)]


def saved_answers(notebook: bytes, names: list[str]) -> dict[str, Json] | str:
    """Return the recorded value of each of `names`, or else the reason why there is none."""
    try:
        cells = [cell for cell in json.loads(notebook)["cells"] if cell["cell_type"] == "code"]
        last = max((at for at, cell in enumerate(cells) if _printed(cell)), default=None)
        if last is None:
            return MISSING
        record = json.loads(_printed(cells[last])[-1])
        if _is_stale(record, cells, last, names):
            return STALE
        return {name: recorded(record["answers"][name]) for name in names}
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return DAMAGED


def _is_stale(
    record: dict[str, Json], cells: list[dict[str, Json]], last: int, names: list[str]
) -> bool:
    """Say whether the cells have changed since the one at the place `last` wrote `record`."""
    sources = ["".join(cell["source"]) for cell in cells]
    if not set(record["set_by"]) <= set(map(fingerprint, sources)):
        return True  # an answer came from a cell that has since been changed or deleted
    first = next((at for at, source in enumerate(sources) if sets(source, "student_id")), 0)
    written = cells[last].get("execution_count")  # Colab does not always save these counts
    counts = [cell.get("execution_count") or 0 for cell in cells]
    for at, source in enumerate(sources):
        is_answer = any(sets(source, name) for name in names)
        if is_answer and written and counts[at] > written:
            return True
        matters = is_answer or (first <= at < last and source.strip())
        if matters and fingerprint(source) not in record["ran"]:
            return True
        rerun = [sources[above] for above in range(first, at) if counts[above] > counts[at] > 0]
        words = set(re.findall(r"\w+", source))
        if matters and any(sets(other, word) for other in rerun for word in words):
            return True  # it uses a value that was set again afterwards
    return False
