"""Each arm's records, curated when they are first asked for, and the tokens that they hold."""

from dataclasses import dataclass, field

import polars as pl

from medcurate.curate.base.context import Context
from medcurate.curate.base.llm_settings import LLMSettings
from medcurate.curate.pipeline.runner import run_passes
from medcurate.store import Corpus, Selection
from medcurate.store.base.errors import MedcurateError
from medcurate.store.columns import whole_text
from medcurate.store.records import to_records
from medcurate.train.config.recipe import TrainingRecipe
from medcurate.train.data.examples import ExampleEncoder
from medcurate.train.data.prepare import CHUNK_RECORDS
from medcurate.train.models import context_length, load_config, training_tokenizer

from .grid import Grid, last_training, merged

# Near-duplicates of the validation records are held out with them.
SAFE_SHARE = 0.98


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
    """The most that these records can fill of the recipe's budget, once the validation records are held out."""
    stage = last_training(recipe)
    if not stage:
        return 0
    context = context_length(load_config(recipe.model)) or stage.max_length
    encode = ExampleEncoder(stage, training_tokenizer(recipe.model, stage), min(stage.max_length, context))
    usable, tokens = SAFE_SHARE * (1 if stage.validation_data else 1 - stage.validation), 0
    for batch in records.filter(pl.col("kind").is_in(stage.takes)).batches(CHUNK_RECORDS):
        tokens += sum(example.tokens for examples in encode(list(to_records(batch))) for example in examples)
        if stage.max_tokens and usable * tokens >= stage.max_tokens:
            return stage.max_tokens
    return int(usable * tokens)


def holding(records: Selection, values: list[str]) -> int:
    """How many of the records hold one of the values."""
    found = whole_text().str.contains_any(values).sum()
    return sum(batch.select(found).item() for batch in records.batches())
