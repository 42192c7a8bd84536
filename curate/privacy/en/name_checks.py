"""Whether a match is a person's name, by its words and by those around it."""

import re
from collections.abc import Callable

from medcurate.curate.privacy.engine.rule import Bounds, Match, followed, preceded
from medcurate.curate.privacy.engine.words import in_dictionary, one_of, words

from .spelling import SURELY_A_NAME
from .words import (
    AMBIGUOUS,
    COMMON,
    EPONYMS,
    GIVEN,
    KNOWN,
    NAME,
    PARTICLE,
    SURNAME_OR_TERM,
    SURNAMES,
    TITLE,
    WORD,
    Accept,
    is_addressed,
    is_coined,
    is_coined_pair,
    is_eponym,
    is_first_and_last,
    is_full,
    is_given_name,
    is_known,
    is_not_a_person,
    is_ordinary,
    is_spelled_like_a_name,
    is_spelled_out,
    is_spoken_to,
    is_surname,
    is_unusual,
    may_be_a_name,
    opens_a_turn,
)

Check = Callable[[Match], bool | Bounds]
_SHORT_TEXT = 600
_BEFORE_A_TERM = (
    r"(?i:\b(?:(?:symptoms|signs|history|diagnosis|causes?|types?|dose|treatment) of"
    r"|(?:treatments?|risk|outlook|positive|negative) for"
    r"|(?:diagnosed|treated|infected) with|(?:affected|caused) by|(?:related|due|allergic) to|(?:switch"
    r"|chang)(?:ed|ing)? (?:me )?(?:from(?: \w{1,20} to)?|to)|off"
    r"|what is(?: \(are\))?|diagnose|prevent|causes"
    r"|about|has|have|takes?|taking|using|uses?|started|on|an?|st)) "
)
_AFTER_A_TERM = (
    r"(?:'s)?(?: (?!(?:has|had|is|was|with|and|for|to|about|an?|the|h(?:er"
    rf"|is)|[a-z]{{2,12}}(?:ed|s))\b)[a-z]{{2,20}}){{0,3}}"
    rf" (?:{one_of(words('heads'))}|[a-z]{{2,20}}(?:osis|itis|plasia|pathy|trophy"
    rf"|ism|emia)|inherited|theory|reagent|apple|\d{{1,4}} ?mg)\b"
)
_BEFORE_A_SUBJECT = r"^|\n|[.?!;:] |\b(?:and|but|so|says?|said|that|when|because|if|think|today|now|then),? "
_AFTER_A_SUBJECT = (
    r" (?:[a-z]{3,9}ly|has|had|is|was|can|can't|will|won't|did|does|and|from|also|just|still|[a-z]{2,12}(?:ed|s))\b"
)
_SAID_OF_A_TERM = (
    r"(?: and \w{2,20})?(?: (?:has|have|had|is|are|was|were|been|can|can't|will|won't"
    r"|did|does|not|also|just|still|both|be|really|too|so|very"
    r"|[a-z]{2,10}n't)){0,3} (?:help|work|mak|made|caus|gave|giv|lower|rais"
    r"|reduc|increas|clear|control|stopp|kick|wear|wore"
    r"|cost|cover|approv|contain|interact|safe|ok|effective|expensive|used|grew"
    r"|grow|isolat|positive|negative|normal|present"
    r"|absent|perform|show|held|continu|discontinu|added|prescrib|started(?! [a-z])"
    r"|amazing|great|better|the only|an? |keep|kept"
    r"|seem|chang|improv|fail|next|placed|inserted|removed|done|describ|report"
    r"|found|leaves|left me|messed|ruin|wreck|knock)"
)
_DONE_TO_A_THING = (
    r" (?:(?:is|was|were|has been) (?:[a-z]{2,12}(?:ed|en)\b|\d{1,3}[/.]\d"
    r"|pending|neg|pos)|[a-z]{2,12}ed[.,;]|came back)"
)
_BEFORE_AN_AUTHOR = r"(?i:\b(?:ref(?:erences?)?\b ?[:.-]|\(ref\b|textbook|edition))[^\n]{0,90}"
_AFTER_AN_AUTHOR = (
    r"[^\n]{0,70}?(?:\d ?/ ?e\b|\d(?:st|nd|rd|th) ?[Ee]d|\b[Ee]dition\b|\bet al\b"
    r"|\b[Pp](?:age|g)\.? ?(?:no\.? ?)?\d{1,4}\b(?![-.]\d))"
)
_PERSONAL = re.compile(r"\b(?:I|[Mm]y|[Ss]?[Hh]e|[Hh](?:er|is|im)|[Oo]ur|[Ww]e|[Pp]lease)\b")
_OF_A_NOTE = re.compile(
    rf"{_PERSONAL.pattern}|\b(?i:pt|discussed|paged|plan|today|yesterday|tomorrow|follow-up|handover)\b"
)
_BODY = rf"(?: {WORD}){{0,3}} {one_of(words('bodies'))}\b"


