"""What to export, and where."""

from pathlib import Path

from ..config import Config


class ExportConfig(Config):
    """One export. A recipe's `export:` holds one of these, or a list."""

    format: str = "messages"
    """The layout of the records."""
    output: Path
    """The file to write."""
