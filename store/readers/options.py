"""What a user can say about how to read a file."""

import codecs
from typing import Any, Literal

from pydantic import Field, field_validator

from medcurate.store.base.config import Config
from medcurate.store.base.errors import did_you_mean

from .mapping.names import FIELDS

SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "pipe": "|"}

PROVENANCE = ("public", "licence", "origin")
"""These describe a source, and change none of its records."""


class ReadOptions(Config):
    """Everything is detected unless it is given here."""

    map: dict[str, str] = Field(default_factory=dict[str, str])
    """Which column holds which field, such as {question: ask, answer: reply}. A column is a name or a number from 1,
    `title+ask` joins two, and `none` turns a detected field off."""
    encoding: str | None = None
    """The file's text encoding, such as gb18030."""
    separator: str | None = None
    """The character between a table's cells, or `tab`."""
    header_row: int | None = Field(default=None, ge=0)
    """The line that holds a table's column names, or 0 when it has none."""
    sheet: str | None = None
    """The one sheet of a workbook to read."""
    answer_base: int | None = Field(default=None, ge=0, le=1)
    """The number of the first option, 0 or 1, where multiple-choice answers are numbers."""
    documents: Literal["file", "section", "paragraph", "line"] | None = None
    """Make a document of each of these. A file that is not a PDF, Word, EPUB or XML is then read as plain text."""
    answer_lists: Literal["each", "pair"] | None = None
    """What a list under a name such as `output` holds: answers that each make a record, or a chosen and a rejected."""
    speakers: dict[str, Literal["user", "assistant"]] = Field(default_factory=dict)
    """The side of each speaker that is not known, such as {Interpreter: user}."""
    generator: str | None = Field(default=None, min_length=1)
    """The model that wrote every record."""
    sample: int | None = Field(default=None, ge=1)
    """Read only this many records, drawn at random from the file or the folder."""
    sample_seed: int = Field(default=0, ge=0, lt=2**63)
    """Decides which are drawn."""
    public: bool | None = None
    """The text is published, and so needs no redaction. A file stays so until it is given `false`."""
    licence: str | None = None
    """The terms under which the source may be used, such as CC-BY-4.0, for the data card."""
    origin: str | None = None
    """Where the source came from, such as its address or its paper, for the data card."""

    @field_validator("map", mode="before")
    @classmethod
    def _check_fields(cls, value: Any) -> Any:
        if isinstance(value, str):
            pairs = [pair.partition("=") for pair in value.replace("，", ",").split(",") if pair.strip()]
            value = {field.strip().lower(): column for field, _, column in pairs}
        if not isinstance(value, dict):
            return value
        columns = {}
        for field, column in value.items():
            if field not in FIELDS:
                raise ValueError(f"there is no field '{field}'; write FIELD=COLUMN. {did_you_mean(str(field), FIELDS)}")
            columns[field] = "+".join(map(str, column)) if isinstance(column, list) else str(column).strip()
            if column is None or not columns[field]:
                raise ValueError(f"'{field}' needs a column, as in {field}=COLUMN")
        return columns

    @field_validator("speakers", mode="before")
    @classmethod
    def _split_speakers(cls, value: Any) -> Any:
        if isinstance(value, str):
            value = dict(pair.partition("=")[::2] for pair in value.replace("，", ",").split(",") if pair.strip())
        if not isinstance(value, dict):
            return value
        return {str(name).strip().casefold(): str(role).strip() for name, role in value.items()}

    @field_validator("encoding")
    @classmethod
    def _check_encoding(cls, name: str | None) -> str | None:
        if name is None:
            return None
        try:
            "a".encode(name)
        except (LookupError, ValueError):
            raise ValueError(f"there is no encoding '{name}'. Try utf-8, utf-16, gb18030, big5 or cp1252.") from None
        return codecs.lookup(name).name

    @field_validator("separator")
    @classmethod
    def _check_separator(cls, value: str | None) -> str | None:
        if value is None:
            return None
        character = SEPARATOR_NAMES.get(value.lower(), value)
        if len(character) != 1 or character in '"\r\n ':
            raise ValueError("give one character other than a quote or a space, or 'tab'")
        return character

    @field_validator("sheet", mode="before")
    @classmethod
    def _name_as_text(cls, value: Any) -> Any:
        return str(value) if isinstance(value, int) else value

    def read_options(self) -> "ReadOptions":
        """These options alone, without what a subclass adds."""
        return ReadOptions(**{key: value for key, value in self.chosen().items() if key in ReadOptions.model_fields})
