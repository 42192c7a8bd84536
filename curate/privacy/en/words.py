"""What capitalised English words are by themselves: everyday words, eponyms or parts of a name."""

import re
from collections.abc import Callable
from functools import lru_cache
from itertools import pairwise

from medcurate.curate.privacy.engine.rule import followed
from medcurate.curate.privacy.engine.words import in_dictionary, one_of, words

from .spelling import SURELY_A_NAME, name_odds

Accept = Callable[[list[str]], bool]
UPPER, LOWER = "A-ZÀ-ÖØ-Þ", "a-zß-öø-ÿĀ-ž"
GIVEN, SURNAMES = words("given"), words("surnames")
AMBIGUOUS = words("ambiguous")
COMMON = words("common", "departments", "drugs", "peoples", "heads")
EPONYMS = words("eponyms")
KNOWN = GIVEN | AMBIGUOUS | SURNAMES
KNOWN_FIRST = GIVEN | AMBIGUOUS
_BORROWED = EPONYMS | words("borrowed_names", "cities", "regions", "states")
SURNAME_OR_TERM = SURNAMES | _BORROWED
_PINYIN_SURNAMES = words("pinyin_surnames")
_PINYIN = "(?:(?:[zcs]h|[bpmfdtnlgkhjqxrzcsyw])[iu]?(?:[aeo]ng|ing|a[ion]?|e[in]?|ou?|in?|un?)){1,2}"
_DRUG = re.compile(r"[a-z]{3}(?:ide|ol|ole|one|ate|vir|[cdrtx]in|[eiay]x|cus|ella|um)$")
_LATIN = re.compile(
    r"(?:us|ae|ii|[a-z]{3}(?:[ao]sis|[ae]nsis|alis|aris|oma|[^aeiou]ia|osa|ata"
    r"|ica|oid|ase|gen|zyme|cyte|tive|bri|mas|ies|ans|nti))$"
)
_SURNAME_ENDING = re.compile(
    r"^(?:Ma?c|O')[A-Z]|[a-z]{3}(?:sk[iy]|czy?k|czak|wicz|[oe]vich?|enko"
    r"|escu|poulos|akis|sson|[^aeiou]sen|stein|berg|qvist"
    r"|mann|mura|moto|shima|gawa|zadeh|swamy|murthy|wala|[ae]lli|etti|ucci|[^aeiou]ez|oglu|shvili)$"
)
_NOT_PEOPLE = words("not_people", "cities", "regions")
_ORDINARY_ENDING = re.compile(
    r"(?:[ts]ions?|ments?|ness|olog(?:y|ist|ical)|itis|osis|emia|ectomy|otomy|pathy|ical|ally|ities|ative|ated"
    r"|ive|onary|atric|olol|pril|artan|statin|azole|cillin|mycin|oxacin"
    r"|[zx]epam|[iu]mab|tinib|dipine|caine|formin|flozin|gliptin|glutide|oxetine)$"
)
_DRUG_OR_STATE = re.compile(
    r"(?:ic|ed|[^l]ian|ese|ish|ful|ous|[a-z]{3}(?:[^aeiou]ine|ide|ol|ole|one"
    r"|ate|vir|[cdrtx]in|[eiay]x|lgia|cus|ella|um))$|^Rh"
)
WORD = rf"(?:[OD]'|Ma?c|De|Di|La|Le|[AaEe]l-)?[{UPPER}][{LOWER}]{{1,20}}(?:-[{UPPER}][{LOWER}]{{1,20}})?(?![\w{LOWER}])"
_INITIAL = r"[A-Z](?:\.|(?![\w'/+-]))"
PARTICLE = r"(?:(?:van|von|de|der|den|del|la|da|di|dos|du|le|bin|binti|ibn|al|el) ){0,2}"
PART = rf"(?:{WORD}|{_INITIAL})"
NAME = rf"(?P<it>{PARTICLE}{PART}(?:(?: |(?<=\.)(?=[A-Z]\.)){PARTICLE}{PART}){{0,3}})"
_HEAD = (
    rf"(?:'s?|s')?(?:[ -]{WORD}(?:'s)?){{0,3}}[ -](?i:{one_of(words('heads'))}"
    rf"|[a-z]{{2,20}}(?:ectomy|os?tomy|plasty|pexy))s?\b"
)
TITLE = (
    r"(?:(?:Drs?|Mrs?|Ms|Mx|Prof)\.?|(?:DR|MRS?|dr|mrs?)\.|Miss|Mister|Coach|Pastor|Rabbi"
    r"|Rev\.?|Officer|Professor|[Dd]octor|[Nn]urse|Madam|Sister|dr)"
)


