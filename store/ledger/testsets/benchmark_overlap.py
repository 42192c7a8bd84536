"""Which records hold a test item, however it was laid out.

Texts are compared as their letters and digits alone, so that case, spacing, punctuation, markup, full-width and
traditional forms, option labels and the order of options make no difference. Lengths are UTF-8 bytes, which weigh the
two languages alike: 12 bytes are four Han characters, or two to three English words.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import polars as pl

from medcurate.store.records import Record, text_lists

GRAM = 12
ANCHORS = 12
"""A record is compared in full only with the items of which it holds a third of the rarest pieces."""
LONG = 120
"""A text this long, about 25 words or 40 Han characters, names its item without the other parts."""
TELLING = 24
"""Anything shorter recurs by chance."""
WHOLE = 0.95
SCREENED = "holds no item of "
"""Opens the reason of a record that was screened, before the benchmarks' names. The data card reads them there."""


@dataclass(frozen=True)
class Overlap:
    """Row `row` of a batch holds `share` of the n-grams of item `item`. `what` names the parts that were found."""

    row: int
    item: int
    share: float
    what: str


@dataclass(frozen=True)
class _Item:
    question: bytes
    options: list[bytes]
    answer: bytes


@cache
def _forms() -> dict[str, str]:
    from medcurate.store.text.chinese import plain_forms

    return {chr(code): form for code, form in plain_forms().items()}


def plain(text: pl.Expr) -> pl.Expr:
    """Lower case and simplified, without tags and entities."""
    unmarked = text.str.replace_all(r"</?[a-zA-Z][a-zA-Z0-9]*(?: [^<>]*=[^<>]*)? ?/?>|&#?[a-zA-Z0-9]{2,6};", " ")
    return unmarked.str.normalize("NFKC").str.replace_many(_forms()).str.to_lowercase()


def _letters(lists: pl.Series) -> pl.Series:
    each = plain(pl.element()).str.replace_all(r"[^\p{L}\p{N}]+", "")
    return lists.list.eval(each).cast(pl.List(pl.Binary))


def question_and_answer(record: Record) -> tuple[str, str]:
    """All that is asked, and all that is answered. A multiple-choice question's answer is its right option."""
    right = [text for letter, text in record.options.items() if letter in record.part("key")]
    return "\n".join(record.parts("user")), "\n".join(right or record.parts("assistant", "chosen", "text"))


class OverlapIndex:
    """Test items, ready to be looked for. `at_least` is the share of a part's n-grams at which it counts as found."""

    def __init__(self, items: Sequence[Record], at_least: float = 0.7) -> None:
        from ahocorasick_rs import BytesAhoCorasick

        self.at_least = at_least
        parts = _letters(text_lists([[*question_and_answer(item), *item.parts("option")] for item in items]))
        self._items = [_Item(question, options, answer) for question, answer, *options in parts.to_list()]
        self._anchors = _anchors(self._items)
        pieces = self._anchors["piece"].unique(maintain_order=True)
        self._anchors = self._anchors.join(pieces.to_frame().with_row_index("pattern"), on="piece").drop("piece")
        self._search = BytesAhoCorasick(pieces.to_list()).find_matches_as_indexes

    def find(self, texts: pl.Series) -> list[Overlap]:
        """For a column of records' texts, the best overlap of each record that has one."""
        records = _letters(texts).to_list()
        wholes = [b"".join(parts) for parts in records]
        best: dict[int, Overlap] = {}
        for row, item in self._candidates(wholes):
            if row in best and best[row].share == 1:
                continue
            found = self._compare(self._items[item], records[row], wholes[row])
            if found and (row not in best or found[0] > best[row].share):
                best[row] = Overlap(row, item, *found)
        return list(best.values())

    def _candidates(self, wholes: Sequence[bytes]) -> Iterator[tuple[int, int]]:
        rows: list[int] = []
        patterns: list[int] = []
        for row, whole in enumerate(wholes):
            found = {match[0] for match in self._search(whole, overlapping=True)}
            patterns += found
            rows += [row] * len(found)
        hits = pl.DataFrame({"row": rows, "pattern": patterns}, schema={"row": pl.Int64, "pattern": pl.UInt32})
        counted = hits.join(self._anchors, on="pattern").group_by("row", "item", "part", "of").len()
        likely = counted.filter(3 * pl.col("len") >= pl.col("of")).sort("row", pl.col("of") / pl.col("len"), "item")
        return likely.select("row", "item").unique(maintain_order=True).iter_rows()

    def _compare(self, item: _Item, parts: Sequence[bytes], whole: bytes) -> tuple[float, str] | None:
        question, at_least = item.question, self.at_least
        asked = _share(question, whole)
        if asked >= at_least and item.options:
            listed = sum(_share(option, whole) >= at_least for option in item.options) / len(item.options)
            # Three of four: some collections add an option to a question, or take one away.
            if listed >= 0.75 and len(question) + sum(map(len, item.options)) >= TELLING:
                return asked * listed, "its question and options"
        if asked >= at_least and len(question) >= LONG:
            return asked * WHOLE, "its question"
        if asked < WHOLE and (item.options or len(item.answer) < LONG):
            return None
        answered = _share(item.answer, whole)
        if asked >= WHOLE and answered >= at_least and _tells(item):
            return asked * answered * (WHOLE if item.options else 1), "its question and answer"
        if item.options:
            return None
        if answered >= at_least and len(item.answer) >= LONG:
            return answered * WHOLE, "its answer"
        return (WHOLE, "its question") if len(question) >= GRAM and question in parts[:2] else None


