"""Where the shipped weights lie. A run that has nothing to score reads only this module."""

from functools import cache
from pathlib import Path

import xxhash

from medcurate.curate.base.bundled import BUNDLED

LANGUAGES = ("zh", "en")


def weights_file(language: str) -> Path:
    return BUNDLED / f"deita/estimate.{language}.safetensors"


@cache
def weights_digest() -> str:
    return xxhash.xxh3_64_hexdigest(b"".join(weights_file(language).read_bytes() for language in LANGUAGES))
