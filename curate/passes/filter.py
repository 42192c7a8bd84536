from typing import Annotated, Self

import polars as pl
from pydantic import BeforeValidator, Field, model_validator

from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import RecordPass
from medcurate.curate.rules.patterns import PatternText, UserPattern, Where, is_in
from medcurate.curate.rules.turns import turns
from medcurate.store.queries.delivery.conditions import Condition, rows_meeting

Patterns = Annotated[list[PatternText], BeforeValidator(lambda value: value if isinstance(value, list) else [value])]


class Filter(RecordPass):
    """Drop records, or send them to review, by a pattern or a SQL condition of your own."""

    name = "filter"

    drop: Patterns | None = None
    """Drop a record in which this regular expression is found: one, or a list."""
    keep: Patterns | None = None
    """Drop a record in which none of these is found."""
    review: Patterns | None = None
    """Send a record in which one of these is found to review."""
    within: Where = Field("all", alias="in")
    """The texts in which patterns are looked for, each on its own."""
    ignore_case: bool = False
    """Let patterns match in upper and lower case."""
    drop_where: Condition | None = None
    """Drop a record that meets this SQL condition on id, file, kind, lang, generator, text, question, answer, meta."""
    keep_where: Condition | None = None
    """Drop a record that does not meet this condition."""
    review_where: Condition | None = None
    """Send a record that meets this condition to review."""
    reason: str | None = None
    """What the rule is for, in the words that a physician will read."""

    @model_validator(mode="after")
    def _has_a_rule(self) -> Self:
        if not any((self.drop, self.keep, self.review, self.drop_where, self.keep_where, self.review_where)):
            raise ValueError("give a rule, as in \"filter: {drop: 'see a doctor'}\" or {keep_where: \"lang = 'zh'\"}")
        return self

    def check(self) -> None:
        for condition in filter(None, (self.drop_where, self.keep_where, self.review_where)):
            rows_meeting(condition)

    def measure(self, batch: pl.DataFrame, context: Context) -> pl.DataFrame:
        texts = turns(batch).filter(is_in(self.within))
        rules = []
        for verdict, wanted, patterns, condition in (
            ("drop", False, self.drop, self.drop_where),
            ("drop", True, self.keep, self.keep_where),
            ("review", False, self.review, self.review_where),
        ):
            if patterns:
                found = self._found(patterns, texts, batch.height)
                rules.append(
                    (found != wanted, verdict, "pattern_missing" if wanted else "pattern_found", " | ".join(patterns))
                )
            if condition:
                met = rows_meeting(condition, batch)
                rules.append((met != wanted, verdict, "condition_not_met" if wanted else "condition_met", condition))
        # The rule is quoted and the text that it found is not, since that may be an identifier.
        finding = pl.struct(verdict=pl.lit("keep"), code=pl.lit("no_rule_applies"), details=pl.lit(None, pl.String))
        for applies, verdict, code, rule in reversed(rules):
            details = pl.struct(rule=pl.lit(rule), reason=pl.lit(self.reason, pl.String)).struct.json_encode()
            said = pl.struct(verdict=pl.lit(verdict), code=pl.lit("own_rule" if self.reason else code), details=details)
            finding = pl.when(applies).then(said).otherwise(finding)
        return pl.select(finding.alias("finding")).unnest("finding")

    def _found(self, patterns: list[str], texts: pl.DataFrame, records: int) -> pl.Series:
        found = pl.any_horizontal(UserPattern(each, self.ignore_case).found_in(texts["text"]) for each in patterns)
        holders = texts.filter(found)["record"]
        return pl.int_range(records, dtype=pl.UInt32, eager=True).is_in(holders.implode())
