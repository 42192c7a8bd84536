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
}


def reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags to a command, which gets them checked, as `options: ReadOptions`."""

    @wraps(command)
    def with_options(**arguments: Any) -> None:
        from medcurate.store.readers.options import ReadOptions

        given = {name: arguments.pop(name) for name in _OPTIONS}
        given["map"] = ",".join(given["map"]) or None
        options = ReadOptions.parse({name: value for name, value in given.items() if value is not None}, "options")
        command(options=options, **arguments)

    decorated: Callable[..., None] = with_options
    for name, settings in reversed(_OPTIONS.items()):
        decorated = click.option(f"--{name.replace('_', '-')}", name, **settings)(decorated)
    return decorated
