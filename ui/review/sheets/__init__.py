"""The queues as a spreadsheet, for clinicians who will not open a web tool."""

from .layout import SHEETS_WRITTEN
from .reading import pull_sheets
from .writing import write_sheets

__all__ = ["SHEETS_WRITTEN", "pull_sheets", "write_sheets"]
