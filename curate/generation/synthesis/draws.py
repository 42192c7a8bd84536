"""Which passage and which seed each question gets. A larger count, or one more book, leaves most draws as they were."""

import heapq
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import count, islice, zip_longest
from random import Random

import xxhash

from medcurate.store import MedcurateError, Monitor
from medcurate.store.records import Record

from .config import SynthesisConfig
from .passages import Cutter, is_bibliography, is_chinese, length

FEWEST_WORDS = 20
SHORTEST_SECTION = 0.25
"""Of a passage. A book that was read by section or page has many short ones, and each is whole in itself."""


@dataclass(frozen=True)
class Draw:
    id: str
    generator: str
    book: Record
    passage: str
    lang: str
    seed: Record
    lap: int
    """How often the books had been gone through before."""


def fingerprint(*parts: object) -> str:
    return xxhash.xxh3_64_hexdigest("\x1f".join(map(str, parts)).encode())


def draw(books: Iterable[Record], seeds: Sequence[Record], config: SynthesisConfig, monitor: Monitor) -> list[Draw]:
    """The generators take turns, so that a run that stops early has some of each."""
    cutters = [(book, Cutter(book.text, *config.passage_length)) for book in _long_enough(books, config, monitor)]
    streams = [
        islice(_draws(generator, cutters, seeds, config.seed), len(range(turn, config.count, len(config.generators))))
        for turn, generator in enumerate(config.generators)
    ]
    return [each for turn in zip_longest(*streams) for each in turn if each]


def _long_enough(books: Iterable[Record], config: SynthesisConfig, monitor: Monitor) -> list[Record]:
    """At most `count` books, so that memory does not grow with the library."""
    shortest, short = config.passage_length[0], 0

    def ranked() -> Iterator[tuple[bool, str, Record]]:
        nonlocal short
        for book in books:
            size = length(book.text, is_chinese(book.text))
            is_section = bool(book.meta.keys() & {"section", "page"})
            is_short = size < shortest * (SHORTEST_SECTION if is_section else 1)
            short += is_short
            if size >= min(FEWEST_WORDS, shortest):
                yield is_short, fingerprint(config.seed, book.text), book

    chosen = heapq.nsmallest(config.count, ranked(), key=lambda entry: entry[:2])
    if not chosen:
        raise MedcurateError(f"The books are too short to ask about: none has {FEWEST_WORDS} words.")
    full = [book for is_short, _, book in chosen if not is_short]
    if not full:
        monitor.say(f"No document is as long as a passage ({shortest:,}), so each is used whole.")
    elif short:
        monitor.say(f"Documents left out as shorter than a passage: {short:,}. A lower passage length takes them in.")
    return full or [book for _, _, book in chosen]


def _draws(
    generator: str, cutters: Sequence[tuple[Record, Cutter]], seeds: Sequence[Record], salt: int
) -> Iterator[Draw]:
    """All of the books in random order, then all again with other cuts."""
    pools = {"zh": [seed for seed in seeds if seed.lang in ("zh", "mixed")], "en": [s for s in seeds if s.lang == "en"]}
    for lap in count():
        passages = {
            fingerprint(salt, generator, lap, passage): (book, passage)
            for book, cutter in cutters
            for passage in cutter.cut(Random(fingerprint(salt, generator, lap, book.text)))
            if not is_bibliography(passage)
        }
        if not passages and not lap:
            raise MedcurateError("The books hold only lists of references, so there is nothing to ask about.")
        for name in sorted(passages):
            book, passage = passages[name]
            lang = "zh" if is_chinese(passage) else "en"
            seed = Random(name).choice(pools[lang] or seeds)
            yield Draw(f"synthesized-{fingerprint(name, seed.text)}", generator, book, passage, lang, seed, lap)
