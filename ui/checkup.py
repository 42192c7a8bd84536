"""What this machine has of what medcurate needs. No check uses the network or shows a key."""

import os
import platform
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from typing import Literal

from medcurate import __version__
from medcurate.curate.base.llm_settings import KEY_VARIABLES, has_key
from medcurate.curate.models.hardware import best_device, has_fast_bf16
from medcurate.curate.models.loading import MULTILINGUAL_ENCODER
from medcurate.store import Corpus, MedcurateError
from medcurate.store.base.errors import WorkspaceBusy
from medcurate.store.db.connection import DATABASE
from medcurate.train.config.recipe import TrainingRecipe
from medcurate.train.config.stages import SMALL_MODEL

GB = 10**9
ROOMY_GB, CRAMPED_GB = 10, 1
EXTRAS = {"server": ("argilla_server", "review serve"), "ray": ("ray", "run --engine ray")}


@dataclass(frozen=True)
class Check:
    """A `note` limits some commands; a `problem` stops the work."""

    subject: str
    state: Literal["ok", "note", "problem"]
    finding: str


def checkup(workspace: Path) -> list[Check]:
    version = Check("medcurate", "ok", f"{__version__} on Python {platform.python_version()}")
    return [version, _device(), _disk(workspace), _workspace(workspace), *_models(), *_keys(), *_extras()]


def _device() -> Check:
    try:
        import torch
    except (ImportError, OSError) as error:
        return Check("device", "problem", f"PyTorch does not load ({error}). Reinstall it.")
    numbers = "bf16" if has_fast_bf16() else "fp32"
    if best_device() == "cuda":
        return Check("device", "ok", f"{torch.cuda.device_count()} × {torch.cuda.get_device_name()}, {numbers}")
    if best_device() == "mps":
        return Check("device", "ok", f"Apple GPU, {numbers}")
    return Check("device", "note", f"{os.cpu_count()} CPU cores, {numbers}, no GPU: only small models will train")


def _disk(workspace: Path) -> Check:
    folder = next(place for place in (workspace.absolute(), *workspace.absolute().parents) if place.exists())
    if not os.access(folder, os.W_OK):
        return Check("disk", "problem", f"{folder} cannot be written. Choose another --workspace.")
    free = shutil.disk_usage(folder).free / GB
    if free >= ROOMY_GB:
        return Check("disk", "ok", f"{free:,.0f} GB free")
    state: Literal["note", "problem"] = "note" if free >= CRAMPED_GB else "problem"
    return Check("disk", state, f"{free:.1f} GB free. A workspace takes about twice the size of its files.")


def _workspace(workspace: Path) -> Check:
    if not (workspace / DATABASE).exists():
        return Check("workspace", "ok", f"none at {workspace} yet; 'ingest' or 'run' makes it")
    try:
        with Corpus(workspace, read_only=True) as corpus:
            records = corpus.status().input
    except MedcurateError as error:
        return Check("workspace", "note" if isinstance(error, WorkspaceBusy) else "problem", str(error))
    if os.name == "posix" and workspace.stat().st_mode & 0o077:
        return Check("workspace", "note", f"other users can look into {workspace}. Close it with 'chmod 700'.")
    return Check("workspace", "ok", f"{records:,} records in {workspace}")


def _models() -> Iterator[Check]:
    from huggingface_hub import try_to_load_from_cache

    uses = {MULTILINGUAL_ENCODER: "dedup", SMALL_MODEL: "demo", TrainingRecipe.load("lora").model: "train lora"}
    for name, use in uses.items():
        if isinstance(try_to_load_from_cache(name, "model.safetensors"), str):
            yield Check(f"model for {use}", "ok", f"{name} is on disk")
        else:
            yield Check(f"model for {use}", "note", f"{name} downloads on first use, or with 'hf download {name}'")


def _keys() -> Iterator[Check]:
    for provider, variables in KEY_VARIABLES.items():
        if found := next((name for name in variables if has_key(name)), None):
            yield Check(f"{provider} key", "ok", f"{found} is set")
        else:
            yield Check(f"{provider} key", "note", f"set {variables[0]} to use '{provider}:' models")
    if os.environ.get("ARGILLA_API_URL"):
        if os.environ.get("ARGILLA_API_KEY"):
            yield Check("argilla key", "ok", "reviews go to the server in ARGILLA_API_URL")
        else:
            yield Check("argilla key", "problem", "ARGILLA_API_URL is set. Set ARGILLA_API_KEY too, or unset it.")


def _extras() -> Iterator[Check]:
    for extra, (module, command) in EXTRAS.items():
        if find_spec(module):
            yield Check(f"extra [{extra}]", "ok", "installed")
        else:
            yield Check(f"extra [{extra}]", "note", f"'{command}' needs it: pip install '.[{extra}]' in the checkout")
