"""Addresses, and English hospitals, by their form. States, countries, departments and public bodies stay."""

import re

from medcurate.curate.privacy.engine.rule import HAN, Bounds, Match, Rule, followed, preceded
from medcurate.curate.privacy.engine.words import any_case, listed, words
from medcurate.curate.privacy.terms import EPONYMS, LOWER, REGIONS, UPPER, is_a_word, is_cited, is_eponym, names_a_place

from .dates import MONTH

_CITIES = words("cities")
_STATE, _CITY = rf"{listed('states', 'state_codes')}\b", rf"{listed('cities')}\b"
_WORD = (
    rf"(?:(?:St|Mt|Ft|Med|Univ)\.|[{UPPER}][{UPPER}{LOWER}]{{1,20}}"
    rf"(?:-[{UPPER}][{LOWER}]{{1,20}}){{0,2}}(?:'s|')?)(?![\w{LOWER}])"
)
_TOWN = rf"{_WORD}(?: {_WORD}){{0,2}}"
_WORDS = rf"{_WORD}(?: (?:and |& |of )?{_WORD}){{0,5}}"
_ZIP = r"\d{5}(?:-\d{4})?\b"
_POSTCODE = r"(?:[A-Z]{1,2}\d[A-Z\d]? \d[ABD-HJLNP-UW-Z]{2}|[A-Z]\d[A-Z] \d[A-Z]\d|(?:NSW|VIC|QLD|TAS|ACT) \d{4})\b"
_FACILITY = rf"(?:{listed('facility_kinds')}|{listed('centre_kinds')} (?:Cent(?:er|re)|Ctr|Institute))\b"
_STREET = rf"(?:{listed('streets')}|{listed('short_streets')}\b(?:\.(?=,| [a-z#]| Apt))?)"
_FLAT = r"(?:(?i:apartment|apt|suite|ste|unit|flat|floor)\.? ?#?|#) ?\d{1,5}(?:[A-Z]|-\d{1,4})?\b"
_LOCALITY = (
    rf"(?:(?:, {_TOWN}(?=, {_TOWN} {_POSTCODE}))?(?:,? |,?\n| in ){_TOWN}"
    rf"(?:,? {_STATE}(?:,? {_ZIP})?|,? {_ZIP}|(?:,? [A-Z]{{2}})?,? {_POSTCODE})|(?:,| in| of)? {_CITY}|, {_STATE})"
)
_AFTER_A_STREET = (
    rf"(?: [NS]?[NSEW]\b)?(?:,? {_FLAT})?(?:{_LOCALITY}"
    rf"|(?:,| in) (?!(?:Dr|Mrs?|Ms|{MONTH})\b){_WORD}(?: {_WORD})?(?=[.,;:\n]|$| (?:for|on|at|with|and|since)\b))?"
)

_NUMERAL = r"[\d一二三四五六七八九十零〇百]"
_NUMBER = rf"(?:[A-Za-z]?{_NUMERAL}{{1,5}}|[A-Z])"
_DOOR = rf"(?:[ 附]?{_NUMBER} ?(?:号楼|号院|单元|[号弄栋幢座楼层室组队期区])|-\d{{1,4}})"
_ESTATE = listed("chinese_estates")
_DOORS = (
    rf"(?:{_DOOR}|{HAN}{{2,6}}?(?={_NUMBER}(?:号楼|[栋幢座]))){{0,8}}"
    rf"(?:\d{{1,3}}(?:-\d{{1,4}}){{1,3}}|\d{{3,4}}(?![\d年岁]))?"
)
_LEAD_IN = re.compile(f".*(?:{listed('chinese_residence')}|来自|患者|本人|[住在于到是为至往从的了我他她寄送去])")


def _with_locality(text: str, start: int, end: int) -> Bounds:
    locality = followed(_LOCALITY, text, end)
    return (start, locality.end() if locality else end)


def _facility(match: Match) -> bool | Bounds:
    text, (start, end) = match.string, match.span()
    # A word that opens the sentence has a capital without being part of the name.
    while (first := followed(r"(\S{1,40}) (?:and |of )?", text, start)) and first[1].lower() in words("common"):
        opens = preceded(r"(?:^|[.?!:\n] ?)(?:\w+ )?", text, start)
        if first[1] in words("hospital_names") or first.end() > match.start("kind") or not opens:
            break
        start = first.end()
    name = text[start : match.start("kind")]
    is_any_one = preceded(r"\b(?:an?|any|nearest|local|or|National) ", text, start, reach=9) and all(
        map(is_a_word, name.split())
    )
    if name.strip().removesuffix("'s") in EPONYMS or is_any_one or is_eponym(text, match.start("kind"), end):
        return False
    return names_a_place(name) and not is_cited(text, start, end) and _with_locality(text, start, end)


