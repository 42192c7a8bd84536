"""Whether a rewritten text still has the drugs, doses, numbers and negations of its original."""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Literal, NamedTuple

from .guard.difference_kind import DRUG_ENDING
from .guard.terms import END, PERIODS, Term, read, split
from .lexicon.dictionary import is_word

Kind = Literal["drug", "dose", "number", "negation"]

_FOODS = frozenset({"alcohol", "caffeine", "glucose", *"糖盐酒烟奶茶蛋鱼肉果菜汤水姜"})
_IN_DRUG_NAMES = frozenset(
    "阿莫西头孢克肟呋辛拉曲松氨苄青红罗奇庆左氧氟沙诺环丙甲硝替奥美兰索雷贝泮托洛尔比卡维地缬氯厄依那普利培哚伐瑞舒他"
    "二双胍格列吡脲齐特波华法肝匹司吲达帕噻米螺泼尼龙塞布萘啡哌丁咪仑苯巴妥酚咖吗喹柳磺吟嘌呤秋仙蒙鲁溴索乙酰昔伦康芬"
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
    before, after = list(_facts(original)), list(_facts(rewritten))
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
                yield _amount(term, clause[place + 1 :], drugs, text)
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
    """No list has every drug: an English one is known by its ending or as no word, a Chinese one by its characters."""
    for is_han_name, group in groupby(clause, _may_be_in_a_chinese_name):
        run = list(group)
        if is_han_name:
            names = (Term("".join(t.key for t in each), "drug", each[0].start, each[-1].end) for each in _unbroken(run))
            yield from (name for name in names if len(name.key) > 2)
        else:
            yield from (term for term in run if _is_a_drug(term, text[term.start : term.end].lower()))


def _may_be_in_a_chinese_name(term: Term) -> bool:
    return term.key in _IN_DRUG_NAMES or (term.kind == "drug" and not term.key.isascii() and term.key not in _FOODS)


def _unbroken(run: list[Term]) -> list[list[Term]]:
    return split(run, *{marker for term in run for marker in term.lead})


def _is_a_drug(term: Term, written: str) -> bool:
    if term.kind != "word":
        return term.kind == "drug" and term.key not in _FOODS
    if not re.fullmatch("[a-z]{5,}", written):
        return False
    return bool(len(written) > 6 and DRUG_ENDING.search(term.key) and not term.key.endswith("son")) or not is_word(
        written
    )
