"""The model card of a training result."""

from collections.abc import Sequence
from pathlib import Path

import yaml

from medcurate import __version__
from medcurate.train.models import adapter_base

from .results import StageResult

SETTINGS_SHOWN = ("weights", "learning_rate", "batch_size", "max_length", "beta", "size", "init", "seed")
LIMITS = (
    "This model has not been clinically validated, and its answers can be wrong or unsafe. "
    "A model can repeat its training text: check that text's privacy and licences, "
    "and the base model's licence, before you share it."
)


def write_card(folder: Path, base: str, stages: Sequence[StageResult]) -> None:
    adapted = adapter_base(folder)
    languages = {language for stage in stages for language in stage.mix.get("language", {})} & {"zh", "en"}
    header = {
        "library_name": "peft" if adapted else "transformers",
        "pipeline_tag": "text-generation",
        **({} if Path(base).exists() else {"base_model": base}),
        "language": sorted(languages),
        "tags": ["medical", "medcurate"],
    }
    load = ["from transformers import AutoModelForCausalLM, AutoTokenizer", ""]
    if adapted:
        load = ["from peft import PeftModel", *load]
        load += [f"model = PeftModel.from_pretrained(AutoModelForCausalLM.from_pretrained({adapted!r}), FOLDER)"]
    else:
        load += ["model = AutoModelForCausalLM.from_pretrained(FOLDER)"]
    load += ["tokenizer = AutoTokenizer.from_pretrained(FOLDER)  # with the chat template of training"]
    sections = [
        f"---\n{yaml.safe_dump(header, sort_keys=False)}---",
        f"# {'A LoRA adapter' if adapted else 'A model'} trained from {Path(base).name}",
        f"Made with medcurate {__version__} from `{base}`. Try it with `medcurate chat FOLDER`, or in Python:",
        "\n".join(["```python", *load, "```"]),
        *(_training(stages) if stages else []),
        "## Limits",
        LIMITS,
    ]
    (folder / "README.md").write_text("\n\n".join(sections) + "\n", encoding="utf-8")


def _training(stages: Sequence[StageResult]) -> list[str]:
    rows = [["stage", "settings", "examples", "tokens", "steps", "validation loss", "data (SHA-256)"], ["---"] * 7]
    for stage in stages:
        settings = ", ".join(f"{name} {stage.settings[name]}" for name in SETTINGS_SHOWN if name in stage.settings)
        counts = [f"{count:,}" if count else "" for count in (stage.examples, stage.tokens, stage.steps)]
        loss = "" if stage.loss_after is None else f"{stage.loss_before:.3f} to {stage.loss_after:.3f}"
        named = {name: f"{name} (release {release})" for name, release in stage.releases.items()}
        data = ", ".join(f"{named.get(name, name)} `{digest[:16]}`" for name, digest in stage.data.items())
        rows.append([stage.name, settings, *counts, loss, data])
    return ["## Training", "\n".join(f"| {' | '.join(row)} |" for row in rows)]
