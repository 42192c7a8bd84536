from typing import Any, Self

import polars as pl
from pydantic import Field, model_validator

from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import RecordPass, Scored
from medcurate.curate.rules.keywords.terms import TermList, TermSource, load_terms


class Keyword(Scored, RecordPass):
    """Keep the records that are about a subject, by a list of its terms."""

    name = "keyword"
    question = "topic"

    terms: TermSource | None = None
    """A built-in list (see `medcurate terms`), a file, or a YAML list, in which "@NAME" adds a list or a file."""
    exclude: TermSource | None = None
    """Drop any record that holds one of these terms, given in the same ways."""
    question_weight: float = Field(3.0, ge=0)
    """What a term scores in a question, or in the opening of a document."""
    answer_weight: float = Field(1.0, ge=0)
    """What a term scores in an answer, an option, or the rest of a document."""
    keep_at: float = 3.0
    """Keep a record that scores this or more: by default, one term in the question or three in the answer."""
    drop_at: float = 0.75
    """Drop a record that scores this or less. Passing mentions lie between the two bounds and go to review."""

    @model_validator(mode="after")
    def _has_terms(self) -> Self:
        if self.terms is None and self.exclude is None:
            raise ValueError("give terms, as in 'keyword: {terms: anesthesia}', or exclude")
        return self

    def _lists(self) -> list[TermList | None]:
        return [None if source is None else load_terms(source) for source in (self.terms, self.exclude)]

    def check(self) -> None:
        self._lists()

    def fingerprint(self) -> dict[str, Any]:
        terms, exclude = (each and each.model_dump(exclude={"description"}) for each in self._lists())
        return {**super().fingerprint(), "terms": terms, "exclude": exclude}

    def measure(self, batch: pl.DataFrame, context: Context) -> pl.DataFrame:
        from medcurate.curate.rules.keywords.topic import Topic

        topic = context.shared(f"keyword:{self.terms}:{self.exclude}", lambda: Topic(*self._lists()))
        scores = topic.scores(batch, self.question_weight, self.answer_weight)
        excluded = pl.col("excluded").is_not_null()
        if self.terms is None:
            verdict, code, reason = pl.lit("keep"), pl.lit(None, pl.String), pl.lit("holds no excluded term")
        else:
            verdict = pl.lit(None, pl.String)
            code = pl.when(pl.col("score") > 0).then(pl.lit("term_hits")).otherwise(pl.lit("no_terms"))
            reason = pl.coalesce("mentions " + pl.col("found"), pl.lit("mentions none of the terms"))
        return scores.select(
            "score",
            "details",
            verdict=pl.when(excluded).then(pl.lit("drop")).otherwise(verdict),
            code=pl.when(excluded).then(pl.lit("excluded")).otherwise(code),
            reason=pl.coalesce(pl.format("holds the excluded term '{}'", "excluded"), reason),
        )
