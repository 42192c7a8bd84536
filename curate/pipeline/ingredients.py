"""The hashes of what each step's results depend on: its settings, lists, prompts, code and models."""

import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from medcurate.curate.base.passes import Pass
from medcurate.store import Corpus
from medcurate.store.db.checksums import checksum
from medcurate.store.ledger.steps import Step

SETTING = "ingredients"


def record_ingredients(corpus: Corpus, planned: Sequence[tuple[Step, Pass]]) -> None:
    """Store them for the data card and for releases. A step that has not changed is not hashed again."""
    known = {(each["step"], each["measure"]): each["hashes"] for each in corpus.setting(SETTING) or []}
    rows = []
    for step, each in planned:
        measure = f"{step.measure:016x}"
        hashes = known[step.name, measure] if (step.name, measure) in known else dict(_hashes(corpus, each))
        hashes = dict(_hub_revisions(each)) | hashes  # A model may have been downloaded since.
        rows.append({"step": step.name, "measure": measure, "hashes": hashes})
    corpus.set_setting(SETTING, rows)


def _hashes(corpus: Corpus, curation_pass: Pass) -> Iterator[tuple[str, str]]:
    options = curation_pass.model_dump(mode="json")
    # What a fingerprint adds to the options is the content of lists, prompts and weights, or a hash of it.
    for name, value in curation_pass.fingerprint().items():
        if value and value != options.get(name):
            is_hash = isinstance(value, str) and re.fullmatch("[0-9a-f]{12,}", value)
            yield name, value if is_hash else _sha256(json.dumps(value, sort_keys=True, ensure_ascii=False))
    for name, text in _texts(options):
        path = Path(re.sub(r"^(@|local:|[\w-]+=)", "", text))
        if path.is_absolute() and len(path.parts) > 2 and (digest := _hash_of(corpus, path)):
            yield f"{name}: {path.name}", digest


def _texts(value: Any, name: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _texts(each, name or key)
    elif isinstance(value, list):
        for each in value:
            yield from _texts(each, name)
    elif isinstance(value, str):
        yield name, value


def _hash_of(corpus: Corpus, path: Path) -> str | None:
    """A folder's hash is that of its files' hashes, sorted, one a line."""
    try:
        if not path.is_dir():
            return checksum(corpus, path) if path.is_file() else None
        files = [each for each in path.rglob("*") if each.is_file() and not each.name.startswith("corpus.duckdb")]
        return _sha256("".join(sorted(f"{checksum(corpus, each)}\n" for each in files)))
    except (OSError, ValueError):
        return None


def _hub_revisions(curation_pass: Pass) -> Iterator[tuple[str, str]]:
    for name, text in _texts(curation_pass.model_dump(mode="json")):
        if re.fullmatch(r"[\w-][\w.-]*/[\w.-]+", model := text.removeprefix("local:")):
            from huggingface_hub.constants import HF_HUB_CACHE

            revision = Path(HF_HUB_CACHE, f"models--{model.replace('/', '--')}", "refs", "main")
            if revision.is_file():
                yield f"{name}: {model}", revision.read_text(encoding="utf-8").strip()


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
