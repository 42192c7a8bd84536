from typing import Any, Self

import polars as pl
from pydantic import Field, model_validator

from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import RecordPass, Scored
from medcurate.curate.rules.keywords import mentions
from medcurate.curate.rules.keywords.mentions import MENTION, PASSING, SUBJECT
from medcurate.curate.rules.keywords.terms import TermList, TermSource, load_terms
from medcurate.store.ledger.bounds import Band

QUESTION_WEIGHT, ANSWER_WEIGHT = 3.0, 1.0


class Keyword(Scored, RecordPass):
    """Keep the records that are about a subject, by a list of its terms."""

    name = "keyword"
    question = "topic"

    terms: TermSource | None = None
    """A built-in list (see `medcurate terms`), a file, or a YAML list, in which "@NAME" adds a list or a file."""
    exclude: TermSource | None = None
    """Drop any record that holds one of these terms, given in the same ways."""
    question_weight: float = Field(QUESTION_WEIGHT, ge=0)
    """What a term scores in a question, or in the opening of a document."""
    answer_weight: float = Field(ANSWER_WEIGHT, ge=0)
    """What a term scores in an answer, an option, or the rest of a document."""
    keep_at: float = SUBJECT
    """Keep a record that scores this or more: by default, a term in the question, or an answer on the subject."""
    drop_at: float = PASSING
    """Drop a record that scores this or less; 0.75 if nothing is settled. Scores between the bounds go to review."""
    settle: bool | None = None
    """Have the encoder tell a passing mention from a subject. By default it does, unless you set a weight."""

    @model_validator(mode="after")
    def _has_terms(self) -> Self:
        if self.terms is None and self.exclude is None:
            raise ValueError("give terms, as in 'keyword: {terms: anesthesia}', or exclude")
        return self

    def _lists(self) -> list[TermList | None]:
        return [None if source is None else load_terms(source) for source in (self.terms, self.exclude)]

    def check(self) -> None:
        self._lists()

    @property
    def _settles(self) -> bool:
        # Other weights put the scores on a scale of the user's own.
        usual = (self.question_weight, self.answer_weight) == (QUESTION_WEIGHT, ANSWER_WEIGHT)
        return self.terms is not None and (usual if self.settle is None else self.settle)

    def band(self) -> Band:
        if self._settles or "drop_at" in self.model_fields_set:
            return super().band()
        return Scored.band(self.model_copy(update={"drop_at": min(MENTION, self.keep_at)}))

    def fingerprint(self) -> dict[str, Any]:
        terms, exclude = (each and each.model_dump(exclude={"description"}) for each in self._lists())
        settings = {**super().fingerprint(), "terms": terms, "exclude": exclude}
        settle = settings.pop("settle")
        return {**settings, "settle": [settle, mentions.weights()]} if self._settles else settings

    def measure(self, batch: pl.DataFrame, context: Context) -> pl.DataFrame:
        from medcurate.curate.rules.keywords.topic import Topic

        topic = context.shared(f"keyword:{self.terms}:{self.exclude}", lambda: Topic(*self._lists()))
        scores = topic.scores(batch, self.question_weight, self.answer_weight)
        if self.terms is None:
            scores = scores.with_columns(verdict=pl.lit("keep"), code=pl.lit("nothing_excluded"))
        else:
            code = pl.when(pl.col("score") > 0).then(pl.lit("term_hits")).otherwise(pl.lit("no_terms"))
            scores = scores.with_columns(verdict=pl.lit(None, pl.String), code=code)
        if self._settles:
            scores = self._settled(batch, scores, context)
        excluded = pl.col("excluded").is_not_null()
        details = pl.struct("hits", "terms", "excluded").struct.json_encode()
        return scores.select(
            "score",
            details=pl.when(pl.col("hits").is_not_null()).then(details),
            verdict=pl.when(excluded).then(pl.lit("drop")).otherwise("verdict"),
            code=pl.when(excluded).then(pl.lit("excluded")).otherwise("code"),
        )

    def _settled(self, batch: pl.DataFrame, scores: pl.DataFrame, context: Context) -> pl.DataFrame:
        try:
            chances = mentions.chances(batch, scores, load_terms(self.terms or []).terms, context.corpus)
        except mentions.NoEncoder as error:
            if self.settle:
                raise
            context.monitor.say(f"keyword: mentions go to review. To settle them later, set 'settle: true'. {error}")
            chances = scores.select(pl.when(mentions.IS_MENTION).then(mentions.DOUBTED_FROM)).to_series()
        return mentions.settled(scores, chances)
