"""Records, the workspace that holds them, readers and exporters. All SQL lives here."""

from .corpus import Corpus
from .errors import MedcurateError, UsageError
from .progress import Monitor
from .records import Record
from .selection import Selection

__all__ = ["Corpus", "MedcurateError", "Monitor", "Record", "Selection", "UsageError"]
