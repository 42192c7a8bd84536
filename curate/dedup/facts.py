"""Whether a rewritten text still has the drugs, doses, numbers and negations of its original."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Literal, NamedTuple

from rapidfuzz import process
from rapidfuzz.distance import OSA

from medcurate.store.text.stemming import stem

from .guard.difference_kind import DRUG_ENDING
from .guard.reading import read
from .guard.terms import END, PERIODS, Term, split
from .lexicon.dictionary import is_word

Kind = Literal["drug", "dose", "number", "negation"]

_WORD = re.compile(r"[A-Za-z]{5,}(?![A-Za-z'’])")
_GIVEN = frozenset({"take", "give", "apply", "prescribe", "try", "start", "stop", "continue", "tablet", "capsule"})
_NO_DRUGS = frozenset({"alcohol", "caffeine", "glucose", "中医", "西医", "中药", "西药", "中成药", "偏方"})
_NO_NUMBERS = frozenset({"一", "千万", "万一", "one", "once"})
"""Without a unit, these mostly count nothing: 一些, "one of them"."""
_IN_DRUG_NAMES = frozenset(
    "阿莫西头孢克肟呋辛拉曲松氨苄青红罗奇庆左氧氟沙诺环丙甲硝替奥美兰索雷贝泮托洛尔比卡维地缬氯厄依那普利培哚伐瑞舒他"
    "二双胍格列吡脲齐特波华法匹司吲达帕噻米螺泼尼龙塞布萘啡哌丁咪仑苯巴妥酚咖吗喹柳磺吟嘌呤秋仙蒙鲁溴索乙酰昔伦康芬"
    "胰岛硫铝碳氢羟茶扑敏异烟肼福奈德莱啉烯醚酐酶肽腺昂丹琼舍坦唑嗪啶胺酮"
)
_DENIALS = frozenset({"no", "禁"})
_NOT_DENIALS = frozenset({"free", "lack", "except", "unless", "慎", "除"})
_COUNTS = PERIODS | {"time", "minute", "second", "岁", "型", "期", "级"}


class ChangedFact(NamedTuple):
    """`words` are quoted from the original if the fact is `lost`, and from the rewritten text if it is `added`."""

    kind: Kind
    change: Literal["lost", "added"]
    words: str


class _Fact(NamedTuple):
    kind: Kind
    key: str
    words: str
    about: frozenset[str] = frozenset()
    """The drug that a dose follows, or the terms that a negation denies. Empty where the text does not say."""


def changed_facts(original: str, rewritten: str) -> list[ChangedFact]:
    """What one text states and the other does not; empty if they agree. Wording, order and repetition are free."""
    before, after = list(_facts(_respelled(original, rewritten))), list(_facts(rewritten))
    lost = (ChangedFact(fact.kind, "lost", fact.words) for fact in before if not _is_among(fact, after))
    added = (ChangedFact(fact.kind, "added", fact.words) for fact in after if not _is_among(fact, before))
    return list(dict.fromkeys([*lost, *added]))


def _is_among(fact: _Fact, others: list[_Fact]) -> bool:
    same = [other for other in others if (other.kind, other.key) == (fact.kind, fact.key)]
    if fact.kind == "negation" and fact.about:
        return any(fact.about & other.about for other in same)
    return any(not (fact.about and other.about) or fact.about & other.about for other in same)


def _facts(text: str) -> Iterator[_Fact]:
    for clause in split(read(text), ".", ","):
        clause = [term for term in clause if term.kind != END]
        drugs = list(_drugs(clause, text))
        yield from (_Fact("drug", drug.key, text[drug.start : drug.end]) for drug in drugs)
        for place, term in enumerate(clause):
            if term.kind == "number" or term.key == "half":
                amount = _amount(term, clause[place + 1 :], drugs, text)
                heads_a_point = text[term.start - 1 : term.start] == "第" and len(clause) == 2  # 第二，
                if amount.words.lower() not in _NO_NUMBERS and not heads_a_point:
                    yield amount
            elif (term.kind == "negation" or term.key in _DENIALS) and term.key not in _NOT_DENIALS:
                denied = [each for each in clause[place + 1 :] if each.kind not in ("soft", "action")][:3]
                denied = denied or [each for each in clause if each is not term]
                words = text[term.start : max(each.end for each in (term, *denied))]
                yield _Fact("negation", "not", words, frozenset(each.key for each in denied))


def _amount(number: Term, rest: list[Term], drugs: list[Term], text: str) -> _Fact:
    if not rest or rest[0].kind not in ("unit", "sign") or rest[0].lead - {""}:
        return _Fact("number", number.key, text[number.start : number.end])
    key, words = f"{number.key} {rest[0].key}", text[number.start : rest[0].end]
    if rest[0].key in _COUNTS or rest[0].kind == "sign":
        return _Fact("number", key, words)
    nearest = sorted(drugs, key=lambda drug: max(drug.start - rest[0].end, number.start - drug.end))[:1]
    return _Fact("dose", key, words, frozenset(drug.key for drug in nearest))


def _drugs(clause: list[Term], text: str) -> Iterator[Term]:
    """No list has every drug: an English one is known by its ending or its place, a Chinese one by its characters."""
    for is_han_name, group in groupby(clause, _may_be_in_a_chinese_name):
        run = list(group)
        if is_han_name:
            names = (Term("".join(t.key for t in each), "drug", each[0].start, each[-1].end) for each in _unbroken(run))
            yield from (name for name in names if len(name.key) > 2 or name.key in ("肝素", "吗啡"))
        else:
            yield from (term for term in run if _is_a_drug(term, clause))


def _may_be_in_a_chinese_name(term: Term) -> bool:
    return term.key in _IN_DRUG_NAMES or (term.kind == "drug" and not term.key.isascii() and term.key not in _NO_DRUGS)


def _unbroken(run: list[Term]) -> list[list[Term]]:
    return split(run, *{marker for term in run for marker in term.lead})


def _is_a_drug(term: Term, clause: list[Term]) -> bool:
    if term.kind != "word":
        return term.kind == "drug" and term.key not in _NO_DRUGS
    if not re.fullmatch("[A-Za-z][a-z]{4,}", term.written):
        return False
    if len(term.written) > 6 and DRUG_ENDING.search(term.key) and not term.key.endswith(("son", "ium", "amin")):
        return True
    place = clause.index(term)
    before, after = clause[max(place - 1, 0) : place], clause[place + 1 : place + 3]
    is_a_brand = term.written.istitle() and place > 0
    is_given = any(each.key in _GIVEN for each in before) or any(each.kind in ("unit", "route") for each in after)
    return (is_a_brand or is_given) and not is_word(term.written.lower())


def _respelled(original: str, rewritten: str) -> str:
    """The original with the misspellings mended that the rewrite mended, so that none passes for a lost drug."""
    written, offered = (set(_WORD.findall(text.lower())) for text in (original, rewritten))
    new = sorted(word for word in offered - written if is_word(word))

    def mended(match: re.Match[str]) -> str:
        word = match[0].lower()
        if word in offered or is_word(word):
            return match[0]
        most = 1 if DRUG_ENDING.search(stem(word)) else 2
        near = process.extractOne(word, new, scorer=OSA.distance, score_cutoff=most)
        return near[0] if near and near[0][:2] == word[:2] else match[0]

    return _WORD.sub(mended, original)
