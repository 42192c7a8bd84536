"""Drawing examples from several streams so that their tokens meet set ratios."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from medcurate.store.base.shares import Shares

from .examples import Example


@dataclass
class Stream:
    """The examples that have these values on the axes being balanced, from `records` records."""

    values: dict[str, str]
    examples: Iterator[Example]
    records: int
    drawn: int = 0


def mix(streams: list[Stream], targets: Shares) -> Iterator[Example]:
    """Always draw from the stream that is furthest behind, and stop when a value that is behind has run out.

    Nothing is repeated. Ratios that cannot all hold, as when all general text is English, meet in between.
    """
    live, total = list(streams), 0
    tokens: dict[str, Counter[str]] = defaultdict(Counter)
    spent: list[tuple[str, str]] = []

    def behind(axis: str, value: str) -> float:
        return targets[axis][value] * (total + 1) - tokens[axis][value]

    def need(stream: Stream) -> tuple[float, float]:
        return sum(behind(*pair) for pair in stream.values.items()), -stream.drawn / stream.records

    while live and not any(behind(*pair) > 0 for pair in spent):
        stream = max(live, key=need)
        if (example := next(stream.examples, None)) is None:
            live.remove(stream)
            spent += [pair for pair in stream.values.items() if not any(pair in s.values.items() for s in live)]
            continue
        stream.drawn += 1
        total += example.tokens
        for axis, value in stream.values.items():
            tokens[axis][value] += example.tokens
        yield example
