"""Hospitals and addresses in English text. States, countries, departments and public bodies stay."""

import re

from .dates import MONTH
from .english_words import COMMON, EPONYMS, GIVEN, LOWER, UPPER, is_eponym, is_ordinary
from .rule import Bounds, Match, Rule, followed, preceded
from .words import in_dictionary, one_of, words

REGIONS, CITIES = words("regions", "states"), words("cities")
_PLAIN_NAMES = words("hospital_names")
_LANDSCAPE = words("landscape")
_TOWN_ENDING = re.compile(
    r"[A-Za-z]{3}(?<![Oo]ut)(?<![Bb]ed)(?:grove|hurst|wood|field|view|ville|dale"
    r"|brook|gate|crest|haven|mont|ford|bury|ridge|side|shore)$"
)
_STATE = rf"(?:{one_of(words('states', 'state_codes'))})\b"
_CITY = rf"{one_of(CITIES)}\b"
_WORD = (
    rf"(?:(?:St|Mt|Ft|Med|Univ)\.|[{UPPER}][{UPPER}{LOWER}]{{1,20}}"
    rf"(?:-[{UPPER}][{LOWER}]{{1,20}}){{0,2}}(?:'s|')?)(?![\w{LOWER}])"
)
_WORDS = rf"{_WORD}(?: (?:and |& |of )?{_WORD}){{0,5}}"
_TOWN = rf"{_WORD}(?: {_WORD}){{0,2}}"
_ZIP = r"\d{5}(?:-\d{4})?\b"
_POSTCODE = r"(?:[A-Z]{1,2}\d[A-Z\d]? \d[ABD-HJLNP-UW-Z]{2}|[A-Z]\d[A-Z] \d[A-Z]\d|(?:NSW|VIC|QLD|TAS|ACT) \d{4})\b"
_LOCALITY = rf"(?:,| in| of)? (?:{_TOWN}, {_STATE}|{_CITY})(?:,? {_ZIP})?|, {_STATE}"
_FACILITY = (
    r"(?:Hospitals?|Hosp\b\.?|Clinic|Infirmary|Hospice|Sanatorium|Healthcare|Polyclinic|Pharmacy|(?:Nursing|Care) Home"
    r"|(?:Medical|Med\.?|Health|Cancer|Surgery|Surgical|Care|Senior|Rehab(?:ilitation)?|Dialysis) (?:Cent(?:er|re)|Ctr)"
    r"|Medical (?:Group|Associates|Practice)|Health System|Family (?:Practice|Medicine)|Urgent Care"
    r"|Assisted Living|(?:Women's|Children's|Birth|Wellness|Heart|Eye) Cent(?:er|re)"
    r"|[A-Z][a-z]{2,12}(?:ology|ics?) (?:Associates|Partners)"
    r"|(?:Heart|Cancer|Eye|Spine|Orthopa?edic|Rehabilitation|Medical) Institute)\b"
)
# These end the name of a practice, and as often that of a subject.
_PRACTICE = (
    r"(?:Pa?ediatrics|Orthopa?edics|Dental|Dentistry|Rehab(?:ilitation)?|Cardiology"
    r"|Dermatology|Oncology|Neurology|Urology|Imaging"
    r"|Radiology|OB/GYN|Physical Therapy|Physicians|Surgery|Medical|(?:Family "
    r"|Women's )?Health|Memorial|General|Regional|Labs?|Diagnostics)\b"
)
_STREET = "(?:Street|Avenue|Road|Boulevard|Lane|Drive|Terrace|Parkway|Highway|Crescent)"
_STREET_OR_SHORT = (
    rf"(?:{_STREET}|Court|Place|Way|Circle|Square|Close|Trail|Gardens|Plaza|Row|Loop|Alley|Grove|Mews|Broadway"
    r"|(?:St|Ave|Rd|Blvd|Ln|Dr|Ct|Pl|Pkwy|Hwy|Ter|Cir)\b(?:\.(?=,| [a-z#]| Apt))?)"
)
_FLAT = r"(?:(?i:apartment|apt|suite|ste|unit|flat|floor)\.? ?#?|#) ?\d{1,5}[A-Z]?\b"
_ADDRESS_TAIL = (
    rf"(?:(?<=[dy]) \d{{1,4}}(?=,| [NSEW]\b))?(?: [NS]?[NSEW]\b)?(?:,? {_FLAT})?"
    rf"(?:, {_TOWN} District(?:, {_WORD})?|(?:, {_TOWN}(?=, {_TOWN} {_POSTCODE}))?(?:,? |,?\n"
    rf"| in ){_TOWN}(?:,? {_STATE}(?:,? {_ZIP})?|,? {_ZIP}|(?:,? [A-Z]{{2}})?,? {_POSTCODE})|(?:,"
    rf"| in) {_CITY}|(?:,| in) (?!(?:Dr|Mrs?|Ms|{MONTH})\b){_WORD}(?=[.,;\n]|$))?"
)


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


