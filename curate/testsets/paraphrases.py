"""Records that put a test item in other words. Embeddings decide, and shared rare words pick whom they are paid for."""

from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import NDArray

from medcurate.curate.models.embeddings import embed
from medcurate.curate.models.neighbours import neighbours
from medcurate.store import Corpus
from medcurate.store.ledger.testsets.benchmark_overlap import TELLING, plain, question_and_answer
from medcurate.store.records import Record

SHARED_WEIGHT = 0.4
"""The share of an item's words, weighted by rarity, that a record must have to be worth encoding."""
COMMON = 30
"""A word that more items have finds no candidates."""
CANDIDATES = 3
QUOTABLE = 6
"""An answer of this many bytes, or more, does not turn up in another by chance."""
# The encoder's cost grows with length, and an answer shows what it says in its opening.
QUESTION_CHARACTERS, ANSWER_CHARACTERS = 1500, 200


class Paraphrases:
    """A record matches when its question and its answer are both like the item's: a cosine alone confuses left with
    right, and 甲亢 with 甲减."""

    def __init__(self, items: Sequence[Record], corpus: Corpus, model: str, at_least: float) -> None:
        self.corpus, self.model, self.at_least = corpus, model, at_least
        self.items = _sides(items)
        self._vectors: NDArray[np.float32] | None = None
        words = _words(self.items).rename({"row": "item"}).with_columns(items=pl.len().over("word"))
        weighted = words.with_columns(weight=(1 + len(items) / pl.col("items")).log()).filter(pl.col("items") <= COMMON)
        self._words = weighted.select("word", "item", share=pl.col("weight") / pl.col("weight").sum().over("item"))

    def find(self, records: Sequence[Record], *, exhaustive: bool) -> list[tuple[int, int, float]]:
        """(record's place, item, cosine of the questions), for each record that matches an item."""
        sides = _sides(records)
        pairs = self._nearest(sides) if exhaustive else self._sharing_words(sides)
        pairs = pairs.join(sides, on="row").join(self.items, left_on="item", right_on="row", suffix="_item")
        pairs = pairs.with_columns(cosine=self._cosines(pairs, "question"))
        # With no answers to compare, the questions must be closer.
        unanswered = (pl.col("answer_item") == "") | (pl.col("answer") == "")
        alone = pairs.filter(unanswered, pl.col("cosine") >= (1 + self.at_least) / 2)
        alike = pairs.filter(~unanswered, pl.col("cosine") >= self.at_least)
        right = plain(pl.col("answer_item")).str.strip_chars(" .。")
        quotes = plain(pl.col("answer")).str.contains(right, literal=True) & (right.str.len_bytes() >= QUOTABLE)
        agreeing = alike.filter(quotes | (self._cosines(alike, "answer") >= self.at_least))
        best = pl.concat([alone, agreeing]).sort("cosine", "item", descending=True).unique("row", keep="first")
        return best.select("row", "item", "cosine").rows()

    def _sharing_words(self, sides: pl.DataFrame) -> pl.DataFrame:
        shared = _words(sides).join(self._words, on="word").group_by("row", "item").agg(pl.sum("share"), words=pl.len())
        sizes = shared.filter(pl.col("share") >= SHARED_WEIGHT, pl.col("words") > 1).with_columns(
            ratio=pl.lit(sides["size"]).gather(pl.col("row")) / pl.lit(self.items["size"]).gather(pl.col("item"))
        )
        likely = sizes.filter(pl.col("ratio").is_between(0.5, 2.5)).sort("share", "item", descending=True)
        return likely.group_by("row").head(CANDIDATES).select("row", "item")

    def _nearest(self, sides: pl.DataFrame) -> pl.DataFrame:
        items, asked = (each.filter(pl.col("size") > 0) for each in (self.items, sides))
        if self._vectors is None:
            self._vectors = self._embed(items["question"], None)
        queries = self._embed(asked["question"], asked["seq"])
        rows, found, _ = neighbours(self._vectors, queries, count=CANDIDATES, at_least=self.at_least)
        return pl.DataFrame({"row": asked["row"].gather(rows), "item": items["row"].gather(found)})

    def _cosines(self, pairs: pl.DataFrame, side: str) -> pl.Series:
        if pairs.is_empty():
            return pl.Series(dtype=pl.Float64)
        own, other = self._embed(pairs[side], pairs["seq"]), self._embed(pairs[f"{side}_item"], None)
        return pl.Series(np.minimum((own * other).sum(axis=1), 1), dtype=pl.Float64)

    def _embed(self, texts: pl.Series, seqs: pl.Series | None) -> NDArray[np.float32]:
        return embed(self.corpus, texts, seqs, self.model)


def _sides(records: Sequence[Record]) -> pl.DataFrame:
    """A row for each record. A question too short to tell one item from another is left empty."""
    rows = []
    for row, record in enumerate(records):
        question, answer = question_and_answer(record)
        question = question[:QUESTION_CHARACTERS] if len(question.encode()) >= TELLING else ""
        rows.append((row, record.seq, question, answer[:ANSWER_CHARACTERS], len(question.encode())))
    schema = {"row": pl.Int64, "seq": pl.Int64, "question": pl.String, "answer": pl.String, "size": pl.Int64}
    return pl.DataFrame(rows, schema=schema, orient="row")


def _words(sides: pl.DataFrame) -> pl.DataFrame:
    """The openings of words, which stand in for stems, and pairs of Han characters."""
    text = pl.col("text")
    shifted = text.str.replace_all(r"(?:^|\P{Han})\p{Han}", " ")
    stems = text.str.extract_all(r"[a-z]{3,}|\d{2,}").list.eval(pl.element().str.head(6))
    words = pl.concat_list(stems, text.str.extract_all(r"\p{Han}{2}"), shifted.str.extract_all(r"\p{Han}{2}"))
    found = sides.select("row", text=plain(pl.col("question"))).select("row", word=words.list.unique())
    return found.explode("word").drop_nulls()
