"""The options that say how to read files."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click

_OPTIONS: dict[str, dict[str, Any]] = {
    "map": {
        "multiple": True,
        "metavar": "FIELD=COLUMN,…",
        "help": "Which column holds which field, as in question=ask,answer=reply. Columns may be numbers from 1.",
    },
    "encoding": {"metavar": "NAME", "help": "The text encoding, such as gb18030, if it is not detected."},
    "separator": {"metavar": "CHARACTER", "help": "What stands between a table's cells, or 'tab'."},
    "header_row": {"type": int, "metavar": "N", "help": "The line with a table's column names; 0 when it has none."},
    "sheet": {"metavar": "NAME", "help": "The one sheet of a workbook to read."},
    "answer_base": {"type": int, "metavar": "0|1", "help": "The first option's number, where answers are numbers."},
    "documents": {
        "type": click.Choice(["file", "section", "paragraph", "line"]),
        "help": "Read as plain text, and make a document of each of these.",
    },
    "speakers": {"metavar": "NAME=user|assistant,…", "help": "The side of each speaker that is not known."},
    "answer_lists": {
        "type": click.Choice(["each", "pair"]),
        "help": "A list of answers gives a record each, or is a chosen and a rejected answer.",
    },
}
_SOURCE_OPTIONS: dict[str, dict[str, Any]] = {
    "generator": {"metavar": "NAME", "help": "The model that wrote every record."},
    "sample": {"type": int, "metavar": "N", "help": "Read only N records of each file or folder, drawn at random."},
    "sample_seed": {"type": int, "metavar": "N", "help": "Decides which are drawn. The default is 0."},
    "public": {"default": None, "help": "The text is published, and needs no redaction."},
    "licence": {"metavar": "TEXT", "help": "The source's licence, for the data card."},
    "origin": {"metavar": "TEXT", "help": "Where the source came from, for the data card."},
}
_SPELLINGS = {"public": ["--public/--no-public"], "licence": ["--licence", "--license"]}


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags to a command, which gets them checked, as `options: ReadOptions`."""
    return _with_flags(command, _OPTIONS)


def ingest_options(command: Callable[..., None]) -> Callable[..., None]:
    """The same, with the flags for files that go into a workspace."""
    return _with_flags(command, _OPTIONS | _SOURCE_OPTIONS)


def _with_flags(command: Callable[..., None], flags: dict[str, dict[str, Any]]) -> Callable[..., None]:
    @wraps(command)
    def with_options(**arguments: Any) -> None:
        from medcurate.store.readers.options import ReadOptions

        given = {name: arguments.pop(name) for name in flags}
        given["map"] = ",".join(given["map"]) or None
        options = ReadOptions.parse({name: value for name, value in given.items() if value is not None}, "options")
        command(options=options, **arguments)

    decorated: Callable[..., None] = with_options
    for name, settings in reversed(flags.items()):
        decorated = click.option(*_SPELLINGS.get(name, [f"--{name.replace('_', '-')}"]), name, **settings)(decorated)
    return decorated
