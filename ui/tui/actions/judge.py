"""Putting a language model behind the recipe's passes, as the recipe `judged` does."""

from dataclasses import replace
from typing import Any

from medcurate.curate.base.llm_settings import LLMSettings, ModelSettings
from medcurate.curate.passes.judge import Judge
from medcurate.curate.pipeline.recipe import Recipe
from medcurate.store import UsageError
from medcurate.ui.tui.draft import options_in, with_pass, with_passes
from medcurate.ui.tui.forms.fields import Field, fields_of
from medcurate.ui.tui.forms.form import Form
from medcurate.ui.tui.shell import Shell

OF_THE_PASS, PRICES, LIMITS = ("count", "references"), ("input_price", "output_price"), ("budget", "offline")
NOTE = "A model reads the most promising records first, until enough are kept. You see the cost before any call."
JUDGE = Field("judge", "openai:NAME, anthropic:NAME or local:PATH; or two, with a comma.", "list of: text", "required")


async def choose_judge(app: Shell, recipe: Recipe) -> tuple[Recipe, int] | None:
    """The recipe with a judge, and the judge's place."""
    known = {field.name: field for config in (Judge, ModelSettings, LLMSettings) for field in fields_of(config)}
    known["count"] = replace(known["count"], hint="all")
    options = options_in(recipe, Judge.name)
    judges = options.get("judges", [])
    given = {**recipe.llm.chosen(), **(recipe.llm.of(judges[0]).chosen() if judges else {}), **options}
    names = (*OF_THE_PASS, *PRICES, *LIMITS)
    values = {name: given[name] for name in names if given.get(name) not in (None, [])}
    values |= {"judge": judges[0] if len(judges) == 1 else judges} if judges else {}
    fields = [JUDGE, *(known[name] for name in names)]
    form = Form(
        "Have a model judge", fields, values, lambda entered: _judged(recipe, entered), note=NOTE, accept="Estimate"
    )
    return await app.push_screen_wait(form)


def _judged(recipe: Recipe, values: dict[str, Any]) -> tuple[Recipe, int]:
    def only(names: tuple[str, ...], before: dict[str, Any]) -> dict[str, Any]:
        others = {name: value for name, value in before.items() if name not in names}
        return others | {name: values[name] for name in names if name in values}

    if "judge" not in values:
        raise UsageError("Name the judge, as openai:NAME, anthropic:NAME or local:PATH.")
    judge = Judge.parse(only(OF_THE_PASS, options_in(recipe, Judge.name)) | {"judges": values["judge"]}, "judge")
    llm = only(LIMITS, recipe.llm.chosen())
    if first := only(PRICES, recipe.llm.of(judge.judges[0]).chosen()):
        llm["models"] = {**llm.get("models", {}), judge.judges[0]: first}
    if not options_in(recipe, Judge.name):
        recipe = _ready_for_a_judge(recipe, Recipe.load("judged", {"judge": judge.judges}))
    recipe, place = with_pass(recipe.model_copy(update={"llm": LLMSettings.parse(llm, "judge")}), judge, ["rewrite"])
    recipe.check()
    return recipe, place


def _ready_for_a_judge(recipe: Recipe, judged: Recipe) -> Recipe:
    """The user's own passes stay. The judge takes its order from the scorer."""
    scorer = next(each for each in judged.passes if each.name == "deita")
    if not recipe.passes:
        recipe = with_passes(recipe, judged.passes)
    elif all(each.name != scorer.name for each in recipe.passes):
        recipe, _ = with_pass(recipe, scorer)
    return recipe if recipe.review else recipe.model_copy(update={"review": judged.review})
