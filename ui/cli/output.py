"""Results go to stdout and progress to stderr. Nothing that is printed is read as markup."""

import re
import shlex
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import orjson
from rich import box
from rich.console import Console, RenderableType
from rich.progress import BarColumn, MofNCompleteColumn, TaskID, TextColumn, TimeRemainingColumn
from rich.progress import Progress as Bars
from rich.table import Table
from rich.text import Text

from medcurate.store.base.progress import Event, Monitor, Notice
from medcurate.store.db.database import DEFAULT_WORKSPACE
from medcurate.ui.text import figure, printable

LOG_EVERY_SECONDS = 10
PIPED_WIDTH = 200


def _console(*, stderr: bool = False) -> Console:
    piped = not (sys.stderr if stderr else sys.stdout).isatty()
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=PIPED_WIDTH if piped else None)


def show(result: RenderableType = "", style: str = "") -> None:
    """Print a result."""
    if isinstance(result, str):
        _console().print(printable(result), style=style, soft_wrap=True)
    else:
        _console().print(result)


def tell(message: str, style: str = "") -> None:
    """Print a remark that is not part of the result."""
    _console(stderr=True).print(printable(message), style=style, soft_wrap=True)


def show_json(result: Any) -> None:
    """Print UTF-8 JSON, whatever the console's encoding."""
    options = orjson.OPT_INDENT_2 | orjson.OPT_NON_STR_KEYS | orjson.OPT_SERIALIZE_NUMPY | orjson.OPT_APPEND_NEWLINE
    text = orjson.dumps(result, default=_plain, option=options).decode()
    # JSON leaves the C1 controls as they are, and terminals obey them.
    text = re.sub("[\x7f-\x9f]", lambda found: f"\\u{ord(found[0]):04x}", text)
    sys.stdout.flush()
    sys.stdout.buffer.write(text.encode())
    sys.stdout.buffer.flush()


def _plain(value: Any) -> Any:
    return float(value) if hasattr(value, "__float__") else str(value)


def table(headers: Sequence[str], rows: Iterable[Sequence[Any]], title: str | None = None) -> Table:
    """A table in which numbers stand to the right."""
    cells = list(rows)
    grid = Table(title=title and Text(printable(title)), title_justify="left", box=box.SIMPLE_HEAD, show_edge=False)
    for place, header in enumerate(headers):
        numeric = any(isinstance(row[place], int | float) for row in cells)
        grid.add_column(Text(printable(header)), justify="right" if numeric else "left", overflow="fold")
    for row in cells:
        grid.add_row(*map(_cell, row))
    return grid


def _cell(value: Any) -> Text:
    if isinstance(value, float):
        return Text(figure(value))
    if isinstance(value, int) and not isinstance(value, bool):
        return Text(f"{value:,}")
    return Text("" if value is None else printable(value))


@contextmanager
def progress() -> Iterator[Monitor]:
    """A monitor that draws bars on a terminal, and writes a line now and then to a log."""
    console = _console(stderr=True)
    bars = Bars(
        TextColumn("{task.description}", markup=False),
        BarColumn(bar_width=24),
        MofNCompleteColumn(),
        TimeRemainingColumn(elapsed_when_finished=True),
        TextColumn("{task.fields[note]}", markup=False),
        console=console,
        disable=not console.is_terminal,
        redirect_stdout=False,
    )
    tasks: dict[str, TaskID] = {}
    logged = time.monotonic()

    def listen(event: Event) -> None:
        nonlocal logged
        if isinstance(event, Notice):
            console.print(printable(event.message), soft_wrap=True)
            return
        stage, note = printable(event.stage), printable(event.note)
        if stage not in tasks:
            tasks[stage] = bars.add_task(stage, total=event.total, note="")
        bars.update(tasks[stage], completed=event.done, total=event.total, note=note)
        if bars.disable and (event.done == event.total or time.monotonic() - logged > LOG_EVERY_SECONDS):
            logged = time.monotonic()
            total = "" if event.total is None else f"/{event.total:,}"
            console.print(f"{stage}: {event.done:,}{total} {note}".rstrip(), soft_wrap=True)

    if bars.disable:
        yield Monitor(listen)
    else:
        with bars:
            yield Monitor(listen)


def workspace_flag(workspace: Path) -> str:
    """What a suggested command needs in order to find this workspace."""
    return "" if workspace == DEFAULT_WORKSPACE else f" -w {shlex.quote(str(workspace))}"
