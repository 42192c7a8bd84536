"""Each arm's records, curated when they are first asked for, and the tokens that they hold."""

from dataclasses import dataclass, field

from medcurate.curate.base.context import Context
from medcurate.curate.base.llm_settings import LLMSettings
from medcurate.curate.pipeline.runner import run_passes
from medcurate.store import Corpus, Selection
from medcurate.store.base.errors import MedcurateError
from medcurate.store.columns import whole_text
from medcurate.train.config.recipe import TrainingRecipe
from medcurate.train.dry_run import dry_run

from .grid import Grid, last_training, merged

# Records are drawn whole, so a budget is seldom met to the token.
FULL = 0.97


@dataclass
class ArmRecords:
    """`copy` is the experiment's own workspace, if the grid needs one."""

    grid: Grid
    context: Context
    copy: Corpus | None
    _selected: dict[str, Selection] = field(default_factory=dict)

    def of(self, name: str, seed: int) -> Selection:
        other = self.grid.arms[name].as_many_as
        return self.whole(name).sample(len(self.whole(other)), seed) if other else self.whole(name)

    def whole(self, name: str) -> Selection:
        if name not in self._selected:
            arm, recipe = self.grid.arms[name], self.grid.curation(name)
            corpus = self.copy if self.copy and (recipe or self.grid.plant) else self.context.corpus
            if recipe:
                self.context.monitor.say(f"{name}: curating a copy of the records")
                llm = LLMSettings.parse(merged(recipe.llm.chosen(), self.context.llm.chosen()), "llm")
                run_passes(corpus, recipe.model_copy(update={"llm": llm}), self.context.monitor)
            if not (records := arm.select(corpus)):
                raise MedcurateError(
                    f"The arm '{name}' has no records in this workspace. Check its 'records' and the recipe."
                )
            self._selected[name] = records
        return self._selected[name]


def tokens_to_train_on(records: Selection, recipe: TrainingRecipe) -> int:
    """How much of the recipe's budget these records fill, less what is skipped or held out for validation."""
    tokens = next((each.tokens for each in reversed(dry_run(recipe, records)) if each.steps), 0)
    budget = stage.max_tokens if (stage := last_training(recipe)) else None
    return budget if budget and tokens >= FULL * budget else tokens


def holding(records: Selection, values: list[str]) -> int:
    """How many of the records hold one of the values."""
    found = whole_text().str.contains_any(values).sum()
    return sum(batch.select(found).item() for batch in records.batches())
