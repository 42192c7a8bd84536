from collections.abc import Callable
from typing import Any, Literal

import polars as pl
from pydantic import Field

from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import RecordPass
from medcurate.curate.rules.cleaning import junk
from medcurate.curate.rules.cleaning.repair import REPAIRED, Repair, repair_turns
from medcurate.curate.rules.turns import rule_file_digest, turns
from medcurate.store.columns import language, whole_text

Rule = Literal[
    "empty",
    "garbled",
    "language",
    "symbols",
    "too_short",
    "no_answer",
    "repetition",
    "echo",
    "identical_pair",
    "advertising",
]

# A rejected answer may be junk on purpose, and a masked turn is not learned.
NOT_JUDGED = ("system", "key", "rejected", "reasoning", "masked")


class Clean(RecordPass):
    """Repair HTML remains and broken encodings, and drop junk and advertising."""

    name = "clean"
    version = 2

    min_words: int = Field(3, ge=0)
    """The fewest words in a document. Two Chinese characters are a word."""
    min_answer_words: int = Field(1, ge=0)
    """The fewest words in a record's answers together. One word, such as a drug's name, can be a true answer."""
    min_question_words: int = Field(2, ge=0)
    """The fewest words in a record's questions together."""
    max_symbol_share: float = Field(0.3, ge=0, le=1)
    """The largest share of special characters in a text. Clinical notation, tables and Markdown do not count."""
    max_repeated_share: float = Field(0.6, ge=0, le=1)
    """The largest share of a text that may repeat its own earlier phrases."""
    languages: list[Literal["zh", "en", "mixed", "other"]] = Field(["zh", "en"], min_length=1)
    """The languages to keep. zh includes Chinese that is mixed with English."""
    skip: list[Literal[Rule, Repair]] = Field(default_factory=list)
    """Rules and repairs to leave out, by their codes."""

    def fingerprint(self) -> dict[str, Any]:
        return {**super().fingerprint(), **{name: rule_file_digest(name) for name in ("advertising", "filler")}}

    @property
    def threaded(self) -> bool:
        return True

    def measure(self, batch: pl.DataFrame, context: Context) -> pl.DataFrame:
        mended, repairs = repair_turns(turns(batch), self.skip)
        records = batch.select("kind", "lang", "roles", "texts").with_row_index("record")
        revised = _revised(mended, repairs)
        records = records.update(revised.select("record", "lang", "texts"), on="record")
        drops = self._drops(mended.filter(~pl.col("role").is_in(NOT_JUDGED)), records)
        found = records.select("record")
        for part in (revised, drops):
            found = found.join(part, on="record", how="left", maintain_order="left")
        dropped = pl.col("code").is_not_null()
        return found.select(
            "texts",
            "details",
            verdict=pl.when(dropped).then(pl.lit("drop")).otherwise(pl.lit("keep")),
            code=pl.coalesce("code", pl.when(pl.col("repairs").is_not_null()).then(pl.lit("repaired"))),
            reason=pl.coalesce("reason", "repaired " + pl.col("repairs"), pl.lit("nothing to repair")),
        )

    def _drops(self, judged: pl.DataFrame, records: pl.DataFrame) -> pl.DataFrame:
        """The first rule that each record breaks."""
        rules: dict[Rule, Callable[[], pl.DataFrame]] = {
            "empty": lambda: junk.empty(judged),
            "garbled": lambda: junk.garbled(judged),
            "language": lambda: junk.wrong_language(records.with_columns(text=whole_text()), self.languages),
            "symbols": lambda: junk.symbols(judged, self.max_symbol_share),
            "too_short": lambda: junk.too_short(judged, self.min_words, self.min_question_words, self.min_answer_words),
            "no_answer": lambda: junk.no_answer(judged),
            "repetition": lambda: junk.repetition(judged, self.max_repeated_share),
            "echo": lambda: junk.echo(judged),
            "identical_pair": lambda: junk.identical_pair(records),
            "advertising": lambda: junk.advertising(judged),
        }
        found = [rule().with_columns(code=pl.lit(code)) for code, rule in rules.items() if code not in self.skip]
        none = pl.DataFrame(schema={"record": pl.UInt32, "reason": pl.String, "details": pl.String, "code": pl.String})
        return pl.concat([none, *found]).unique("record", keep="first")


def _revised(mended: pl.DataFrame, repairs: dict[int, set[Repair]]) -> pl.DataFrame:
    """The repaired records, with their language told afresh: mojibake hides it."""
    made = [
        (record, ", ".join(what for code, what in REPAIRED.items() if code in codes))
        for record, codes in repairs.items()
    ]
    changed = pl.DataFrame(made, schema={"record": pl.UInt32, "repairs": pl.String}, orient="row")
    texts = mended.join(changed, on="record", maintain_order="left").group_by("record", "repairs").agg(texts="text")
    return texts.with_columns(lang=language(whole_text()))
