"""Telling a term, a kind of place or an everyday word from the name of a person or a place."""

import re
from functools import lru_cache

from .engine.rule import HAN, Span, followed, preceded
from .engine.words import listed, words
from .tagger.lexicon import HanCharacter, HanWord, LatinWord
from .tagger.tagging import shipped_network, tag

UPPER, LOWER = "A-ZÀ-ÖØ-Þ", "a-zß-öø-ÿĀ-ž"
TITLE = r"(?:(?:Drs?|Mrs?|Ms|Mx|Prof)\.?|DR\.|MRS?\.|Miss|Professor)"
COMMON = words("common", "departments", "drugs", "peoples", "heads")
EPONYMS, REGIONS = words("eponyms"), words("regions", "states")
_HEAD = (
    rf"(?:'s?|s')?(?:[ -][{UPPER}][{LOWER}]{{1,20}}(?:'s)?){{0,2}}[ -](?i:{listed('heads')}"
    rf"|[a-z]{{2,20}}(?:ectomy|os?tomy|plasty|pexy))s?\b"
)
_HAN_HEAD = " ?(?:征|氏|病|综合[征症]|试验|评分|分[级型期]|法|术)"
_PUBLIC_BODY = re.compile(r"^(?:The )?(?:National|American|World|Federal|International|Global|NIH|CDC|FDA|WHO|NHS)\b")


@lru_cache(maxsize=1 << 16)
def flags_of(word: str) -> int:
    return shipped_network().lexicon.flags_of(word)


def is_a_word(word: str) -> bool:
    """Whether the dictionary has it as anything but a name."""
    if re.match(HAN, word):
        return len(word) > 1 and bool(flags_of(word) & (HanWord.WORD | HanWord.MEDICAL))
    if word.lower() in COMMON or word.title() in words("ambiguous"):
        return True
    return word.title() not in words("given", "surnames") and bool(
        flags_of(word) & (LatinWord.SEEN_SMALL | LatinWord.DRUG)
    )


def is_eponym(text: str, start: int, end: int) -> bool:
    """Whether the name is part of a term: Lou Gehrig's disease, Foley catheter, a history of Crohn's."""
    names = text[start:end].split()
    if not names or preceded(f"{TITLE} ?", text, start, reach=11):
        return False
    if preceded(r"\d[ -]?(?:French|Fr|gauge|inch|mm) ", text, start, reach=9):  # Only an instrument has a size.
        return True
    is_borrowed = not words("eponyms", "borrowed_names").isdisjoint(names)
    if names[0] in words("given") and not is_borrowed and followed("'s", text, end):  # Sarah Pryce's fracture
        return False
    return bool(followed(f"{_HEAD}|{_HAN_HEAD}", text, end)) or (
        text[start:end] in EPONYMS and bool(followed(r"'s\b|-[A-Z]", text, end))
    )


def is_cited(text: str, start: int, end: int) -> bool:
    """Whether the hospital is a source of advice here, and not where anyone was."""
    source = (
        r"(?:'s)? (?i:web ?site|web page|provides|offers|has (?:an? |more )?"
        r"(?:information|page)|guidelines?|stud(?:y|ies)|Proc)"
    )
    return bool(
        followed(source, text, end) or preceded(r"(?i:according to|published by|source:) (?:the )?", text, start)
    )


def is_a_term(text: str, span: Span) -> bool:
    """What a model may not take, however sure it is."""
    value = text[span.start : span.end]
    if span.type != "name" and (len(value) < 2 or value.isdigit()):
        return True
    if re.search(HAN, value):
        return _is_a_chinese_term(value, text, span)
    if span.type != "name":
        is_wide = value.title() in REGIONS and value.title() not in words("cities")
        return is_wide or not names_a_place(value) or is_cited(text, span.start, span.end)
    is_only_borrowed = value in EPONYMS and value not in words("given", "surnames", "ambiguous")
    return (
        (is_only_borrowed and not preceded(f"{TITLE} ?", text, span.start))
        or value.lower() in words("drugs")
        or bool(
            flags_of(value) & (LatinWord.DRUG | LatinWord.MEDICAL)
            and not flags_of(value) & (LatinWord.GIVEN | LatinWord.SURNAME)
        )
        or value in words("brands_with_a_title")
        or is_eponym(text, span.start, span.end)
    )


def _is_a_chinese_term(value: str, text: str, span: Span) -> bool:
    flags = flags_of(value)
    if span.type != "name":
        asks_for_any = followed(f"{HAN}{{0,4}}?(?:[哪那]一?[家个]|有?哪些|排[名行])", text, span.end)
        is_a_kind = re.search(f"{listed('chinese_specialties')}医院$", value)
        if asks_for_any or (is_a_kind and not preceded(r"[在去到于至从:：、和 ]了?", text, span.start, reach=2)):
            return True
        return len(value) < 4 and is_a_word(value) and not flags & (HanWord.PROPER | HanWord.PLACE)
    if len(value) == 1:
        return not flags & HanCharacter.SURNAME or text.endswith(("女士", "先生"), 0, span.end)
    is_everyday = flags & HanWord.WORD and flags & HanWord.FREQUENT and not flags & HanWord.PERSON
    is_borrowed = len(value) > 2 and followed("氏|综合[征症]|量表|试验|评分", text, span.end)
    return bool(is_everyday or is_borrowed or value in words("not_names"))


def is_plain(word: str) -> bool:
    return word.removesuffix("'s").rstrip(".',").lower() in COMMON or bool(
        re.search("(?:[ts]ion|ology|ical|atric)s?$", word)
    )


def names_a_place(phrase: str) -> bool:
    """Whether English words name one place, and not a kind of place such as the Pain Clinic."""
    is_a_ward = re.search(
        r"(?:Care|Stroke|Burns?) Unit$|^(?:[A-Z][a-z]+ )?(?:Unit|Ward|Room|Suite|Lab|Service)$", phrase
    )
    return not (is_a_ward or _PUBLIC_BODY.search(phrase)) and any(
        word.title() in words("hospital_names") or word in words("hospital_names") or not is_plain(word)
        for word in phrase.split()
    )


@lru_cache(maxsize=1 << 16)
def looks_like_a_name(value: str) -> bool:
    """For a column that may hold a person as well as a drug, a disease or a sentence."""
    value = re.sub(
        rf"^{TITLE} |(?:医生|医师|大夫|主任|教授|护士)$",
        "",
        value.title() if value.isupper() or value.islower() else value,
    )
    before, after = ("这是", "的病历。") if re.match(HAN, value) else ("The letter is for ", " today.")
    text = before + value + after
    return any(
        (label, start, end) == ("name", len(before), len(before + value))
        and odds > -1
        and not is_a_term(text, Span(start, end, "name"))
        for start, end, label, odds, _ in tag([text]).get(0, ())
    )
