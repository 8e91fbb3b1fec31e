"""The wait for a word over any alphabet, and races between words."""

import math
from collections.abc import Hashable, Iterable, Mapping
from functools import partial
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from relbook._base.capacity import limits
from relbook._base.checks import listed
from relbook._base.inputs import by_label, is_pandas
from relbook._base.probabilities import checked
from relbook.chain import Chain, Rule, exact
from relbook.chain.elimination import eliminated, mean_costs
from relbook.chain.passage import FOREVER
from relbook.runs.distribution import Distribution
from relbook.runs.waiting import Passage

if TYPE_CHECKING:
    import pandas as pd

    from relbook._base.aliases import ByLabel, Probability

__all__ = ["pattern", "race"]

Alphabet: TypeAlias = "ByLabel[Probability] | pd.Series"  # the probability of each symbol


def pattern(word: Iterable[Hashable], p: Alphabet) -> Distribution:
    """Return the distribution of the number of independent symbols drawn until `word` is complete.

    Parameters
    ----------
    word
        Text, with one symbol to a letter, or a list of symbols.
    p
        A mapping or a Series from each symbol to its probability. Fractions and SymPy expressions
        give exact results.

    Notes
    -----
    The state is the longest beginning of the word that the latest symbols spell. See Chapter 7.

    Examples
    --------
    >>> coin = {"H": 0.5, "T": 0.5}
    >>> [pattern(word, coin).mean() for word in ("THH", "HTH", "HHH")]
    [8.0, 10.0, 14.0]
    """
    symbols, chances = _alphabet(p)
    spelt = _spelt("word", word, symbols)
    words = f"the symbols drawn until {word!r:.60}"
    return Passage(words, len(spelt), partial(_chain, [spelt], len(symbols)), chances[None, None])


def race(words: Iterable[Iterable[Hashable]], p: Alphabet) -> np.ndarray:
    """Return each word's probability of being the first to appear in one stream of symbols.

    The words and `p` are as in `pattern`. No word may be the ending of another, since the two
    could finish together. For three tosses of a coin this is the game of Penney (1969).

    Examples
    --------
    >>> race(["HHH", "THH"], {"H": 0.5, "T": 0.5}).tolist()
    [0.125, 0.875]
    """
    symbols, chances = _alphabet(p)
    given = listed("words", words, "words")
    spelt = [_spelt(f"words[{i}]", word, symbols) for i, word in enumerate(given)]
    if not spelt:
        raise ValueError('words must contain at least one word, got none; try ["HHH", "THH"].')
    for i, word in enumerate(spelt):
        for j, other in enumerate(spelt):
            if i != j and other.endswith(word):
                raise ValueError(
                    f"no word may be the ending of another, got {given[i]!r} and {given[j]!r}, "
                    "which can finish together; leave one out."
                )
    chain = _chain(spelt, len(symbols))
    limits.require("cells", len(chain.moves) ** 2, "The transition matrix of this race")
    # A new state 0 stands for the end of the race, and winners[s, x] says who ends it.
    winners = np.pad(chain.outcomes[chain.moves], ((1, 0), (0, 0)))
    moves = np.pad(chain.moves + 1, ((1, 0), (0, 0))) * (winners == 0)
    band = eliminated(moves, np.tile(chances, (len(moves), 1)))
    if band is None:
        raise ValueError(
            "some word must be able to appear, but each has probability 0 in this arithmetic; "
            "look for a 0 in p, or use fractions for very long words."
        )
    # If a word's win costs 1, the mean cost of the race is its probability of winning.
    wins = [np.where(winners == i + 1, 1, 0) @ chances for i in range(len(spelt))]
    return np.array([mean_costs(band, costs)[1] for costs in wins])


def _alphabet(p: Alphabet) -> tuple[list[Hashable], np.ndarray]:
    """Return the symbols and their probabilities."""
    if not (isinstance(p, Mapping) or is_pandas(p)) or not len(p):
        raise TypeError(
            f'p must map each symbol to its probability, got {p!r:.60}; try {{"H": 0.5, "T": 0.5}}.'
        )
    symbols = list(p.keys())
    chances = checked("p", by_label("p", p, symbols, what="symbol"))
    if chances.ndim != 1:
        raise TypeError(f"p must map each symbol to one number, got {p!r:.60}.")
    total = exact.expanded(chances.sum())
    if not (total == 1 if chances.dtype == object else math.isclose(total, 1)):
        raise ValueError(
            f"the probabilities in p must sum to 1, got {total}; "
            'the symbols that no word uses may share one entry, such as "other".'
        )
    return symbols, chances / total


def _spelt(name: str, word: object, symbols: list[Hashable]) -> str:
    """Return the word as text, in which the symbol numbered x is `chr(x)`."""
    letters = list(word) if isinstance(word, str) else listed(name, word, "symbols")
    if not letters:
        raise ValueError(f'{name} must contain at least one symbol, got {word!r}; try "HTH".')
    for letter in letters:
        if letter not in symbols:
            raise ValueError(
                f"{name} must use the symbols of p, {symbols!r:.60}, got {letter!r}; "
                "give a list if a symbol is not a single letter."
            )
    return "".join(chr(symbols.index(letter)) for letter in letters)


def _chain(words: list[str], values: int) -> Chain:
    """Return the chain whose outcome is i + 1 once `words[i]` has come first."""

    def step(state: str | int, x: int) -> Hashable:
        if isinstance(state, int):  # the outcome, which is final
            return state
        recent = state + chr(x)
        for i, word in enumerate(words):
            if recent.endswith(word):
                return i + 1
        while not any(word.startswith(recent) for word in words):
            recent = recent[1:]
        return recent

    def outcome(state: str | int) -> int:
        return state if isinstance(state, int) else 0

    return Rule("", step, outcome, values, context=lambda state: 0).compile(FOREVER)
