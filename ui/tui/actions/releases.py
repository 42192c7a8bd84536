"""Test sets and releases. Each asks what it needs, does the work, and returns what there is to tell."""

from pathlib import Path
from typing import Any

from rich.console import Group, RenderableType
from rich.text import Text

from medcurate.store import MedcurateError, UsageError
from medcurate.store.base.files import atomic_path
from medcurate.store.queries.delivery.releases import NOW, releases
from medcurate.train.evaluation.carving import Carve
from medcurate.ui.text import counted
from medcurate.ui.tui.dialogs import MessageDialog, may_write
from medcurate.ui.tui.forms.fields import Field
from medcurate.ui.tui.forms.form import Form, ask_config
from medcurate.ui.tui.shell import Shell
from medcurate.ui.tui.summaries import frozen_lines
from medcurate.ui.tui.theme import FAINT, grid, plain
from medcurate.ui.workflows.delivering import releases as workflow
from medcurate.ui.workflows.delivering.carving import carve_test_set


async def carve(app: Shell, values: dict[str, Any]) -> list[str]:
    if not (config := await ask_config(app, "Carve a test set out of the kept records", Carve, values, "Carve")):
        return []
    corpus = app.workspace.corpus
    return frozen_lines(await app.perform("Carving", lambda monitor: carve_test_set(corpus, config, monitor)))


async def release(app: Shell) -> list[str]:
    def named(values: dict[str, Any]) -> str:
        if "name" not in values:
            raise UsageError("Give it a name, such as v1.")
        return str(values["name"])

    note = f"It freezes the {counted(app.summary.funnel.kept, 'kept record')}, to export again or compare later."
    field = Field("name", "What the release is called, such as v1.", hint="required")
    if not (
        name := await app.push_screen_wait(Form("Make a release", [field], {}, named, note=note, accept="Release"))
    ):
        return []
    made = await app.perform("Releasing", lambda monitor: workflow.release(app.workspace.corpus, name, monitor))
    return [
        f"Release {name}: {counted(made.records, 'record')}, SHA-256 {made.sha256[:16]}… e writes it, as 'release'.",
        made.facts["claim"]["headline"],
    ]


async def diff(app: Shell) -> list[str]:
    corpus = app.workspace.corpus
    if not (names := [each.name for each in await app.background.call(releases, corpus)]):
        raise MedcurateError("There is no release to compare with. Make one first, with r.")
    fields = [
        Field("old", "The earlier release.", default=names[-1], choices=names),
        Field("new", f"The later one. '{NOW}' is what is kept at present.", default=NOW, choices=[NOW, *names]),
        Field("file", "Also write it to this file, as Markdown to paste into a note.", "path"),
    ]
    form = Form("Compare releases", fields, {"old": names[-1], "new": NOW}, dict, accept="Compare")
    if not (values := await app.push_screen_wait(form)):
        return []
    found = await app.perform("Comparing", lambda _: workflow.diff(corpus, values["old"], values["new"]))
    lines = [f"From {found.old} to {found.new}: {_counts(found)}"]
    if "file" in values and await may_write(app, path := Path(values["file"]).expanduser()):
        with atomic_path(path) as draft:
            draft.write_text(found.as_markdown() + "\n", encoding="utf-8")
        lines.append(f"Written to {path}.")
    await app.push_screen_wait(MessageDialog(f"From {found.old} to {found.new}", _diff_view(found)))
    return lines


def _counts(found: workflow.ReleaseDiff) -> str:
    counts = ", ".join(f"{len(getattr(found, change)):,} {change}" for change in workflow.CHANGES)
    return f"{found.old_records:,} → {found.new_records:,} records: {counts}."


def _diff_view(found: workflow.ReleaseDiff) -> RenderableType:
    parts: list[RenderableType] = [Text(_counts(found), "bold")]
    for change, style in zip(workflow.CHANGES, ("green", "red", "yellow"), strict=True):
        if rows := [
            (r["records"], plain(r["source"], FAINT), r["reason"]) for r in found.reasons if r["change"] == change
        ]:
            parts += [Text(f"\n{change.title()}", f"bold {style}"), grid(rows)]
    claims = [f"{name}: {claim}" for name, claim in zip((found.old, found.new), found.claims, strict=True)]
    for title, lines in (("Recipe", found.recipe or ["Unchanged."]), ("Physicians' checks", claims)):
        parts += [Text(f"\n{title}", "bold"), *map(plain, lines)]
    return Group(*parts)
