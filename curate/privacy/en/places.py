"""Hospitals and addresses in English text. States, countries, departments and public bodies stay."""

import re

from medcurate.curate.privacy.dates import MONTH
from medcurate.curate.privacy.engine.rule import Rule
from medcurate.curate.privacy.engine.words import one_of, words

from .place_checks import (
    CITY,
    STATE,
    TOWN,
    WORD,
    ZIP,
    by_its_short_name,
    city,
    facility,
    home_town,
    named_in_small_letters,
    named_town,
    names_a_place,
    names_a_place_in_small_letters,
    place_of_care,
    practice,
    practice_beside_an_identifier,
    sounds_local,
    street,
    unlisted_town,
)
from .words import LOWER, UPPER

_WORDS = rf"{WORD}(?: (?:and |& |of )?{WORD}){{0,5}}"
_POSTCODE = r"(?:[A-Z]{1,2}\d[A-Z\d]? \d[ABD-HJLNP-UW-Z]{2}|[A-Z]\d[A-Z] \d[A-Z]\d|(?:NSW|VIC|QLD|TAS|ACT) \d{4})\b"
_FACILITY = (
    r"(?:Hospitals?|Hosp\b\.?|Clinic|Infirmary|Hospice|Sanatorium|Healthcare|Polyclinic|Pharmacy|(?:Nursing|Care) Home"
    r"|(?:Medical|Med\.?|Health|Cancer|Surgery|Surgical|Care|Senior|Rehab(?:ilitation)?|Dialysis) (?:Cent(?:er|re)|Ctr)"
    r"|Medical (?:Group|Associates|Practice)|Health System|Family (?:Practice|Medicine)|Urgent Care"
    r"|Nursing (?:and|&) Rehab(?:ilitation)?|Assisted Living|(?:Women's"
    r"|Children's|Birth|Wellness|Heart|Eye) Cent(?:er|re)"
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
_SHORT_KIND = (
    "SNF|LTACH?|ICU|ER|ED|A&E|Children's|Women's|Rehab|Memorial|General"
    "|Regional|Presbyterian|Methodist|Baptist|VA|Royal"
)
_ON_A_STREET = r"(?:Road|Street|Lane|House|Park|Green) (?:Surgery|Practice|clinic)\b"
_STREET = "(?:Street|Avenue|Road|Boulevard|Lane|Drive|Terrace|Parkway|Highway|Crescent)"
_STREET_OR_SHORT = (
    rf"(?:{_STREET}|Court|Place|Way|Circle|Square|Close|Trail|Gardens|Plaza|Row|Loop|Alley|Grove|Mews"
    r"|Broadway|Parade|Bank|Hill|Green|View|Park|Ridge|Path|Run|Cove|Point|Circuit|Vale|Croft"
    r"|Walk|Rise|Quay|Wharf|Esplanade|Turnpike|Pike|Crossing"
    r"|(?:St|Ave|Rd|Blvd|Ln|Dr|Ct|Pl|Pkwy|Hwy|Ter|Cir)\b(?:\.(?=,| [a-z#]| Apt))?)"
)
_NAMED_STREET = rf"(?:{_STREET}|St|Ave|Rd|Blvd|Ct|Ln)\b(?!\.? [A-Z][a-z]{{1,20}}'s)"
_FLAT = r"(?:(?i:apartment|apt|suite|ste|unit|flat|floor)\.? ?#?|#) ?\d{1,5}(?:[A-Z]|-\d{1,4})?\b"
_ADDRESS_TAIL = (
    rf"(?:(?<=[dy]) \d{{1,4}}(?=,| [NSEW]\b))?(?: [NS]?[NSEW]\b)?(?:,? {_FLAT})?"
    rf"(?:, {TOWN} District(?:, {WORD})?|(?:, {TOWN}(?=, {TOWN} {_POSTCODE}))?(?:,? |,?\n"
    rf"| in ){TOWN}(?:,? {STATE}(?:,? {ZIP})?|,? {ZIP}|(?:,? [A-Z]{{2}})?,? {_POSTCODE})|(?:,"
    rf"| in) {CITY}|(?:,| in) (?!(?:Dr|Mrs?|Ms|{MONTH})\b){WORD}(?: {WORD})?(?=[.,;:\n]"
    r"|$| (?:for|on|at|with|and|since)\b))?"
)


_CARE = (
    r"(?i:(?:seen|treated|admitted|evaluated|diagnosed|hospitali[sz]ed"
    r"|operated(?: on)?|followed(?: up)?|presented|presenting"
    r"|managed|consulted|examined|delivered|born|birth|nights?|pediatrician|surgeon|team|baby|surgery|care"
    r"|appointment|visit|patient|follow-up|works?|stay(?:ed)?"
    r"|tested|positive for [a-z]{3,12}|dialysis|chemo(?:therapy)?|[a-z]{2,12}(?:scopy|ectomy)|MRI|CT|scan|biopsy"
    r"|done|put in|placed|drawn|performed|ER|ED|ICU|doctors?) (?:at|@)"
    r"|(?:admitted|transferred|presented|taken|rushed|airlifted|readmitted|(?:drove|took"
    r"|rushed|brought) (?:him|her|me|\[NAME_\d{1,4}\])) to|(?:lives|resides|resident"
    r"|inpatient|we're|we are) at|(?:discharged|transferred) from)"
)
_IN_SMALL_LETTERS = (
    r"(?:mercy(?! of)|kaiser|mayo|cedars|sinai|baylor|stanford|hopkins|ucla|ucsf|mgh|st\.? [a-z]{3,12}'?s)"
)
_THE = r"(?:the |our )?"
_PLACE = rf"(?P<it>(?P<town>{TOWN})(?:, {STATE})?)"

RULES = [
    Rule(
        "hospital",
        rf"\b(?:{_WORDS} )?(?P<kind>{_FACILITY})(?: Center)?(?: (?:of|for) (?:the )?{_WORDS})?",
        facility,
        hint=rf"[{UPPER}][{UPPER}{LOWER}'.-]* {_FACILITY}|{_FACILITY} (?:of|for) ",
    ),
    Rule(
        "hospital",
        rf"\b(?i:at|to|from|in|visited|our) {_THE}(?P<it>(?P<name>{TOWN}) (?:downtown "
        r"|general |county )?(?P<kind>hospital|clinic|medical center|(?<=[a-z] )surgery(?= in [A-Z])))\b",
        named_in_small_letters,
        hint=rf"[{UPPER}][{UPPER}{LOWER}'-]* (?:downtown |general |county )?(?:hospital"
        r"|clinic|medical center|surgery in)\b",
    ),
    Rule(
        "hospital",
        rf"\b(?P<name>{TOWN}) (?P<kind>{_PRACTICE})(?: (?:North|South|East|West)\b)?",
        practice,
        hint=rf"(?:{WORD} )+{_PRACTICE}",
        vet=sounds_local,
    ),
    Rule(
        "hospital", rf"(?<=\bat )(?P<name>{TOWN}) (?P<kind>{_PRACTICE})", practice, hint=rf"at (?:{WORD} )+{_PRACTICE}"
    ),
    Rule(
        "hospital",
        r"\b(?:at|to|from|in) (?:the )?(?P<it>(?P<name>(?:(?!(?:the|an?|to|at|in|my|our|of"
        r"|and) )[a-z.']{2,15} ){1,3})(?:hospital|clinic|medical cent(?:er|re)))\b",
        lambda match: names_a_place_in_small_letters(match["name"]),
        hint=r"[a-z.']+(?: [a-z']+)? (?:hospital|clinic|medical cent(?:er|re))\b",
        vet=names_a_place_in_small_letters,
    ),
    Rule(
        "hospital",
        r"\b(?:at|to|from) (?P<it>(?:St\.?|Saint) [A-Z][a-z]{2,15}(?:'s|(?<=s)'))(?! (?:[Ww]ort|[Ff]ire|[Dd]ance|Day))",
        hint="(?:St\\.?|Saint) [A-Z]",
    ),
    Rule(
        "hospital",
        rf"\b(?:at|to|from|in) (?:the )?(?P<it>(?P<name>{TOWN}) (?:{_SHORT_KIND}))(?![\w'-]| [A-Z][a-z])",
        by_its_short_name,
        hint=rf"[a-z] (?:{_SHORT_KIND})\b",
    ),
    Rule("hospital", rf"\b{TOWN} {_ON_A_STREET}", lambda match: names_a_place(match[0]), hint=_ON_A_STREET),
    Rule(
        "address",
        r"\b(?:(?i:address(?: is)?:?|li(?:ves?|ving) at|resid(?:es?"
        rf"|ing) at)) (?P<it>[A-Z\d][^\n;:]{{5,100}}?(?:{_POSTCODE}|[a-z],?[ -]{{1,3}}\d{{5,6}}\b))",
        lambda match: not re.search(r"\b[a-z]{4,20} [a-z]{2,20}\b", match["it"]),
        hint=r"(?i:address(?: is)?:?|(?:li(?:ves?|ving)|resid(?:es?|ing)) at) [A-Z\d]",
    ),
    Rule("address", rf"\b(?:{TOWN}, ){{0,2}}{TOWN},? {_POSTCODE}", hint=_POSTCODE),
    Rule(
        "hospital",
        r"\b(?:(?:care|nursing|residential|rest) home|hospice|hospital|clinic)(?:,| called"
        rf"| named) (?P<it>{TOWN} (?:House|Lodge|Court|Manor|Grange|Hall|Gardens|Place))\b",
        hint=" (?:House|Lodge|Court|Manor|Grange|Hall|Gardens|Place)",
    ),
    Rule(
        "address",
        rf"\[HOSPITAL_\d{{1,4}}\] in (?P<it>(?P<town>{TOWN}))(?=[.,;]| (?:last|in|on|for|where)\b)",
        named_town,
    ),
    Rule("hospital", rf"\[HOSPITAL_\d{{1,4}}\] (?:to|and|or|and then|then) (?P<it>{_WORDS})", place_of_care),
    Rule(
        "hospital",
        rf"\bat (?P<it>{_IN_SMALL_LETTERS}(?: (?:north|south|east|west|general|memorial))?)\b",
    ),
    Rule("hospital", rf"\bKaiser Permanente(?: {CITY})?", hint="Kaiser Permanente"),
    Rule(
        "hospital",
        rf"\b{_CARE} {_THE}(?P<it>{_WORDS})",
        place_of_care,
        hint=rf"{_CARE.replace('[a-z]{2,12}', '')} {_THE}[{UPPER}]",
    ),
    Rule(
        "hospital",
        r"\b(?i:at|to|from|visited|(?:seen|treated"
        rf"|admitted) in) {_THE}(?={one_of(words('hospitals'))}\b)(?P<it>{_WORDS})",
        place_of_care,
        hint=one_of(words("hospitals")),
    ),
    Rule(
        "address",
        rf"(?:\b(?:{_FLAT}|(?:Room|Building"
        rf"|Block) \w{{1,5}})(?:,| at)? ){{0,3}}(?<![\w.])(?P<street>\d{{1,6}}[A-Za-z]?,? (?:[NSEW]\.? )?(?:(?:{WORD}"
        rf"|\d{{1,3}}(?:st|nd|rd|th)) ){{1,3}}{_STREET_OR_SHORT})(?!\w){_ADDRESS_TAIL}",
        street,
        hint=rf"(?:[{UPPER}][{UPPER}{LOWER}'.-]*|\d(?:st|nd|rd|th)) {_STREET_OR_SHORT}\b",
    ),
    Rule(
        "address",
        rf"\b(?i:address(?: is)?:?|li(?:ves?|ving) (?:at|on)|resid(?:es?|ing) at|moved to) (?P<it>\d{{1,6}} "
        rf"(?:[\w.'-]{{1,20}} ){{1,3}}(?i:{_STREET_OR_SHORT})(?!\w){_ADDRESS_TAIL})",
    ),
    Rule("address", rf"\b(?:on|at|from|off) (?P<it>{TOWN} {_NAMED_STREET}{_ADDRESS_TAIL})", hint=rf" {_NAMED_STREET}"),
    Rule("address", rf"\b(?:P\.? ?O\.?|Post Office) Box \d{{1,6}}\b{_ADDRESS_TAIL}"),
    Rule(
        "address",
        r"\b(?i:address(?: is| to)?:?|li(?:ves?|ving|ved) (?:at|on)|resid(?:es?|ing) at"
        rf"|(?:sen[dt]|mail|ship|deliver)(?: it| them)? to)\s{{1,4}}"
        rf"(?P<it>\d{{1,6}}[A-Z]?,? (?:rue |via |calle |[NSEW]\.? )?(?:de |la |du |des ){{0,2}}{_WORDS}"
        rf"(?: \d{{1,4}}\b)?(?:, \d{{4,5}} {WORD}|{_ADDRESS_TAIL}))",
    ),
    Rule("address", rf"\b(?:\d{{1,6}} {TOWN}(?:,? {_FLAT})?, )?{TOWN},? {STATE},? {ZIP}", hint=rf"[A-Za-z],? {ZIP}"),
    Rule(
        "address",
        r"(?:\b(?i:zip(?: ?code)?|post(?:al)? ?code)|邮编|邮政编码)(?:[ :：是为]"
        rf"|is){{0,4}}(?P<it>{ZIP}|\d{{6}}\b|{_POSTCODE})",
    ),
    Rule(
        "address",
        r"\b(?:(?:I|[Ww]e) live|I'm from|I am from|lives|resides|residing"
        rf"|resident of)(?: alone)?(?: in| near)? {_PLACE}",
        home_town,
    ),
    Rule(
        "address",
        r"\b(?:(?:I'm|I am|[Ww]e're|[Ww]e are|[Ll]ives [a-z ]{1,20}(?:\[NAME_\d{1,4}\])?) ?in"
        rf"|(?<=\d,) from) {_PLACE}",
        named_town,
        supporting=True,
    ),
    Rule(
        "address",
        rf"\b(?:yo|y/o|old|[Pp]atient|[Pp]t)(?: [a-z]{{2,15}}){{0,2}} from (?P<it>(?P<town>{TOWN})), {STATE}",
        home_town,
        hint=rf"from {TOWN}, [A-Z]",
    ),
    Rule(
        "address",
        rf"\b(?:in|from|near|of|to|at|our) (?P<it>(?P<town>{CITY})(?:, {STATE})?)",
        city,
        hint=CITY,
        supporting=True,
    ),
    Rule("address", rf"\b(?:in|from|of) (?P<it>(?P<town>{TOWN}), {STATE})", home_town, supporting=True),
    Rule(
        "address",
        rf"(?:\[NAME_\d{{1,4}}\](?:, \d\d,|,)? (?:from|in|of)|\b[Bb]orn (?:on )?\[DATE_\d{{1,4}}\] in) {_PLACE}",
        named_town,
    ),
    Rule("address", rf"\[ADDRESS_\d{{1,4}}\](?: \d{{1,2}})?,? (?P<it>{_FLAT})"),
    Rule("address", rf"\[ADDRESS_\d{{1,4}}\],? (?:in|near) {_PLACE}", named_town),
    Rule(
        "address",
        rf"\b(?:(?:wo)?man|(?:fe)?male|lady|guy|girl|boy|here|based) (?:from|in) {_PLACE}",
        named_town,
        supporting=True,
    ),
    Rule("address", rf"\b(?:in|near|outside|back to|home to) {_PLACE}(?! ?\d)", unlisted_town, supporting=True),
    Rule(
        "address",
        rf"\[HOSPITAL_\d{{1,4}}\], (?P<it>(?P<town>{WORD})(?: [A-Z]{{2,3}}\b)?)(?=[,.\n])",
        named_town,
        hint=r"\[HOSPITAL_",
    ),
    Rule(
        "address",
        rf"\b(?:living in|(?:moved|moving|flew|drove) (?:to|from)|town of|city of) {_PLACE}",
        home_town,
        supporting=True,
    ),
    Rule("address", rf"\b(?:{_POSTCODE}|{TOWN} County\b)", hint=rf"{_POSTCODE}| County", supporting=True),
    Rule("address", rf"\b\d{{1,4}}[A-Za-z]? {TOWN}, {CITY}", hint=rf", {CITY}", supporting=True),
    Rule("hospital", rf"\b(?:to|from) (?P<it>(?:Mount|Mt\.) {WORD})", supporting=True),
    Rule("hospital", rf"\b(?P<name>{TOWN}) (?P<kind>{_PRACTICE})", practice_beside_an_identifier, supporting=True),
    Rule("hospital", rf"(?:\bat|@|\bvisited) {_THE}(?P<it>{_WORDS})", place_of_care, supporting=True),
]