def is_ordinary(word: str) -> bool:
    """Whether a capitalised word is an everyday or clinical one."""
    lower = word.lower()
    if word.title() in KNOWN:
        return False
    if lower in COMMON or lower.removesuffix("s") in COMMON or _ORDINARY_ENDING.search(lower):
        return True
    if len(lower) > 6 and lower.endswith("ing"):
        return in_dictionary(lower)
    return "-" in word and all(
        is_ordinary(part) or (part not in KNOWN and in_dictionary(part)) for part in word.split("-")
    )


def is_eponym(text: str, start: int, end: int) -> bool:
    """Whether the name is part of a term: Lou Gehrig's disease, Foley catheter, a history of Crohn's."""
    names = text[start:end].split()
    if (
        names and names[0] in GIVEN and _BORROWED.isdisjoint(names) and followed("'s", text, end)
    ):  # Sarah Pryce's fracture
        return is_not_a_person(text[start:end])
    first_word = followed(r"[^ ]{1,40}?\b", text, start)
    if followed(_HEAD, text, end) or (
        first_word and " " in text[start:end] and followed(_HEAD, text, first_word.end())
    ):
        return True
    return text[start:end] in EPONYMS and bool(
        followed(r"'s?(?: ?[^\w ]| (?:and|or|is|in|for|since)\b|$)|-[A-Z]", text, end)
    )


def is_not_a_person(name: str) -> bool:
    return " ".join(name.split()[:2]) in _NOT_PEOPLE


def is_spelled_out(names: list[str]) -> bool:
    return any(len(name.rstrip(".")) > 1 for name in names) and names != ["Pepper"]


def is_unusual(names: list[str]) -> bool:
    return is_spelled_out(names) and (
        names[0] in GIVEN or not any(" ".join(names) in others for others in (EPONYMS, _NOT_PEOPLE))
    )


def is_known(names: list[str]) -> bool:
    return names[0] in GIVEN or (len(names) > 1 and is_spelled_out(names) and not KNOWN.isdisjoint(names))


def is_known_or_full(names: list[str]) -> bool:
    spelled = [name for name in names if len(name.rstrip(".")) > 1]
    return is_known(names) or (len(names) > 1 and EPONYMS.isdisjoint(names) and not all(map(in_dictionary, spelled)))


def is_plain(word: str) -> bool:
    return in_dictionary(word) or (word.endswith("ing") and in_dictionary(word.removesuffix("ing") + "e"))


@lru_cache(maxsize=1 << 16)
def is_spelled_like_a_name(word: str, least: float = SURELY_A_NAME) -> bool:
    """For a word with little else to go on: no dictionary or list of terms has it, and its letters are a name's."""
    if (
        len(word) < 4
        or word[1:3].isupper()
        or is_ordinary(word)
        or word in _NOT_PEOPLE
        or not _BORROWED.isdisjoint(word.split("-"))
    ):
        return False
    return name_odds(word) >= least and not is_plain(word) and not _LATIN.search(word)


def is_coined(names: list[str]) -> bool:
    """A word that no dictionary has, where only a person could stand."""
    first = names[0]
    is_a_word = (
        is_plain(first)
        or (_DRUG_OR_STATE.search(first) and name_odds(first) < SURELY_A_NAME)
        or not _BORROWED.isdisjoint(first.split("-"))
    )
    return is_unusual(names) and (is_addressed(names) or not is_a_word)


