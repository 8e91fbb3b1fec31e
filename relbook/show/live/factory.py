"""A production line that runs in the page."""

from typing import TYPE_CHECKING

import numpy as np

from relbook._base.checks import TooLarge
from relbook._base.laws import mean_time, sample
from relbook.show.figures import SCREEN_DPI, Words
from relbook.show.live import page

if TYPE_CHECKING:
    from relbook._base.aliases import TimeDistribution
    from relbook.lines import Line
    from relbook.lines.machines import AnyMachine

MAX_MACHINES = 12
MAX_PLACES = 50
MAX_STATES = 20_000  # that the page solves for itself
MAX_STATES_HERE = 200_000  # that are solved for it, for the line as it opens
STRATA = 1000


def animate(
    line: "Line",
    *,
    claim: str | None = None,
    caption: str | None = None,
    alt: str | None = None,
) -> None:
    """Show a line at work, with its running throughput beside the exact value if there is one.

    The reader changes buffers and speeds, breaks and repairs a machine with a click, and speeds up
    time. The page solves a line of exponential machines again after each change, if it has at
    most 20,000 states.

    Parameters
    ----------
    line
        Any line. One with a `Station`, or of more than 12 machines, or 50 places in a buffer, gets
        a still picture and the reason. The page draws the times of a `GeneralMachine` from 1,000
        equally likely values that have the mean of its distribution.
    claim, caption, alt
        As for :func:`figure`.

    Examples
    --------
    >>> from relbook.lines import Line, Machine
    >>> animate(Line([Machine(1)] * 3, [1, 1]))  # doctest: +ELLIPSIS
    {...**A machine that stops soon stops its neighbours.**...}
    """
    from relbook.lines import Machine
    from relbook.lines.line import check_line
    from relbook.lines.machines import unit
    from relbook.show.lines import picture

    machines, buffers = check_line(line).machines, line.buffers
    usual = Words(
        "A machine that stops soon stops its neighbours.",
        "Those before it are blocked once the buffers fill, and those after it are starved.",
        f"A line of {len(machines)} machines, with a buffer between each pair of neighbours.",
    )
    text = page.words(claim, caption, alt, usual)
    image, about = picture(line)
    still = image, about["width"] / SCREEN_DPI
    if line.has_stations:
        reason = "a page runs single machines, and this line has a station of several."
        page.show_still(still, text, TooLarge(reason))
        return
    if len(machines) > MAX_MACHINES or max(buffers, default=0) > MAX_PLACES:
        reason = (
            f"a page can show {MAX_MACHINES} machines and {MAX_PLACES} places in a buffer, and "
            f"this line has {len(machines):,} and up to {max(buffers):,}."
        )
        page.show_still(still, text, TooLarge(reason))
        return
    is_markov = all(isinstance(machine, Machine) for machine in machines)
    is_solved = is_markov and line.count_states() <= MAX_STATES_HERE
    data = {
        "machines": [_machine(unit(machine)) for machine in machines],
        "buffers": buffers,
        "exact": line.solve(progress=False).throughput if is_solved else None,
        "most": {"places": MAX_PLACES, "states": MAX_STATES},
    }
    page.show("animate", data, still, text)


def _machine(machine: "AnyMachine") -> dict[str, object]:
    """Return the distributions of a machine as line.js reads them: each has a kind and a mean."""
    from relbook.lines import CycleMachine, Machine

    if isinstance(machine, Machine):
        rates = {"work": machine.rate, "life": machine.failure, "repair": machine.repair}
        return {name: {"kind": "exponential", "mean": 1 / r} for name, r in rates.items() if r}
    if isinstance(machine, CycleMachine):
        ends = machine.repair or 1
        repair = {"kind": "geometric", "mean": (1 - ends) / ends}
        return {"work": _law(machine.cycle), "mishap": machine.failure, "repair": repair}
    laws = {"work": machine.work, "life": machine.life, "repair": machine.repair}
    return {name: _law(law) for name, law in laws.items() if law is not None}


def _law(law: "float | TimeDistribution") -> dict[str, object]:
    """Return a fixed time, or the means of `STRATA` equally likely slices of a distribution."""
    mean = mean_time(law)
    if isinstance(law, float):
        return {"kind": "fixed", "mean": mean}
    draws = np.sort(sample(law, 200 * STRATA, np.random.default_rng(0)))
    slices = draws.reshape(STRATA, -1).mean(axis=1) / draws.mean()
    return {"kind": "table", "mean": mean, "multiples": slices.round(5).tolist()}
