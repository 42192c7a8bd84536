"""Names after a title or in a labelled field. The tagger finds the others."""

import re

from medcurate.curate.privacy.engine.rule import HAN, Bounds, Match, Rule, preceded
from medcurate.curate.privacy.engine.words import any_case, characters, listed, words
from medcurate.curate.privacy.tagger.lexicon import HanCharacter, LatinWord
from medcurate.curate.privacy.terms import LOWER, TITLE, UPPER, flags_of, is_a_word, is_plain

_WORD = (
    rf"(?:[OD]'|Ma?c|De|Di|La|Le|[AaEe]l-)?[{UPPER}][{LOWER}]{{1,20}}(?:-[{UPPER}][{LOWER}]{{1,20}})?(?![\w{LOWER}])"
)
_PART = (
    rf"(?:(?:van|von|de|der|den|del|la|da|di|dos|du|le|bin|binti|ibn"
    rf"|al|el) ){{0,2}}(?:{_WORD}|[A-Z](?:\.|(?![\w'/+-])))"
)
_NAME = rf"(?P<it>{_PART}(?: {_PART}){{0,3}})"
_FIELD = (
    rf"(?:{any_case('whose_name')}(?i:(?:'s)? name)|{any_case('person_fields')}"
    rf"|(?<![a-zA-Z] )\b(?:Name|NAME)) ?[:：] {{0,3}}"
)
_OWN_NAME = r"\b(?i:(?:my|his|her|[a-z]{3,8}'s) (?:full |first |last |maiden |sur)?name(?: is|'s| was)) "
_SURNAME_FIRST = (
    r"(?P<it>[A-Z][A-Za-z'-]{1,24}, ?[A-Z][A-Za-z'-]{1,24}(?: [A-Z][A-Za-z'-]{1,24}\b(?! ?[:#\d]))?(?: [A-Z]\b\.?)?)"
)
_LETTER = f"(?:(?![{characters('never_given')}]){HAN})"


def _up_to_a_plain_word(match: Match) -> bool | Bounds:
    """A capital may as well open the next sentence or field."""
    start = end = match.start("it")
    for part in re.finditer(r"\S+", match["it"]):
        is_a_name = part[0] in words("given", "surnames", "ambiguous") or (
            end == start and part[0] in words("word_surnames")
        )
        if part[0] in ("I", "A") or (
            len(part[0].rstrip(".")) > 1 and part[0][0].isupper() and is_plain(part[0]) and not is_a_name
        ):
            break
        end = start + part.end()
    name = match.string[start:end]
    return (
        len(name) > 1
        and name not in words("brands_with_a_title")
        and not flags_of(name) & LatinWord.DRUG
        and (start, end)
    )


def _after_a_title(match: Match) -> bool | Bounds:
    is_a_street = match[0].startswith("Dr") and preceded(r"\d [A-Z][a-z]{2,20} ", match.string, match.start())
    return not is_a_street and _up_to_a_plain_word(match)


def _is_a_surname(match: Match) -> bool:
    """上周医生 ends a word, and 谢医生 thanks one. A surname that is also an everyday word must open its clause."""
    text, start = match.string, match.start()
    if match["it"] in characters("verbs_before_a_title") or (
        start and is_a_word(text[start - 1 : start + 1]) and text[start - 2 : start] != "谢谢"
    ):
        return False
    return match["it"] in characters("clear_surnames") or bool(
        preceded(f"^|(?!{HAN})[^\\w]|谢谢您?|感谢|[你您]好|请问", text, start, reach=4)
    )


def _is_surname_first(match: Match) -> bool:
    """NGUYEN, THANH is a person, and Male, Caucasian is not."""
    return not any(map(is_plain, re.split(", ?| ", match["it"])[:2]))


RULES = [
    Rule("name after a title", "name", rf"\b{TITLE}(?: |(?<=\.)){_NAME}", _after_a_title),
    Rule(
        "surname before a Chinese title",
        "name",
        f"(?P<it>[{characters('clear_surnames', 'frequent_surnames')}]){listed('chinese_titles')}",
        _is_a_surname,
    ),
    Rule(
        "name before a sex and an age",
        "name",
        rf"(?:(?<!{HAN})|患者|患儿|病人|本人)(?P<it>{_LETTER}{{2,3}})[，, ][男女]性?[，, ](?:今年|孕)?\d{{1,3}}[岁周]",
        lambda match: (
            match["it"] not in words("chinese_roles") and bool(flags_of(match["it"][0]) & HanCharacter.COMMON_SURNAME)
        ),
    ),
    Rule("name field", "name", rf"(?:{_OWN_NAME}|{_FIELD})(?:{TITLE} )?{_NAME}", _up_to_a_plain_word),
    Rule(
        "name field with the surname first",
        "name",
        rf"(?:{_FIELD}|\b(?:Patient|PATIENT|Pt): |\b(?i:signed|electronically|dictated) by:? ){_SURNAME_FIRST}",
        _is_surname_first,
    ),
    Rule(
        "Chinese name field",
        "name",
        f"(?:{listed('chinese_person_fields')} ?[:：] {{0,2}}|我叫"
        f"(?=[{characters('clear_surnames', 'frequent_surnames')}]))"
        f"(?P<it>{_LETTER}{{2,4}}?)(?=性别|[男女]|(?!{HAN})(?![·•]))",
        lambda match: not is_a_word(match["it"]) and match["it"] not in ("不详", "匿名", "保密"),
    ),
]
