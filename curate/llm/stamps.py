"""Telling apart models that share a name: on another server, with other parameters, or trained again.

The first server that a workspace meets under a name has the empty stamp, as have the replies of format 1.
"""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import orjson
import xxhash

from medcurate.curate.base.llm_settings import LLMSettings, is_remote, split_model
from medcurate.store import Corpus

FIRST, LAST_RUN = "first_server:", "last_server:"


def stamp(corpus: Corpus, settings: LLMSettings, model: str, *, live: bool) -> str:
    """Part of the key of a model's replies. Unless `live`, the environment is taken to be that of the last run."""
    server = _server(settings, model, live=live) or corpus.setting(LAST_RUN + model)
    parameters = {name: value for name, value in settings.of(model).extra_body.items() if name != "store"}
    moved = server if server and server != (_first(corpus, model) or server) else None
    return _digest([moved, parameters]) if moved or parameters else ""


def stamps(corpus: Corpus, settings: LLMSettings, models: Iterable[str]) -> list[dict[str, str]]:
    """For a step's fingerprint, to which it adds nothing while no model has a stamp."""
    found = {model: mark for model in models if (mark := stamp(corpus, settings, model, live=False))}
    return [found] if found else []


def note_first(corpus: Corpus, settings: LLMSettings, model: str) -> None:
    if not corpus.setting(FIRST + model) and (server := _server(settings, model, live=not settings.offline)):
        corpus.set_setting(FIRST + model, _first(corpus, model) or server)


def note_servers(corpus: Corpus, settings: LLMSettings, models: Iterable[str]) -> None:
    """At the start of a run, so that later commands plan the same steps in whatever shell they are given."""
    for model in models:
        note_first(corpus, settings, model)
        if server := _server(settings, model, live=not settings.offline):
            corpus.set_setting(LAST_RUN + model, server)


def _server(settings: LLMSettings, model: str, *, live: bool) -> str | None:
    own, (provider, name) = settings.of(model), split_model(model)
    if named := own.cache_as or own.base_url:
        return _address(named)
    if not live:
        return None
    if is_remote(model):
        return _address(os.environ.get(f"{provider.upper()}_BASE_URL", ""))
    files = sorted(file for file in Path(name).expanduser().glob("*") if file.is_file())
    return _digest([(file.name, file.stat().st_size, int(file.stat().st_mtime)) for file in files])


def _first(corpus: Corpus, model: str) -> str | None:
    """Format 1 noted no server, but its last recipe may name one."""
    recipe = corpus.setting("recipe") or {}
    named = recipe.get("llm", {}).get("models", {}).get(model, {}).get("base_url")
    noted: str | None = corpus.setting(FIRST + model)
    return noted or (_address(named) if named else None)


def _address(url: str) -> str:
    return _digest(url.strip().rstrip("/").lower().replace("//localhost", "//127.0.0.1"))


def _digest(value: Any) -> str:
    return xxhash.xxh3_64_hexdigest(orjson.dumps(value, option=orjson.OPT_SORT_KEYS))
