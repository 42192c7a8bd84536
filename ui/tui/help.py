"""The help page and the command palette, both made from the tabs' key bindings."""

from collections.abc import Iterator, Sequence
from functools import partial

from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text
from textual.app import SystemCommand
from textual.binding import Binding

from .pages.page import Page
from .shell import Shell

EVERYWHERE = [
    ("1 … 5", "Go to a tab"),
    ("↑ ↓ j k", "Move in a list; tab goes to the next pane"),
    ("^p", "The command palette, which also changes the theme"),
    ("^c", "Cancel the running work. What is finished stays, and running it again resumes"),
    ("q", "Quit"),
]


def help_page(app: Shell, pages: Sequence[Page], current: Page) -> RenderableType:
    """The keys of the open tab come first."""
    sections = [(page.label, [(_key(app, each), each.tooltip) for each in page.commands()]) for page in pages]
    sections.sort(key=lambda section: section[0] != current.label)
    sections.insert(1, ("Everywhere", EVERYWHERE))
    parts: list[RenderableType] = []
    for label, keys in sections:
        table = Table.grid(padding=(0, 1))
        table.add_column(style="bold cyan", width=9, justify="right")
        for key, meaning in keys:
            table.add_row(Text(key), Text(meaning))
        parts += [Text(label, "bold"), table, Text()]
    return Group(*parts[:-1])


def palette(app: Shell, pages: Sequence[Page], current: Page) -> Iterator[SystemCommand]:
    async def run(page: Page, action: str) -> None:
        app.go_to(type(page))
        await app.run_action(action, page)

    for page in sorted(pages, key=lambda page: page is not current):
        yield SystemCommand(f"Go to {page.label}", f"Key {pages.index(page) + 1}", partial(app.go_to, type(page)))
        for each in page.commands():
            title, meaning = f"{page.label}: {each.description}", f"{each.tooltip} ({_key(app, each)})"
            yield SystemCommand(title, meaning, partial(run, page, each.action))


def _key(app: Shell, binding: Binding) -> str:
    return app.get_key_display(next(iter(Binding.make_bindings([binding]))))