def _parts(match: Match) -> list[Match]:
    """The words of the match, up to the first that cannot be part of a name."""
    parts: list[Match] = []
    is_titled = match["it"].startswith(("A ", "I ")) and preceded(
        r"\b(?:Dr|Mrs?|Ms|Miss|Prof)\.? ", match.string, match.start("it")
    )
    for part in re.compile(r"[^ ,]+").finditer(match.string, *match.span("it")):
        word = part[0]
        after_full_stop = bool(parts) and parts[-1][0].endswith(".") and len(parts[0][0]) > 2
        if word in ("I", "A") and (not (parts or is_titled) or followed(r" [a-z0-9]", match.string, part.end())):
            break
        is_surname = (
            len(parts) == 1 and parts[0][0] in GIVEN and len(word) < 10 and word.lower() not in COMMON
        )  # Paul Winters
        is_a_word = len(word.rstrip(".")) > 1 and not is_surname and not re.fullmatch(PARTICLE, f"{word} ")
        if is_a_word and (is_ordinary(word) or (after_full_stop and word.lower() in COMMON)):
            break
        if (
            parts
            and (word.lower() in COMMON or in_dictionary(word) or word.isupper())
            and followed(r":|,? \d{1,2}(?:st|nd|rd|th|, \d{4})", match.string, part.end())
            and word not in SURNAMES
        ):
            break
        parts.append(part)
    return parts


def name_if(accept: Accept, *, may_be_term: bool = True) -> Check:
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


def is_cited(match: Match) -> bool:
    """Whether it is an author, on a line that names a book or a paper."""
    text, start = match.string, match.start()
    return bool(preceded(_BEFORE_AN_AUTHOR, text, start, reach=100) or followed(_AFTER_AN_AUTHOR, text, start))


def _ends_a_term(match: Match) -> bool:
    """The Lewis of Ivor Lewis."""
    before = preceded(r"[A-Z][a-z]{1,20} ", match.string, match.start(), reach=22)
    return before is not None and is_not_a_person(before[0] + match["it"])


def uncued(match: Match) -> bool | Bounds:
    if not may_be_a_name(match["it"]):
        return False

    def accept(names: list[str]) -> bool:
        if len(names) > 1:
            return is_first_and_last(names) or (is_coined_pair(names) and is_about_people(" ".join(names)))
        in_a_title = preceded(rf"[a-z,] {WORD} ", text, start) or followed(
            ",? [A-Z]{2}|[-'][A-Z]", text, start + len(names[0])
        )
        return is_given_name(names) and names[0] not in SURNAME_OR_TERM and not in_a_title and is_about_people(names[0])

    def is_about_people(name: str) -> bool:
        if preceded(_BEFORE_A_TERM, text, start) or followed(_AFTER_A_TERM, text, start + len(name)):
            return False
        in_a_sentence = len(text) < _SHORT_TEXT and len(text.split()) > len(name.split()) + 2
        return bool(in_a_sentence or _PERSONAL.search(text, max(0, start - 80), start + 80))

    text, start = match.string, match.start()
    if _ends_a_term(match):
        return False
    return not is_ordinary(match["it"].partition(" ")[0]) and not is_cited(match) and subject(accept)(match)


def outside_a_body(accept: Accept) -> Check:
    def check(match: Match) -> bool | Bounds:
        found = name_if(accept)(match)
        return isinstance(found, tuple) and not followed(_BODY, match.string, found[1]) and found

    return check


def subject(accept: Accept) -> Check:
    """For a name with no cue before it, which may be the end of a place or a term."""
    place = r"(?:St\.?|Saint|San|Santa|Fort|Lake|Mount|Port|[Tt]he|North|South|West) |-"
    check = outside_a_body(accept)
    return lambda match: not preceded(place, match.string, match.start(), reach=8) and check(match)


def greeted(match: Match) -> bool | Bounds:
    closes = followed(r"[,.!?\n]|$", match.string, match.end())
    is_short = (
        match[0].startswith(("Hi ", "Hey ")) and len(match["it"]) < 6 and followed(",", match.string, match.end())
    )
    if is_short and match["it"] not in words("forms_of_address"):
        return name_if(is_unusual)(match)
    return name_if(is_coined if closes else is_addressed)(match)