def is_full(names: list[str]) -> bool:
    """For a weak cue: a first name or an initial must open it."""
    opens_well = (
        names[0] in KNOWN
        or len(names[0]) < 3
        or not in_dictionary(names[0])
        or (len(names) == 2 and names[1] in SURNAMES)
    )
    a_product = names[0] not in KNOWN and _DRUG_OR_STATE.search(names[0]) and in_dictionary(names[-1])
    a_term = names[0] not in KNOWN and (
        not _BORROWED.isdisjoint(names) or (_LATIN.search(names[-1]) and in_dictionary(names[0]))
    )
    return len(names) > 1 and opens_well and is_known_or_full(names) and not a_product and not a_term


def is_surname_first(names: list[str]) -> bool:
    """After a label, NGUYEN, THANH is a person, and Male, Caucasian is not."""
    pair = [name.title() for name in names[:2]]
    return (
        len(pair) > 1
        and pair[0].lower() not in COMMON
        and (not KNOWN.isdisjoint(pair) or not any(map(in_dictionary, pair)))
    )


def is_surname(word: str) -> bool:
    """A listed surname, or one by its ending, that medicine has not borrowed."""
    return (
        (word in SURNAMES or bool(_SURNAME_ENDING.search(word))) and word not in _BORROWED and not in_dictionary(word)
    )


def is_spoken_to(names: list[str]) -> bool:
    return len(names) == 1 and (names[0] in KNOWN_FIRST or is_coined(names)) and not _LATIN.search(names[0])


def is_signature(names: list[str]) -> bool:
    return is_spelled_out(names) and (
        is_surname(names[-1]) or is_full(names) or is_given_name(names) or is_spelled_like_a_name(names[0], 0)
    )


def is_surname_or_coined(names: list[str]) -> bool:
    return is_surname(names[0]) or is_coined(names)


def is_addressed(names: list[str]) -> bool:
    return names[0] in KNOWN or is_known_or_full(names)


def is_first_and_last(names: list[str]) -> bool:
    if len(names) < 2:
        return False
    if names[0] in GIVEN:
        return True
    return names[0] in AMBIGUOUS and ((names[-1] in SURNAMES and names[-1] not in AMBIGUOUS) or names[1].endswith("."))


def is_coined_pair(names: list[str]) -> bool:
    """Two words that are neither in the dictionary nor in medicine's own stock of names."""
    first, last = names[0], names[-1]
    if first == last:
        return False
    if not _PINYIN_SURNAMES.isdisjoint([first, last]) and all(re.fullmatch(_PINYIN, name.lower()) for name in names):
        return f"{first} {last}" not in _NOT_PEOPLE
    if not _BORROWED.isdisjoint([first, last]) or (first not in KNOWN and (len(first) < 4 or in_dictionary(first))):
        return False
    if last in SURNAMES:
        return first in KNOWN_FIRST or first not in SURNAMES  # Two surnames make an eponym.
    return len(last) > 2 and not (
        in_dictionary(last) or _LATIN.search(last) or _DRUG_OR_STATE.search(last) or _DRUG.search(first)
    )


@lru_cache(maxsize=65536)
def may_be_a_name(run: str) -> bool:
    """Whether a run of capitalised words could hold a name that needs no cue."""
    names = re.findall(rf"[{UPPER}][{UPPER}{LOWER}'-]*", run.replace("'s", ""))
    if len(names) == 1:
        return names[0] in GIVEN and names[0] not in SURNAME_OR_TERM
    return not KNOWN_FIRST.isdisjoint(names) or any(
        not is_ordinary(first) and is_coined_pair([first, last]) for first, last in pairwise(names)
    )


def is_given_name(names: list[str]) -> bool:
    return names[0] in GIVEN and names[0] not in EPONYMS and names[0] not in _NOT_PEOPLE


def is_a_name_in_small_letters(phrase: str) -> bool:
    """Whether it ends in a listed first name and surname."""
    first, last = phrase.title().split()[-2:]
    return first in GIVEN and last in SURNAMES and not (in_dictionary(first) and in_dictionary(last))


def opens_a_turn(label: str) -> bool:
    name = label.strip(": \n")
    return name in KNOWN_FIRST and name not in _BORROWED and name.lower() not in COMMON and name != "Gene"


def is_given_name_or_surname(names: list[str]) -> bool:
    return is_given_name(names) or is_surname(names[0])