def _tells(item: _Item) -> bool:
    """Whether a question and its answer could not meet by chance, as "Ketamine is" and "an analgesic" would."""
    return len(item.question) >= GRAM and len(item.question) + len(item.answer) >= 1.5 * TELLING


def _share(part: bytes, whole: bytes) -> float:
    """The share of the part's bytes that lie in an n-gram which the whole holds too."""
    if part in whole:
        return float(bool(part))
    near, covered, end = _likeliest_stretch(part, whole), 0, 0
    known = {near[start : start + GRAM] for start in range(len(near) - GRAM + 1)}
    for start in range(len(part) - GRAM + 1):
        if part[start : start + GRAM] in known:
            covered += start + GRAM - max(start, end)
            end = start + GRAM
    return covered / len(part) if part else 0.0


def _likeliest_stretch(part: bytes, whole: bytes) -> bytes:
    """Where in the whole the part would be. Phrases that lie scattered over a long text are no copy."""
    room = len(part) + TELLING
    if len(whole) <= 3 * room:
        return whole
    votes: Counter[int] = Counter()
    for piece in set(_pieces(part)):
        blocks, at = set(), whole.find(piece)
        while at >= 0:
            blocks |= {at // room, at // room - 1}
            at = whole.find(piece, at + GRAM)
        votes.update(blocks)
    block = max(votes, key=lambda each: (votes[each], each), default=0)
    return whole[max(block * room - room // 2, 0) : (block + 2) * room + room // 2]


def _pieces(text: bytes) -> list[bytes]:
    starts = [*range(0, len(text) - GRAM, GRAM), max(len(text) - GRAM, 0)]
    return [text[start : start + GRAM] for start in starts if text]


def _anchors(items: Sequence[_Item]) -> pl.DataFrame:
    """The rarest pieces of each question, and of each answer that could be found without its question."""
    parts = []
    for number, item in enumerate(items):
        # A question such as "Which is true?" would make every record a candidate, so its options stand in.
        sources = item.options if len(item.question) < GRAM and item.options else [item.question]
        parts.append((number, "question", [piece for text in sources for piece in _pieces(text)]))
        if not item.options and len(item.answer) >= LONG:
            parts.append((number, "answer", _pieces(item.answer)))
    frequency = Counter(piece for _, _, pieces in parts for piece in set(pieces))
    rows = []
    for number, part, pieces in parts:
        # Among equally rare pieces, ones from all over the text, so that a cut at either end leaves some.
        distinct = list(dict.fromkeys(pieces))
        order = sorted(range(len(distinct)), key=lambda at: (frequency[distinct[at]], at * 0.618 % 1))[:ANCHORS]
        rows += [(distinct[at], number, part, len(order)) for at in order]
    schema = pl.Schema({"piece": pl.Binary(), "item": pl.Int64(), "part": pl.String(), "of": pl.Int64()})
    return pl.DataFrame(rows, schema=schema, orient="row")
