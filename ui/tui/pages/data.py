"""The Data tab: pick files, see how they would be read, mend that, and read them."""

from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from rich.console import Group, RenderableType
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.widgets import DirectoryTree, Input, Static, Tree

from medcurate.store import MedcurateError, Monitor
from medcurate.ui.ingest_summary import source_lines
from medcurate.ui.text import counted
from medcurate.ui.tui.dialogs import MessageDialog
from medcurate.ui.tui.forms.fields import Field, fields_of
from medcurate.ui.tui.forms.form import Entry, Form
from medcurate.ui.tui.theme import FAINT, grid, one_line, plain
from medcurate.ui.tui.widgets.file_tree import FileTree
from medcurate.ui.tui.widgets.preview_view import preview_view
from medcurate.ui.tui.workers import catches_up, explained, flow

from .page import Page, titled
from .pipeline import PipelinePage

if TYPE_CHECKING:
    from medcurate.store.readers import ReadOptions

PREVIEWED_RECORDS, SOURCES_LISTED = 3, 50
ABOUT = ("sample", "sample_seed", "public", "generator", "licence", "origin")
REPLACE = Field(
    "replace",
    "If the file was read before, drop the records that it no longer gives, with their verdicts.",
    default=False,
    choices=(True, False),
)
WELCOME = {
    "↑ ↓": "Pick a file, to see how it would be read",
    "/": "Type a path, a pattern or hf:NAME",
    "m": "Mend the column mapping or the encoding",
    "o": "Take a sample; give its licence and origin",
    "r": "Read it into the workspace",
    "h": "Then see each source's health",
    "l": "And the lines that recur in it",
    "d": "Or try the demo's sample first",
}


