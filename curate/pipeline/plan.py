"""From a recipe to the steps that the store keeps books for."""

import json
from collections import Counter
from dataclasses import asdict
from typing import Any

import xxhash

from medcurate.curate.base.passes import Pass, RecordPass
from medcurate.store import Corpus, MedcurateError, UsageError
from medcurate.store.base.errors import did_you_mean
from medcurate.store.ledger.bounds import Band
from medcurate.store.ledger.steps import Step

from .recipe import Recipe


def stored_recipe(corpus: Corpus) -> Recipe | None:
    """The recipe that was last run on the workspace."""
    stored = corpus.setting("recipe")
    return None if stored is None else Recipe.parse(stored, "the workspace's last recipe")


def plan(corpus: Corpus, recipe: Recipe) -> list[tuple[Step, Pass]]:
    uses: Counter[str] = Counter()
    planned = []
    for position, curation_pass in enumerate(recipe.steps(), 1):
        uses[curation_pass.name] += 1
        name = curation_pass.name + (f"_{uses[curation_pass.name]}" if uses[curation_pass.name] > 1 else "")
        # Two uses of a pass that looks at other records see different ones, so they cannot share measurements.
        owner = curation_pass.name if isinstance(curation_pass, RecordPass) else name
        depends_on = [owner, curation_pass.version, curation_pass.fingerprint()]
        if models := curation_pass.asks():
            from medcurate.curate.llm.stamps import stamps

            depends_on += stamps(corpus, recipe.llm, models)
        settings = json.dumps(depends_on, sort_keys=True)
        measure = xxhash.xxh3_64_intdigest(settings.encode())
        band, moved = curation_pass.band(), corpus.setting(f"bounds:{name}")
        if band and moved and moved["replaces"] == _basis(measure, band):
            band = Band(moved["keep_at"], moved["drop_at"])
        planned.append((Step(position, name, curation_pass.question, measure, band), curation_pass))
    return planned


def move_bounds(corpus: Corpus, step_name: str, keep_at: float, drop_at: float, *, set_by: str) -> None:
    """Replace a step's bounds in this workspace, from the next run until the recipe changes that pass."""
    recipe = stored_recipe(corpus)
    scored = {step.name: (step, band) for step, each in plan(corpus, recipe or Recipe()) if (band := each.band())}
    if not scored:
        raise MedcurateError("No pass with scores has run here. Run a recipe that has one, such as 'deita'.")
    if step_name not in scored:
        raise UsageError(f"No step named '{step_name}' has scores. {did_you_mean(step_name, scored)}")
    if drop_at > keep_at:
        raise UsageError(f"The drop bound ({drop_at:g}) must not be above the keep bound ({keep_at:g}).")
    step, band = scored[step_name]
    moved = {"keep_at": keep_at, "drop_at": drop_at, "set_by": set_by, "replaces": _basis(step.measure, band)}
    corpus.set_setting(f"bounds:{step_name}", moved)


def _basis(measure: int, band: Band) -> dict[str, Any]:
    return {"measure": measure, **asdict(band)}
