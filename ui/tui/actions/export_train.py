"""Export and training. Each asks what it needs, does the work, and returns what there is to tell."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from medcurate.curate.base.bundled import bundled_names
from medcurate.store import Monitor, exporters
from medcurate.train.config.recipe import FOLDER, TrainingRecipe
from medcurate.train.config.stages import STAGES
from medcurate.train.output.results import TrainingResult
from medcurate.ui.tui.dialogs import may_write
from medcurate.ui.tui.forms.fields import Field, fields_of
from medcurate.ui.tui.forms.form import Form, ask_config
from medcurate.ui.tui.shell import Shell
from medcurate.ui.tui.summaries import export_lines, refuse_stdout, training_lines

TRAINING_OPTIONS = ("model", "output", "small", "overwrite")
STAGE_OPTIONS = ("epochs", "max_steps", "learning_rate", "batch_size", "max_length")


async def export(app: Shell, values: dict[str, Any]) -> list[str]:
    config = await ask_config(app, "Export the kept records", exporters.ExportConfig, values, "Export")
    if not (config and await may_write(app, refuse_stdout(config).output.expanduser())):
        return []
    return export_lines(
        await app.perform("Exporting", lambda monitor: exporters.export(app.workspace.corpus, config, monitor))
    )


async def train(app: Shell, values: dict[str, Any], folder: Path | None) -> list[str]:
    def check(entered: dict[str, Any]) -> TrainingRecipe:
        recipe = TrainingRecipe.load({"recipe": "lora", **entered}, folder)
        recipe.check()
        values.clear()
        values.update(entered)
        return recipe

    form = Form("Train on the kept records", await app.background.call(_fields), dict(values), check, accept="Train")
    if not (recipe := await app.push_screen_wait(form)):
        return []

    def work(monitor: Monitor) -> TrainingResult:
        from medcurate.train import chain

        return chain.train(recipe, app.workspace.corpus, monitor, release=False)

    return training_lines(await app.perform("Training", work))


def _fields() -> list[Field]:
    names = bundled_names(FOLDER)
    known = {field.name: field for config in (STAGES["sft"], TrainingRecipe) for field in fields_of(config)}
    # The chosen recipe sets these, so the class's defaults would mislead.
    unset = [replace(known[name], hint="as in the recipe") for name in (*TRAINING_OPTIONS, *STAGE_OPTIONS)]
    return [
        Field("recipe", f"A training recipe's path, or one of: {', '.join(names)}.", hint="lora", offers=names),
        *unset,
    ]
