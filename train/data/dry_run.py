"""Preparing every stage's data without training: for a dry run, and for handing a recipe to another trainer."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from medcurate.curate.models.hardware import best_device
from medcurate.store.base.progress import Monitor
from medcurate.train.config.recipe import TrainingRecipe
from medcurate.train.config.stages import Stage, Training, Vocabulary
from medcurate.train.models import context_length, load_chat_tokenizer, load_config, training_tokenizer

from .batches import Batches
from .pools import Data, gather
from .prepare import Prepared, Preparer, Tap
from .split import Splitter
from .vocabulary import extend_model, extend_tokenizer


@dataclass(frozen=True)
class Surveyed:
    """A stage, with its examples and batches if it trains. `skeleton` is its model without any weights."""

    stage: Stage
    skeleton: Any
    data: Prepared | None = None
    batches: Batches | None = None


def survey(
    recipe: TrainingRecipe,
    data: Data,
    scratch: Path,
    monitor: Monitor,
    *,
    tap: Callable[[Training], Tap] = lambda stage: lambda side, example: None,
    models: Path | None = None,
) -> Iterator[Surveyed]:
    """A vocabulary is really learned, since it changes every count after it. `models` also gets its model."""
    pools, cluster, on_cpu = gather(recipe, data, scratch, monitor), recipe.cluster(), best_device() == "cpu"
    splitter = Splitter([stage for stage in recipe.steps() if isinstance(stage, Training)], pools)
    start, config = recipe.model, load_config(recipe.model)
    for stage in recipe.steps():
        if isinstance(stage, Vocabulary):
            folder = (models or scratch) / stage.name
            (extend_model if models else extend_tokenizer)(stage, pools, start, folder, monitor)
            if not models:
                config.save_pretrained(folder)
            start = str(folder)
            config.vocab_size = max(config.vocab_size, len(load_chat_tokenizer(start)))
        if not isinstance(stage, Training):
            yield Surveyed(stage, _skeleton(config))
            continue
        tokenizer = training_tokenizer(start, stage, monitor)
        preparer = Preparer(stage, pools, tokenizer, context_length(config), monitor)
        prepared = preparer.write(splitter, scratch / "tokens", tap(stage))
        batches = Batches.plan(stage, prepared.train.examples, prepared.train.longest, cluster.devices(), on_cpu=on_cpu)
        yield Surveyed(stage, _skeleton(config), prepared, batches)


def _skeleton(config: Any) -> Any:
    import torch
    from transformers import AutoModelForCausalLM

    with torch.device("meta"):
        return AutoModelForCausalLM.from_config(config)
