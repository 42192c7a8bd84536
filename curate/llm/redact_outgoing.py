"""The privacy rule for commands: what goes to a provider has been redacted, unless the user says otherwise."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from medcurate.curate.base.context import Context
from medcurate.curate.base.llm_settings import is_remote
from medcurate.store.ledger.steps import steps_redact
from medcurate.store.records import Record

if TYPE_CHECKING:
    from medcurate.curate.privacy.gate import Gate


def gate(context: Context) -> "Gate":
    from medcurate.curate.privacy.gate import Gate  # It is slow to import.

    return Gate(context.corpus)


def must_redact(context: Context, models: Iterable[str], *, kept_records: bool) -> bool:
    """Kept records of a workspace whose recipe has a privacy pass were redacted by it, with the user's settings."""
    if context.llm.send_unredacted or not any(map(is_remote, models)):
        return False
    return not (kept_records and steps_redact(context.corpus))


def sendable(records: Iterable[Record], context: Context, models: Iterable[str]) -> list[Record]:
    """Kept records as these models may see them."""
    records = list(records)
    return gate(context).records(records) if must_redact(context, models, kept_records=True) else records
