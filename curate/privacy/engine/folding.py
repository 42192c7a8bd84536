"""Text as it is screened: one script, one width, and nothing hidden in an entity or by an invisible character."""

import html
import re
from collections.abc import Sequence
from functools import cache
from urllib.parse import unquote

import polars as pl

from medcurate.store.text.chinese import plain_forms

_INVISIBLE = "\u00ad\u034f\u180e\u200b-\u200f\u202a-\u202e\u2060-\u2064\u2066-\u2069\ufe00-\ufe0f\ufeff"
_HIDING = (
    f"[{_INVISIBLE}]|&(?:amp;){{0,3}}(?:#[0-9]{{1,7}};?|#[xX][0-9a-fA-F]{{1,6}};?|[A-Za-z]{{2,16}};)"
    "|%40[A-Za-z0-9-]{1,63}[.]"
)
_HIDDEN, _UNSEEN = re.compile(_HIDING), re.compile(f"[{_INVISIBLE}]")
_CHINESE_STOPS = "，：；？！（）"


@cache
def _folds() -> dict[str, str]:
    return {
        **{chr(code): plain for code, plain in plain_forms().items() if chr(code) not in f"{_CHINESE_STOPS}µ"},
        **dict.fromkeys("\u2002\u2003\u2007\u2009\u202f", " "),
        **dict.fromkeys("\u2010\u2011\u2012\u2013\u2212", "-"),
        "\u2019": "'",
    }


@cache
def _foldable() -> re.Pattern[str]:
    return re.compile(f"[{''.join(_folds())}]")


def _revealed(found: re.Match[str]) -> str:
    """Never longer than what hid it."""
    plain = unquote(found[0]) if found[0][0] == "%" else html.unescape(re.sub("^&(?:amp;)+(?=.)", "&", found[0]))
    return _UNSEEN.sub("", plain)


def _may_hide(text: str) -> bool:
    """Many times quicker than the pattern."""
    return "&" in text or "%40" in text or (not text.isascii() and bool(_UNSEEN.search(text)))


def fold(text: str) -> str:
    text = _HIDDEN.sub(_revealed, text) if _may_hide(text) else text
    return text if text.isascii() else _foldable().sub(lambda found: _folds()[found[0]], text)


def fold_all(texts: pl.Series) -> pl.Series:
    places = texts.str.contains(f"{_HIDING}|{_foldable().pattern}").arg_true()
    if places.is_empty():
        return texts
    odd = texts.gather(places)
    hiding = odd.str.contains(_HIDING).arg_true()
    folded = odd.str.replace_many(_folds())
    if len(hiding):
        folded.scatter(hiding, [fold(text) for text in odd.gather(hiding)])
    return texts.clone().scatter(places, folded)


def origins(text: str) -> Sequence[int]:
    """For each place in the folded text, and for its end, the place in the text itself."""
    places: list[int] = []
    done = 0
    for found in _HIDDEN.finditer(text) if _may_hide(text) else ():
        size = len(_revealed(found))
        places += range(done, found.start() + min(size, 1))
        done = found.end() - max(size - 1, 0)
    return [*places, *range(done, len(text) + 1)] if done else range(len(text) + 1)
