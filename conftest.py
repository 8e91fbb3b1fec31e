"""How nbval runs a chapter and compares its outputs, and how a run of the tests ends."""

import json
from contextlib import suppress


def pytest_configure(config):
    """Start a kernel again if it dies in starting: a port chosen for it can be taken meanwhile.

    nbval has no setting for this. Without it, a whole sound chapter fails now and then.
    """
    if not config.getoption("nbval", default=False):
        return
    from nbval import kernel

    start = kernel.start_new_kernel

    def start_with_second_try(**options):
        with suppress(RuntimeError):
            return start(**options)
        return start(**options)

    kernel.start_new_kernel = start_with_second_try


def comparable(cell_outputs):
    """Return the outputs as they are stored, with what their figures contain as text."""
    from relbook.publish import outputs

    stored = outputs.storable(cell_outputs)
    for output in stored:
        about = outputs.figure(output)
        if "live" in about:  # the last digits of a float differ between machines
            data = json.loads(about["live"]["data"], parse_float=lambda x: float(f"{float(x):.6g}"))
            output.data["live figure"] = json.dumps([about["live"]["kind"], data])
        if "slider" in about:
            output.data["slider"] = json.dumps(about["slider"], sort_keys=True)
    return stored


def pytest_itemcollected(item):
    """Have nbval compare outputs as the book stores them, and the data of live figures too.

    nbval has no hook for this. Without it, a sound live figure fails for the script that is not
    stored, and nothing tests that the numbers behind a figure are up to date.
    """
    if compare := getattr(item, "compare_outputs", None):
        item.compare_outputs = lambda fresh, stored: compare(comparable(fresh), comparable(stored))


def pytest_unconfigure(config):
    """End by saying how many tests were skipped for want of a browser."""
    terminal = config.pluginmanager.get_plugin("terminalreporter")
    skipped = terminal.stats.get("skipped", []) if terminal else []
    if count := sum("needs a browser" in str(report.longrepr) for report in skipped):
        terminal.write_line(f"{count} of the tests were skipped: they need Chrome or Chromium.")
