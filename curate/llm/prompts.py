"""Prompts are YAML files with a `system` and a `user` text for each language. Record text enters them as data."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import Annotated, Any

import polars as pl
import xxhash
from pydantic import AfterValidator, ValidationInfo

from medcurate.curate.base.bundled import BUNDLED, bundled_names, read_yaml
from medcurate.store.base.config import locate
from medcurate.store.base.errors import UsageError, did_you_mean
from medcurate.store.columns import language
from medcurate.store.records import Message, Record

from .requests import Request

LANGUAGES = ("en", "zh")
EARLIER = BUNDLED / "prompts" / "earlier"
PLACEHOLDER = re.compile(r"\{\{\s*(\w+)\s*\}\}")
SPEAKERS = {
    "en": {"system": "System: ", "user": "Question: ", "assistant": "Answer: "},
    "zh": {"system": "系统：", "user": "问：", "assistant": "答："},
}


def _locate_folder(path: Path, info: ValidationInfo) -> Path:
    folder = locate(path, info)
    if folder is None or not folder.is_dir():
        raise ValueError(
            f"there is no folder '{path}'. Copy the prompts that you want to change from {BUNDLED / 'prompts'}"
        )
    names = bundled_names("prompts")
    if not any((folder / f"{name}.yaml").is_file() for name in names):
        raise ValueError(
            f"'{path}' holds no prompt. Name each file as the one it replaces: {'.yaml, '.join(names)}.yaml"
        )
    return folder


PromptFolder = Annotated[Path, AfterValidator(_locate_folder)]
"""A config field for a folder whose files replace the bundled prompts of the same names."""


@dataclass(frozen=True)
class Prompt:
    name: str
    texts: Mapping[str, Mapping[str, str]]
    """By language, then by role."""
    version: str
    """A hash of the texts, for a pass's fingerprint. With `earlier` it is that one's, so that no score is void."""
    earlier: "Prompt | None" = None
    """A bundled prompt's former wording, whose cached replies still serve."""

    def messages(self, lang: str | None, data: Mapping[str, str], plain: Mapping[str, str] = {}) -> list[Message]:
        """Each of `data` goes between tags of its name, which it cannot close. `plain` is for our own words."""
        tags = re.compile(rf"<(?=\s*/?\s*(?:{'|'.join(data)})\s*>)", re.IGNORECASE)
        values = {**plain, **{name: f"<{name}>\n{tags.sub('&lt;', text)}\n</{name}>" for name, text in data.items()}}
        texts = self.texts.get(prompt_language(lang)) or next(iter(self.texts.values()))
        return [
            Message(role=role, content=PLACEHOLDER.sub(lambda found: values[found[1]], texts[role].strip()))
            for role in ("system", "user")
            if texts.get(role)
        ]

    def request(
        self, model: str, lang: str | None, data: Mapping[str, str], plain: Mapping[str, str] = {}, **options: Any
    ) -> Request:
        """`options` are the other fields of Request."""
        messages = self.messages(lang, data, plain)
        former = partial(self.earlier.messages, lang, data, plain) if self.earlier else None
        return Request(
            model,
            messages,
            former_messages=former,
            prompt=self.name,
            prompt_version=_hash(self.texts) if former else self.version,
            **options,
        )


def languages(texts: Sequence[str]) -> list[str]:
    return pl.DataFrame({"text": texts}, {"text": pl.String}).select(language(pl.col("text"))).to_series().to_list()


def prompt_language(lang: str | None) -> str:
    return "zh" if lang in ("zh", "mixed") else "en"


def earlier_versions() -> set[str]:
    """The versions of the bundled prompts' former wordings."""
    return {load_prompt(file.stem).version for file in EARLIER.glob("*.yaml")}


def load_prompt(name: str, folder: Path | None = None) -> Prompt:
    """`NAME.yaml` from the user's folder, or else the bundled one."""
    bundled = _read(path := BUNDLED / "prompts" / f"{name}.yaml", path.stat().st_mtime_ns)
    if folder is None or not (path := folder / f"{name}.yaml").is_file():
        former = EARLIER / f"{name}.yaml"
        if not former.is_file():
            return bundled
        earlier = _read(former, former.stat().st_mtime_ns)
        return replace(bundled, version=earlier.version, earlier=earlier)
    own, needed = _read(path, path.stat().st_mtime_ns), _placeholders(bundled.texts["en"])
    for lang, texts in own.texts.items():
        for unknown in sorted(_placeholders(texts) - needed):
            raise UsageError(f"{path}, {lang}: there is no placeholder '{unknown}'. {did_you_mean(unknown, needed)}")
        for missing in sorted(needed - _placeholders(texts)):
            raise UsageError(f"{path}, {lang}: the prompt must have {{{{{missing}}}}} in it.")
    return own


def transcript(record: Record, messages: list[Message] | None = None) -> str:
    """A record, or some of its turns, as a judge reads it."""
    if record.kind == "document":
        return record.text
    speakers = SPEAKERS[prompt_language(record.lang)]
    return "\n\n".join(speakers[turn["role"]] + turn["content"] for turn in messages or record.messages())


def _placeholders(texts: Mapping[str, str]) -> set[str]:
    return {name for text in texts.values() for name in PLACEHOLDER.findall(text)}


@lru_cache(maxsize=64)
def _read(path: Path, modified: int) -> Prompt:
    texts = read_yaml(path)
    if not (isinstance(texts, dict) and texts and all(_is_prompt(*entry) for entry in texts.items())):
        raise UsageError(
            f"{path} is not a prompt. It needs 'en:' or 'zh:', each with a 'user:' text and maybe 'system:'."
        )
    return Prompt(path.stem, texts, _hash(texts))


def _hash(texts: Mapping[str, Mapping[str, str]]) -> str:
    return xxhash.xxh32_hexdigest(repr(texts).encode())


def _is_prompt(lang: Any, texts: Any) -> bool:
    has_roles = isinstance(texts, dict) and {"user"} <= texts.keys() <= {"system", "user"}
    return lang in LANGUAGES and has_roles and all(isinstance(text, str) for text in texts.values())
