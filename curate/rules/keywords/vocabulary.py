"""The words and word pairs of records, and whether a question or an answer holds each."""

import polars as pl

from medcurate.curate.rules.turns import IS_QUESTION, TEXT, turns
from medcurate.store.records import text_lists
from medcurate.store.text.chinese import HAN_RANGE

from .mentions import NOT_READ
from .topic import OPENING_BYTES

READ_CHARACTERS = 600
CLAUSE = r"[^,.;:!?()，。；：！？、（）\n]+"
TOKEN = rf"[a-z][a-z0-9]*(?:['-][a-z0-9]+)*|[{HAN_RANGE}]+|\S"
NOT_NAMES = ("v", "d", "a", "p", "r", "c", "t", "f")  # jieba's parts of speech.
FUNCTION_WORDS = (
    "the and for with that this are was were has have had from not but can may you your which what who all its than "
    "under following except during after before into will should been when used using use how does why about there "
    "they these those also such any other many some more most"
)


def usage(batch: pl.DataFrame, *, copies: bool = False) -> pl.DataFrame:
    """A row for each `record` (by position) and `term`, with `asked` and `answered`. A document's opening asks.

    Without `copies`, a clause counts only where it is first seen, so that boilerplate does not pass for a subject.
    """
    read = turns(batch).filter(~pl.col("role").is_in(NOT_READ))
    openings = read.filter(pl.col("role") == "text").with_columns(
        TEXT.str.head(OPENING_BYTES // 2), role=pl.lit("user")
    )
    rest = pl.when(pl.col("role") == "text").then(TEXT.str.slice(OPENING_BYTES // 2)).otherwise(TEXT)
    plain = TEXT.str.head(READ_CHARACTERS).str.replace_all(r"\[[A-Z_0-9]+\]", ".").str.to_lowercase()
    clauses = (
        pl.concat([openings, read.with_columns(rest.alias("text"))])
        .select("record", asked=IS_QUESTION, text=plain.str.extract_all(CLAUSE))
        .explode("text")
        .unique(["asked", "text", *["record"] * copies], keep="first", maintain_order=True)
        .with_row_index("clause")
    )
    tokens = clauses.with_columns(TEXT.str.extract_all(TOKEN)).explode("text").drop_nulls("text")
    is_han = TEXT.str.contains(f"^[{HAN_RANGE}]")
    words = (
        tokens.with_columns(han=is_han)
        .join(_segmented(tokens.filter(is_han)["text"].unique()), on="text", how="left", maintain_order="left")
        .explode("words")
        .select("record", "asked", "clause", "han", text=pl.coalesce("words", "text"))
    )
    han = pl.col("han")
    whole = (TEXT.str.len_chars() > pl.when(han).then(1).otherwise(2)) & ~TEXT.is_in(FUNCTION_WORDS.split())
    words = words.with_columns(pl.when(whole).then(TEXT).alias("text"))
    joins = (pl.col("clause") == pl.col("clause").shift(-1)) & (han == han.shift(-1))
    pair = pl.when(joins).then(TEXT + pl.when(han).then(pl.lit("")).otherwise(pl.lit(" ")) + TEXT.shift(-1))
    terms = pl.concat([words.select("record", "asked", term=each) for each in (TEXT, pair)]).drop_nulls("term")
    return terms.group_by("record", "term").agg(pl.col("asked").any(), answered=(~pl.col("asked")).any())


def is_a_name(term: str) -> bool:
    """False for Chinese that is a phrase, an adjective or a function word. jieba takes many symptoms for verbs."""
    import rjieba

    tags = [] if term.isascii() else [tag for _, tag in rjieba.tag(term)]
    return tags == ["v"] or not set(tags) & set(NOT_NAMES)


def _segmented(runs: pl.Series) -> pl.DataFrame:
    import rjieba

    return pl.DataFrame({"text": runs, "words": text_lists([rjieba.cut(run) for run in runs])})