def beside_an_identifier(match: Match) -> bool | Bounds:
    def accept(names: list[str]) -> bool:
        if len(names) == 1:
            return is_given_name(names) or (is_surname(names[0]) and _is_a_colleague(match)) or _acts(match, least=0)
        start, end = match.start(), match.start() + len(" ".join(names))
        if preceded(_BEFORE_A_TERM, match.string, start) or followed(
            r" [\d.]{1,6} ?(?:mc?g|m[lL]|units)\b", match.string, end
        ):
            return False
        if len(match.string) < _SHORT_TEXT and is_full(names) and not any(map(in_dictionary, names)):
            return True
        opens_well = len(names[0]) > 2 and (names[0] in KNOWN or not in_dictionary(names[0]))
        return (names[-1] in SURNAMES and names[-1] not in EPONYMS and opens_well) or (
            names[0] in SURNAMES and names[1][1:] == "."
        )

    return not _ends_a_term(match) and subject(accept)(match)


def _acts(match: Match, least: float) -> bool:
    """Whether an unlisted word is the subject of something that no drug, germ or test does."""
    text, start = match.string, match.start()
    word = match["it"].partition(" ")[0]
    end = start + len(word)
    return bool(
        is_spelled_like_a_name(word, least)
        and preceded(_BEFORE_A_SUBJECT, text, start, reach=12)
        and followed(_AFTER_A_SUBJECT, text, end)
        and not followed(f"{_AFTER_A_TERM}|{_SAID_OF_A_TERM}", text, end)
        and not followed(_DONE_TO_A_THING, text, end)
        and not is_cited(match)
    )


def as_a_subject(match: Match) -> bool | Bounds:
    """With no identifier near, the text must also speak of someone whom it has not brought in otherwise."""
    text, start = match.string, match.start()
    if not _acts(match, SURELY_A_NAME) or not followed(
        r"[^\n]{0,90}\b(?:[Ss]?[Hh]e|him|[Hh]is|[Hh]er|us|me)\b", text, start
    ):
        return False
    if followed(r"\w{1,24} [a-z]{2,12}ed h(?:er|is|im)\b", text, start):  # A drug does things to her.
        return False
    antecedent = r"(?i:\b(?:she|he|his|her|him|son|daughter|patient|man|woman|boy|girl|child)\b)[^\n]{0,200}"
    return not preceded(antecedent, text, start, reach=210) and subject(lambda names: True)(match)


def by_surname_alone(match: Match) -> bool | Bounds:
    """ "Discussed with Nakamura" in a note, but not "described by Nakamura" in a review."""
    return _is_a_colleague(match) and outside_a_body(lambda names: is_surname(names[0]))(match)


def _is_a_colleague(match: Match, *, noted: bool = False) -> bool:
    text, start = match.string, match.start("it")
    credited = preceded(
        r"(?:test(?:ed)?|described|proposed|reported|developed|introduced|coined|given|according|named) \w{2,4} ",
        text,
        start,
    )
    if (
        credited
        or is_cited(match)
        or preceded(_BEFORE_A_TERM, text, start)
        or followed(_AFTER_A_TERM, text, match.end())
    ):
        return False
    return noted or bool(_OF_A_NOTE.search(text, max(0, start - 80), start + 80))


def with_a_pronoun(match: Match) -> bool | Bounds:
    """ "Kwabena says it makes him dizzy": the pronoun has no one else to stand for."""
    text, start = match.string, match.start()
    if preceded(
        r"(?i:\b(?:[a-z]{1,3}|patient|\d{1,3})(?<!and)(?<!but)(?<!so)(?<!now) |\b(?:she|he"
        r"|his|her|him|son|daughter|patient|man|woman)\b[^\n]{0,100})",
        text,
        start,
        reach=110,
    ):
        return False
    return bool(followed(r"[^\n]{0,70}\b(?:[Ss]?[Hh]e|him|[Hh]is|[Hh]er)\b", text, match.end())) and subject(is_coined)(
        match
    )


def with_an_age(match: Match) -> bool | Bounds:
    """ "Brynlee (4) swallowed a coin", but not "Kaplan (4) found"."""
    cites = followed(
        r"[a-z]{0,12} ?(?:found|showed|reported|described|and|et|in|or|for|with)\b", match.string, match.end() - 1
    )
    is_personal = _PERSONAL.search(match.string, max(0, match.start() - 80), match.end() + 80)
    return subject(is_given_name if cites or not is_personal else is_spoken_to)(match)


def with_an_initial(match: Match) -> bool | Bounds:
    """N. Pickering, but not E. Coli or "vitamin D. Parker"."""
    text, start = match.string, match.start()
    is_placed = preceded(
        r"(?:\b(?:of|by|with|to|for|provider|physician|surgeon)|[a-z]:|[.!?] -) ", text, start
    ) and _is_a_colleague(match, noted=True)
    return bool(is_placed) and outside_a_body(lambda names: len(names) > 1 and is_surname(names[-1]))(match)


def speaker(match: Match) -> bool:
    """A first name that opens a line of a chat, where a list would have a heading."""
    return opens_a_turn(match["it"]) and (match["it"] in GIVEN or not in_dictionary(match["it"]))


