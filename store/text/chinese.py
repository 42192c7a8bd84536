"""Simplified and traditional Chinese."""

import re
from functools import cache
from typing import Any

HAN = re.compile("[\u3400-\u9fff]")


@cache
def _converter(direction: str) -> Any:
    import opencc

    return opencc.OpenCC(direction)


def in_every_script(term: str) -> set[str]:
    if not HAN.search(term):
        return {term}
    simplified = _converter("t2s").convert(term)
    return {term, simplified, *(_converter(direction).convert(simplified) for direction in ("s2t", "s2tw", "s2hk"))}


@cache
def for_both_scripts(pattern: str) -> str:
    """A pattern written in simplified Chinese, made to match traditional too."""

    def either(found: re.Match[str]) -> str:
        forms = sorted(in_every_script(found[0]))
        return found[0] if len(forms) == 1 else f"[{''.join(forms)}]"

    return HAN.sub(either, pattern)


@cache
def rare_han() -> str:
    """A character class of the Han that everyday text in either script does without."""
    rare = [code for code in range(0x4E00, 0xA000) if not _is_everyday(chr(code))]
    return f"[\u3400-\u4dbf{''.join(map(chr, rare))}]"


def _is_everyday(character: str) -> bool:
    in_common_big5 = b"\xa4\x40" <= character.encode("big5", "ignore") <= b"\xc6\x7e"
    return in_common_big5 or bool(character.encode("gb2312", "ignore"))
