"""What a user can say about how to read a file."""

from pydantic import Field

from ..config import Config


class ReadOptions(Config):
    """Everything is detected unless it is given here."""

    map: dict[str, str] = Field(default_factory=dict)
    """Which column holds which field, such as {question: ask, answer: reply}."""
    encoding: str | None = None
    """The file's text encoding, such as gb18030."""
