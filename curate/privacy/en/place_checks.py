"""Whether capitalised words name one hospital or town, and not a kind of place, a term or a public body."""

import re

from medcurate.curate.privacy.dates import MONTH
from medcurate.curate.privacy.engine.rule import Bounds, Match, followed, preceded
from medcurate.curate.privacy.engine.words import in_dictionary, one_of, words

from .words import COMMON, EPONYMS, GIVEN, LOWER, UPPER, is_eponym, is_ordinary, is_spelled_like_a_name

REGIONS, CITIES = words("regions", "states"), words("cities")
_PLAIN_NAMES = words("hospital_names")
_LANDSCAPE = words("landscape")
_TOWN_ENDING = re.compile(
    r"[A-Za-z]{3}(?<![Oo]ut)(?<![Bb]ed)(?:grove|hurst|wood|field|view|ville|dale"
    r"|brook|gate|crest|haven|mont|ford|bury|ridge|side|shore)$"
)
STATE = rf"(?:{one_of(words('states', 'state_codes'))})\b"
CITY = rf"{one_of(CITIES)}\b"
WORD = (
    rf"(?:(?:St|Mt|Ft|Med|Univ)\.|[{UPPER}][{UPPER}{LOWER}]{{1,20}}"
    rf"(?:-[{UPPER}][{LOWER}]{{1,20}}){{0,2}}(?:'s|')?)(?![\w{LOWER}])"
)
TOWN = rf"{WORD}(?: {WORD}){{0,2}}"
ZIP = r"\d{5}(?:-\d{4})?\b"
_LOCALITY = rf"(?:,| in| of)? (?:{TOWN}, {STATE}|{CITY})(?:,? {ZIP})?|, {STATE}"


def _is_plain(word: str) -> bool:
    word = word.removesuffix("'s").rstrip(".'")
    return word.lower() in COMMON or is_ordinary(word) or bool(re.fullmatch(f"{MONTH}|[IVX]+|[A-Z][a-z]?", word))


def names_a_place(phrase: str) -> bool:
    """Whether capitalised words name one place, and not a kind of place such as the Pain Clinic."""
    if re.search(
        r"\bNational\b|^(?:The )?(?:American|World|Federal|International|Global|NIH|CDC|FDA|WHO|NHS)\b", phrase
    ):
        return False
    return any(word in _PLAIN_NAMES or not _is_plain(word) for word in phrase.split())


def _is_cited(text: str, start: int, end: int) -> bool:
    source = (
        r"(?:'s)? (?i:web ?site|web page|provides|offers|has (?:an? "
        r"|more )?(?:information|page)|guidelines?|stud(?:y|ies)|Proc)"
    )
    return bool(
        followed(source, text, end) or preceded(r"(?i:according to|published by|source:) (?:the )?", text, start)
    )


def _with_locality(text: str, start: int, end: int) -> Bounds:
    locality = followed(_LOCALITY, text, end)
    return (start, locality.end() if locality else end)


def facility(match: Match) -> bool | Bounds:
    text, (start, end) = match.string, match.span()
    # A word that opens the sentence has a capital without being part of the name.
    while (first := followed(r"(\S{1,40}) (?:and |of )?", text, start)) and first[1].lower() in words("common"):
        if (
            first[1] in _PLAIN_NAMES
            or first.end() > match.start("kind")
            or not preceded(r"(?:^|[.?!:\n] ?)(?:\w+ )?", text, start)
        ):
            break
        start = first.end()
    reason = followed(
        r" for (?!(?:the )?(?:Sick|Children|Women|Special|Joint|Tropical|Neurology))", text, match.end("kind")
    )
    if reason and start < match.start("kind"):  # "At Apollo Hospital for Pott's spine."
        end = match.end("kind")
    name = text[start : match.start("kind")] + text[match.end("kind") : end]
    if match["kind"] == "Hospital":  # Kenyatta National Hospital is no public body.
        name = re.sub(r"(?<=[a-z] )(?<!The )National $", "", name)
    if (
        name.strip().removesuffix("'s") in EPONYMS
        or (
            preceded(r"\b(?:an?|any|nearest|local|or) ", text, start, reach=8) and all(map(in_dictionary, name.split()))
        )
        or name.endswith(" In ")
        or preceded("National ", text, start, reach=9)
        or is_eponym(text, match.start("kind"), end)
        or _is_cited(text, start, end)
    ):
        return False
    return names_a_place(name) and _with_locality(text, start, end)


