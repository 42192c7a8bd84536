"""A piece of a guideline or a book."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Passage:
    source: str
    place: str
    """The page and the section, where the file has them."""
    text: str
    own: bool = False
    """Whether the record was generated from it."""
