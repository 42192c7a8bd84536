"""Handing an adapter on as a plain Hugging Face model."""

import json
import shutil
from contextlib import suppress
from pathlib import Path

from medcurate.store.base.errors import UsageError
from medcurate.store.base.files import atomic_path
from medcurate.train.models import RECORD, adapter_base, save_merged

from .card import write_card
from .results import StageResult


def merge(adapter: str | Path, output: str | Path) -> Path:
    """Write an adapter and its base model as one folder, with the tokenizer and a model card."""
    adapter, output = Path(adapter).expanduser(), Path(output).expanduser().resolve()
    if not (base := adapter_base(adapter)):
        whole = (adapter / "config.json").exists()
        cause = "is a plain model already" if whole else "has no adapter_config.json. Give the output of 'train lora'"
        raise UsageError(f"{adapter} {cause}.")
    if output.exists() and (output.is_file() or any(output.iterdir())):
        raise UsageError(f"{output} exists and is not an empty folder. Give a new one.")
    stages = []
    with suppress(OSError, ValueError, KeyError, TypeError):  # An adapter from elsewhere has no record.
        entries = json.loads((adapter / RECORD).read_text(encoding="utf-8"))["stages"]
        stages = [StageResult(**entry["result"]) for entry in entries]
        base = entries[0]["basis"]["model"]["name"]
    with atomic_path(output) as draft:
        save_merged(adapter, draft)
        write_card(draft, base, stages)
        if stages:
            shutil.copy(adapter / RECORD, draft / f"adapter_{RECORD}")
    return output