def sounds_local(name: str) -> bool:
    return any(word in CITIES or word in _LANDSCAPE or _TOWN_ENDING.search(word) for word in name.split())


def practice(match: Match) -> bool | Bounds:
    """Pinehurst Orthopedics and Green Valley Dental, but not Interventional Cardiology."""
    name = match["name"].split()
    goes_on = followed(" [A-Z][a-z]", match.string, match.end())
    is_visited = preceded(r"\bat ", match.string, match.start()) and (
        not any(map(in_dictionary, name)) or (len(name) > 1 and not any(map(is_ordinary, name[1:])))
    )
    return (
        bool(is_visited or sounds_local(match["name"])) and not goes_on and REGIONS.isdisjoint(name) and facility(match)
    )


def practice_beside_an_identifier(match: Match) -> bool | Bounds:
    name = match["name"].split()
    is_named = not any(map(_is_plain, name[-1:])) and not in_dictionary(name[-1]) and REGIONS.isdisjoint(name)
    return is_named and not followed(" [A-Z][a-z]", match.string, match.end()) and facility(match)


def by_its_short_name(match: Match) -> bool:
    """Mercy ER and Spaulding Rehab, but not Cardiac Rehab."""
    name = match["name"]
    is_a_kind = all(map(in_dictionary, name.split())) and not sounds_local(name) and not match[0].endswith("'s")
    return names_a_place(name) and not is_a_kind and not is_eponym(match.string, *match.span("it"))


def names_a_place_in_small_letters(name: str) -> bool:
    return name.startswith(("st ", "st. ", "saint ", "mayo ", "memorial ")) or sounds_local(name.title())


def place_of_care(match: Match) -> bool | Bounds:
    text, (start, end) = match.string, match.span("it")
    if cut := re.search(
        rf" (?:and |of )?(?:{MONTH}|Dr|Mrs?|Ms|MRN|DOB|(?:Mon|Tues|Wednes|Thurs|Fri|Satur|Sun)day)\b", match["it"]
    ):
        end = start + cut.start()
    name = text[start:end]
    if (
        name in REGIONS - CITIES
        or name.removesuffix("'s") in EPONYMS
        or is_eponym(text, start, end)
        or _is_cited(text, start, end)
    ):
        return False
    if name.isupper() and name not in words("hospitals"):
        return False
    if kind := followed(r" (?:downtown )?(?:clinic|hospital|office|medical center)\b", text, end):
        end = kind.end()
    is_a_term = all(map(in_dictionary, name.split())) and _LANDSCAPE.union(_PLAIN_NAMES, CITIES).isdisjoint(
        name.split()
    )
    return not is_a_term and names_a_place(name) and _with_locality(text, start, end)


def named_in_small_letters(match: Match) -> bool | Bounds:
    """The Boston clinic, but not the Coumadin clinic."""
    name = match["name"]
    known = name in CITIES or name in words("hospitals") or name.startswith(("St.", "St ", "Saint "))
    return (known or (match["kind"] != "clinic" and name not in REGIONS and names_a_place(name))) and match.span("it")


def home_town(match: Match) -> bool:
    town = match["town"]
    return town in CITIES or (
        town not in REGIONS and not any(map(_is_plain, town.split()[:1])) and town.split()[-1] not in REGIONS
    )


def named_town(match: Match) -> bool:
    return home_town(match) and (sounds_local(match["town"]) or not any(map(in_dictionary, match["town"].split())))


def unlisted_town(match: Match) -> bool:
    """ "In Tauranga", but not "in Trendelenburg" or "an increase in Ozempic"."""
    text, town = match.string, match["town"]
    a_change = preceded(r"(?:crease|change|drop|rise|seen|found|common|placed|interested) ", text, match.start())
    is_named = sounds_local(town) or all(is_spelled_like_a_name(word, -1) for word in town.split())
    return (
        is_named and home_town(match) and not a_change and "'" not in town and not is_eponym(text, *match.span("town"))
    )


def city(match: Match) -> bool:
    start, end = match.span("it")
    a_person = match["town"] in GIVEN and followed(" [A-Z]", match.string, match.end("town"))
    return not a_person and not is_eponym(match.string, start, end) and not followed(" [A-Z][a-z]", match.string, end)


def street(match: Match) -> bool:
    return not followed(r" (?:[Tt]est|[Ss]cale|stopcock|valve)", match.string, match.end("street"))
