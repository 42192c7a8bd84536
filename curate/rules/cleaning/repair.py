"""Repairs to a text. A native search finds the few texts that may need one; the others are not touched."""

import re
from collections.abc import Callable, Collection
from functools import cache
from typing import Literal

import polars as pl

from medcurate.curate.rules.turns import TEXT, any_of, having
from medcurate.store.text.chinese import HAN_RANGE, rare_han

from .markup import ENTITY, SIGN_OF_TAGS, without_entities, without_tags

Repair = Literal["mojibake", "control", "html", "entities"]
REPAIRED: dict[Repair, str] = {
    "mojibake": "text read in the wrong encoding",
    "control": "invisible characters",
    "html": "HTML tags",
    "entities": "HTML entities",
}
ROUNDS = 4  # Scraped text is often escaped more than once.

UTF8_AS_LATIN = "[Â-ÅÎÏâ-ïð][\x80-¿€‚ƒ„…†‡ˆ‰Š‹ŒŽ‘’“”•–—˜™š›œžŸ]"
GBK_AS_LATIN = "(?:[¡-÷][¡-þ]){3,}"
# What the commonest Chinese characters and punctuation turn into when UTF-8 is read as GBK.
UTF8_AS_GBK = f"[锛銆鐨鏄鍦鎴浣鏈鍙鐢鎮鐥鑽鍖楹閱鎵鏃][{HAN_RANGE}€]|涓[^涓滴流]"
# The joiners U+200C and U+200D stay: emoji and some scripts need them.
CONTROL = "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\xad\u200b\u200e\u200f\u202a-\u202e\u2060\u2066-\u2069\ufeff]"
TERMINAL_COLOUR = r"\x1b\[[0-9;]*[A-Za-z]"
# Word and PDF files leave the Symbol font's signs in the private use area.
SYMBOL_FONT = {0xF0B7: "•", 0xF0B1: "±", 0xF0B3: "≥", 0xF0A3: "≤", 0xF0B0: "°", 0xF0B4: "×", 0xF07E: "~"}
AS_SPACE = {0x0B: "\n", 0x0C: "\n", 0x85: "\n", 0x1C: " ", 0x1D: " ", 0x1E: " ", 0x1F: " "}
SIGN_OF_DAMAGE = "|".join(
    [UTF8_AS_LATIN, GBK_AS_LATIN, UTF8_AS_GBK, CONTROL, "[\uf07e-\uf0b7]", ENTITY.pattern, f"(?:{SIGN_OF_TAGS})"]
)
ABOUT_MARKUP = any_of(
    [r"(?:^|[^</.:\"])\b(?:html5?|css|javascript|php|jsx|web ?page)\b(?:[^>:\"]|$)"]
)  # As a word, not in a tag or link.


def repair(text: str, skip: Collection[str] = ()) -> tuple[str, list[Repair]]:
    """The mended text, and the repairs that changed it."""
    menders: dict[Repair, Callable[[str], str]] = {
        "mojibake": _decoded_again,
        "control": _without_controls,
        "html": without_tags,
        "entities": without_entities,
    }
    made: list[Repair] = []
    for _ in range(ROUNDS):
        before = text
        for name, mend in menders.items():
            if name not in skip and (mended := mend(text)) != text:
                text = mended
                made.append(name)
        if text == before:
            break
    return text, made


def repair_turns(turns: pl.DataFrame, skip: Collection[str]) -> tuple[pl.DataFrame, dict[int, set[Repair]]]:
    """The turns with their texts mended, and the repairs made to each record."""
    suspects = having(turns.with_row_index("place"), TEXT.str.contains(SIGN_OF_DAMAGE))
    questions = turns.filter(pl.col("role") == "user", pl.col("record").is_in(suspects["record"].implode()))
    about_markup = set(questions.filter(TEXT.str.contains(ABOUT_MARKUP))["record"])
    made: dict[int, set[Repair]] = {}
    mended: dict[int, str] = {}
    for place, record, text in suspects.select("place", "record", "text").iter_rows():
        text, repairs = repair(text, [*skip, "html", "entities"] if record in about_markup else skip)
        if repairs:
            mended[place] = text
            made.setdefault(record, set()).update(repairs)
    if mended:
        turns = turns.with_columns(turns["text"].clone().scatter(list(mended), list(mended.values())))
    return turns, made


def _without_controls(text: str) -> str:
    # LaTeX that was saved in JSON without escaping
    text = text.replace("\frac{", r"\frac{").replace("\beta", r"\beta")
    text = re.sub(TERMINAL_COLOUR, "", text).translate(SYMBOL_FONT | AS_SPACE)
    # A stray C1 control is a Windows-1252 sign: dropping the dash of "5–10 mg" would change the dose.
    text = re.sub("[\x80-\x9f]", lambda found: found[0].encode("latin-1").decode("cp1252", "ignore"), text)
    text = re.sub(r"(?<=\d)\xad(?=\d)", "-", text)
    return re.sub(CONTROL, "", re.sub(r"(?<=\d)[\x00-\x08\x0e-\x1b]+(?=\d)", " ", text))


def _decoded_again(text: str) -> str:
    if re.search(GBK_AS_LATIN, text) and (chinese := _as_chinese(text, "latin-1", "gb2312")):
        return chinese
    if re.search(UTF8_AS_LATIN, text):
        import ftfy

        return ftfy.fix_encoding(text)
    if re.search(UTF8_AS_GBK, text) and _rare().search(text):
        return _as_chinese(text, "gb18030", "utf-8") or text
    return text


def _as_chinese(text: str, read_as: str, written_as: str) -> str | None:
    """The text under its right encoding, if all of it decodes to everyday Chinese."""
    try:
        decoded = b"\x80".join(piece.encode(read_as) for piece in text.split("€")).decode(written_as)
    except UnicodeError:
        return None
    han = re.findall(f"[{HAN_RANGE}]", decoded)
    return decoded if len(set(han)) >= 3 and len(_rare().findall(decoded)) <= len(han) / 20 else None


@cache
def _rare() -> re.Pattern[str]:
    return re.compile(rare_han())
