"""Finding identifiers in English and Chinese text, and replacing them with typed placeholders.

These functions know no workspace. For a record on its way out, use `workspace.WorkspaceRedactor`.
"""

from collections.abc import Sequence

import polars as pl

from .engine.rule import Span
from .placeholders import PLACEHOLDER
from .redactor import Redactor

__all__ = ["PLACEHOLDER", "Span", "find_identifiers", "redact", "redact_batch"]


def find_identifiers(text: str) -> list[Span]:
    """The identifiers in a text, in order. They do not overlap."""
    return Redactor().find(text)


def redact(texts: Sequence[str]) -> list[str]:
    """One record's texts without their identifiers. An identifier has the same placeholder in all of them."""
    return Redactor().redact(texts)


def redact_batch(batch: pl.DataFrame) -> pl.DataFrame:
    """The batch with its `texts`, and its `meta` if it has any, redacted record by record."""
    redacted = Redactor().redact_batch(batch)
    return batch.with_columns(redacted[name] for name in ("texts", "meta") if name in batch.columns)
