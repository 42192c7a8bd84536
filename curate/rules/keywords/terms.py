"""Term lists: built in, in a user's file, or written in the recipe."""

from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator, model_validator

from medcurate.curate.base.bundled import bundled_names, find_yaml, read_yaml
from medcurate.store.base.config import Config, locate
from medcurate.store.base.errors import UsageError


class TermList(Config):
    """What a YAML term file holds. An entry may hold several terms, separated by commas."""

    description: str = ""
    """One line on the list's subject."""
    terms: list[str] = Field(default_factory=list[str])
    """Terms that mark the subject."""
    related: list[str] = Field(default_factory=list[str])
    """Terms that other subjects use too. They add to the score of a record that has one of `terms`."""
    ignore: list[str] = Field(default_factory=list[str])
    """Phrases inside which a term does not count."""
    other_senses: dict[str, list[str]] = Field(default_factory=dict)
    """For a term with another meaning, the words that point to it. In a record with one, the term counts a third."""
    long_question_words: int | None = Field(None, gt=0)
    """Hits count less in a question longer than this, or than a third of this when the answer has no hit."""

    @field_validator("terms", "related", "ignore", mode="before")
    @classmethod
    def _split(cls, entries: Any) -> Any:
        if not isinstance(entries, list):
            return entries
        for entry in entries:
            if isinstance(entry, bool) or not isinstance(entry, str | int | float):
                raise ValueError(f"{entry!r} is not a term. Put quotes around words such as NO, and around any colon.")
        # A comma with no space after it belongs to the term, as in 2,3-DPG.
        pieces = (
            piece for entry in entries for piece in str(entry).replace("，", ", ").replace("、", ", ").split(", ")
        )
        return list(dict.fromkeys(" ".join(piece.split()) for piece in pieces if piece.strip(" *-\t\n")))

    @model_validator(mode="after")
    def _not_empty(self) -> Self:
        if not self.terms:
            raise ValueError("the list has no terms")
        return self


def load_terms(source: str | list[str]) -> TermList:
    """The list that a recipe names. In a YAML list, `@NAME` stands for a built-in list or a file."""
    if isinstance(source, str):
        return _read(find_yaml(source, "terms", "term list"))
    named = [load_terms(entry[1:]) for entry in source if entry.startswith("@")]
    own = [entry for entry in source if not entry.startswith("@")]
    merged = {
        "terms": own + [term for each in named for term in each.terms],
        "related": [term for each in named for term in each.related],
        "ignore": [term for each in named for term in each.ignore],
        "other_senses": {term: signs for each in named for term, signs in each.other_senses.items()},
        "long_question_words": next((each.long_question_words for each in named), None),
    }
    return TermList.parse(merged, "terms")


def built_in_lists() -> dict[str, TermList]:
    return {name: load_terms(name) for name in bundled_names("terms")}


def _read(path: Path) -> TermList:
    if path.suffix.lower() in (".yaml", ".yml", ".json"):
        content = read_yaml(path)
    else:
        content = [
            line.partition(" #")[0] for line in read_text(path).splitlines() if not line.lstrip().startswith("#")
        ]
    return TermList.parse(content if isinstance(content, dict) else {"terms": content or []}, str(path))


def read_text(path: Path) -> str:
    try:
        raw = path.read_bytes()
    except OSError as error:
        raise UsageError(f"Cannot read {path}: {error.strerror}.") from error
    for encoding in ("utf-16",) if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else ("utf-8-sig", "gb18030"):
        try:
            return raw.decode(encoding)
        except UnicodeError:
            continue
    raise UsageError(f"{path} is not a text file of terms. Save it as UTF-8, with one term a line.")


def _located(source: Any, info: ValidationInfo) -> Any:
    """Name files by their full path, so that the stored recipe works from any folder."""

    def place(name: str) -> str:
        path = locate(name, info)
        return str(path) if path and path.is_file() else name

    if isinstance(source, str | Path):
        return place(str(source))
    if not isinstance(source, list | tuple):
        raise ValueError("give a built-in list's name, a file, or a list such as [propofol, 丙泊酚]")
    try:
        entries = TermList.parse({"terms": list(source)}, "the list").terms
    except UsageError as error:
        raise ValueError(str(error).removeprefix("the list: ").removeprefix("terms: ")) from error
    return ["@" + place(entry[1:]) if entry.startswith("@") else entry for entry in entries]


TermSource = Annotated[str | list[str], BeforeValidator(_located)]
"""The type of an option that names terms."""
