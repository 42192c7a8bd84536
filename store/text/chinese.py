"""Han characters, and their simplified, traditional and full-width forms."""

import re
import unicodedata
from functools import cache
from typing import Any

HAN_RANGE = "\u3007\u3400-\u4dbf\u4e00-\u9fff\uf900-\ufaff\U00020000-\U000323af"
"""For use inside a character class. It has the extension blocks, where rare characters of names lie."""
HAN = re.compile(f"[{HAN_RANGE}]")
FULL_WIDTH = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}


@cache
def _converter(direction: str) -> Any:
    import opencc

    return opencc.OpenCC(direction)


def simplified(text: str) -> str:
    return str(_converter("t2s").convert(text)) if HAN.search(text) else text


@cache
def plain_forms() -> dict[int, str]:
    """One character for another: half width for full width, simplified for traditional."""
    ideographs = [chr(code) for code in (*range(0x3400, 0xA000), *range(0xF900, 0xFA6E))]
    simple = simplified("\n".join(ideographs)).split("\n")
    forms = {ord(old): new for old, new in zip(ideographs, simple, strict=True) if new != old and len(new) == 1}
    forms |= {code: unicodedata.normalize("NFKC", chr(code)) for code in (*range(0xFF01, 0xFF5F), 0x3000, 0xA0)}
    return forms | {ord(old): new for old, new in zip("著妳覆瞭藉鍊µ", "着你复了借炼μ", strict=True)}


def in_every_script(term: str) -> set[str]:
    if not HAN.search(term):
        return {term}
    simple = simplified(term)
    return {term, simple, *(_converter(direction).convert(simple) for direction in ("s2t", "s2tw", "s2hk"))}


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
