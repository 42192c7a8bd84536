"""The `privacy` pass."""

from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal

import polars as pl
from pydantic import Field, PrivateAttr, StringConstraints

from medcurate.curate.base.context import Context
from medcurate.curate.base.passes import RecordPass
from medcurate.curate.privacy.engine.rule import TYPES, IdentifierType
from medcurate.curate.privacy.engine.words import data_digest
from medcurate.curate.privacy.ids_and_filenames import withhold_labels
from medcurate.curate.privacy.redactor import Redactor
from medcurate.curate.privacy.search import Sensitivity
from medcurate.curate.privacy.token_classifier import ModelTagger
from medcurate.curate.privacy.workspace import SourceRedactor, corrected_with_shifted_dates
from medcurate.store import Corpus, Selection
from medcurate.store.ledger.redactions import workspace_secret

NOUNS: dict[IdentifierType, tuple[str, str]] = {
    "name": ("name", "names"),
    "hospital": ("hospital", "hospitals"),
    "address": ("address", "addresses"),
    "phone": ("phone number", "phone numbers"),
    "email": ("e-mail address", "e-mail addresses"),
    "handle": ("online account", "online accounts"),
    "id": ("identifying number", "identifying numbers"),
    "date": ("date", "dates"),
}
LANGUAGES = {"en": "English", "zh": "Chinese"}


class Privacy(RecordPass):
    """Replace names, hospitals, addresses, contacts, identifying numbers and dates with placeholders."""

    name = "privacy"
    question = "identifier"
    redacts = True
    version = 2
    batch_size = 5_000

    action: Literal["redact", "drop", "review"] = "redact"
    """What becomes of a record with identifiers: it is kept, dropped or sent to review. It is redacted in each case."""
    sensitivity: Sensitivity = "medium"
    """How readily a word is taken for a name or a place: high finds more names, and harms more medical text."""
    dates: Literal["placeholder", "shift"] = "placeholder"
    """shift moves all of a record's dates by one secret offset, so that the days between them stay true."""
    model: str | None = None
    """A Hugging Face token classifier that finds more names and places, such as dslim/bert-base-NER. Much slower."""
    types: tuple[IdentifierType, ...] = Field(TYPES, min_length=1)
    """The types of identifier to look for. One that is left out stays in the text, and in exports."""
    allow: tuple[Annotated[str, StringConstraints(strip_whitespace=True, min_length=2)], ...] = ()
    """Phrases that are never redacted, such as a public helpline or a term that is taken for a name."""
    ids: Literal["check", "replace", "keep"] = "check"
    """check gives aliases to record ids and file names that are plainly identifiers; replace to all ids as well."""

    _prepared: tuple[SourceRedactor, pl.DataFrame] | None = PrivateAttr(None)

    def fingerprint(self) -> dict[str, Any]:
        return {**super().fingerprint(), "lists": data_digest()}

    @property
    def threaded(self) -> bool:
        return not self.model

    def prepare(self, records: Selection, context: Context) -> None:
        self._prepared = self._from_workspace(context.corpus) if records else None
        for notice in withhold_labels(context.corpus, self.ids):
            context.monitor.say(notice)

    def measure(self, batch: pl.DataFrame, context: Context) -> pl.DataFrame:
        redactor, corrected = self._prepared or self._from_workspace(context.corpus)
        if corrected.height:
            batch = batch.join(corrected, on="seq", how="left", maintain_order="left")
        redacted = self._with_model(redactor, batch, context).redact_batch(batch)
        public = pl.lit(redactor.is_public(batch))
        found = pl.col("found").is_not_null()
        opening = "redacted " if self.action == "redact" else "held identifiers, now redacted: "
        return redacted.select(
            pl.when(found).then("texts"),
            # A correction has the metadata as it was read. What takes its place may hold nothing more to find.
            pl.when(found | bool(corrected.height)).then("meta"),
            details="found",
            verdict=pl.when(found)
            .then(pl.lit("keep" if self.action == "redact" else self.action))
            .otherwise(pl.lit("keep")),
            code=pl.when(found)
            .then(pl.lit("redacted" if self.action == "redact" else "identifiers"))
            .when(public)
            .then(pl.lit("public")),
            reason=pl.when(found)
            .then(opening + _in_words(pl.col("found")))
            .when(~public)
            .then(pl.lit("no identifier found")),
        )

    def _from_workspace(self, corpus: Corpus) -> tuple[SourceRedactor, pl.DataFrame]:
        secret = workspace_secret(corpus) if self.dates == "shift" else None
        redactor = Redactor(self.types, self.allow, sensitivity=self.sensitivity, secret=secret)
        corrected = corrected_with_shifted_dates(corpus) if secret else pl.DataFrame()
        return SourceRedactor.of(corpus, redactor), corrected

    def _with_model(self, sources: SourceRedactor, batch: pl.DataFrame, context: Context) -> SourceRedactor:
        if not self.model:
            return sources
        tagger = ModelTagger(self.model)
        for language in sorted({"en", "zh"}.intersection(batch["lang"]) - tagger.languages):
            notice = f"privacy: {self.model} cannot read {LANGUAGES[language]}, so it adds nothing there."
            context.shared(notice, partial(context.monitor.say, notice))
        return replace(sources, redactor=replace(sources.redactor, tagger=tagger))


def _in_words(counts: pl.Expr) -> pl.Expr:
    """The counts as in "2 names, 3 dates (2 shifted)"."""
    parsed = counts.str.json_decode(pl.Struct(dict.fromkeys([*TYPES, "shifted"], pl.Int64)))
    phrases = []
    for kind, (one, many) in NOUNS.items():
        count = parsed.struct.field(kind)
        phrases.append(
            count.cast(pl.String) + pl.when(count == 1).then(pl.lit(f" {one}")).otherwise(pl.lit(f" {many}"))
        )
    shifted = " (" + parsed.struct.field("shifted").cast(pl.String) + " shifted)"
    return pl.concat_str(pl.concat_str(phrases, separator=", ", ignore_nulls=True), shifted, ignore_nulls=True)
