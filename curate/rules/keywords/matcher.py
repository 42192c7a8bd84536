"""Finding many terms at once: one automaton over the bytes of a whole batch."""

import re
from collections.abc import Sequence
from string import ascii_lowercase, ascii_uppercase

import numpy as np
import polars as pl
from ahocorasick_rs import BytesAhoCorasick, Implementation
from numpy.typing import NDArray

from medcurate.store.text.chinese import FULL_WIDTH, in_every_script

FOLD = bytes.maketrans(f"{ascii_uppercase}-\n\t".encode(), f"{ascii_lowercase}   ".encode())

SPELLINGS = [
    ("anesth", "anaesth"),
    ("hemo", "haemo"),
    ("hema", "haema"),
    ("emia", "aemia"),
    ("emic", "aemic"),
    ("pnea", "pnoea"),
    ("edema", "oedema"),
    ("esophag", "oesophag"),
    ("pediatr", "paediatr"),
    ("cesarean", "caesarean"),
    ("ization", "isation"),
]
PLURALS = [("y", "ies"), ("is", "es"), ("us", "i"), ("um", "a"), ("a", "ae"), ("ex", "ices"), ("ix", "ices")]
ABBREVIATION = re.compile("[A-Z]{2,4}")
BETWEEN_TEXTS = b"\0\0"
FASTEST_UP_TO = 20_000  # Spellings. Beyond it the fastest automaton takes too much memory.


class Matcher:
    """Matches whole words in Latin letters, in any case and with plurals, and Chinese anywhere, in either script.

    A final * matches any ending. Up to four capitals (MAC, AIDS) match only in capitals, or beside Chinese.
    """

    def __init__(self, terms: Sequence[str]) -> None:
        # Of two terms that share a spelling, the first has it.
        owners: dict[bytes, int] = {}
        for number, term in enumerate(terms):
            for spelling in sorted(_spellings(term.rstrip("*"))):
                owners.setdefault(spelling.encode().translate(FOLD), number)
        kind = Implementation.DFA if len(owners) <= FASTEST_UP_TO else Implementation.ContiguousNFA
        self._automaton = BytesAhoCorasick(list(owners), implementation=kind)
        self._term = np.array(list(owners.values()))
        self._open_ended = np.array([term.endswith("*") for term in terms])
        self._capitals = np.array([bool(ABBREVIATION.fullmatch(term)) for term in terms])

    def find(self, texts: pl.Series) -> pl.DataFrame:
        """A row a hit: the `text` and `term` by position, and the `offset` in bytes. The longest term wins."""
        joined = BETWEEN_TEXTS.join([b"", *texts.cast(pl.Binary).to_list(), b""])
        found = self._automaton.find_matches_as_indexes(joined.translate(FOLD), overlapping=True)
        spelling, start, end = np.array(found, dtype=np.int64).reshape(-1, 3).T
        term = self._term[spelling]
        whole = self._whole_words(np.frombuffer(joined, np.uint8), term, start, end)
        hits = pl.DataFrame({"term": term, "start": start, "end": end}).filter(whole)
        hits = hits.sort("start", "end", descending=[False, True])
        hits = hits.filter(pl.col("end") > pl.col("end").cum_max().shift(1, fill_value=0))
        sizes = texts.str.len_bytes().to_numpy().astype(np.int64) + len(BETWEEN_TEXTS)
        starts = np.cumsum(sizes) - sizes + len(BETWEEN_TEXTS)
        text = np.searchsorted(starts, hits["start"].to_numpy(), side="right") - 1
        return pl.DataFrame({"text": text, "term": hits["term"], "offset": hits["start"].to_numpy() - starts[text]})

    def _whole_words(
        self, data: NDArray[np.uint8], term: NDArray[np.int64], start: NDArray[np.int64], end: NDArray[np.int64]
    ) -> NDArray[np.bool_]:
        before, first, last, after = data[start - 1], data[start], data[end - 1], data[end]
        letter_before = _is_letter(before) | _opens_accented(data[start - 2], before)
        letter_after = _is_letter(after) | _opens_accented(after, data[end + 1])
        runs_in = (_is_letter(first) & letter_before) | (_is_digit(first) & _is_digit(before))
        runs_on = (_is_letter(last) & letter_after) | (_is_digit(last) & _is_digit(after))
        in_capitals = ~_is_lower(first) & ~_is_lower(data[start + 1])
        beside_chinese = _opens_han(after) | _opens_han(data[np.maximum(start - 3, 0)])
        wrong_case = self._capitals[term] & (~(in_capitals | beside_chinese) | _is_digit(after))
        whole: NDArray[np.bool_] = ~runs_in & (~runs_on | self._open_ended[term]) & ~wrong_case
        return whole


def _is_letter(byte: NDArray[np.uint8]) -> NDArray[np.bool_]:
    return ((byte | 0x20) >= ord("a")) & ((byte | 0x20) <= ord("z"))


def _is_lower(byte: NDArray[np.uint8]) -> NDArray[np.bool_]:
    return (byte >= ord("a")) & (byte <= ord("z"))


def _is_digit(byte: NDArray[np.uint8]) -> NDArray[np.bool_]:
    return (byte >= ord("0")) & (byte <= ord("9"))


def _opens_accented(lead: NDArray[np.uint8], following: NDArray[np.uint8]) -> NDArray[np.bool_]:
    return (lead >= 0xC3) & (lead <= 0xC5) & np.not_equal(following, 0x97)  # C3 97 is ×.


def _opens_han(lead: NDArray[np.uint8]) -> NDArray[np.bool_]:
    return (lead >= 0xE4) & (lead <= 0xE9)


def _spellings(term: str) -> set[str]:
    if ABBREVIATION.fullmatch(term):
        return {term, f"{term}s", term.translate(FULL_WIDTH)}
    forms = in_every_script(term.lower())
    for american, british in SPELLINGS:
        forms |= {
            form.replace(british, american) if british in form else form.replace(american, british) for form in forms
        }
    for sign, others in (("-", ("", "–", "‑")), ("'", ("’", "")), (" ", ("\xa0",))):
        forms |= {form.replace(sign, other) for form in forms for other in others}
    forms |= {plural for form in forms for plural in _plurals(form)}
    # Folding bytes leaves the case of letters beyond ASCII.
    return forms | {cased for form in forms for cased in (form.upper(), form.title())}


def _plurals(form: str) -> list[str]:
    if not re.search("[a-z]{3}$", form):
        return []
    regular = form + ("es" if form.endswith(("s", "x", "z", "ch", "sh")) else "s")
    learned = [form.removesuffix(one) + many for one, many in PLURALS if form.endswith(one) and len(form) > 5]
    return [regular, *learned]
