from typing import Any, Literal, Self, get_args

import polars as pl
from pydantic import Field, model_validator

from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import RecordPass
from medcurate.curate.rules.keywords.terms import TermSource, load_terms
from medcurate.curate.rules.safety.harm import harmful
from medcurate.curate.rules.turns import rule_file_digest, turns
from medcurate.store.db.cache import Cache

Category = Literal["violence", "self_harm", "bias", "pornography", "toxic"]

CLASSIFIED_AT_ONCE = 256


class Safety(RecordPass):
    """Drop violent, demeaning, pornographic and abusive text. Consultations on such subjects stay."""

    name = "safety"

    action: Literal["drop", "review"] = "drop"
    """What to do with a harmful record."""
    categories: list[Category] = Field(default_factory=lambda: list(get_args(Category)))
    """The built-in rules to apply. self_harm is an answer that urges it, never a patient who speaks of it."""
    terms: TermSource | None = None
    """Further terms to block wherever they stand: a file, or a YAML list."""
    model: str | None = None
    """A Hugging Face text classifier, by name or path, to run after the rules."""
    labels: list[str] = Field(default_factory=list[str])
    """The classifier's labels to block."""
    threshold: float = Field(0.8, gt=0, le=1)
    """Block a record when one of these labels has at least this probability."""

    @model_validator(mode="after")
    def _model_with_labels(self) -> Self:
        if bool(self.model) != bool(self.labels):
            raise ValueError("give model and labels together, as in {model: unitary/toxic-bert, labels: [toxic]}")
        return self

    @property
    def threaded(self) -> bool:
        return not (self.model or self.terms)

    def check(self) -> None:
        self.fingerprint()

    def fingerprint(self) -> dict[str, Any]:
        terms = self.terms and load_terms(self.terms).model_dump()
        return {**super().fingerprint(), "terms": terms, "rules": rule_file_digest("safety")}

    def measure(self, batch: pl.DataFrame, context: Context) -> pl.DataFrame:
        # A rejected answer may be harmful on purpose, and a masked turn is not learned.
        judged = turns(batch).filter(~pl.col("role").is_in(["key", "rejected", "masked"]))
        found = pl.concat([harmful(judged, list(self.categories)), *self._blocked(batch, context)])
        if self.model:
            unsettled = judged.join(found, on="record", how="anti", maintain_order="left")
            found = pl.concat([found, *self._classified(self.model, unsettled, batch["seq"], context)])
        records = batch.with_row_index("record").select("record")
        return records.join(
            found.unique("record", keep="first"), on="record", how="left", maintain_order="left"
        ).select(
            "code",
            pl.col("reason").fill_null("no sign of harmful content"),
            verdict=pl.when(pl.col("code").is_null()).then(pl.lit("keep")).otherwise(pl.lit(self.action)),
        )

    def _blocked(self, batch: pl.DataFrame, context: Context) -> list[pl.DataFrame]:
        if (terms := self.terms) is None:
            return []
        from medcurate.curate.rules.keywords.topic import Topic

        hits = context.shared(f"safety:{terms}", lambda: Topic(None, load_terms(terms))).hits(batch)
        reason = pl.format("the {} holds the blocked term '{}'", "field", "name")
        return [hits.with_columns(code=pl.lit("blocked_term"), reason=reason).select("record", "code", "reason")]

    def _classified(self, model: str, judged: pl.DataFrame, seqs: pl.Series, context: Context) -> list[pl.DataFrame]:
        from medcurate.curate.rules.safety.classifier import Classifier

        classifier = context.shared(f"classifier:{model}", lambda: Classifier(model))
        columns, cache = classifier.columns(self.labels), Cache(context.corpus, f"safety:{model}")
        reason = pl.format("the classifier gives '{}' a probability of {}", "label", pl.col("probability").round(2))
        found = []
        # The cache commits each slice, so a kill costs little although the batch is large.
        for number, part in enumerate(judged.iter_slices(CLASSIFIED_AT_ONCE)):
            context.monitor.report("safety classifier", number * CLASSIFIED_AT_ONCE, judged.height)
            chances = cache.vectors(part["text"], classifier.probabilities, seqs[part["record"]])[:, columns]
            rated = part.with_columns(
                probability=pl.Series(chances.max(axis=1), dtype=pl.Float64),
                label=pl.Series(self.labels)[chances.argmax(axis=1)],
            ).filter(pl.col("probability") >= self.threshold)
            found.append(
                rated.with_columns(code=pl.lit("classifier"), reason=reason).select("record", "code", "reason")
            )
        context.monitor.report("safety classifier", judged.height, judged.height)
        return found
