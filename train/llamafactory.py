"""A recipe as LLaMA-Factory configurations, with each stage's records already split and mixed."""

import json
import shutil
from collections.abc import Iterator
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TextIO

import yaml

from medcurate.curate.models.loading import load_tokenizer
from medcurate.store.base.errors import UsageError
from medcurate.store.base.files import atomic_path
from medcurate.store.base.progress import Monitor
from medcurate.store.records import Message, Record

from .chat_template import joined_turns, with_think_tags
from .config.recipe import TrainingRecipe, TrainingRecipeLike
from .config.stages import SCHEDULERS, Dpo, Merge, Pretrain, Training, Vocabulary
from .data.batches import Batches
from .data.dry_run import Surveyed, survey
from .data.examples import Example, answer_of
from .data.pools import Data
from .data.prepare import Tap
from .dry_run import outer_tables
from .models import adapter_base, cannot_learn_to_stop

# Once any tag is given, LLaMA-Factory has no default for the others.
CHAT_TAGS = {"role_tag": "role", "content_tag": "content"} | {
    f"{role}_tag": role for role in ("user", "assistant", "system")
}
DATA_FORMATS: dict[str, dict[str, Any]] = {
    "pretrain": {"columns": {"prompt": "text"}},
    "sft": {"formatting": "sharegpt", "columns": {"messages": "messages"}, "tags": CHAT_TAGS},
    "dpo": {
        "formatting": "sharegpt",
        "ranking": True,
        "columns": {"messages": "messages", "chosen": "chosen", "rejected": "rejected"},
        "tags": CHAT_TAGS,
    },
}


def write_llamafactory(
    recipe: TrainingRecipeLike, data: Data, folder: str | Path, monitor: Monitor | None = None
) -> list[str]:
    """Write data, dataset_info.json, a YAML file a stage and run.sh. Returns the commands, to be run in the folder."""
    recipe, folder = TrainingRecipe.load(recipe), Path(folder).expanduser()
    recipe.check(installed=False)
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        raise UsageError(f"{folder} exists and is not an empty folder. Give a new one.")
    if adapter_base(recipe.model):
        raise UsageError(f"{recipe.model} is an adapter. Make a model of it first, with 'medcurate merge'.")
    if any(isinstance(stage, Vocabulary) for stage in recipe.steps()[1:]):
        raise UsageError("LLaMA-Factory cannot extend a vocabulary, so that stage must come first and be done here.")
    with atomic_path(folder) as draft, TemporaryDirectory(prefix="medcurate-") as scratch:
        with ExitStack() as stack:
            files = _DataFiles(draft / "data", stack)
            surveyed = list(survey(recipe, data, Path(scratch), monitor or Monitor(), tap=files.tap, models=draft))
        if files.masked and monitor:
            monitor.say(
                f"Left out {files.masked:,} conversations with a turn that must not be learned, "
                "since LLaMA-Factory would learn it."
            )
        (draft / "data" / "dataset_info.json").write_text(json.dumps(files.info, indent=2), encoding="utf-8")
        if deepspeed := recipe.cluster().deepspeed_file:
            shutil.copy(deepspeed, draft / "deepspeed.json")
        commands = []
        for number, (verb, name, config) in enumerate(_configs(recipe, surveyed), 1):
            (draft / f"{number}-{name}.yaml").write_text(yaml.safe_dump(config, sort_keys=False), encoding="utf-8")
            commands.append(f"llamafactory-cli {verb} {number}-{name}.yaml")
        note = f"# The batch sizes are for {recipe.cluster().devices()} device(s) in all."
        script = ["#!/bin/sh", note, "set -e", 'cd "$(dirname "$0")"', *commands]
        (draft / "run.sh").write_text("\n".join(script) + "\n", encoding="utf-8")
    return commands


class _DataFiles:
    def __init__(self, folder: Path, stack: ExitStack) -> None:
        folder.mkdir(parents=True)
        self._folder, self._stack = folder, stack
        self._files: dict[str, TextIO] = {}
        self.info: dict[str, Any] = {}
        self.masked = 0

    def tap(self, stage: Training) -> Tap:
        # A long text comes in several pieces, and is written once.
        written: set[tuple[str | None, int | None]] = set()

        def write(side: str, example: Example) -> None:
            name, record = f"{stage.name}_{side}", example.record
            if isinstance(stage, Pretrain):
                if (record.source, record.row) in written:
                    return
                written.add((record.source, record.row))
            elif not isinstance(stage, Dpo) and "masked" in record.roles:
                self.masked += 1
                return
            if name not in self._files:
                self.info[name] = {"file_name": f"{name}.jsonl", **DATA_FORMATS[stage.kind]}
                file = (self._folder / f"{name}.jsonl").open("w", encoding="utf-8", newline="\n")
                self._files[name] = self._stack.enter_context(file)
            self._files[name].write(json.dumps(_row(stage, record), ensure_ascii=False) + "\n")

        return write


