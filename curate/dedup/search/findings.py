"""Putting what the search found into verdicts and reasons."""

from collections.abc import Iterator

import numpy as np
import polars as pl
from numpy.typing import NDArray

from medcurate.curate.base.reasons import word_code
from medcurate.curate.dedup.guard.compare_texts import Likeness
from medcurate.store.db.spill import Columns, Spill, taken
from medcurate.store.ledger.sketches import ids_of
from medcurate.store.text.minhash import Rows, distinct_pairs

from .candidates import CROWD
from .judging import PairJudge
from .look_alikes import ANSWERED_OVERLAP
from .partitions import Chains
from .pool import SketchPool

Survivors = NDArray[np.uint32]
"""For each row, the one that stays in its place."""

FEW_WORDS, MOST_OVERLAP = 6, 0.8
WORDED_AT_ONCE = 100_000
_DETAILS = ("stage", "similarity", "other_id", "other_seq", "words", "other_words", "difference", "contrast")
_STANDING = {"row": np.int64, "other_row": np.int64, "contradicts": np.bool_, "similarity": np.float32}


def findings(judge: PairJudge, judged: Spill, survivors: Survivors, *, conflicts: bool) -> Iterator[pl.DataFrame]:
    """A finding for each record that is dropped, in conflict, or kept though it resembles another."""
    pool = judge.pool
    at_once = min(WORDED_AT_ONCE, pool.at_once)
    standing = _standing(pool, judged, survivors, at_once, conflicts)
    for number, (index, rows) in enumerate(pool.in_input_order(at_once)):
        # The copies of a record that is itself dropped share its survivor, and its comparison with it.
        originals = pool.originals[rows].astype(np.int64)
        dropped = pl.DataFrame(
            {"seq": index["seq"], "row": originals, "other_row": survivors[originals].astype(np.int64)}
        )
        dropped = dropped.filter(survivors[originals] != rows).with_columns(verdict=pl.lit("drop"))
        kept = _most_telling(pl.DataFrame(standing.read((number, number + 1))))
        kept = kept.select(
            "row",
            "other_row",
            seq=pool.column("seq", kept["row"].to_numpy()),
            verdict=pl.when("contradicts").then(pl.lit("review")).otherwise(pl.lit("keep")),
            code=pl.when("contradicts").then(pl.lit("conflict")).otherwise(pl.lit("guarded")),
        )
        yield _worded(judge, pl.concat([dropped, kept], how="diagonal").sort("seq"))


def _worded(judge: PairJudge, found: pl.DataFrame) -> pl.DataFrame:
    pairs = np.sort(found.filter(pl.col("row") != pl.col("other_row")).select("row", "other_row").to_numpy(), axis=1)
    judged = judge.judge(distinct_pairs(pairs))
    mirrored = judged.with_columns(row="other_row", other_row="row", words="other_words", other_words="words")
    found = found.join(pl.concat([judged, mirrored]), on=["row", "other_row"], how="left", maintain_order="left")
    other_seqs = judge.pool.column("seq", found["other_row"].to_numpy())
    found = found.with_columns(
        pl.coalesce("code", "stage").fill_null("exact"),
        pl.col("stage").fill_null("exact"),
        pl.col("similarity").fill_null(1).cast(pl.Float64).round(3),
        pl.col("words", "other_words").fill_null([]),
        pl.when(pl.col("verdict") != "drop").then("difference").alias("difference"),
        other_seq=other_seqs,
        other_id=ids_of(judge.corpus, other_seqs),
    )
    return _with_reasons(found.with_columns(contrast=_contrast())).select(
        "seq",
        "verdict",
        "code",
        "reason",
        details=pl.struct(_DETAILS).struct.json_encode(),
        duplicate_of=pl.when(pl.col("verdict") == "drop").then("other_seq"),
    )


def _standing(pool: SketchPool, judged: Spill, survivors: Survivors, at_once: int, conflicts: bool) -> Spill:
    """For the records that stay, the pairs that may say most about each, in a bin for each `at_once` of the input."""

    def staying() -> Iterator[Columns]:
        return (taken(part, np.flatnonzero((survivors[part["pair"]] == part["pair"]).all(axis=1))) for part in judged)

    def bin_of(columns: Columns) -> Rows:
        return pool.places[columns["row"]].astype(np.int64) // at_once

    standing = Spill(pool.folder, _STANDING, pool.at_once, -(-pool.count // at_once), bin_of)
    rivals = Chains(pool.count, (part["pair"][part["contradicts"]] for part in staying()))
    for part in staying():
        other, row = part["pair"].T
        # Dozens of rival answers to one question are a template's, and would only flood the reviewers.
        contradicts = part["contradicts"] & conflicts & (rivals.sizes(other) <= CROWD)
        pairs = pl.DataFrame(
            {"row": row, "other_row": other, "contradicts": contradicts, "similarity": part["similarity"]}
        )
        pairs = pairs.filter(contradicts | part["resembles"])
        best = _most_telling(pl.concat([pairs, pairs.with_columns(row="other_row", other_row="row")]))
        standing.add(**{each.name: each.to_numpy() for each in best})
    return standing


def _most_telling(pairs: pl.DataFrame) -> pl.DataFrame:
    """For each row, the one pair that says most about it: a conflict, or else the closest."""
    ranked = pairs.sort("contradicts", "similarity", "other_row", descending=[True, True, False])
    return ranked.unique("row", keep="first", maintain_order=True)


def resembles() -> pl.Expr:
    """Two patients' own questions with one stock answer share much wording, yet no one would take them for copies."""
    few = pl.col("words").list.len() + pl.col("other_words").list.len() <= FEW_WORDS
    needed = pl.when(few).then(ANSWERED_OVERLAP).otherwise(MOST_OVERLAP)
    return (pl.col("similarity") >= needed) | (pl.col("likeness") == Likeness.CLOSE)


def _contrast() -> pl.Expr:
    """The words that differ, this record's first, in signs that read alike in every language."""
    ours, theirs = (
        pl.when(pl.col(side).list.len() > 0).then("“" + pl.col(side).list.join("”, “") + "”")
        for side in ("words", "other_words")
    )
    both = " (" + ours.fill_null("–") + " ↔ " + theirs.fill_null("–") + ")"
    return pl.when(ours.is_null() & theirs.is_null()).then(pl.lit("")).otherwise(both)


def _with_reasons(found: pl.DataFrame) -> pl.DataFrame:
    """Worded here, once for each distinct sentence: the runner would word each row, since `details` all differ."""
    values = ["code", "difference", "contrast"]
    distinct = found.select(values).unique()
    said = [word_code("dedup", each["code"], each) for each in distinct.iter_rows(named=True)]
    distinct = distinct.with_columns(reason=pl.Series(said, dtype=pl.String))
    return found.join(distinct, on=values, how="left", nulls_equal=True, maintain_order="left")
