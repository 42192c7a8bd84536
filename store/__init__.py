"""Records, the workspace that holds them, readers and exporters. All SQL lives here."""

from .base.errors import MedcurateError, UsageError
from .base.progress import Monitor
from .corpus import Corpus
from .records import Record
from .selection import Selection

__all__ = ["Corpus", "MedcurateError", "Monitor", "Record", "Selection", "UsageError"]
