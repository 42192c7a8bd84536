"""The privacy rule for commands: what goes to a provider has been redacted, unless the user says otherwise."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from medcurate.curate.base.context import Context
from medcurate.curate.base.llm_settings import is_remote
from medcurate.store.ledger.steps import steps_redact
from medcurate.store.records import Record, text_lists


def redacted(texts: Sequence[str]) -> list[str]:
    """Unrelated texts without their identifiers."""
    return [text for (text,) in _redacted([[text] for text in texts])]


def redacted_records(records: Sequence[Record]) -> list[Record]:
    texts = _redacted([record.texts for record in records])
    return [replace(record, texts=own) for record, own in zip(records, texts, strict=True)]


def _redacted(texts: Sequence[Sequence[str]]) -> list[list[str]]:
    from medcurate.curate.privacy import redact_batch

    return redact_batch(text_lists(texts).to_frame("texts"))["texts"].to_list() if texts else []


def must_redact(context: Context, models: Iterable[str], *, kept_records: bool) -> bool:
    """Kept records of a workspace whose recipe has a privacy pass were redacted by it, with the user's settings."""
    if context.llm.send_unredacted or not any(map(is_remote, models)):
        return False
    return not (kept_records and steps_redact(context.corpus))


def sendable(records: Iterable[Record], context: Context, models: Iterable[str]) -> list[Record]:
    """Kept records as these models may see them."""
    records = list(records)
    return redacted_records(records) if must_redact(context, models, kept_records=True) else records
