"""Answers often name their subject by an acronym that the question spells out."""

import re

ACRONYM = re.compile(r"\b[A-Z]{2,6}\b")
DOTTED = re.compile(r"\b(?:[A-Za-z]\.){2,6}")
WORD = re.compile(r"[a-z]+")
SKIPPED = frozenset({"a", "and", "in", "of", "the", "to", "with"})
MOST_WORDS = 60
LONG_WORD = 8


def spelt_out(answer: str, question: str) -> str:
    """The answer, with the question's words in place of their acronyms."""
    answer = DOTTED.sub(lambda short: short[0].replace(".", ""), answer)
    names = [word for word in WORD.findall(question.lower())[:MOST_WORDS] if word not in SKIPPED]
    meanings = {short: _meaning(short.lower(), names) for short in set(ACRONYM.findall(answer))}
    return ACRONYM.sub(lambda short: meanings[short[0]] or short[0], answer) if any(meanings.values()) else answer


def _meaning(letters: str, names: list[str]) -> str | None:
    if letters not in names:
        for start, name in enumerate(names):
            if name[0] == letters[0] and (count := _words_taken(letters, names[start:])) and count + len(letters) > 3:
                return " ".join(names[start : start + count])
    return None


def _words_taken(letters: str, names: list[str]) -> int:
    """How many of the first names the letters stand for, or 0. Each gives its initial, and a long one may give more."""
    if not names or names[0][0] != letters[0]:
        return 0
    rest = iter(names[0][1:] if len(names[0]) >= LONG_WORD or len(letters) > 3 else "")
    for used in range(1, len(letters)):
        if count := _words_taken(letters[used:], names[1:]):
            return count + 1
        if letters[used] not in rest:
            return 0
    return 1
