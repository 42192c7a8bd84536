"""Redacting as one workspace does: with its recipe's settings, its public sources and what people pointed out."""

import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import polars as pl

from medcurate.store.base.errors import UsageError
from medcurate.store.db.database import Database
from medcurate.store.ingest.provenance import public_seqs
from medcurate.store.ledger import redactions
from medcurate.store.ledger.step_names import stored_options
from medcurate.store.records import EDITED_BY, model_editor, text_lists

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
        """The batch may have the columns of `corrected_with_shifted_dates`."""
        if "shifted_meta" in batch.columns:
            batch = batch.with_columns(meta=pl.coalesce("shifted_meta", "meta"))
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
    """The corrections that were made to shifted text, whose dates must not be moved again.

    Each has its `seq`, the metadata that was shifted together with that text as `shifted_meta`, and both in `shifted`.
    """
    corrections, rows = redactions.corrections_after_a_shift(db), []
    only_dates: list[IdentifierType] = ["date"]
    found = Redactor(only_dates).find_all([each["corrected"] for each in corrections])
    for each, spans in zip(corrections, found, strict=True):
        dates = {fold(each["corrected"][span.start : span.end]) for span in spans}
        seen = max(each["shifted"], key=lambda version: len(_among(dates, version["text"])))
        shifted = _among(dates, seen["text"])
        # Dates that lie whole weeks apart can be moved onto one another.
        if _among(dates, each["original"]) - shifted:
            continue
        meta = seen["meta"] if shifted else None
        if meta and (editor := model_editor(json.loads(each["meta"]))):
            meta = json.dumps({**json.loads(meta), EDITED_BY: editor}, ensure_ascii=False)
        rows.append((each["seq"], f"{each['corrected']}\n{meta or ''}", meta))
    return pl.DataFrame(rows, {"seq": pl.Int64, "shifted": pl.String, "shifted_meta": pl.String}, orient="row")


def _among(dates: set[str], text: str) -> set[str]:
    folded = fold(text)
    return {date for date in dates if date in folded}


def privacy_options(db: Database) -> dict[str, Any]:
    return stored_options(db).get("privacy", {})