def _facility(match: Match) -> bool | Bounds:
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
    name = text[start : match.start("kind")] + text[match.end("kind") : end]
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


def _sounds_local(name: str) -> bool:
    return any(word in CITIES or word in _LANDSCAPE or _TOWN_ENDING.search(word) for word in name.split())


def _practice(match: Match) -> bool | Bounds:
    """Pinehurst Orthopedics and Green Valley Dental, but not Interventional Cardiology."""
    name = match["name"].split()
    goes_on = followed(" [A-Z][a-z]", match.string, match.end())
    return _sounds_local(match["name"]) and not goes_on and REGIONS.isdisjoint(name) and _facility(match)


def _names_a_place_in_small_letters(name: str) -> bool:
    return name.startswith(("st ", "st. ", "saint ", "mayo ", "memorial ")) or _sounds_local(name.title())


def _place_of_care(match: Match) -> bool | Bounds:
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


def _named_in_small_letters(match: Match) -> bool | Bounds:
    """The Boston clinic, but not the Coumadin clinic."""
    name = match["name"]
    known = name in CITIES or name in words("hospitals") or name.startswith(("St.", "St ", "Saint "))
    return (known or (match["kind"] != "clinic" and name not in REGIONS and names_a_place(name))) and match.span("it")


def _home_town(match: Match) -> bool:
    town = match["town"]
    return town in CITIES or (
        town not in REGIONS and not any(map(_is_plain, town.split()[:1])) and town.split()[-1] not in REGIONS
    )


def _city(match: Match) -> bool:
    start, end = match.span("it")
    a_person = match["town"] in GIVEN and followed(" [A-Z]", match.string, match.end("town"))
    return not a_person and not is_eponym(match.string, start, end) and not followed(" [A-Z][a-z]", match.string, end)


def _street(match: Match) -> bool:
    return not followed(r" (?:[Tt]est|[Ss]cale|stopcock|valve)", match.string, match.end("street"))


_CARE = (
    r"(?i:(?:seen|treated|admitted|evaluated|diagnosed|hospitali[sz]ed"
    r"|operated(?: on)?|followed(?: up)?|presented|presenting"
    r"|managed|consulted|examined|delivered|born|surgery|care|appointment|visit|patient|follow-up|works?|stay(?:ed)?"
    r"|dialysis|chemo(?:therapy)?|[a-z]{2,12}(?:scopy|ectomy)|MRI|CT|scan|biopsy"
    r"|done|placed|drawn|performed|ER|ED|ICU|doctors?) (?:at|@)"
    r"|(?:admitted|transferred|presented|taken) to|(?:discharged|transferred) from)"
)
_THE = r"(?:the |our )?"
_PLACE = rf"(?P<it>(?P<town>{_TOWN})(?:, {_STATE})?)"