def _row(stage: Training, record: Record) -> dict[str, Any]:
    if isinstance(stage, Pretrain):
        return {"text": record.text}
    messages = record.messages()
    if not isinstance(stage, Dpo):
        return {"messages": _alternating(messages, "assistant")}
    answers = {
        side: Message(role="assistant", content=with_think_tags(answer_of(record, side)))
        for side in ("chosen", "rejected")
    }
    return {"messages": _alternating(messages[:-1], "user"), **answers}


def _alternating(messages: list[Message], last_role: str) -> list[Message]:
    """LLaMA-Factory drops a chat unless the user speaks first and the two take turns."""
    system = messages[:1] if messages and messages[0]["role"] == "system" else []
    turns = [
        Message(role=each["role"], content=with_think_tags(each)) for each in joined_turns(messages[len(system) :])
    ]
    if not turns or turns[0]["role"] != "user":
        turns.insert(0, Message(role="user", content=""))
    return system + (turns if turns[-1]["role"] == last_role else turns[:-1])


def _configs(recipe: TrainingRecipe, surveyed: list[Surveyed]) -> Iterator[tuple[str, str, dict[str, Any]]]:
    model, adapter = recipe.model, None
    has_template = bool(load_tokenizer(model).chat_template)
    unknown_end = bool(cannot_learn_to_stop(model))
    template: dict[str, str] = {}
    for each in surveyed:
        stage = each.stage
        if adapter:
            name = stage.name if isinstance(stage, Merge) else f"merge-{Path(adapter).name}"
            paths = {"model_name_or_path": model, "adapter_name_or_path": adapter, "export_dir": f"saves/{name}"}
            yield "export", name, {**paths, **template}
            model, adapter = f"saves/{name}", None
        if isinstance(stage, Vocabulary):
            model = stage.name
        elif isinstance(stage, Training) and each.batches:
            # Without a name, LLaMA-Factory reads the tokenizer's own template.
            has_template &= not (stage.weights == "lora" and unknown_end)
            unknown_end &= stage.kind == "pretrain" or stage.weights == "lora"
            template = {} if has_template and stage.chat_template == "model" else {"template": "default"}
            sharding = {"deepspeed": "deepspeed.json"} if recipe.cluster().deepspeed_file else {}
            config = {"model_name_or_path": model, **template, **_training(stage, each, each.batches), **sharding}
            yield "train", stage.name, config
            model, adapter = (model, config["output_dir"]) if stage.weights == "lora" else (config["output_dir"], None)


def _training(stage: Training, surveyed: Surveyed, batches: Batches) -> dict[str, Any]:
    assert surveyed.data
    share = batches.size // batches.devices
    if share * batches.devices != batches.size:
        raise UsageError(
            f"LLaMA-Factory cannot share a batch of {batches.size} among {batches.devices} devices. "
            f"Change --processes, or the batch_size of '{stage.name}'."
        )
    micro = max(size for size in range(1, batches.micro + 1) if share % size == 0)
    config = {
        "stage": "pt" if isinstance(stage, Pretrain) else stage.kind,
        "do_train": True,
        **_method(stage, surveyed.skeleton),
        **({"pref_loss": "sigmoid", "pref_beta": stage.beta} if isinstance(stage, Dpo) else {}),
        "dataset_dir": "data",
        "dataset": f"{stage.name}_train",
        "cutoff_len": surveyed.data.max_length,
        "output_dir": f"saves/{stage.name}",
        "per_device_train_batch_size": micro,
        "gradient_accumulation_steps": share // micro,
        "learning_rate": stage.learning_rate,
        "lr_scheduler_type": SCHEDULERS[stage.scheduler],
        "warmup_steps": int(stage.warmup * batches.steps),
        "weight_decay": stage.weight_decay,
        **({"max_steps": stage.max_steps} if stage.max_steps else {"num_train_epochs": stage.epochs}),
        "bf16": stage.precision != "fp32",
        "seed": stage.seed,
        "save_strategy": "epoch",
        "logging_steps": 10,
        "report_to": "none",
    }
    if surveyed.data.validation.examples:
        config |= {"eval_dataset": f"{stage.name}_validation", "eval_strategy": "epoch"}
        config |= {"per_device_eval_batch_size": micro, "load_best_model_at_end": stage.keep_best}
    return config


def _method(stage: Training, model: Any) -> dict[str, Any]:
    if stage.weights == "all":
        return {"finetuning_type": "full"}
    if stage.weights == "embeddings":
        modules = ",".join(dict.fromkeys(name.split(".")[-2] for name in outer_tables(model)))
        return {"finetuning_type": "freeze", "freeze_trainable_layers": 0, "freeze_extra_modules": modules}
    lora = stage.model_dump(include={"lora_rank", "lora_alpha", "lora_dropout"})
    return {"finetuning_type": "lora", "lora_target": "all", **lora, **({"quantization_bit": 4} if stage.qlora else {})}
