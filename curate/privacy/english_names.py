"""People's names in English text, told from eponyms by the words around them."""

import re
from collections.abc import Callable

from .rule import Bounds, Match, Rule, followed, preceded
from .words import one_of, words

UPPER, LOWER = "A-ZÀ-ÖØ-Þ", "a-zß-öø-ÿĀ-ž"
GIVEN, AMBIGUOUS, SURNAMES = words("given"), words("ambiguous"), words("surnames")
COMMON = words("common", "departments", "drugs", "peoples", "heads")
EPONYMS = words("eponyms")
_KNOWN = GIVEN | AMBIGUOUS | SURNAMES
_NOT_PEOPLE = words("not_people", "cities", "regions")
_ORDINARY_ENDING = re.compile(
    r"(?:[ts]ions?|ments?|ness|olog(?:y|ist|ical)|itis|osis|emia|ectomy|otomy|pathy|ical|ally|ities|ative|\w{4}ing|ated"
    r"|ive|onary|atric|olol|pril|artan|statin|azole|cillin|mycin|oxacin|[zx]epam|[iu]mab|tinib|dipine|caine|formin|oxetine)$"
)

_WORD = (
    rf"(?:[OD]'|Ma?c|De|Di|La|Le|[AaEe]l-)?[{UPPER}][{LOWER}]{{1,20}}(?:-[{UPPER}][{LOWER}]{{1,20}})?(?![\w{LOWER}])"
)
_INITIAL = r"[A-Z](?:\.|(?![\w'/+-]))"
_PARTICLE = r"(?:(?:van|von|de|der|den|del|la|da|di|bin|al) ){0,2}"
_PART = rf"(?:{_WORD}|{_INITIAL})"
_NAME = rf"(?P<it>{_PARTICLE}{_PART}(?:(?: |(?<=\.)(?=[A-Z]\.)){_PARTICLE}{_PART}){{0,3}})"
_FULL_NAME = rf"(?P<it>{_WORD}(?: {_PARTICLE}{_PART}){{1,3}})"
_ANY_CASE = rf"[{UPPER}{LOWER}][{UPPER}{LOWER}'-]{{0,24}}"
_HEAD = rf"(?:'s?|s')?(?:[ -]{_WORD}(?:'s)?){{0,3}}[ -](?i:{one_of(words('heads'))})s?\b"


def is_ordinary(word: str) -> bool:
    """Whether a capitalised word is an everyday or clinical one."""
    lower = word.lower()
    if word.title() in _KNOWN:
        return False
    return lower in COMMON or lower.removesuffix("s") in COMMON or bool(_ORDINARY_ENDING.search(lower))


def is_eponym(text: str, start: int, end: int) -> bool:
    """Whether the name is part of a term: Lou Gehrig's disease, Foley catheter, a history of Crohn's."""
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


def _parts(match: Match) -> list[Match]:
    """The words of the match, up to the first that cannot be part of a name."""
    parts: list[Match] = []
    for part in re.compile(r"[^ ,]+").finditer(match.string, *match.span("it")):
        word = part[0]
        after_full_stop = bool(parts) and parts[-1][0].endswith(".") and len(parts[0][0]) > 2
        if word in ("I", "A") and (not parts or followed(r" [a-z0-9]", match.string, part.end())):
            break
        is_surname = len(parts) == 1 and parts[0][0] in GIVEN and word.lower() not in COMMON  # Paul Winters
        if len(word.rstrip(".")) > 1 and not is_surname and not re.fullmatch(_PARTICLE, f"{word} "):
            if is_ordinary(word) or (after_full_stop and word.lower() in COMMON):
                break
        if (
            parts
            and followed(r":|,? \d{1,2}(?:st|nd|rd|th|, \d{4})", match.string, part.end())
            and word not in SURNAMES
        ):
            break
        parts.append(part)
    return parts


def _name_if(accept: Callable[[list[str]], bool], *, may_be_term: bool = True) -> Callable[[Match], bool | Bounds]:
    def check(match: Match) -> bool | Bounds:
        parts = _parts(match)
        if not parts:
            return False
        text, start, end = match.string, parts[0].start(), parts[-1].end()
        names = [part[0] for part in parts]
        if may_be_term and (is_eponym(text, start, end) or (len(names) > 1 and is_not_a_person(text[start:end]))):
            return False
        return accept(names) and (start, end)

    return check


def _spelled_out(names: list[str]) -> bool:
    return any(len(name.rstrip(".")) > 1 for name in names) and names != ["Pepper"]


def _unusual(names: list[str]) -> bool:
    return _spelled_out(names) and (names[0] in GIVEN or " ".join(names) not in EPONYMS | _NOT_PEOPLE)


def _known(names: list[str]) -> bool:
    return names[0] in GIVEN or (len(names) > 1 and _spelled_out(names) and not _KNOWN.isdisjoint(names))


def _known_or_full(names: list[str]) -> bool:
    return _known(names) or (sum(len(name) > 2 for name in names) > 1 and EPONYMS.isdisjoint(names))


