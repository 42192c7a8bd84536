"""From texts to the spans that the shipped model finds, each with how sure it is."""

import math
import threading
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from medcurate.curate.base.bundled import BUNDLED

from .features import LookedUpTokens
from .network import LABELS, Network
from .tokens import EDGE, MARK, Array, Tokens

WEIGHTS = BUNDLED / "privacy" / "tagger.safetensors"
GATE_OPENS_AT = 0.0
GLANCE, STUDY = 4, 20
"""Tokens on each side: the network glances at each candidate, and studies those that it does not dismiss."""
LEAST_CHANCE = 0.05
_CHARACTERS_AT_ONCE = 600_000
_LOADING = threading.Lock()


class Guess(NamedTuple):
    start: int
    end: int
    label: str
    odds: float
    """The logarithm of the odds that it is an identifier."""
    medical: float
    """How much the words around it read like medicine, from 0 to 1."""


def shipped_network() -> Network:
    with _LOADING:
        return _load()


@cache
def _load() -> Network:
    from safetensors.numpy import load_file

    return Network(load_file(WEIGHTS))


def _chunks(texts: Sequence[str]) -> Iterator[tuple[int, Sequence[str]]]:
    """Runs of texts whose arrays stay in the processor's cache, each with the place of its first."""
    first = size = 0
    for last, text in enumerate(texts, 1):
        size += len(text) + 1
        if size >= _CHARACTERS_AT_ONCE or last == len(texts):
            yield first, texts[first:last]
            first, size = last, 0


def tag(texts: Sequence[str], network: Network | None = None) -> dict[int, list[Guess]]:
    """The guesses in each folded text that has any, by its place."""
    found: dict[int, list[Guess]] = {}
    for first, chunk in _chunks(texts):
        for place, guess in _guesses(chunk, network or shipped_network()):
            found.setdefault(first + place, []).append(guess)
    return found


def medical_shares(texts: Sequence[str]) -> Iterator[float]:
    """How much each whole folded text reads like medicine, from 0 to 1."""
    for _, chunk in _chunks(texts):
        network, tokens = shipped_network(), Tokens.of(chunk)
        edges = np.flatnonzero(tokens.shapes == EDGE)
        yield from network.medical_shares(LookedUpTokens.of(tokens, network.lexicon), edges[:-1], edges[1:] + 1)


def _guesses(texts: Sequence[str], network: Network) -> Iterator[tuple[int, Guess]]:
    reading = LookedUpTokens.of(tokens := Tokens.of(texts), network.lexicon)
    centres = np.flatnonzero(network.gate(reading) > GATE_OPENS_AT)
    for reach in (GLANCE, STUDY):
        if not len(centres):
            return
        places = reading.stretches(centres, reach)
        chances = network.chances(reading, places)
        likely = np.flatnonzero(chances[:, 0] < 1 - LEAST_CHANCE)
        centres = places[likely]
    if not len(likely):
        return
    found = [
        (places[run[first]], places[run[last]], label, odds)
        for run in np.split(likely, np.flatnonzero(np.diff(likely) > 1) + 1)
        for first, last, label, odds in _entities(chances[run], tokens.shapes[places[run]] == MARK)
    ]
    firsts, lasts = (np.array([each[side] for each in found], np.int64) for side in (0, 1))
    edges = np.flatnonzero(tokens.shapes == EDGE)
    owners = np.searchsorted(tokens.text_starts, tokens.starts[firsts], side="right") - 1
    around = np.maximum(edges[owners] + 1, firsts - STUDY), np.minimum(edges[owners + 1], lasts + STUDY)
    starts, ends = (
        (each - tokens.text_starts[owners]).tolist() for each in (tokens.starts[firsts], tokens.ends[lasts])
    )
    shares = network.medical_shares(reading, *around)
    for owner, start, end, (_, _, label, odds), share in zip(owners.tolist(), starts, ends, found, shares, strict=True):
        yield owner, Guess(start, end, label, odds, share)


def _entities(chances: Array, is_mark: Array) -> Iterator[tuple[int, int, str, float]]:
    """Each peak, highest first, takes in the neighbours that are fairly likely too: half a name is still a name."""
    left: list[float] = (1 - chances[:, 0]).tolist()
    is_name: list[bool] = (chances[:, 1] > chances[:, 2] + chances[:, 3]).tolist()
    for peak in sorted(np.flatnonzero(~is_mark).tolist(), key=lambda token: -left[token]):
        if not (chance := left[peak]):
            continue
        first = last = peak
        least = chance * (0.35 if is_name[peak] else 0.2)
        while first > 0 and left[first - 1] > least and (is_name[first - 1] == is_name[peak] or left[first - 1] < 0.5):
            first -= 1
        while (
            last + 1 < len(left)
            and left[last + 1] > least
            and (is_name[last + 1] == is_name[peak] or left[last + 1] < 0.5)
        ):
            last += 1
        left[first : last + 1] = [0.0] * (last + 1 - first)
        while is_mark[first]:
            first += 1
        while is_mark[last]:
            last -= 1
        yield (
            first,
            last,
            LABELS[1 + int(chances[first : last + 1, 1:].sum(axis=0).argmax())] or "",
            math.log(chance / chances[peak, 0]),
        )
