"""Polars expressions over a batch's `roles` and `texts`."""

import math
from array import array
from collections.abc import Sequence

import polars as pl
import xxhash

QUESTION_ROLES = ("user", "option")
ANSWER_ROLES = ("assistant", "explanation", "chosen", "text")

# Two Han characters say about as much as one English word.
HAN_PER_WORD = 2
CHINESE_SHARE, ENGLISH_SHARE = 0.6, 0.1


def whole_text() -> pl.Expr:
    """All of a record's texts, one a line."""
    return pl.col("texts").list.join("\n")


def text_of(*roles: str) -> pl.Expr:
    """The texts that have one of these roles, one a line."""
    places = pl.col("roles").list.eval(pl.element().is_in(roles).arg_true())
    return pl.col("texts").list.gather(places).list.join("\n")


def has_role(role: str) -> pl.Expr:
    return pl.col("roles").list.contains(role)


def without_reasoning(batch: pl.DataFrame) -> pl.DataFrame:
    """The batch with only what is said aloud, so that an answer follows its question at once."""
    if not batch.select(has_role("reasoning").any()).item():
        return batch
    said = pl.col("roles").list.eval((pl.element() != "reasoning").arg_true())
    return batch.with_columns(pl.col("roles", "texts").list.gather(said))


def language(text: pl.Expr) -> pl.Expr:
    """zh, en, mixed, or other for another script. Any text in Latin letters counts as en."""
    # Counting matches is slow, and UTF-8 gives the count away: a Han character takes two bytes more than ASCII.
    extra_bytes = text.str.len_bytes() - text.str.len_chars()
    has_han = text.str.contains(r"\p{Han}")
    foreign = r"[\p{L}--[\p{Han}\p{Latin}\p{Common}]]"
    foreign_letters = pl.when(text.str.contains(foreign + "{2}")).then(text).str.count_matches(foreign)
    han_words = extra_bytes / 2 / HAN_PER_WORD
    share = han_words / (han_words + pl.when(has_han).then(text).str.count_matches("[A-Za-z]{2,}"))
    # A branch for each language would count the words again for each.
    bounds = pl.Series([math.nextafter(ENGLISH_SHARE, 1), CHINESE_SHARE])
    named = pl.lit(pl.Series(["en", "mixed", "zh"])).gather(pl.lit(bounds).search_sorted(share.fill_null(0), "right"))
    return pl.when(foreign_letters > 0.25 * text.str.len_chars()).then(pl.lit("other")).otherwise(named)


def packed(texts: pl.Series) -> tuple[bytes, Sequence[int]]:
    """The texts' UTF-8 in one piece, and the offsets between which each lies."""
    column = texts.rechunk().to_arrow(compat_level=pl.CompatLevel.oldest())
    _, offsets, data = column.buffers()
    return data.to_pybytes(), array("q", offsets.to_pybytes())[column.offset : column.offset + len(column) + 1]


def digests(texts: pl.Series) -> pl.Series:
    """A 64-bit hash of each text. Unlike Polars' own, it is the same in every release."""
    return pl.Series("digest", map(xxhash.xxh3_64_intdigest, texts.cast(pl.Binary).to_list()), dtype=pl.UInt64)


def content_digests(batch: pl.DataFrame) -> pl.Series:
    """The digest that names one version of a record: its roles, texts and metadata."""
    parts = [pl.col("roles").list.join("\x1f"), pl.col("texts").list.join("\x1f"), pl.col("meta")]
    return digests(batch.select(pl.concat_str(parts, separator="\x1e")).to_series())
