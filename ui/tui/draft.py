"""The recipe that is being edited, laid beside the steps that the workspace has run."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import islice, takewhile
from pathlib import Path
from typing import Any

from medcurate.curate.base.passes import Pass
from medcurate.curate.pipeline.plan import plan
from medcurate.curate.pipeline.recipe import Recipe
from medcurate.store import Corpus
from medcurate.store.base.files import atomic_path
from medcurate.store.db.runs import past_runs
from medcurate.store.ledger.steps import Step, stored_steps

DRAFT = "tui:draft"
RANK_OPTIONS = ("keep_share", "keep_count", "review_share")


@dataclass(frozen=True)
class Row:
    """One step of the recipe's pass at `place`, or that pass itself while it is switched off.

    `settings` are the pass's, with any bounds that were moved in this workspace. `has_run` means: as it is set now.
    """

    place: int
    curation_pass: Pass
    settings: dict[str, Any]
    step: Step | None
    has_run: bool

    @property
    def name(self) -> str:
        return self.step.name if self.step else self.curation_pass.name


def load_draft(corpus: Corpus) -> Recipe:
    """The last edit, unless a recipe was run since."""
    draft = corpus.setting(DRAFT)
    is_newer = draft and draft["runs"] == len(past_runs(corpus, "run"))
    content = draft["recipe"] if is_newer else corpus.setting("recipe")
    return Recipe.parse(content or {}, "the workspace's last recipe")


def keep_draft(corpus: Corpus, recipe: Recipe) -> None:
    corpus.set_setting(DRAFT, {"recipe": recipe.chosen(), "runs": len(past_runs(corpus, "run"))})


def with_passes(recipe: Recipe, passes: Sequence[Pass]) -> Recipe:
    return recipe.model_copy(update={"passes": list(passes)})


def with_pass(recipe: Recipe, changed: Pass, before: Collection[str] = ()) -> tuple[Recipe, int]:
    """It replaces the first of its name, or goes before the first of `before`, or last. Also gives its place."""
    passes, names = list(recipe.passes), [each.name for each in recipe.passes]
    if changed.name in names:
        passes[place := names.index(changed.name)] = changed
    else:
        passes.insert(place := next((n for n, name in enumerate(names) if name in before), len(names)), changed)
    return with_passes(recipe, passes), place


def options_in(recipe: Recipe, name: str) -> dict[str, Any]:
    """What the recipe sets for its first pass of this name, which is thought of as switched on."""
    chosen = next((each.chosen() for each in recipe.passes if each.name == name), {})
    return {option: value for option, value in chosen.items() if option != "enabled"}


def rows_of(corpus: Corpus, recipe: Recipe) -> list[Row]:
    planned = [step for step, _ in plan(corpus, recipe)]
    unchanged = len(list(takewhile(lambda pair: pair[0] == pair[1], zip(planned, stored_steps(corpus), strict=False))))
    steps, rows = iter(planned), []
    for place, each in enumerate(recipe.passes):
        own = list(islice(steps, len(each.steps()) if each.enabled else 0))
        settings = each.chosen()
        if own and (band := own[0].band) and band != each.band():
            settings = {name: value for name, value in settings.items() if name not in RANK_OPTIONS}
            settings |= {"keep_at": band.keep_at, "drop_at": band.drop_at}
        rows += [Row(place, each, settings, step, step.position <= unchanged) for step in own]
        rows += [Row(place, each, settings, None, False)] * (not own)
    return rows


def save_recipe(corpus: Corpus, recipe: Recipe, path: Path) -> None:
    """Write the recipe with the bounds that are in force here, so that it does the same in another workspace."""
    passes = {row.place: type(row.curation_pass).parse(row.settings, row.name) for row in rows_of(corpus, recipe)}
    with atomic_path(path) as draft:
        draft.write_text(with_passes(recipe, list(passes.values())).to_yaml(), encoding="utf-8")
