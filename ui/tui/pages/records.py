"""The Records tab: search and filter, read a record's story, keep, drop or edit it."""

import asyncio
import random
from dataclasses import replace
from typing import Any, ClassVar

from rich.console import RenderableType
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Container, Horizontal, VerticalScroll
from textual.widgets import Input, Static

from medcurate.store.ledger.operator_acts import Verdict
from medcurate.store.queries.browse import Facet, Line, RecordFilter, facet_counts, matching
from medcurate.store.queries.delivery.sampling import shuffled
from medcurate.ui.text import counted
from medcurate.ui.tui.actions.records import DONE, ask_reason, edit, judge_all
from medcurate.ui.tui.dialogs import Picker
from medcurate.ui.tui.forms.form import Entry
from medcurate.ui.tui.theme import FAINT, one_line
from medcurate.ui.tui.widgets.record_list import RecordList
from medcurate.ui.tui.workers import catches_up, flow
from medcurate.ui.workflows.deciding.operator_acts import judge_record, refusal, undo

from .page import Page, titled

FACETS: dict[Facet, str] = {
    "step": "pass",
    "verdict": "verdict",
    "code": "reason",
    "lang": "language",
    "source": "source",
}
TYPING_PAUSE = 0.3
MORE_KEYS = "enter zoom · o original · d drop with a reason · Y X all"


