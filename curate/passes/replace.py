from typing import Self

import polars as pl
from pydantic import Field, model_validator

from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import RecordPass
from medcurate.curate.rules.patterns import PatternText, UserPattern, Where, is_in
from medcurate.curate.rules.turns import TEXT, turns


class Replace(RecordPass):
    """Replace what a pattern of your own finds. A record in which that leaves a text empty is dropped."""

    name = "replace"

    pattern: PatternText
    """A regular expression."""
    replacement: str = Field("", alias="with", coerce_numbers_to_str=True)
    r"""What takes its place: by default, nothing. \1 and \g<name> stand for the pattern's groups."""
    within: Where = Field("all", alias="in")
    """The texts that are changed."""
    ignore_case: bool = False
    """Let the pattern match in upper and lower case."""

    @model_validator(mode="after")
    def _groups_exist(self) -> Self:
        UserPattern(self.pattern).check_replacement(self.replacement)
        return self

    def measure(self, batch: pl.DataFrame, context: Context) -> pl.DataFrame:
        texts, new = turns(batch), pl.col("new")
        wanted = texts.select(pl.when(is_in(self.within)).then(TEXT).otherwise(pl.lit(""))).to_series()
        replaced = UserPattern(self.pattern, self.ignore_case).replaced_in(wanted, self.replacement)
        texts = texts.with_columns(new=pl.when(is_in(self.within)).then(replaced).otherwise(TEXT))
        is_needed = ~pl.col("role").is_in(["system", "explanation", "reasoning"])
        emptied = is_needed & (new.str.strip_chars() == "") & (TEXT.str.strip_chars() != "")
        records = texts.group_by("record", maintain_order=True).agg(
            texts=new, changed=(new != TEXT).any(), emptied=emptied.any()
        )
        code = pl.when("emptied").then(pl.lit("emptied")).when("changed").then(pl.lit("replaced"))
        return records.select(
            texts=pl.when(pl.col("changed") & ~pl.col("emptied")).then("texts"),
            verdict=pl.when("emptied").then(pl.lit("drop")).otherwise(pl.lit("keep")),
            code=code.otherwise(pl.lit("nothing_to_replace")),
        )
