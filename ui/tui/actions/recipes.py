"""The dialogs that choose a recipe or a pass, and that set a pass's options."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from medcurate.curate.base.bundled import bundled_names, find_yaml, read_yaml
from medcurate.curate.base.passes import Pass
from medcurate.curate.passes.filter import Filter
from medcurate.curate.pipeline.pass_files import FILE_ENTRY
from medcurate.curate.pipeline.recipe import Recipe
from medcurate.curate.pipeline.registry import pass_class, pass_names, summary
from medcurate.store import UsageError
from medcurate.ui.tui.dialogs import Picker
from medcurate.ui.tui.forms.fields import Field, pass_fields
from medcurate.ui.tui.forms.form import Form
from medcurate.ui.tui.shell import Shell

FIRST_RECIPE = "quickstart"


async def choose_recipe(app: Shell) -> Recipe | None:
    choices = await app.background.call(_recipes)
    place = await app.push_screen_wait(Picker("Choose a recipe", [*choices, ("a file…", "Name a recipe of your own")]))
    if place is None:
        return None
    if place < len(choices):
        name: str | None = choices[place][0]
    else:
        fields = [Field("file", "The path of a recipe.", "path")]
        name = await app.push_screen_wait(Form("Open a recipe", fields, {}, _existing, accept="Open"))
    if name is None:
        return None
    if not (fields := await app.background.call(_variables, name)):
        return await app.background.call(Recipe.load, name)

    def fill(values: dict[str, Any]) -> Recipe:
        if missing := [field.name for field in fields if field.hint == "required" and field.name not in values]:
            raise UsageError(f"Fill in {' and '.join(missing)}.")
        return Recipe.load(name, values)

    return await app.push_screen_wait(Form(f"Variables of {name}", fields, {}, fill, accept="Open"))


def _recipes() -> list[tuple[str, str]]:
    """The built-in recipes, then those in the working folder."""
    names = sorted(bundled_names(), key=lambda name: name != FIRST_RECIPE)
    found = []
    for name in [*names, *sorted(path.name for path in Path().glob("*.y*ml"))]:
        try:
            content = read_yaml(find_yaml(name))
        except UsageError:
            continue
        if isinstance(content, Mapping) and (name in names or "passes" in content):
            found.append((name, str(content.get("description", ""))))
    return found


def _existing(values: dict[str, Any]) -> str:
    return str(find_yaml(values.get("file", "")))


def _variables(name: str) -> list[Field]:
    content = read_yaml(find_yaml(name))
    declared = content.get("variables") if isinstance(content, Mapping) else None
    return [
        Field(str(variable), str(value["required"]), "YAML", "required")
        if isinstance(value, Mapping) and "required" in value
        else Field(str(variable), "Leave it empty for the recipe's default.", "YAML", Field("", "").written(value))
        for variable, value in (declared.items() if isinstance(declared, Mapping) else ())
    ]


async def choose_pass(app: Shell) -> Pass | None:
    """A pass that works as it is needs no form."""
    kinds = await app.background.call(lambda: [pass_class(name) for name in pass_names()])
    choices = [*((kind.name, summary(kind)) for kind in kinds), ("a file…", "A pass of your own, in a Python file.")]
    place = await app.push_screen_wait(Picker("Add a pass", choices))
    if place is None:
        return None
    kind = kinds[place] if place < len(kinds) else await _from_a_file(app)
    if kind is None:
        return None
    try:
        return await app.background.call(_checked, kind, {})
    except UsageError:
        return await configure(app, kind, {})


async def _from_a_file(app: Shell) -> type[Pass] | None:
    def load(values: dict[str, Any]) -> type[Pass]:
        if not FILE_ENTRY.fullmatch(values.get("file", "")):
            raise UsageError("Name a Python file, as doses.py or rules.py:Doses.")
        return pass_class(values["file"])

    offers = sorted(path.name for path in Path().glob("*.py"))
    field = Field("file", "Its code is run now, and whenever the recipe is.", "path", "doses.py", offers=offers)
    return await app.push_screen_wait(Form("A pass of your own", [field], {}, load, accept="Load"))


async def configure(app: Shell, kind: type[Pass], settings: dict[str, Any]) -> Pass | None:
    fields = await app.background.call(pass_fields, kind)
    form = Form(kind.name, fields, settings, lambda values: _checked(kind, values), note=summary(kind))
    return await app.push_screen_wait(form)


def _checked(kind: type[Pass], values: dict[str, Any]) -> Pass:
    made = kind.parse(values, kind.name)
    made.fingerprint()  # It reads the files that the options name.
    if isinstance(made, Filter):
        made.check()
    return made
