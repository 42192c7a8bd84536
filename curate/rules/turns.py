"""A batch as one row a text, and the patterns that are run over it."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import polars as pl
import xxhash

from medcurate.curate.base.bundled import BUNDLED, read_yaml
from medcurate.store.columns import ANSWER_ROLES, HAN_PER_WORD

TEXT = pl.col("text")
IS_QUESTION = pl.col("role") == "user"
IS_ANSWER = pl.col("role").is_in(ANSWER_ROLES)


def turns(batch: pl.DataFrame) -> pl.DataFrame:
    """`record` (its position in the batch), `kind`, `role` and `text`, in order."""
    return batch.select("kind", role="roles", text="texts").with_row_index("record").explode("role", "text")


def words(text: pl.Expr) -> pl.Expr:
    """The number of words and numbers, with two Han characters to a word."""
    return text.str.count_matches(rf"\p{{Han}}{{1,{HAN_PER_WORD}}}|[\p{{L}}\p{{N}}--\p{{Han}}]+")


def any_of(patterns: Iterable[str]) -> str:
    """One expression for lower-case patterns. Word edges are ASCII, so they hold beside Chinese and stay fast."""
    return "(?i)" + "|".join(f"(?:{pattern})" for pattern in patterns).replace(r"\b", r"(?-u:\b)")


def having(frame: pl.DataFrame, condition: pl.Expr) -> pl.DataFrame:
    """The rows that meet a costly condition, found on all cores."""
    return frame.lazy().filter(condition).collect(engine="streaming")


@cache
def rule_file(name: str) -> Any:
    return read_yaml(BUNDLED / "rules" / f"{name}.yaml")


def rule_file_digest(name: str) -> str:
    return xxhash.xxh3_64_hexdigest((BUNDLED / "rules" / f"{name}.yaml").read_bytes())