def _addressed(names: list[str]) -> bool:
    return names[0] in _KNOWN or _known_or_full(names)


def _first_and_last(names: list[str]) -> bool:
    if len(names) < 2:
        return False
    if names[0] in GIVEN:
        return True
    return names[0] in AMBIGUOUS and (names[-1] in SURNAMES - AMBIGUOUS or names[1].endswith("."))


def _uncued(match: Match) -> bool | Bounds:
    place = r"(?:St\.?|Saint|San|Santa|Fort|Lake|Mount|Port|[Tt]he|North|South|West) |-"
    if match["it"].partition(" ")[0] not in _KNOWN or preceded(place, match.string, match.start()):
        return False
    found = _name_if(_first_and_last)(match)
    body = (
        rf"(?: {_WORD}){{0,3}} (?:Foundation|Institute|University|College|School|Society|Fund|Center|Library|Act|Award|Islands?)"
    )
    return isinstance(found, tuple) and not followed(body, match.string, found[1]) and found


def _beside_an_identifier(match: Match) -> bool | Bounds:
    def accept(names: list[str]) -> bool:
        if len(names) == 1:
            return names[0] in GIVEN and names[0] not in EPONYMS and names[0] not in _NOT_PEOPLE
        return (names[-1] in SURNAMES - EPONYMS and len(names[0]) > 2) or (names[0] in SURNAMES and names[1][1:] == ".")

    return not preceded(r"St\.? |[Tt]he |-", match.string, match.start()) and _name_if(accept)(match)


def _relative(match: Match) -> bool | Bounds:
    """In "gave my son Calpol" the word is a drug, listed or not."""
    given_to = preceded(r"(?i:g[ai]ve|giving|given|prescribed?|bought|fed|got) ", match.string, match.start())
    described = preceded(" is ", match.string, match.start("it"))
    return _name_if(_known if given_to or described else _unusual)(match)


def _after_title(match: Match) -> bool | Bounds:
    in_a_heading = match[0].startswith(("Doctor", "Nurse")) and preceded("Your |The |A ", match.string, match.start())
    in_a_term = match[0].startswith("Sister") and is_eponym(match.string, *match.span("it"))
    return not in_a_heading and not in_a_term and _name_if(_spelled_out, may_be_term=False)(match)


def _in_one_case(match: Match) -> bool | Bounds:
    """A name in all small or all capital letters has to be a known one."""
    found = _name_if(lambda names: names[0].title() in GIVEN | SURNAMES and names[0].lower() not in COMMON)(match)
    if isinstance(found, tuple) and match["it"].rpartition(" ")[2].lower() in COMMON:
        return (found[0], found[0] + len(match["it"].partition(" ")[0]))
    return found


def looks_like_a_name(value: str) -> bool:
    """For a column that may hold a person as well as a drug, a disease or a sentence."""
    value = re.sub(rf"^{_TITLE} |,", "", value.title() if value.isupper() or value.islower() else value)
    match = re.fullmatch(_NAME, value)
    if not match or is_eponym(value, 0, len(value)):
        return False
    names = [part[0] for part in _parts(match)]
    return len(names) == len(value.split()) and (_addressed(names) or names[-1] in _KNOWN)


_TITLE = (
    r"(?:(?:Drs?|Mrs?|Ms|Mx|Prof)\.?|(?:DR|MRS?|dr|mrs?)\.|Miss|Mister|Professor|[Dd]octor|[Nn]urse|Madam|Sister|dr)"
)
_KIN = (
    "(?:son|daughter|wife|husband|mother|father|mom|mum|dad|brother|sister|partner|spouse|friend|aunt|uncle|niece|nephew"
    "|cousin|baby|child|boy|girl|toddler|grand(?:son|daughter|mother|father|ma|pa)|(?:boy|girl)friend|fiancee?|neighbou?r"
    "|caregiver|carer|guardian|physician|surgeon|therapist|midwife|dentist|pharmacist|[a-z]{3,12}ologist|GP|PCP)"
)
_FIELD = (
    r"(?:(?i:(?:patient|pt|full|first|last|family|given|maiden|child|mother|father)(?:'s)? name|surname|attending"
    r"(?: physician)?|next of kin|emergency contact|signature)|(?<![a-zA-Z] )(?:Name|NAME)) ?[:：] {0,3}"
)
_OWN_NAME = (
    r"\b(?i:(?:my|his|her|patient's|son's|daughter's|wife's|husband's) (?:full |first |last |sur)?name(?: is|'s| was)) "
)
_AGE = r"(?:\d{1,3}[ -]?(?:years?[ -]old|y/?o|y\.o\.|[MF]\b|months?[ -]old)|aged? \d)"
_GIVEN_NAME = one_of(GIVEN | AMBIGUOUS)

