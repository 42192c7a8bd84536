"""Putting what the search found into verdicts and reasons."""

import numpy as np
import polars as pl

from medcurate.curate.base.reasons import word_code, wordings
from medcurate.curate.dedup.guard.compare_texts import Likeness
from medcurate.store.ledger.sketches import ids_of
from medcurate.store.text.minhash import Rows, components

from .candidates import ANSWERED_OVERLAP, CROWD
from .pool import SketchPool

DIFFERENCES = wordings("dedup")["terms"].keys() - {"wording", "word", "action"}
"""The clinical kinds of difference that `details` can name."""
FEW_WORDS, MOST_OVERLAP = 6, 0.8
_DETAILS = ("stage", "similarity", "other_id", "other_seq", "words", "other_words", "difference", "contrast")


def findings(pool: SketchPool, judged: pl.DataFrame, survivors: Rows, *, conflicts: bool) -> pl.DataFrame:
    """A finding for each record that is dropped, in conflict, or kept though it resembles another."""
    row, other = judged["row"].to_numpy(), judged["other_row"].to_numpy()
    merged = judged.filter(survivors[row] == other).with_columns(verdict=pl.lit("drop"), code="stage")
    standing = _standing(len(pool), judged.filter((survivors[row] == row) & (survivors[other] == other)), conflicts)
    # The copies of a record that is itself dropped share its survivor, and its comparison with it.
    copies = pool.copies.join(merged, on="row", how="left").with_columns(
        pl.coalesce("other_row", "row"),
        pl.col("stage", "code").fill_null("exact"),
        pl.col("similarity").fill_null(1),
        pl.col("words", "other_words").fill_null([]),
        verdict=pl.lit("drop"),
    )
    found = pl.concat([merged, standing])
    found = pl.concat([found.with_columns(seq=pool.seqs[found["row"].to_numpy()]), copies], how="diagonal")
    found = found.with_columns(other_seq=pool.seqs[found["other_row"].to_numpy()])
    found = found.with_columns(
        pl.col("similarity").cast(pl.Float64).round(3),
        pl.when(pl.col("verdict") != "drop").then("difference").alias("difference"),
        other_id=ids_of(pool.records.db, found["other_seq"]),
        contrast=_contrast(),
    )
    return _with_reasons(found).select(
        "seq",
        "verdict",
        "code",
        "reason",
        details=pl.struct(_DETAILS).struct.json_encode(),
        duplicate_of=pl.when(pl.col("verdict") == "drop").then("other_seq"),
    )


def _standing(count: int, pairs: pl.DataFrame, conflicts: bool) -> pl.DataFrame:
    """For the records that stay, the one pair that says most about each: a conflict, or else the closest."""
    contradicts = pairs["contradicts"].to_numpy() & conflicts
    rows = pairs.select("other_row", "row").to_numpy()
    groups = components(count, rows[contradicts])
    # Dozens of rival answers to one question are a template's, and would only flood the reviewers.
    pairs = pairs.with_columns(
        contradicts=contradicts & (np.bincount(groups, minlength=count)[groups[rows[:, 0]]] <= CROWD)
    )
    pairs = pairs.filter(pl.col("contradicts") | _resembles())
    mirrored = pairs.with_columns(row="other_row", other_row="row", words="other_words", other_words="words")
    ranked = pl.concat([pairs, mirrored]).sort("contradicts", "similarity", "other_row", descending=[True, True, False])
    return ranked.unique("row", keep="first", maintain_order=True).with_columns(
        verdict=pl.when("contradicts").then(pl.lit("review")).otherwise(pl.lit("keep")),
        code=pl.when("contradicts").then(pl.lit("conflict")).otherwise(pl.lit("guarded")),
    )


def _resembles() -> pl.Expr:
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
