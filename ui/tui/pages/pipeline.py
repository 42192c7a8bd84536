"""The Pipeline tab: edit the recipe, and run it."""

from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar

from rich.console import RenderableType
from rich.text import Text
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.widgets import Static

from medcurate.store import MedcurateError, UsageError
from medcurate.store.queries.browse import RecordFilter
from medcurate.ui.tui.dialogs import MessageDialog, may_write
from medcurate.ui.tui.forms.fields import Field
from medcurate.ui.tui.forms.form import Form, ask_config
from medcurate.ui.tui.theme import one_line, plain
from medcurate.ui.tui.widgets.funnel_table import FunnelRow, FunnelTable
from medcurate.ui.tui.workers import catches_up, flow

from .finish import FinishPage
from .page import Page, titled
from .records import RecordsPage

if TYPE_CHECKING:  # The passes and the runner load after the first screen is drawn.
    from medcurate.curate.base.passes import Pass
    from medcurate.curate.pipeline.recipe import Recipe
    from medcurate.ui.tui.draft import Row

NO_PASS = "There is no pass yet. Open a recipe with o, or add a pass with a."
AFTER_THE_PASSES = "Each record counts once here. The Finish tab shows what the kept ones are made of."


class PipelinePage(Page):
    label, main = "Pipeline", "FunnelTable"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("r", "run", "Run", tooltip="Run all the passes, or resume them"),
        Binding("u", "run_up_to", "Run to here", False, tooltip="Run this pass, and what is left to do before it"),
        Binding("R", "run_recipe", "Run recipe", False, tooltip="Run the whole recipe, with its export and training"),
        Binding("e", "edit", "Edit", tooltip="Set this pass's options"),
        Binding("a", "add", "Add", tooltip="Add a pass after this one"),
        Binding("space", "switch", "On/off", False, tooltip="Switch this pass off or on"),
        Binding("K,shift+up", "move(-1)", "Move up", False, tooltip="Move this pass up"),
        Binding("J,shift+down", "move(1)", "Move down", False, tooltip="Move this pass down"),
        Binding("x,delete", "remove", "Remove", False, tooltip="Take this pass out of the recipe"),
        Binding("enter", "records", "Records", False, tooltip="Show the records that reached this pass"),
        Binding("b", "budget", "Budget", False, tooltip="Set the budget, the prices and the limits of model calls"),
        Binding("t", "terms", "Terms", tooltip="Start a specialty: draft its terms, and accept them one by one"),
        Binding("g", "judge", "Judge", tooltip="Have a language model check the facts, until enough records are kept"),
        Binding("l", "lines", "Boilerplate", False, tooltip="See the lines that boilerplate strips; spare or add one"),
        Binding("o", "open", "Open", tooltip="Choose another recipe"),
        Binding("s", "save", "Save", False, tooltip="Save the recipe as a file, with the bounds that you moved"),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.table, self.about = FunnelTable(), Static()
        self.rows: list[Row] = []
        self._reasons: list[dict[str, Any]] = []
        self._later: list[tuple[str, int]] = []
        self._specialty: dict[str, Any] = {}
        self._edited = False
        self._place: int | None = None
        self._progress_shown: object = None

    def compose(self) -> ComposeResult:
        yield titled(self.table, "Passes")
        yield titled(VerticalScroll(self.about, id="about"), "")

    def on_mount(self) -> None:
        self.set_interval(0.3, self._follow_progress)

    @catches_up
    async def reload(self) -> None:
        if self.app.recipe is None:
            self._draw()
            await self.wait_for_refresh()
        edited, self._edited = self._edited, False
        try:
            if self.app.workspace.exists:
                recipe, self.rows = await self.app.background.call(self._read, self.app.recipe, edited)
                self.app.recipe = self.app.recipe or recipe
        except MedcurateError as error:
            self.about.update(Text.assemble(plain(error, "red"), "\nChoose a recipe with o, or mend this one."))
            return
        self._draw()
        self._count_reasons()

    def _read(self, recipe: "Recipe | None", edited: bool) -> tuple["Recipe", list["Row"]]:
        from medcurate.ui.tui.draft import keep_draft, load_draft, rows_of

        recipe = recipe or load_draft(self.corpus)
        if edited:
            keep_draft(self.corpus, recipe)
        return recipe, rows_of(self.corpus, recipe)

    @catches_up
    async def _count_reasons(self) -> None:
        if self.app.workspace.exists:
            self._reasons, self._later = await self.app.background.call(self._account)
            self._draw()

    def _account(self) -> tuple[list[dict[str, Any]], list[tuple[str, int]]]:
        from medcurate.ui.workflows.delivering.kept_set import dropped_after_the_passes, worded_reasons

        return worded_reasons(self.corpus), dropped_after_the_passes(self.corpus)

    def _draw(self) -> None:
        task, cursor = self.app.background.task, self.table.cursor_row
        if self._place is not None and not self._edited:
            cursor = next((n for n, row in enumerate(self.rows) if row.place == self._place), cursor)
            self._place = None
        stages = [FunnelRow(row.name, bool(row.step), row.has_run, row.curation_pass.remote) for row in self.rows]
        if self.app.recipe is None:  # It is still loading, or does not load.
            stages = [FunnelRow(step.name) for step in self.app.summary.steps]
        self.table.show(stages, self.app.summary.funnel, task.stages if task else {}, cursor, self._later)
        waiting = any(row.step and not row.has_run for row in self.rows) or self.app.summary.funnel.pending
        self.table.border_subtitle = "[$warning]r runs what is new" if waiting and not task else ""
        self._describe()

    def _follow_progress(self) -> None:
        latest = self.app.background.task and self.app.background.task.latest
        if self.display and latest is not self._progress_shown:
            self._progress_shown = latest
            self._draw()

    def on_resize(self) -> None:
        self.call_after_refresh(self._draw)

    def on_data_table_row_highlighted(self) -> None:
        self._describe()

    def on_data_table_row_selected(self) -> None:
        self.action_records()

    @property
    def row(self) -> "Row | None":
        return self.rows[self.table.cursor_row] if 0 <= self.table.cursor_row < len(self.rows) else None

    def _describe(self) -> None:
        if self.app.recipe is None and self.app.workspace.exists:
            return
        box, row = self.query_one("#about"), self.row
        box.border_title = one_line(row.name if row else "")
        box.border_subtitle = Text("space on/off · J K move · x remove · enter records · s save" if row else "")
        remark = AFTER_THE_PASSES if self.rows else "No passes yet. Open a recipe with o, or add a pass with a."
        self.about.update(self._description(row) if row else Text(remark))

    def _description(self, row: "Row") -> RenderableType:
        from medcurate.ui.tui.widgets.pass_view import pass_view

        counts = next((step for step in self.app.summary.funnel.passes if step.name == row.name and row.has_run), None)
        return pass_view(row, counts, [each for each in self._reasons if counts and each["pass"] == row.name])

    def use(self, recipe: "Recipe", place: int = 0) -> None:
        self.app.recipe, self._place, self._edited = recipe, place, True
        self.reload()

    def _replace(self, place: int, count: int, passes: list["Pass"], cursor: int) -> None:
        from medcurate.ui.tui.draft import with_passes

        recipe = self._current()
        self.use(with_passes(recipe, [*recipe.passes[:place], *passes, *recipe.passes[place + count :]]), cursor)

    def _current(self) -> "Recipe":
        from medcurate.curate.pipeline.recipe import Recipe

        if not self.app.workspace.exists:
            raise MedcurateError("There are no records yet. Read a file in the Data tab first.")
        if self.app.recipe is None:  # This tab has not been opened yet, or the recipe no longer loads.
            from medcurate.ui.tui.draft import load_draft

            with suppress(MedcurateError):
                self.app.recipe = load_draft(self.corpus)
        return self.app.recipe or Recipe()

    def _selected(self) -> tuple[int, "Pass"]:
        """From the recipe itself, since the rows lag behind keys that come fast."""
        passes = self._current().passes
        if not passes:
            raise MedcurateError(NO_PASS)
        if self._place is None and self.rows and not self.row:
            raise MedcurateError("This row is no pass. Move up to one first.")
        place = min(self._place if self._place is not None else self.row.place if self.row else 0, len(passes) - 1)
        return place, passes[place]

    @flow
    async def action_open(self) -> None:
        from medcurate.ui.tui.actions.recipes import choose_recipe

        self._current()
        if recipe := await choose_recipe(self.app):
            self.use(recipe)

    @flow
    async def action_add(self) -> None:
        from medcurate.ui.tui.actions.recipes import choose_pass

        passes = self._current().passes
        place = self._selected()[0] + 1 if passes and (self.row or self._place is not None) else len(passes)
        if added := await choose_pass(self.app):
            self._replace(place, 0, [added], place)

    @flow
    async def action_edit(self) -> None:
        from medcurate.ui.tui.actions.recipes import configure

        place, chosen = self._selected()
        settings = self.row.settings if self.row and self.row.curation_pass is chosen else chosen.chosen()
        if (changed := await configure(self.app, type(chosen), settings)) and changed.chosen() != settings:
            self._replace(place, 1, [changed], place)

    @flow
    async def action_switch(self) -> None:
        place, chosen = self._selected()
        settings = {name: value for name, value in chosen.chosen().items() if name != "enabled"}
        switched = type(chosen).parse(settings | ({"enabled": False} if chosen.enabled else {}), chosen.name)
        self._replace(place, 1, [switched], place)

    @flow
    async def action_move(self, by: int) -> None:
        place, passes = self._selected()[0], self._current().passes
        if 0 <= (first := min(place, place + by)) < len(passes) - 1:
            self._replace(first, 2, [passes[first + 1], passes[first]], place + by)

    @flow
    async def action_remove(self) -> None:
        place, chosen = self._selected()
        question = MessageDialog(
            f"Remove {chosen.name}?", "Its options are lost. What it has measured stays.", confirm="Remove"
        )
        agreed = await self.app.push_screen_wait(question) if chosen.chosen() else True
        if agreed:
            self._replace(place, 1, [], max(place - 1, 0))

    @flow
    async def action_budget(self) -> None:
        recipe = self._current()
        if limits := await ask_config(self.app, "Model calls", type(recipe.llm), recipe.llm.chosen(), "Save"):
            self.use(recipe.model_copy(update={"llm": limits}), self.row.place if self.row else 0)

    @flow
    async def action_judge(self) -> None:
        from medcurate.ui.tui.actions.judge import choose_judge

        if changed := await choose_judge(self.app, self._current()):
            self.use(*changed)
            self.action_run_recipe()

    @flow
    async def action_terms(self) -> None:
        from medcurate.ui.tui.actions.terms import start_specialty

        if changed := await start_specialty(self.app, self._current(), self._specialty):
            self.use(*changed)

    @flow
    async def action_lines(self) -> None:
        from medcurate.ui.tui.actions.boilerplate import choose_lines

        if changed := await choose_lines(self.app, self._current()):
            self.use(*changed)
            self.notify("The recipe has your lines. r runs it.")

    @flow
    async def action_save(self) -> None:
        from medcurate.ui.tui.draft import save_recipe

        def named(values: dict[str, Any]) -> Path:
            if "file" not in values or (path := Path(values["file"]).expanduser()).is_dir():
                raise UsageError("Name a file, such as recipe.yaml.")
            return path

        recipe, fields = self._current(), [Field("file", "'medcurate run FILE' then does the same.", "path")]
        path = await self.app.push_screen_wait(Form("Save the recipe", fields, {"file": "recipe.yaml"}, named))
        if path and await may_write(self.app, path):
            await self.app.background.call(save_recipe, self.corpus, recipe, path)
            self.notify(f"Saved {path}.")

    def action_records(self) -> None:
        if self.row and self.row.has_run:
            self.app.go_to(RecordsPage).show(RecordFilter(step=self.row.name))

    @flow
    async def action_run(self, until: str | None = None) -> None:
        from medcurate.ui.tui.actions.run import run_the_passes

        if not self._current().passes:
            raise MedcurateError(NO_PASS)
        await run_the_passes(self.app, self._current(), until)

    @flow
    async def action_run_up_to(self) -> None:
        if not (self._selected()[1].enabled and self.row):
            raise MedcurateError("This pass is switched off. The space bar switches it on.")
        self.action_run(self.row.name)

    @flow
    async def action_run_recipe(self) -> None:
        from medcurate.ui.tui.actions.run import run_the_recipe

        if await run_the_recipe(self.app, self._current()):
            self.app.go_to(FinishPage)