def _place_of_care(match: Match) -> bool | Bounds:
    text, (start, end) = match.string, match.span("it")
    if cut := re.search(rf" (?:and |of )?(?:{MONTH}|Dr|Mrs?|Ms|MRN|DOB|[A-Z][a-z]{{2,5}}day)\b", match["it"]):
        end = start + cut.start()
    name = text[start:end]
    is_listed = name in _CITIES or bool(re.match(listed("hospitals"), name))
    is_a_term = name in REGIONS or name.isupper() or name.removesuffix("'s") in EPONYMS or not names_a_place(name)
    is_a_term = is_a_term or (all(map(is_a_word, name.split())) and words("hospital_names").isdisjoint(name.split()))
    if (is_a_term and not is_listed) or is_eponym(text, start, end) or is_cited(text, start, end):
        return False
    kind = followed(r" (?:downtown )?(?:clinic|hospital|office|medical center)\b", text, end)
    return _with_locality(text, start, kind.end() if kind else end)


def _city(match: Match) -> bool:
    start, end = match.span("it")
    return not is_eponym(match.string, start, end) and not followed(" [A-Z][a-z]", match.string, end)


def _from_its_first_character(match: Match) -> bool | Bounds:
    """The end of a Chinese address is plain to see, and its start is found by walking back."""
    text, start = match.string, match.start()
    run = preceded(f"{HAN}{{1,30}}", text, start, reach=30)
    is_a_passage = re.fullmatch("[尿通回思线气肠胃阴食心这那哪家院知管胆产腔][路道里]", text[start - 1 : start + 1])
    if not run or is_a_passage or followed("线|管|针|电池", text, match.end()):
        return False
    lead_in = _LEAD_IN.match(run[0][:-1])
    return (run.start() + (lead_in.end() if lead_in else 0), match.end())


RULES = [
    Rule(
        "hospital by its kind",
        "hospital",
        rf"\b{_WORDS} (?P<kind>{_FACILITY})(?: Center)?(?: of (?:the )?{_WORDS})?",
        _facility,
    ),
    Rule(
        "place of care",
        "hospital",
        rf"(?:{any_case('care_at')} (?:at|@)|\b(?:admitted|transferred|presented) to|\b(?:discharged|transferred) from"
        rf") (?:the |our )?(?P<it>{_WORDS})",
        _place_of_care,
    ),
    Rule(
        "place beside an identifier",
        "hospital",
        rf"(?:\bat|@|\bvisited) (?:the |our )?(?P<it>{_WORDS})",
        _place_of_care,
        supporting=True,
    ),
    Rule(
        "street address",
        "address",
        rf"(?:\b{_FLAT},? )?(?<![\w.])\b\d{{1,6}}[A-Za-z]?,? (?:[NSEW]\.? )?"
        rf"(?:(?:{_WORD}|\d{{1,3}}(?:st|nd|rd|th)) ){{1,3}}"
        rf"{_STREET}(?!\w| (?:[Tt]est|[Ss]cale|stopcock|valve)){_AFTER_A_STREET}",
    ),
    Rule("post office box", "address", rf"\b(?:P\.? ?O\.?|Post Office) Box \d{{1,6}}\b{_AFTER_A_STREET}"),
    Rule("town with its postcode", "address", rf"\b{_TOWN},? (?:{_STATE},? {_ZIP}|{_POSTCODE})"),
    Rule(
        "labelled postcode",
        "address",
        rf"(?:\b(?i:zip(?: ?code)?|post(?:al)? ?code)|邮编|邮政编码)(?:[ :：是为]"
        rf"|is){{0,4}}(?P<it>{_ZIP}|\d{{6}}\b|{_POSTCODE})",
    ),
    Rule(
        "city beside an identifier",
        "address",
        rf"\b(?:in|from|near|of|to|at|our) (?P<it>{_CITY}(?:, {_STATE})?|{_TOWN}, {_STATE}(?<!, [A-Z]{{2}}))",
        lambda match: match["it"].partition(",")[0] not in REGIONS - _CITIES and _city(match),
        supporting=True,
    ),
    Rule(
        "Chinese street address",
        "address",
        rf"(?:(?:大道|胡同|[路街巷弄道村里屯])(?:[甲乙]|[东西南北中一二三四五]段)? ?{_NUMERAL}{{1,5}}"
        rf"(?:-\d{{1,3}})? ?[号弄]院?楼?"
        rf"|(?:{_ESTATE}|村){_NUMBER}(?:号楼|单元|[栋幢座组]|[期区]{_DOOR})|{_ESTATE}\d{{1,3}}-\d{{1,2}}-\d{{3,4}}){_DOORS}",
        _from_its_first_character,
    ),
    Rule("Chinese flat number", "address", rf"\b[A-Z]?\d{{1,3}}(?:号楼|单元|[栋幢]){_DOOR}{_DOORS}"),
    Rule(
        "Chinese address field",
        "address",
        f"{listed('chinese_residence')}[是为:： ]{{0,2}}(?P<it>{HAN}{{2,8}}[省市](?:(?![的了在是我他她]){HAN}){{2,24}}"
        f"(?:街道|[市县区镇乡村路街巷]|大道|胡同|{_ESTATE}){_DOORS})",
        lambda match: not re.search("医院|[的了在是有没不]|周边|[城超]市", match["it"]),
    ),
]