def signed_off(match: Match) -> bool | Bounds:
    """A dash on a line of its own also marks the last item of a list."""
    is_listed = match[0][0] in "-—~" and preceded(r"(?:[-:][^\n]{0,60})\n", match.string, match.start(), reach=70)
    is_personal = _PERSONAL.search(match.string, max(0, match.start() - 200)) and not is_listed
    return name_if(is_spoken_to if is_personal and " " not in match["it"] else is_known)(match)


def alone_on_the_last_line(match: Match) -> bool:
    """A signature under a message, where a question would have its one-word answer."""
    is_a_message = re.search(r"\b(?:I|[Mm]y|[Tt]hanks?)\b", match.string[max(0, match.start() - 200) : match.start()])
    return bool(is_a_message) and (is_given_name([match["it"]]) or is_spelled_like_a_name(match["it"]))


def in_capitals(match: Match) -> bool:
    """JOHN SMITH or HALVORSEN, INGRID."""
    first, second = (word.title() for word in match["it"].replace(",", "").split()[:2])
    given, family = (second, first) if "," in match["it"] else (first, second)
    is_a_word = family.lower() in COMMON or in_dictionary(family) or len(family) < 5
    is_a_term = is_not_a_person(f"{given} {family}") or is_eponym(match.string, *match.span())
    in_a_list = preceded("[A-Z0-9], ", match.string, match.start()) or followed(", [A-Z]{3}", match.string, match.end())
    return (
        not in_a_list
        and is_given_name([given])
        and (family in SURNAMES or not is_a_word)
        and not is_a_term
        and not is_cited(match)
    )


def in_small_letters(match: Match) -> bool:
    """After "dr", a word that is no word, where the sentence needs a name and not a misspelt verb."""
    text, word = match.string, match["it"]
    placed = preceded(r"\b(?:by|with|see|saw|seeing|thanks?|thank you) ", text, match.start()) or followed(
        r" (?:put|said|says|told|gave|did|thinks|wants|prescribed|started|has|is|was|at)\b", text, match.end()
    )
    is_a_word = (
        word in COMMON
        or (in_dictionary(word) and len(word) > 2)
        or re.search("(?:ed|ly|ing)$|^(?:app|..?$(?<!ng|li|wu|xu|yu|ho))", word)
    )
    return bool(placed and not is_a_word and not preceded(r"\b(?:[Mm]y|[Tt]he|an?|her|his|our) ", text, match.start()))


def relative(match: Match) -> bool | Bounds:
    """In "gave my son Calpol" the word is a drug, listed or not."""
    given_to = preceded(r"(?i:g[ai]ve|giving|given|prescribed?|bought|fed|got) ", match.string, match.start())
    described = preceded(" is ", match.string, match.start("it")) or match[0].startswith(("The ", "the "))
    return name_if(is_known if given_to else is_coined if described else is_unusual)(match)


def after_title(match: Match) -> bool | Bounds:
    in_a_heading = match[0].startswith(("Doctor", "Nurse")) and preceded("Your |The |A ", match.string, match.start())
    in_a_term = match[0].startswith("Sister") and is_eponym(match.string, *match.span("it"))
    in_a_term = in_a_term or match["it"].startswith(("Scholl", "Bronner", "Seuss"))
    first = match["it"].partition(" ")[0]
    if in_a_heading or in_a_term or (first.endswith(("ed", "ians")) and len(first) > 6 and in_dictionary(first)):
        return False
    found = name_if(is_spelled_out, may_be_term=False)(match)
    is_also_a_surname = first in words("word_surnames") and not match[0].startswith(("Doctor", "Nurse", "Sister"))
    if (
        not found
        and is_also_a_surname
        and not followed(" (?:morning|afternoon|evening|day|regards)", match.string, match.end())
    ):
        return (match.start("it"), match.start("it") + len(first))
    return found


def in_one_case(match: Match) -> bool | Bounds:
    """A name in all small or all capital letters has to be a known one."""
    first = match["it"].partition(" ")[0]
    if first.title() not in KNOWN or first.title() in AMBIGUOUS or first.lower() in COMMON:
        return False
    found = name_if(is_spelled_out)(match)
    if isinstance(found, tuple) and match["it"].rpartition(" ")[2].lower() in COMMON:
        return (found[0], found[0] + len(first))
    return found


def looks_like_a_name(value: str) -> bool:
    """For a column that may hold a person as well as a drug, a disease or a sentence."""
    value = re.sub(rf"^{TITLE} |,", "", value.title() if value.isupper() or value.islower() else value)
    match = re.fullmatch(NAME, value)
    if not match or is_eponym(value, 0, len(value)):
        return False
    names = [part[0] for part in _parts(match)]
    return len(names) == len(value.split()) and (is_addressed(names) or names[-1] in KNOWN)
