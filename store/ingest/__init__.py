"""Files into the store, and reading a changed file again."""

from .files import SourceReport, ingest

__all__ = ["SourceReport", "ingest"]
