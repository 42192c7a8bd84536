"""Greetings, sign-offs and stock disclaimers: clauses that say nothing about medicine."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from .lexicon import HAN, lexicon
from .spelling import stem

_CLAUSE = re.compile(r"(?:\b(?:Dr|Mrs?|Ms)\.|[^,.!?;:。、~\n—]|(?<=\d)[.,](?=\d))+")
_NAME = r"(?:\[(?:NAME|HOSPITAL)_\d+\]|(?:Dr|Doctor|Mrs?|Ms)\.?(?: [A-Z][a-z]+){1,2})"
_ADDRESS = re.compile(
    rf"\W*(?:(?i:dr\.?|doctor|doc|sir|madam|MD)|(?i:(?:i am|i'm|this is|my name is|dr\.?) |我是|我叫)?{_NAME}"
    r"(?:医生|大夫|先生|女士)?|(?:这位|我是.|.)?(?:医生|大夫|专家|患者|朋友|家长)|亲)\W*"
)
_ASSENT = re.compile(r"\W*(?:sure|absolutely|okay|ok|well|best|of course|好的)\W*", re.IGNORECASE)
_SIGNED = re.compile(
    rf"{_NAME}|</?[a-z]+ ?/?>|(?:(?<=hanks for your )|(?<=hank you for your ))(?:kind |recent )?[a-z]+"
    r"|(?:(?<=[Ww]elcome to )|(?<=choosing )|(?<=contacting )|(?<=writing to )|(?<=query on )|(?<=question on )"
    r"|(?<=for using )|(?<=visiting ))(?:[A-Z]\w++ ?){1,3}\W*$"
    r"|(?<=luck with your )[a-z]+|(?<=ope your )[a-z]+(?= goes )|(?<=your )problems?"
    r"|(?<=这位)(?:准妈妈|孕妈|妈妈|爸爸|家属)"
    r"|(?:(?<=Hi )|(?<=Hey )|(?<=Hello )|(?<=Dear ))[A-Z][a-z]+\W*$|^\s*.(?=医生|大夫|主任|教授|老师)"
)
_SIGNS_OFF = re.compile(r"(?i:regards|sincerely|wishes|cheers)\W*$")
_SIGNATURE = re.compile(r"\W*(?i:the |your )?(?:[A-Z][A-Za-z]++ ?){1,4}(?:care |health )?(?:team|staff)?\W*")
_THANKS_SOMEONE = re.compile(r"(?i:thanks?(?: you)? (?:for|so much)|question|welcome)")
_URGES_CARE = re.compile(r"(?i:(?:a|your) doctor.*\b(?:today|now|soon)\b)|尽快.*(?:医生|大夫|面诊)")
_WISHES = re.compile(r"(?i:\b(?:hope|wish))|祝|希望|愿")
_WISHES_THE_READER = re.compile(
    r"(?i:(?!.*\b(?:my|me|our|us|help)\b).*\b(?:hop(?:e|ing)|wish(?:ing|es)?|luck)\b.*\byour?\b)"
    r"|(?!.*[帮问答]).*(?:祝|(?:希望|愿).*(?:早日|顺利|健康|平安))"
)
_PIECES = re.compile(f"[{HAN}]+|[^\\W_{HAN}]+(?:'[a-z]+)?|[<>+=%]")
_LONGEST_CLAUSE = 200
_FIRST_CLAUSES, _LAST_CLAUSES = 6, 9


class _Patterns(NamedTuple):
    english_greeting: re.Pattern[str]
    chinese_greeting: re.Pattern[str]
    chinese_courtesy: re.Pattern[str]
    english_courtesy: frozenset[str]


@cache
def _patterns(*, in_a_wish: bool = False) -> _Patterns:
    lists = lexicon().lists
    greetings, courtesy = lists["greeting"], lists["courtesy"] + (lists["wished"] if in_a_wish else [])

    def any_of(phrases: list[str], *, english: bool) -> str:
        return "|".join(sorted((each for each in phrases if each.isascii() == english), key=len, reverse=True))

    return _Patterns(
        re.compile(rf"\b(?:{any_of(greetings, english=True)})\b"),
        re.compile(any_of(greetings, english=False)),
        re.compile(any_of(greetings + courtesy, english=False)),
        frozenset(stem(word) for phrase in courtesy for word in phrase.split()),
    )


def _is_courtesy(clause: str) -> bool:
    if _URGES_CARE.search(clause):
        return False
    english, _, chinese, words = _patterns(in_a_wish=bool(_WISHES_THE_READER.match(clause)))
    rest = english.sub(" ", _SIGNED.sub(" ", clause).lower())
    return all(stem(piece) in words for piece in _PIECES.findall(rest if rest.isascii() else chinese.sub("", rest)))


@lru_cache(maxsize=4096)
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
    ends = (n for n in range(len(clauses)) if n < _FIRST_CLAUSES or n >= len(clauses) - _LAST_CLAUSES)
    starts = {n: _courtesy_from(clauses[n][0]) for n in ends}
    polite = {n for n, start in starts.items() if start == 0}
    for n, start in starts.items():
        if start is None and _goes_with_courtesy(text, clauses, n, polite):
            start = 0
            polite.add(n)
        if start is not None:
            start += clauses[n].start()
            text = text[:start] + " " * (clauses[n].end() - start) + text[clauses[n].end() :]
    return text


def _goes_with_courtesy(text: str, clauses: list[re.Match[str]], n: int, polite: set[int]) -> bool:
    """Whether a clause that is no greeting itself is a form of address, a signature, or the rest of a greeting."""
    clause, beside = clauses[n][0], not polite.isdisjoint((n - 1, n + 1))
    opens = n == 0 and len(clauses) > 1 and text[clauses[n].end()] in ",!."
    if (beside or opens) and (_ADDRESS.fullmatch(clause) or _ASSENT.fullmatch(clause)):
        return True
    if not beside or len(clause) > _LONGEST_CLAUSE:
        return False
    before = clauses[n - 1][0] if n - 1 in polite else ""
    goes_on = bool(before) and text[clauses[n - 1].end()] in ",、"
    signs = n >= len(clauses) - 2 and _SIGNS_OFF.search(before)
    if signs and _SIGNATURE.fullmatch(clause):
        return True
    if goes_on and _THANKS_SOMEONE.search(before) and re.fullmatch(" [A-Z][a-z]+", clause):
        return text[clauses[n].end() : clauses[n].end() + 1] in (".", "!")
    goes_on = goes_on and bool(_WISHES.search(before))
    return (goes_on or clause.lstrip().lower().startswith(("if you", "should you", "如", "若"))) and _is_courtesy(
        clause
    )
