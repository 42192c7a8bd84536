"""The privacy rule for commands: what goes to a provider has been redacted, unless the user says otherwise."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from ...store.records import Record
from ..context import Context
from .settings import is_remote


def redacted(texts: Sequence[str]) -> list[str]:
    from ..privacy import redact

    return [redact(text) for text in texts]


def must_redact(context: Context, models: Iterable[str], *, kept_records: bool) -> bool:
    """Kept records of a workspace whose recipe has a privacy pass were redacted by it, with the user's settings."""
    from ..plan import stored_recipe

    if context.llm.send_unredacted or not any(map(is_remote, models)):
        return False
    recipe = stored_recipe(context.corpus) if kept_records else None
    return recipe is None or not any(step.redacts for step in recipe.steps())


def sendable(records: Iterable[Record], context: Context, models: Iterable[str]) -> list[Record]:
    """Kept records as these models may see them."""
    records = list(records)
    if not must_redact(context, models, kept_records=True):
        return records
    texts = iter(redacted([text for record in records for text in record.texts]))
    return [replace(record, texts=[next(texts) for _ in record.texts]) for record in records]
