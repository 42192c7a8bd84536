"""Redacting as one workspace does: with its recipe's settings, its public sources and what people pointed out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import polars as pl

from medcurate.store.base.errors import UsageError
from medcurate.store.db.database import Database
from medcurate.store.ingest.provenance import public_seqs
from medcurate.store.ledger import redactions
from medcurate.store.records import text_lists

from .engine.folding import fold, fold_all
from .engine.rule import TYPES, IdentifierType, Span
from .redactor import Redactor, phrase_pattern


def withhold_everywhere(db: Database, phrase: str, kind: IdentifierType = "name") -> int:
    """Have the next run redact this phrase in every record, later ones too, and return how many hold it now."""
    phrase = " ".join(fold(phrase).split())
    if sum(character.isalnum() for character in phrase) < 2:
        raise UsageError("Give at least two letters or digits of the identifier: one alone stands in too many words.")
    if kind not in TYPES:
        raise UsageError(f"'{kind}' is no type of identifier. Choose from: {', '.join(TYPES)}.")
    if (holders := _holders(db, phrase)).is_empty():
        raise UsageError("No record holds that phrase. Copy it from the record as it is written there.")
    redactions.add_withheld_phrase(db, phrase, kind, holders)
    return len(holders)


def _holders(db: Database, phrase: str) -> pl.Series:
    pattern, batches = phrase_pattern(phrase), redactions.every_version(db)
    return pl.concat(batch["seq"].filter(fold_all(batch["text"]).str.contains(pattern)) for batch in batches).unique()


def note_present_holders(db: Database) -> None:
    """A pointed-out phrase is erased with the last record that holds it, and records may have come since."""
    for phrase, kind in redactions.withheld_phrases(db).items():
        if len(holders := _holders(db, phrase)):
            redactions.set_holders(db, phrase, kind, holders)


@dataclass(frozen=True, eq=False)
class SourceRedactor:
    """A redactor that takes from the `public` records only what a person pointed out."""

    redactor: Redactor
    public: pl.Series

    @classmethod
    def of(cls, db: Database, redactor: Redactor) -> "SourceRedactor":
        withheld = cast(dict[str, IdentifierType], redactions.withheld_phrases(db))
        return cls(replace(redactor, withheld=withheld), public_seqs(db))

    def is_public(self, batch: pl.DataFrame) -> pl.Series:
        if "seq" not in batch.columns:
            return pl.repeat(False, batch.height, eager=True)
        return batch["seq"].cast(pl.Int64).is_in(self.public.implode()).fill_null(False)

    def redact_batch(self, batch: pl.DataFrame) -> pl.DataFrame:
        if not (public := self.is_public(batch)).any():
            return self.redactor.redact_batch(batch)
        parts = ((self.redactor, ~public), (replace(self.redactor, types=(), tagger=None), public))
        redacted = [each.redact_batch(batch.filter(rows)).with_columns(row=rows.arg_true()) for each, rows in parts]
        return pl.concat(redacted).sort("row").drop("row")


class WorkspaceRedactor:
    """For text on its way out, whether or not the `privacy` pass has seen it.

    Given a record's `seq`, it leaves alone the dates that the pass has shifted. Other dates get placeholders.
    """

    def __init__(self, db: Database) -> None:
        options = privacy_options(db)
        redactor = Redactor(
            options.get("types", TYPES), options.get("allow", ()), None, options.get("sensitivity", "medium")
        )
        self._db, self._sources = db, SourceRedactor.of(db, redactor)

    def find(self, text: str) -> list[Span]:
        return self._sources.redactor.find(text)

    def redact(self, texts: Sequence[str], seq: int | None = None) -> list[str]:
        if seq is None:
            return self._sources.redactor.redact(texts)
        redacted: list[str] = self.redact_batch(pl.DataFrame({"seq": [seq], "texts": text_lists([texts])}))[
            "texts"
        ].to_list()[0]
        return redacted

    def redact_batch(self, batch: pl.DataFrame) -> pl.DataFrame:
        """As `Redactor.redact_batch`. The batch may have a column `seq`, with nulls for texts of no record."""
        if "seq" in batch.columns:
            shifted = redactions.shifted_versions(self._db, batch["seq"].drop_nulls())
            batch = batch.cast({"seq": pl.Int64}).join(shifted, on="seq", how="left", maintain_order="left")
        return self._sources.redact_batch(batch)


def corrected_with_shifted_dates(db: Database) -> pl.DataFrame:
    """`seq` and `shifted`, the corrected text, where it has none of the true dates: those must not be moved again."""
    corrections = redactions.corrections_after_a_shift(db)
    dates: list[IdentifierType] = ["date"]
    found = Redactor(dates).find_all([corrected for _, _, corrected in corrections])
    rows = [
        (seq, corrected)
        for (seq, original, corrected), spans in zip(corrections, found, strict=True)
        if not any(fold(corrected[span.start : span.end]) in fold(original) for span in spans)
    ]
    return pl.DataFrame(rows, {"seq": pl.Int64, "shifted": pl.String}, orient="row")


def privacy_options(db: Database) -> dict[str, Any]:
    """From the stored recipe without loading it, since its plug-ins and files need not be at hand."""
    entries = (db.setting("recipe") or {}).get("passes", [])
    given = (entry["privacy"] or {} for entry in entries if isinstance(entry, dict) and "privacy" in entry)
    return next((options for options in given if options.get("enabled", True)), {})
