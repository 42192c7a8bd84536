"""Greetings and sign-offs: clauses that say nothing about medicine."""

import re
from functools import cache

from .lexicon import HAN, lexicon

_CLAUSE = re.compile(r"(?:\bDr\.|[^,.!?;:。、~\n—]|(?<=\d)[.,](?=\d))+")
_ADDRESS = re.compile(
    r"\W*(?:(?:(?i:dr\.?|doctor|doc|sir|madam)(?: [A-Z][a-z]+){0,2}|\[[A-Z_]*(?:NAME|DOCTOR)[\w ]*\])"
    r"|医生|大夫|专家|患者|朋友|亲)\W*"
)
_ASSENT = re.compile(r"\W*(?:sure|okay|ok|well|best|好的)\W*", re.IGNORECASE)
_SIGNED = re.compile(r"\b(?:Dr\.?|Doctor)(?: [A-Z][a-z]+){1,2}|\[[A-Z_]*(?:NAME|DOCTOR)[\w ]*\]|</?[a-z]+ ?/?>")
_PIECES = re.compile(f"[{HAN}]+|[^\\W_{HAN}]+(?:'[a-z]+)?|[<>+=%]")
_LONGEST_CLAUSE = 160


@cache
def _patterns() -> tuple[re.Pattern[str], re.Pattern[str], re.Pattern[str], frozenset[str]]:
    """A greeting in English, one in Chinese, any Chinese courtesy, and the English courtesy words."""
    greetings, courtesy = lexicon().lists["greeting"], lexicon().lists["courtesy"]

    def any_of(phrases: list[str], *, english: bool) -> str:
        return "|".join(sorted((each for each in phrases if each.isascii() == english), key=len, reverse=True))

    return (
        re.compile(rf"\b(?:{any_of(greetings, english=True)})\b"),
        re.compile(any_of(greetings, english=False)),
        re.compile(any_of(greetings + courtesy, english=False)),
        frozenset(word for phrase in courtesy for word in phrase.split()),
    )


def _is_courtesy(clause: str) -> bool:
    english, _, chinese, words = _patterns()
    rest = chinese.sub("", english.sub(" ", _SIGNED.sub(" ", clause).lower()))
    return all(piece in words for piece in _PIECES.findall(rest))


def _courtesy_from(clause: str) -> int | None:
    """Where a clause turns into courtesy. A sign-off is often glued to a sentence that lacks its full stop."""
    english, chinese, _, _ = _patterns()
    tail = max(0, len(clause) - _LONGEST_CLAUSE)
    greetings = [*english.finditer(clause.lower(), tail), *(() if clause.isascii() else chinese.finditer(clause, tail))]
    if greetings and not tail and _is_courtesy(clause):
        return 0
    starts = (match.start() for match in greetings if not clause[match.start() : match.start() + 1].islower())
    return next((start for start in starts if _is_courtesy(clause[start:])), None)


def without_courtesy(text: str) -> str:
    """The text with spaces in place of its greetings and sign-offs."""
    clauses = [clause for clause in _CLAUSE.finditer(text) if not clause[0].isspace()]
    # They open and close a text, which spares a search through all of a long one.
    starts = {n: _courtesy_from(clauses[n][0]) for n in range(len(clauses)) if n < 5 or n >= len(clauses) - 8}
    polite = {n for n, start in starts.items() if start == 0}
    for n, start in starts.items():
        clause, beside = clauses[n], not polite.isdisjoint((n - 1, n + 1))
        opens = n == 0 and text[clause.end() : clause.end() + 1] in (",", "!")
        if start is None and (beside or opens):
            asks_back = beside and clause[0].lstrip().lower().startswith(("if you", "如")) and _is_courtesy(clause[0])
            start = 0 if asks_back or _ADDRESS.fullmatch(clause[0]) or _ASSENT.fullmatch(clause[0]) else None
        if start is not None:
            start += clause.start()
            text = text[:start] + " " * (clause.end() - start) + text[clause.end() :]
    return text