RULES = [
    Rule(
        "name",
        rf"\b{_TITLE}(?: |(?<=\.)){_NAME}",
        _after_title,
        hint=rf"\b{_TITLE} ?{_PARTICLE}[{UPPER}]",
    ),
    Rule("name", rf"(?:{_OWN_NAME}|\b{_FIELD})(?:{_TITLE} )?{_NAME}", _name_if(_spelled_out, may_be_term=False)),
    Rule(
        "name",
        rf"\b(?:{_FIELD}|(?:Patient|PATIENT|Re|RE): )(?P<it>[A-Z][A-Za-z'-]{{1,24}}, ?[A-Z][A-Za-z'-]{{1,24}}(?: [A-Z]\b\.?)?)",
        _name_if(lambda names: len(names) > 1 and names[1].title() in _KNOWN and names[0].lower() not in COMMON),
    ),
    Rule(
        "name",
        rf"\b{_FIELD}(?P<it>[A-Z][A-Za-z'-]{{1,24}}, ?[A-Z][A-Za-z'-]{{1,24}})",
        _name_if(lambda names: len(names) > 1),
    ),
    Rule(
        "name",
        rf"(?:{_OWN_NAME}|\b{_FIELD})(?P<it>{_ANY_CASE}(?: {_ANY_CASE})?)",
        lambda match: (
            match["it"] != match["it"].title() and _name_if(lambda names: names[0].lower() not in COMMON)(match)
        ),
    ),
    Rule(
        "name",
        r"\b(?:(?:[Dd]r|DR|[Mm]rs?|MRS?)\.?|PATIENT:|Patient:) (?P<it>[a-z]{3,20}\b|[A-Z]{3,20}(?: [A-Z]{2,20})?\b)",
        _in_one_case,
    ),
    Rule(
        "name",
        rf"\b(?i:my|our|his|her|their|patient's) (?:[a-z0-9-]{{2,14}} )?{_KIN}(?:,| is| named| called)? \(?{_NAME}",
        _relative,
        hint=rf"{_KIN}(?:,| is| named| called)? \(?[{UPPER}]",
    ),
    Rule(
        "name",
        rf"\b(?:(?i:patient|man|woman|male|female|boy|girl|child) (?:named|called)|(?i:signed|dictated|transcribed) by:?|[Cc]all me|I go by) {_NAME}",
        _name_if(_unusual),
    ),
    Rule(
        "name",
        rf"\b(?:I am|I'm|[Pp]atient,?|[Pp]t\.?,?|(?:Patient|PATIENT|Pt|Surgeon|Physician|Provider|PCP|Contact|From|To|Re|RE|[Cc]c):"
        rf"|(?i:seen|referred|accompanied|examined) by|(?i:spoke|speaking|talked) (?:to|with)|[Aa]sk for|(?:fe)?male,|(?:wo)?man,) {_NAME}",
        _name_if(_known_or_full),
    ),
    Rule(
        "name",
        rf"\b(?:I am|I'm|(?:Hi|Hello)(?: [Dd]octor)?[,!.]? (?:[Tt]his is|[Ii]t's)) {_NAME}",
        _name_if(lambda names: _unusual(names) and not re.search(r"(?:ic|ed|ian|ese|ish|ant|ful|ous)$|^Rh", names[0])),
    ),
    Rule("name", rf"\b(?:[Tt]his is|[Ii]t's|[Cc]ontact|[Cc]all|[Tt]ell) {_NAME}", _name_if(_known)),
    Rule(
        "name",
        r"\b(?:Dear|Hi|Hello|Hey|Thanks|Thank you|Bye|Goodbye|Okay|Welcome|(?i:good (?:morning|afternoon|evening)|meet you|see you"
        rf"|how are you(?: today)?|regards|sincerely|best wishes|yours))(?:,? |,?\n{{1,2}}){_NAME}",
        _name_if(_addressed),
    ),
    Rule(
        "name",
        rf"\b{_NAME}(?:,| \(| is| was)? ?(?:an? )?(?:very )?(?:pleasant )?{_AGE}",
        _name_if(_known_or_full),
        hint=rf"[{UPPER}][{LOWER}]*\.?(?:,| \(| is| was)? ?(?:an? )?(?:very )?(?:pleasant )?{_AGE}",
    ),
    Rule(
        "name",
        rf"\b{_FULL_NAME}(?:,? \(?(?:M\.D\.|(?:RN|NP|PA-C|PhD|MBBS|DDS|PharmD|CRNA|DOB|MRN)\b)|, (?:MD|DO)\b(?! \d)|,? \(?(?:born|date of birth))",
        _name_if(_known_or_full),
        hint=r"[ (](?:M\.D\.|(?:MD|DO|RN|NP|PA-C|PhD|MBBS|DDS|PharmD|CRNA|DOB|MRN)\b|date of birth)|[A-Z][a-zß-ž]*\.?,? \(?born",
    ),
    Rule("name", rf"\b{_FULL_NAME}", _uncued, hint=rf"{_GIVEN_NAME} {_PARTICLE}[{UPPER}]"),
    Rule("name", rf"\b(?={_WORD}){_NAME}", _beside_an_identifier, hint=one_of(GIVEN | SURNAMES), supporting=True),
]