RULES = [
    Rule(
        "hospital",
        rf"\b(?:{_WORDS} )?(?P<kind>{_FACILITY})(?: Center)?(?: (?:of|for) (?:the )?{_WORDS})?",
        _facility,
        hint=rf"[{UPPER}][{UPPER}{LOWER}'.-]* {_FACILITY}|{_FACILITY} (?:of|for) ",
    ),
    Rule(
        "hospital",
        rf"\b(?i:at|to|from|in|visited|our) {_THE}(?P<it>(?P<name>{_TOWN}) (?:downtown "
        r"|general |county )?(?P<kind>hospital|clinic|medical center))\b",
        _named_in_small_letters,
        hint=rf"[{UPPER}][{UPPER}{LOWER}'-]* (?:downtown |general |county )?(?:hospital|clinic|medical center)\b",
    ),
    Rule(
        "hospital",
        rf"\b(?P<name>{_TOWN}) (?P<kind>{_PRACTICE})(?: (?:North|South|East|West)\b)?",
        _practice,
        hint=rf"(?:{_WORD} )+{_PRACTICE}",
        vet=_sounds_local,
    ),
    Rule(
        "hospital",
        r"\b(?:at|to|from|in) (?:the )?(?P<it>(?P<name>(?:(?!(?:the|an?|to|at|in|my|our|of"
        r"|and) )[a-z.']{2,15} ){1,3})(?:hospital|clinic|medical cent(?:er|re)))\b",
        lambda match: _names_a_place_in_small_letters(match["name"]),
        hint=r"[a-z.']+(?: [a-z']+)? (?:hospital|clinic|medical cent(?:er|re))\b",
        vet=_names_a_place_in_small_letters,
    ),
    Rule(
        "hospital",
        r"\b(?:at|to|from) (?P<it>(?:St\.?|Saint) [A-Z][a-z]{2,15}'s)(?! (?:[Ww]ort|[Ff]ire|[Dd]ance|Day))",
        hint="(?:St\\.?|Saint) [A-Z]",
    ),
    Rule("hospital", rf"\bKaiser Permanente(?: {_CITY})?", hint="Kaiser Permanente"),
    Rule("hospital", rf"\b{_CARE} {_THE}(?P<it>{_WORDS})", _place_of_care, hint=rf"{_CARE} {_THE}[{UPPER}]"),
    Rule(
        "hospital",
        rf"\b(?i:at|to|from|visited) {_THE}(?={one_of(words('hospitals'))}\b)(?P<it>{_WORDS})",
        _place_of_care,
        hint=one_of(words("hospitals")),
    ),
    Rule(
        "address",
        rf"(?:\b(?:{_FLAT}|(?:Room|Building"
        rf"|Block) \w{{1,5}})(?:,| at)? ){{0,3}}(?<![\w.])(?P<street>\d{{1,6}}[A-Za-z]?,? (?:[NSEW]\.? )?(?:(?:{_WORD}"
        rf"|\d{{1,3}}(?:st|nd|rd|th)) ){{1,3}}{_STREET_OR_SHORT})(?!\w){_ADDRESS_TAIL}",
        _street,
        hint=rf"(?:[{UPPER}][{UPPER}{LOWER}'.-]*|\d(?:st|nd|rd|th)) {_STREET_OR_SHORT}\b",
    ),
    Rule(
        "address",
        rf"\b(?i:address(?: is)?:?|li(?:ves?|ving) (?:at|on)|resid(?:es?|ing) at|moved to) (?P<it>\d{{1,6}} "
        rf"(?:[\w.'-]{{1,20}} ){{1,3}}(?i:{_STREET_OR_SHORT})(?!\w){_ADDRESS_TAIL})",
    ),
    Rule("address", rf"\b(?:on|at|from) (?P<it>{_TOWN} {_STREET}\b{_ADDRESS_TAIL})", hint=rf" {_STREET}\b"),
    Rule("address", rf"\b(?:P\.? ?O\.?|Post Office) Box \d{{1,6}}\b{_ADDRESS_TAIL}"),
    Rule(
        "address",
        r"\b(?i:address(?: is| to)?:?|li(?:ves?|ving|ved) (?:at|on)|resid(?:es?|ing) at"
        rf"|(?:sen[dt]|mail|ship|deliver)(?: it| them)? to)\s{{1,4}}"
        rf"(?P<it>\d{{1,6}}[A-Z]?,? (?:rue |via |calle )?(?:de |la |du |des ){{0,2}}{_WORDS}"
        rf"(?: \d{{1,4}}\b)?(?:, \d{{4,5}} {_WORD}|{_ADDRESS_TAIL}))",
    ),
    Rule(
        "address", rf"\b(?:\d{{1,6}} {_TOWN}(?:,? {_FLAT})?, )?{_TOWN},? {_STATE},? {_ZIP}", hint=rf"[A-Za-z],? {_ZIP}"
    ),
    Rule(
        "address",
        r"(?:\b(?i:zip(?: ?code)?|post(?:al)? ?code)|邮编|邮政编码)(?:[ :：是为]"
        rf"|is){{0,4}}(?P<it>{_ZIP}|\d{{6}}\b|{_POSTCODE})",
    ),
    Rule(
        "address",
        r"\b(?:(?:I|[Ww]e) live|I'm from|I am from|lives|resides|residing"
        rf"|resident of)(?: alone)?(?: in| near)? {_PLACE}",
        _home_town,
    ),
    Rule(
        "address",
        rf"\b(?:in|from|near|of|to|at|our) (?P<it>(?P<town>{_CITY})(?:, {_STATE})?)",
        _city,
        hint=_CITY,
        supporting=True,
    ),
    Rule("address", rf"\b(?:in|from|of) (?P<it>(?P<town>{_TOWN}), {_STATE})", _home_town, supporting=True),
    Rule("address", rf"\b(?:living in|moved to|town of|city of) {_PLACE}", _home_town, supporting=True),
    Rule("address", rf"\b(?:{_POSTCODE}|{_TOWN} County\b)", hint=rf"{_POSTCODE}| County", supporting=True),
    Rule("hospital", rf"(?:\bat|@|\bvisited) {_THE}(?P<it>{_WORDS})", _place_of_care, supporting=True),
]
