"""Giving each of a record's identifiers one placeholder, wherever and however it is written."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from ahocorasick_rs import AhoCorasick

from medcurate.store.text.placeholders import PLACEHOLDER

from .engine.rule import HAN, IdentifierType, Span, followed, preceded
from .terms import is_a_word, is_eponym

_LONGEST_ECHO = 80


def merged(spans: Iterable[Span]) -> list[Span]:
    """Overlapping spans become one, of the type of the first and longest."""
    result: list[Span] = []
    for span in sorted(spans, key=lambda span: (span.start, -span.end)):
        if result and span.start < result[-1].end:
            result[-1] = result[-1]._replace(end=max(span.end, result[-1].end))
        else:
            result.append(span)
    return result


def _name_parts(name: str) -> list[str]:
    """The shorter ways to call a person."""
    if re.fullmatch(f"{HAN}+", name):
        return [name[0], name[-2:]] if len(name) > 1 else []
    return [
        part for part in re.split(r"[ ,.]+", name) if len(part) > 1 and part.lower() not in ("dr", "mr", "mrs", "ms")
    ]


def echoes(texts: Sequence[str], spans: Sequence[Sequence[Span]]) -> Iterator[tuple[int, Span]]:
    """Other mentions of the identifiers that were found, each with the number of its text."""
    known: dict[str, IdentifierType] = {}
    for text, found in zip(texts, spans, strict=True):
        for start, end, kind, _ in found:
            value = text[start:end]
            if kind == "date" and len(value) < 4:  # 3号 is a bed as well as a day.
                continue
            forms = [value, *_name_parts(value)] if kind == "name" else [value]
            shortest = 2 if kind == "name" or not value.isascii() else 5
            known.update({form.lower(): kind for form in forms if shortest <= len(form) <= _LONGEST_ECHO})
    if not known:
        return
    forms = list(known)
    automaton = AhoCorasick(forms)
    for number, text in enumerate(texts):
        # "İ" is the one character that gets longer in lower case.
        for index, start, end in automaton.find_matches_as_indexes(text.replace("İ", "i").lower(), overlapping=True):
            form = forms[index]
            if _stands_alone(text, start, end) and (known[form] != "name" or _is_the_person(text, start, end)):
                yield number, Span(start, end, known[form], "another mention")


def _stands_alone(text: str, start: int, end: int) -> bool:
    def joined(pair: str) -> bool:
        return len(pair) == 2 and pair.isalnum() and max(pair) < "\u0250"

    return not joined(text[max(0, start - 1) : start + 1]) and not joined(text[end - 1 : end + 1])


def _is_the_person(text: str, start: int, end: int) -> bool:
    """Mr. Wilson may have Wilson's disease, and Ms. White a high white count."""
    word = text[start:end]
    if re.match(HAN, word):
        return len(word) > 2 or not is_a_word(word)
    if is_a_word(word) or len(word) < 3:
        opens_a_sentence = preceded(r"^|[.?!:\n] ?", text, start, reach=2) and not followed(
            r"'s| (?:is|was|has|had)\b", text, end
        )
        if not word.istitle() or opens_a_sentence:
            return False
    return not is_eponym(text, start, end)


class Placeholders:
    """Numbers one record's identifiers by type, after any placeholders that it has already."""

    def __init__(self, texts: Iterable[str]) -> None:
        self.counts: Counter[IdentifierType] = Counter()
        self._last: Counter[str] = Counter()
        self._given: dict[tuple[IdentifierType, str], str] = {}
        self._people: dict[str, str] = {}
        for text in texts:
            for label, number in re.findall(PLACEHOLDER, text):
                self._last[label] = max(self._last[label], int(number))

    def learn_names(self, names: Iterable[str]) -> None:
        """Let "Dana" and "Whitlock" stand for "Dana Whitlock", whichever comes first."""
        for name in names:
            parts = _name_parts(name)
            if len(parts) > 1:
                for part in parts:
                    self._people.setdefault(part.lower(), name)

    def of(self, kind: IdentifierType, value: str) -> str:
        if kind == "name":
            value = " ".join(sorted(re.split("[ ,.]+", self._people.get(value.lower(), value).lower())))
        key = re.sub(r"[\W_]", "", value.lower()) if kind != "date" else value
        if kind == "phone":
            key = key[-10:]  # With or without its country code.
        if (kind, key) not in self._given:
            label = kind.upper()
            self._last[label] += 1
            self.counts[kind] += 1
            self._given[kind, key] = f"[{label}_{self._last[label]}]"
        return self._given[kind, key]
