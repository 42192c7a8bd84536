"""Telling a record that is about a subject from one that mentions it, where the question does not settle it."""

import json
from collections.abc import Sequence
from functools import cache

import polars as pl

from medcurate.curate.base.bundled import BUNDLED
from medcurate.curate.rules.turns import IS_QUESTION, TEXT, turns
from medcurate.store import Corpus, MedcurateError
from medcurate.store.text.chinese import HAN_RANGE

WEIGHTS = BUNDLED / "terms" / "mentions.json"
MENTION, PASSING, UNSURE, SUBJECT = 0.75, 2.5, 2.75, 3.0
"""Scores. Settling lowers none below PASSING, so a recipe with a lower bound loses no record to it."""
IS_MENTION = (pl.col("score") > MENTION) & (pl.col("asked") < SUBJECT) & pl.col("excluded").is_null()
READ_FROM, DOUBTED_FROM, KEPT_FROM = 0.06, 0.35, 0.5
"""Chances of being on the subject. Under the first, by its words alone, a record is spared the encoder."""
READ_ENGLISH, READ_CHINESE = 300, 100  # Characters.
MOST_TERMS = 400
# A system prompt is the same on every record, and a rejected answer is not what is taught.
NOT_READ = ("system", "key", "rejected")


class NoEncoder(MedcurateError):
    """The encoder is neither on disk nor to be had."""


@cache
def weights() -> dict[str, dict[str, float]]:
    """Logistic regressions from benchmarks/accuracy/keyword_settling.py: `words`, and `sense` with the encoder."""
    fitted: dict[str, dict[str, float]] = json.loads(WEIGHTS.read_text(encoding="utf-8"))
    return fitted


def word_features(batch: pl.DataFrame, scores: pl.DataFrame) -> pl.DataFrame:
    """A row a record: how high it scores, how late its answer comes to the subject, and how it opens."""
    read = turns(batch).filter(~pl.col("role").is_in(NOT_READ))
    parts = read.group_by("record").agg(
        question=TEXT.filter(IS_QUESTION).str.join(" "), answer=TEXT.filter(~IS_QUESTION).str.join(" ")
    )
    both = batch.with_row_index("record").select("record").join(parts, on="record", how="left", maintain_order="left")
    both = both.fill_null("").hstack(scores.select("score", "first"))
    question, answer = pl.col("question"), pl.col("answer")
    size = answer.str.len_bytes()
    return both.select(
        points=pl.col("score").log(),
        lateness=(50 + pl.coalesce("first", size + 200)).log(),
        opening=_opening(pl.when(question == "").then(answer).otherwise(question)),
    )


def _opening(text: pl.Expr) -> pl.Expr:
    plain = text.str.head(4 * READ_ENGLISH).str.replace_all(r"\s+", " ").str.head(READ_ENGLISH)
    is_chinese = plain.str.count_matches(f"[{HAN_RANGE}]") * 3 > plain.str.len_chars()
    return pl.when(is_chinese).then(plain.str.head(READ_CHINESE)).otherwise(plain)


def with_sense(features: pl.DataFrame, seqs: pl.Series, terms: Sequence[str], corpus: Corpus | None) -> pl.DataFrame:
    """Adds how near the question, or a document's opening, lies to the mean of the terms."""
    import numpy as np

    from medcurate.curate.models.embeddings import embed, encode

    def vectors(texts: list[str], owners: pl.Series | None = None) -> "np.ndarray":
        try:
            return encode(texts) if corpus is None or corpus.read_only else embed(corpus, texts, owners)
        except MedcurateError as error:
            raise NoEncoder(str(error)) from error

    centre = vectors([term.rstrip("*") for term in terms[:: len(terms) // MOST_TERMS + 1]]).mean(axis=0)
    centre /= np.linalg.norm(centre)
    return features.with_columns(nearness=vectors(features["opening"].to_list(), seqs) @ centre)


def _chance(model: str) -> pl.Expr:
    terms = (weight * (pl.lit(1.0) if name == "bias" else pl.col(name)) for name, weight in weights()[model].items())
    return 1 / (1 + (-pl.sum_horizontal(terms)).exp())


def chances(batch: pl.DataFrame, scores: pl.DataFrame, terms: Sequence[str], corpus: Corpus | None) -> pl.Series:
    """For each mention, the chance that its record is about the subject. Null for the other records."""
    result = pl.repeat(None, batch.height, dtype=pl.Float64, eager=True)
    places = scores.select(IS_MENTION).to_series().arg_true()
    if places.is_empty():
        return result
    features = word_features(batch[places], scores[places])
    by_words = features.select(_chance("words")).to_series()
    result.scatter(places, by_words)
    unclear = by_words >= READ_FROM
    if unclear.any():
        places = places.filter(unclear)
        read = with_sense(features.filter(unclear), batch["seq"].gather(places), terms, corpus)
        result.scatter(places, read.select(_chance("sense")).to_series())
    return result


def settled(scores: pl.DataFrame, chance: pl.Series) -> pl.DataFrame:
    """The scores and codes, with each mention moved to the side of the default bounds where it belongs."""
    score, likely = pl.col("score"), pl.lit(chance)
    kept, doubted, passing = likely >= KEPT_FROM, likely >= DOUBTED_FROM, likely.is_not_null()
    moved = pl.when(kept).then(score.clip(SUBJECT)).when(doubted).then(UNSURE)
    code = pl.when(kept).then(pl.lit("on_subject")).when(doubted).then(pl.lit("perhaps_in_passing"))
    return scores.with_columns(
        score=moved.when(passing).then(score.clip(upper_bound=PASSING)).otherwise(score),
        code=code.when(passing).then(pl.lit("in_passing")).otherwise("code"),
    )