class RecordsPage(Page):
    label, main = "Records", "RecordList"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("slash", "search", "Search", tooltip="Search for words, or for an id"),
        Binding("y", "judge('keep')", "Keep", tooltip="Keep this record, as the operator"),
        Binding("x", "judge('drop')", "Drop", tooltip="Drop this record, as the operator"),
        Binding("d", "drop_for_a_reason", "Drop with a reason", False, tooltip="Drop this record, and say why"),
        Binding("Y", "judge_all('keep')", "Keep all", False, tooltip="Keep all that the filters match"),
        Binding("X", "judge_all('drop')", "Drop all", False, tooltip="Drop all that the filters match, with a reason"),
        Binding("e", "edit", "Edit", tooltip="Change this record's text"),
        Binding("u", "undo", "Undo", tooltip="Undo the operator's last verdict or edit"),
        Binding("S", "shuffle", "Shuffle", tooltip="List the records in a new random order, or in input order again"),
        Binding("enter", "zoom", "Story", False, tooltip="Give the story the whole screen, or go back to the list"),
        Binding("o", "original", "Original", False, tooltip="Show the text as it was read, identifiers included"),
        *(
            Binding(word[0], f"filter('{facet}')", f"Filter by {word}", False, tooltip=f"Filter by {word}")
            for facet, word in FACETS.items()
        ),
        Binding("escape", "back", "Clear filters", False, tooltip="Go back to the list, and then clear the filters"),
        Binding("left", "step(-1)", show=False),
        Binding("right", "step(1)", show=False),
    ]

    def __init__(self) -> None:
        super().__init__()
        self.wanted = RecordFilter()
        self.records, self.story = RecordList(), Static()
        self._entry, self._reader = Entry(hint="/ search"), VerticalScroll(self.story, id="story")
        self._near = self._told_seq = 0
        self._original_of: int | None = None
        self._seed: int | None = None
        self._told: object = None
        self._found_after: object = None
        self._judging = asyncio.Lock()

    def compose(self) -> ComposeResult:
        with Horizontal(id="filters"):
            yield self._entry
            yield from (Static(name=facet, classes="chip") for facet in FACETS)
        with Container(id="panes"):
            yield titled(self.records, "Records")
            yield titled(self._reader, "")

    def enter(self) -> None:
        self._zoom(False)

    def reload(self) -> None:
        self._told = None
        if self._found_after == self.app.tasks_done:
            self.records.read_again()
        else:
            self._near = self.records.current.seq if self.records.current and not self._near else self._near
            self._find()

    def show(self, wanted: RecordFilter, near: int = 0) -> None:
        self.wanted, self._near = wanted, near
        if self._entry.value.strip() != wanted.words:
            self._entry.value = wanted.words
        self._find()

    @catches_up
    async def _find(self) -> None:
        for chip, (facet, word) in zip(self.query(".chip").results(Static), FACETS.items(), strict=True):
            value = one_line(getattr(self.wanted, facet) or word)
            value.truncate(12, overflow="ellipsis")
            if not chip.set_class(bool(getattr(self.wanted, facet)), "set").has_class("set"):
                value = Text.assemble((word[0], "bold underline cyan"), (word[1:], FAINT))
            chip.update(value)
        if self.app.workspace.exists:
            wanted, seed, self._found_after = self.wanted, self._seed, self.app.tasks_done
            self.records.border_subtitle = Text("searching…")
            seqs = await self.app.background.call(matching, self.corpus, wanted)
            seqs = seqs if seed is None else await self.app.background.call(shuffled, seqs, seed)
            if wanted is self.wanted and seed == self._seed:
                self.records.show(seqs, wanted.step, self._near)
                self._near = 0

    def on_record_list_moved(self) -> None:
        count = len(self.records.seqs)
        self.records.border_subtitle = Text(f"{min(self.records.cursor + 1, count):,} of {count:,}")
        self._tell()

    @catches_up
    async def _tell(self) -> None:
        line = self.records.current
        if line is None and not len(self.records.seqs):
            self._told, self._reader.border_title = None, ""
            self.story.update("")
        if line is None or (subject := (line, self.wanted.words, line.seq == self._original_of)) == self._told:
            return
        is_another, self._told, self._told_seq = line.seq != self._told_seq, subject, line.seq
        self.story.update(await self.app.background.call(self._story_of, line))
        self._reader.border_title = one_line(line.id)
        if is_another:
            self._reader.scroll_home(animate=False)

    def _story_of(self, line: Line) -> RenderableType:
        from medcurate.ui.tui.widgets.story_view import story_view

        return story_view(self.corpus, line.id, self.wanted.words, original=line.seq == self._original_of)

    def action_original(self) -> None:
        seq = self.records.current.seq if self.records.current else None
        self._original_of = None if self._original_of == seq else seq
        self._tell()

    def action_search(self) -> None:
        self._zoom(False)
        self._entry.focus()

    def on_input_changed(self, changed: Input.Changed) -> None:
        self.set_timer(TYPING_PAUSE, lambda: self._search(changed.value))

    def on_input_submitted(self, submitted: Input.Submitted) -> None:
        self._search(submitted.value)
        self.records.focus()

    def _search(self, typed: str) -> None:
        if typed == self._entry.value and typed.strip() != self.wanted.words:
            self.show(replace(self.wanted, words=typed.strip()))

    def on_click(self, click: events.Click) -> None:
        if click.widget and (facet := next((each for each in FACETS if each == click.widget.name), None)):
            self.action_filter(facet)

    @flow
    async def action_filter(self, facet: Facet) -> None:
        if not self.app.workspace.exists:
            return
        counts = await self.app.background.call(facet_counts, self.corpus, facet, self.wanted.step)
        values = [None, *(value for value, _ in counts)]
        chosen = getattr(self.wanted, facet)
        scope = f" at {self.wanted.step}" if self.wanted.step and facet in ("verdict", "code") else ""
        width = len(f"{self.app.summary.funnel.input:,}")
        choices = [("any", ""), *((value, f"{count:,}".rjust(width)) for value, count in counts)]
        picker = Picker(f"Filter by {FACETS[facet]}{scope}", choices, values.index(chosen) if chosen in values else 0)
        if (place := await self.app.push_screen_wait(picker)) is not None:
            changes: dict[str, Any] = {"code": None} if facet == "step" else {}
            changes[facet] = values[place]
            if facet == "step" and self.wanted.verdict == "pending":
                changes["verdict"] = None
            self.show(replace(self.wanted, **changes))

    def on_record_list_opened(self) -> None:
        self.action_zoom()

    def action_zoom(self) -> None:
        self._zoom(not self.has_class("zoomed"))

    def _zoom(self, zoomed: bool) -> None:
        self.set_class(zoomed, "zoomed")
        self._reader.border_subtitle = Text("← → record · esc back" if zoomed else MORE_KEYS)
        self.screen.set_focus(self._reader if zoomed else self.records)

    def action_step(self, by: int) -> None:
        self.records.action_move(by)

    def action_back(self) -> None:
        if self.has_class("zoomed"):
            self.action_zoom()
        elif not self.records.has_focus:
            self.records.focus()
        elif self.wanted != RecordFilter():
            self.show(RecordFilter(), self.records.current.seq if self.records.current else 0)

    def action_shuffle(self) -> None:
        self._seed = None if self._seed is not None else random.randrange(1 << 31)
        self.records.border_title = Text("Records" if self._seed is None else "Records, in random order")
        self.show(self.wanted, self.records.current.seq if self.records.current and self._seed is None else 0)

    def action_judge(self, verdict: Verdict) -> None:
        if line := self.records.current:
            self.records.action_move(1)
            self._judge(line, verdict)

    @flow
    async def action_drop_for_a_reason(self) -> None:
        if (line := self.records.current) and (reason := await ask_reason(self.app, f"Drop {line.id}")) is not None:
            self.records.action_move(1)
            self._judge(line, "drop", reason)

    @flow
    async def _judge(self, line: Line, verdict: Verdict, reason: str = "") -> None:
        async with self._judging:
            if obstacle := await self.app.background.call(judge_record, self.corpus, line.seq, verdict, reason):
                self.notify(refusal(obstacle, line.id), severity="warning")
            else:
                self._changed(f"{DONE[verdict]} {line.id}. u undoes it.")

    @flow
    async def action_judge_all(self, verdict: Verdict) -> None:
        async with self._judging:
            if self.app.workspace.exists and (said := await judge_all(self.app, self.wanted, verdict)):
                self._changed(said)

    @flow
    async def action_edit(self) -> None:
        self.app.refuse_if_busy()  # A run would go on with the old text.
        async with self._judging:
            if (line := self.records.current) and (said := await edit(self.app, line.id)):
                self._changed(said)

    @flow
    async def action_undo(self) -> None:
        async with self._judging:
            act = await self.app.background.call(undo, self.corpus) if self.app.workspace.exists else None
            if not act:
                self.notify("There is no verdict of yours to undo.")
                return
            if act.seq in self.records.seqs:
                self.records.go_to(act.seq)
            self._changed(f"Undid the {act.kind} of {act.id if act.records == 1 else counted(act.records, 'record')}.")

    def _changed(self, message: str) -> None:
        self.app.clear_notifications()
        self.notify(message)
        self.app.settle()
        self.reload()