class DataPage(Page):
    label, main = "Data", "FileTree"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("r", "read", "Read", tooltip="Read the picked file or folder into the workspace"),
        Binding("m", "map", "Mapping", tooltip="Say which column holds what, and how the file is encoded"),
        Binding(
            "o",
            "about",
            "Options",
            tooltip="Read a sample; say that it is public, who wrote it, its licence and origin",
        ),
        Binding("h", "health", "Health", tooltip="Show each source's garbled, advertising and duplicate records"),
        Binding("l", "lines", "Boilerplate", False, tooltip="See the lines that boilerplate strips; spare or add one"),
        Binding("slash", "type_path", "Path", tooltip="Type a path, a pattern such as data/*.csv, or hf:NAME"),
        Binding("d", "demo", "Demo", False, tooltip="Load the demo's sample and recipe into an empty workspace"),
        Binding("backspace", "parent_folder", "Parent folder", False, tooltip="Show the folder above"),
        Binding("escape", "app.page(0)", show=False),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.picked: str | None = None
        self._options: dict[str, ReadOptions] = {}
        self._replacing: dict[str, bool] = {}
        self._shown, self._sources = Static(), Static()

    def compose(self) -> ComposeResult:
        with Horizontal():
            with Vertical(id="pick"):
                yield titled(Horizontal(Entry(hint="/ to type one"), id="path"), "Path")
                yield titled(FileTree(), "Files")
                yield titled(VerticalScroll(self._sources, id="sources", can_focus=False), "In the workspace")
            yield titled(VerticalScroll(self._shown, id="preview"), "Start")

    def reload(self) -> None:
        sources = self.app.summary.sources
        rows = [(one_line(each["name"], "" if each["complete"] else "yellow"), each["records"]) for each in sources]
        self._sources.update(grid(rows[-SOURCES_LISTED:]))
        self.query_one("#sources").display = bool(sources)
        if self.picked is None:
            self._shown.update(self._welcome())

    def _welcome(self) -> RenderableType:
        workspace = self.app.workspace
        where = f"There is no workspace at {workspace.folder} yet. It is made when you read the first file."
        return Group(
            Text("Turn raw medical text into a training set.\n", "bold"),
            grid((Text(key, "bold cyan", justify="right"), meaning) for key, meaning in WELCOME.items()),
            plain("" if workspace.exists else f"\n{where}", "yellow"),
        )

    def on_tree_node_highlighted(self, event: Tree.NodeHighlighted[Any]) -> None:
        if event.node.data and not event.node.is_root:
            self._pick(str(event.node.data.path))

    def on_directory_tree_file_selected(self, event: DirectoryTree.FileSelected) -> None:
        self._pick(str(event.path))

    def on_input_submitted(self, event: Input.Submitted) -> None:
        if typed := event.value.strip():
            self._pick(typed)
            self.query_one("#preview").focus()

    def action_type_path(self) -> None:
        self.query_one(Entry).focus()

    def action_parent_folder(self) -> None:
        self.query_one(FileTree).action_parent_folder()

    def _pick(self, path: str) -> None:
        self.picked = path
        self._show_preview()

    @catches_up
    async def _show_preview(self) -> None:
        path, box = self._path(), self.query_one("#preview")
        box.border_title, box.border_subtitle = one_line(Path(path).name or path), Text("looking…")
        try:
            view = await self.app.background.call(self._preview_view, path)
        except (MedcurateError, OSError) as error:
            view = plain(explained(error), "yellow")
        self._shown.update(view)
        box.border_subtitle = Text("m mapping · o options · r read")
        box.scroll_home(animate=False)

    def _preview_view(self, path: str) -> RenderableType:
        from medcurate.store.readers import preview

        if path not in self._options and Path(path).is_dir():  # Looking through it could take long.
            return Text("A folder. Enter opens it, and r reads every file in it.", FAINT)
        given = self._options[path].chosen() if path in self._options else {}
        about = {name: value for name, value in given.items() if name in ABOUT and value not in (None, False)}
        return preview_view(preview(path, self._options.get(path), PREVIEWED_RECORDS), about)

    def _path(self) -> str:
        if self.picked is None:
            raise MedcurateError("Pick a file first: move to it with the arrow keys, or type its path after /.")
        return self.picked

    @flow
    async def action_map(self) -> None:
        from medcurate.store.readers import ReadOptions, preview
        from medcurate.store.readers.mapping.names import FIELDS

        path = self._path()
        options = self._options.get(path) or ReadOptions()
        try:
            found = await self.app.background.call(preview, path, options, 1)
            columns, detected = found.columns, found.mapping
        except MedcurateError:  # An encoding or a separator may be what it lacks.
            columns, detected = [], {}

        def check(values: dict[str, Any]) -> tuple["ReadOptions", bool]:
            replacing = values.pop("replace", False)
            mapped = {name: values.pop(name) for name in FIELDS if name in values}
            mended = ReadOptions.parse({**values, "map": mapped} if mapped else values, "reading")
            if problem := preview(path, mended, 1).problem:
                raise MedcurateError(problem)
            return mended, replacing

        advice = "The column that holds this, by name or by number from 1. title+body joins two."
        names = sorted(FIELDS, key=lambda name: (name not in detected, name not in ("question", "answer")))
        fields = [Field(name, advice, hint=detected.get(name, ""), offers=columns) for name in names]
        fields += [*fields_of(ReadOptions, ["map", *ABOUT]), REPLACE]
        given = {name: value for name, value in options.chosen().items() if name != "map"} | options.map
        given["replace"] = self._replacing.get(path, False)
        note = f"Columns: {', '.join(columns)}" if columns else ""
        form = Form(f"How to read {Path(path).name}", fields, given, check, note=note)
        if mended := await self.app.push_screen_wait(form):
            self._options[path], self._replacing[path] = mended
            self._show_preview()

    @flow
    async def action_about(self) -> None:
        from medcurate.store.readers import ReadOptions

        path = self._path()
        fields = sorted(
            (each for each in fields_of(ReadOptions) if each.name in ABOUT), key=lambda f: ABOUT.index(f.name)
        )
        given = (self._options.get(path) or ReadOptions()).chosen()
        form = Form(f"About {Path(path).name}", fields, given, lambda values: ReadOptions.parse(values, "reading"))
        if options := await self.app.push_screen_wait(form):
            self._options[path] = options
            self._show_preview()

    @flow
    async def action_health(self) -> None:
        from medcurate.ui.tui.actions.sources import health_view

        if not self.app.summary.sources:
            raise MedcurateError("There are no sources yet. Read a file first.")
        view = await self.app.perform("Checking the sources", lambda _: health_view(self.corpus))
        await self.app.push_screen_wait(MessageDialog("Each source's health", view, "full"))

    def action_lines(self) -> None:
        self.app.go_to(PipelinePage).action_lines()

    @flow
    async def action_read(self) -> None:
        from medcurate.ui.tui.actions.sources import warn_of_sources

        path = self._path()
        if await self._read(path, self._options.get(path)):
            pipeline = self.app.go_to(PipelinePage)
            if not (pipeline.rows or self.app.summary.steps):
                pipeline.action_open()
            await warn_of_sources(self.app)

    async def _read(self, path: str | Path, options: "ReadOptions | None") -> bool:
        def read(monitor: Monitor) -> list[Any]:
            from medcurate.store.ingest import ingest
            from medcurate.store.readers.inputs import check_paths

            check_paths([path])
            return ingest(self.corpus, path, options, monitor, replace=self._replacing.get(str(path), False))

        reports = await self.app.perform(f"Reading {Path(path).name}", read)
        lines = list(source_lines(reports))
        if any(each.unreadable or each.notes or each.status != "read" for each in reports):
            await self.app.push_screen_wait(MessageDialog("What was read", "\n".join(lines)))
        else:
            self.notify(f"Read {counted(sum(each.added for each in reports), 'record')}.")
        return any(each.added for each in reports)

    @flow
    async def action_demo(self) -> None:
        from medcurate.ui.tui.actions.sources import warn_of_sources
        from medcurate.ui.workflows.running.demo import FILES, claim, demo_recipe

        await self.app.background.call(claim, self.corpus)
        recipe = await self.app.background.call(demo_recipe, self.app.workspace.folder)
        for file in FILES:
            await self._read(file, None)
        self.app.go_to(PipelinePage).use(recipe)
        self.notify("The sample is model-written, and is not medical advice. Press r to run the passes.", timeout=8)
        await warn_of_sources(self.app)
