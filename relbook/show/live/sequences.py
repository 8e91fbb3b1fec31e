"""A sequence that the reader types or flips, with its runs marked and judged."""

import numpy as np

from relbook._base.checks import TooLarge, flag, real, whole
from relbook.show.figures import Words
from relbook.show.live import page
from relbook.show.sketch import BOX, Sketch
from relbook.show.strings import MAX_TRIALS as MAX_ABREAST
from relbook.show.strings import sequence_sketch
from relbook.show.style import FAILED, NEUTRAL, TINT, WORKING

MAX_TRIALS = 200
MAX_K = 12
_IN_A_ROW = 25


def try_sequence(
    text: str = "",
    *,
    k: int = 2,
    scheme: str = "non-overlapping",
    circular: bool = False,
    p: float = 0.5,
    claim: str | None = None,
    caption: str | None = None,
    alt: str | None = None,
) -> None:
    """Show a sequence that the reader can type or flip, with its runs marked and judged.

    The page counts the runs of `k` successes under each scheme. It places that count, the longest
    run of successes and the number of runs of either kind in their exact distributions for
    i.i.d. trials, and says whether the last two look like chance.

    Parameters
    ----------
    text
        The opening sequence, as for :func:`relbook.runs.lengths_in`, or "" for none. One of more
        than 200 trials gets a still picture and the reason.
    k, scheme, circular
        The runs that are marked at the start, as for :func:`relbook.runs.count`; k is at most 12.
    p
        The probability of a success in the distributions.
    claim, caption, alt
        As for :func:`figure`.

    Examples
    --------
    >>> try_sequence("HHTHHHHTTH", k=2, scheme="overlapping")  # doctest: +ELLIPSIS
    {...**Could chance have made this sequence?**...}
    """
    from relbook.runs.observed import as_trials
    from relbook.runs.rules import scheme_of

    k, circular, p = whole("k", k), flag("circular", circular), real("p", p)
    scheme_of(scheme, k)
    if k > MAX_K:
        raise ValueError(f"k must be at most {MAX_K}, got {k}; for longer runs use rb.runs.count.")
    if p > 1:
        raise ValueError(f"p must be in [0, 1], got {p:g}; write 5% as 0.05.")
    typed = text.strip().upper() if isinstance(text, str) else None
    trials = np.zeros(0, dtype=bool) if typed == "" else as_trials(text)
    pairs = ["TH", "FS", "LW", "01"]  # failure, then success
    letters = "FS" if typed is None else next(pair for pair in pairs if typed[:1] in pair)
    usual = Words(
        "Could chance have made this sequence?",
        "Brackets mark the runs that count. Each chart is an exact distribution for i.i.d. trials.",
        f"A sequence of {len(trials)} trials, with its runs marked.",
    )
    words = page.words(claim, caption, alt, usual)
    picture = page.still(_sketch(trials, letters, k, scheme, circular))
    if len(trials) > MAX_TRIALS:
        reason = f"a page can show {MAX_TRIALS} trials, and this sequence has {len(trials):,}."
        page.show_still(picture, words, TooLarge(reason))
        return
    data = {
        "text": "".join(letters[x] for x in trials.tolist()),
        "letters": letters,
        "k": k,
        "scheme": scheme,
        "circular": circular,
        "p": p,
        "most": {"trials": MAX_TRIALS, "k": MAX_K},
    }
    page.show("sequence", data, picture, words)


def _sketch(trials: np.ndarray, letters: str, k: int, scheme: str, circular: bool) -> Sketch:
    """Draw the trials, with their statistics beneath."""
    from relbook.runs.observed import blocks_in, count_in, longest_in

    if 0 < len(trials) <= (MAX_ABREAST if circular else _IN_A_ROW):
        spans = _counted(trials, k, scheme, circular)
        sketch = sequence_sketch(trials.tolist(), letters, circular, spans)
    else:
        sketch = Sketch()
        for i, x in enumerate(trials[:MAX_TRIALS].tolist() or [None] * 2 * _IN_A_ROW):
            row, column = divmod(i, _IN_A_ROW)
            colours = {None: ("white", NEUTRAL), 0: (FAILED, FAILED), 1: (TINT, WORKING)}[x]
            letter = "" if x is None else letters[x]
            sketch.box((0.35 * column, -0.38 * row), letter, *colours, width=BOX)
    note = f"Write {letters[1]} or {letters[0]} in each box."
    if len(trials):
        note = (
            f"{len(trials):,} trials in {blocks_in(trials, circular):,} runs of either kind.\n"
            f"Longest run of {letters[1]}: {longest_in(trials, circular)}.\n"
            f"Runs of {k} ({scheme}): {count_in(trials, k, scheme, circular):,}."
        )
    sketch.footnote(note, NEUTRAL)
    return sketch


def _counted(trials: np.ndarray, k: int, scheme: str, circular: bool) -> list[tuple[int, int]]:
    """Return the first and last trial, counted from 1, of each run that the scheme counts."""
    from relbook.runs.observed import count_in, lengths_in

    n = len(trials)
    before = np.roll(trials, 1) if circular else np.append(False, trials[:-1])
    starts = [0] if trials.all() else np.flatnonzero(trials & ~before).tolist()
    spans = []
    for start, length in zip(starts, lengths_in(trials, circular).tolist(), strict=True):
        count = count_in([1] * length, k, scheme, circular and length == n)
        stride = 1 if scheme == "overlapping" else k
        size = length if scheme == "at-least" else k
        firsts = range(start, start + count * stride, stride)
        spans += [(first % n + 1, (first + size - 1) % n + 1) for first in firsts]
    return spans
