"""The places in English text where a person's name stands. The stronger the cue, the less is asked of the name."""

import re
from dataclasses import replace

from medcurate.curate.privacy.engine.rule import Rule
from medcurate.curate.privacy.engine.words import in_dictionary, one_of, words

from .name_checks import (
    after_title,
    alone_on_the_last_line,
    as_a_subject,
    beside_an_identifier,
    by_surname_alone,
    greeted,
    in_capitals,
    in_one_case,
    in_small_letters,
    name_if,
    outside_a_body,
    relative,
    signed_off,
    speaker,
    subject,
    uncued,
    with_a_pronoun,
    with_an_age,
    with_an_initial,
)
from .words import (
    COMMON,
    GIVEN,
    KNOWN_FIRST,
    LOWER,
    NAME,
    PART,
    PARTICLE,
    TITLE,
    UPPER,
    WORD,
    is_a_name_in_small_letters,
    is_coined,
    is_full,
    is_given_name,
    is_given_name_or_surname,
    is_known,
    is_known_or_full,
    is_signature,
    is_spelled_like_a_name,
    is_spelled_out,
    is_spoken_to,
    is_surname,
    is_surname_first,
    is_surname_or_coined,
    is_unusual,
    may_be_a_name,
    opens_a_turn,
)

_FULL_NAME = rf"(?P<it>{WORD}(?: {PARTICLE}{PART}){{1,3}})"
_SURNAME_FIRST = (
    r"(?P<it>[A-Z][A-Za-z'-]{1,24}, ?[A-Z][A-Za-z'-]{1,24}(?: [A-Z][A-Za-z'-]{1,24}\b(?! ?[:#\d]))?(?: [A-Z]\b\.?)?)"
)
_CREDENTIAL = (
    r"(?:M\.D\.|(?:RN|NP|PA-C|PhD|MBBS|MBChB|DDS|DMD|PharmD|CRNA|APRN|FNP"
    r"|LPN|LCSW|CNM|DPT|MRCP|FRCS|FRCP|FACS|PGY-?\d|MS[34]|FY[12]|SHO|SpR|DOB|MRN)\b)"
)
_KIN = (
    "(?:son|daughter|wife|husband|mother|father|mom|mum|dad|brother|sister"
    "|partner|spouse|friend|aunt|uncle|niece|nephew"
    "|cousin|kid|baby|child|boy|girl|toddler|assistant|nurse|colleague|boss|hubby|bf|gf|roommate"
    "|coworker|nan|granny|step(?:son|daughter|mom|dad)|grand(?:son|daughter|mother"
    "|father|ma|pa)|(?:boy|girl)friend|fiancee?|neighbou?r"
    "|caregiver|carer|guardian|physician|surgeon|therapist|midwife|dentist|pharmacist|[a-z]{3,12}ologist|GP|PCP)"
)
# A pattern that opens with any letters keeps the screen's automaton in two states at once, all through a text.
_KIN_ENDS = _KIN.replace("[a-z]{3,12}ologist", "ologist")
_ROLE = (
    r"(?:RN|LPN|CNA|NP|SW|RD|mom|mum|dad|cardiology|nephrology|urology|derm(?:atology)?|ha?ematology|renal"
    r"|ortho|neuro(?:logy)?|onc(?:ology)?|surgery|pharmacy|radiology"
    r"|ana?esthesia|psych|physio|GI|ID|ENT|ICU|triage|lab(?= called)|billing|reception|social work)\b"
)
_AILMENT = (
    r"(?:son|daughter|wife|husband|mother|father|mum|mom|dad|parents|family|appointment|doctor|teacher|school|phone"
    r"|birthday|team|office|nurse|secretary|eczema|asthma|cough|inhaler|meds|sugars?|bloods|labs|results|chart|temp|BP)"
)
_ONLY_A_PERSON = (
    r"(?: (?:was (?:admitted|discharged|seen today|born|sick|up all|diagnosed)"
    r"|came (?:in today|by|to see|home)|comes in"
    r"|phoned|rang|texted|emailed|called (?:me|us|back|the|to|about|this|today)|presented (?:today|to)"
    r"|(?:has been|keeps|started|is|is still) (?:vomit|cough|complain|feel|hav|tak|sleep|cry|limp|wheez|throw|eat|ask"
    r"|struggl|teeth|recover|refus)ing|is (?:now |only |almost )?\d{1,2}(?: (?:years|months|weeks|and|now)|(?=[,.] ))"
    r"|turn(?:ed|s) \d{1,2}|passed (?:away|out)|died|fainted|vomited|swallowed|threw up|woke|slept|ate|drinks|smokes"
    r"|complain(?:s|ed)|denies|told (?:me|us|her|him)|said (?:I|he|she|it"
    r"|my|to|that)|prefers|refuse[sd]|agreed|declined"
    r"|says (?:I|he|she|it|his|her|the|to)|thinks|wants|forgot|missed|attended|visits|lives (?:with|alone|at)|weighs"
    r"|is (?:my|pregnant|allergic|home)|finally (?:got|had|saw)|will (?:see|call|bring|ring"
    r"|visit|drive)|can't (?:eat|sleep|walk)|won't (?:eat|take)"
    r"|(?:had|has|got|gets|took|takes|finished|broke|hurt|needs|saw|sees|lost) h(?:is|er)|and I)\b"
    rf"| (?:with|and) h(?:is|er) {_KIN}\b|, who (?:is|was|has|had|lives|died|fought|works)\b"
    rf"| \((?:(?:my |her |his )?{_KIN}|{_ROLE})\)|(?:,| from| in)(?: the)? {_ROLE}|'s {_AILMENT}\b)"
)
_ONLY_BEFORE_A_PERSON = (
    r"(?:(?:I|[Ww]e) (?:saw|see|met|examined|phoned|rang|told|asked|reviewed)|for (?:seeing|referring)"
    r"|pleasure (?:of|to) (?:see|meet|review)(?:ing)?|(?:[Pp]lease|you|to"
    r"|and|will) (?:tell|ask|remind|page|thank|phone)"
    r"|(?i:discussed|reviewed|d/w|consulted|spoke|appt|appointment|follow[ -]up|f/u|booked"
    r"|\d ?[ap]m)(?: (?:at|in) [A-Za-z]{2,10})? with"
    r"|(?i:seen|referred|requested|cosigned|accompanied|dictated|countersigned|clerked) by|handed over to"
    r"|[Dd]/[Ww]|RIP|(?:certify|confirms?) that|behalf of|c/o|you and"
    r"|(?:[Pp]raying|[Pp]rayers|[Hh]ugs|[Ll]ove) (?:for|to)"
    r"|(?:twins|kids|children|sons|daughters|boys|girls|parents)[,:]|(?i:bed|room|bay) \d{1,3}[A-D]?(?: is|[:,]))"
)
_ANY_CASE = rf"[{UPPER}{LOWER}][{UPPER}{LOWER}'-]{{0,24}}"
_FIELD = (
    r"(?:(?i:(?:patient|pt|full|first|last|family|given|maiden|child|mother|father|beneficiary|member"
    r"|insured|subscriber|client|guardian|resident|contact)(?:'s)? name|surname|attending"
    r"(?: physician)?|next of kin|emergency contact|signature)|(?<![a-zA-Z] )(?:Name|NAME)) ?[:：] {0,3}"
)
_OWN_NAME = (
    r"\b(?i:(?:my|his|her|patient's|son's|daughter's|wife's|husband's) (?:full "
    r"|first |last |maiden |sur)?name(?: is|'s| was)) "
)
_AGE = r"(?:\d{1,3}[ -]?(?:years?[ -]old|y/?o|y\.o\.|[MF]\b|months?[ -]old)|aged? \d)"
_LAST_WORD = rf"[{UPPER}][{LOWER}]{{1,20}}"
_TWO_CAPITALS = rf"[{UPPER}][{UPPER}{LOWER}'.-]* {PARTICLE}[{UPPER}]"
_BEFORE_A_PERSON = (
    rf"(?:(?:{_KIN}|doctor|nurse|anaesthetist|anesthetist|registrar|resident"
    r"|consultant|patient|client|colleague|donor)(?:,| is| was)?"
    r"|(?i:(?:discussed(?: it| this| the case)?|reviewed|met|consulted|checked"
    r"|appointment|follow[ -]up|meeting|lives) with"
    r"|(?:reviewed|performed|written|prescribed|approved|assisted|interpreted"
    r"|read|treated|ordered|witnessed|assessed) by:?"
    r"|(?:obtained|message|call|letter|note|referral|e-?mail) from|behalf of|care of|forward (?:it |this )?to"
    r"|(?:prescribed|prescription|refill(?: [a-z]{4,20})?|right|appointment|results?|referral|records?"
    r"|summary|caring|labs|chart|plan|report|note) for"
    r"|(?:writing|calling|asking|worried) about|regarding|seeing|referring|saw|examined|admitted|discharged|named"
    r"|this is|it's|reach|contact|call|tell|ask|remind|schedule|book|can|inform|notify|e-?mail|thank|meet))"
)
_AFTER_A_PERSON = (
    r"(?:(?: \([^()]{1,30}\))?,? (?:(?:was|is|has been|got) (?:admitted|discharged"
    r"|seen|born|referred|transferred|brought|prescribed"
    r"|diagnosed with|started on|taking|allergic|pregnant|\d{1,2} weeks|scheduled|on \w{1,20} \d"
    r"|my|our)|came|comes in|called|phoned|presented|presents (?:today|to)"
    r"|complain(?:s|ed)|denie[sd]|reports|says|said|told|asked|asks|underwent|takes"
    r"|took|visited|returned|returns|fell|lives|feels|felt"
    r"|wants|needs (?:a|her|his)|had (?:a|an|her|his|surgery)|has had)\b"
    r"|'s (?:address|son|daughter|wife|husband|mother|father|labs?|results?|chart"
    r"|records?|dose|blood|[A-Z]{2,4}|Hb\w{1,3}|potassium|sodium"
    r"|rash|fever|seizures|pain|weight|creatinine|biopsy|scan|surgery|appointment"
    r"|medications?|prescription|symptoms|last|latest)\b)"
)
_STAFF = (
    "(?:ward sister|midwife|physio(?:therapist)?|pharmacist|dietit?ian|paramedic"
    "|receptionist|interpreter|social worker|case manager"
    "|radiographer|sonographer|technician|assistant|circulator|scribe"
    "|RN|NP|resident|nurse practitioner|aide|doula|counsell?or|intern|fellow|attn:?|attention"
    "|chaperone|witness|registrar|consultant|anaesthetist)"
)
_BEFORE_A_SURNAME = "with|by|to|from|for|and|saw|see|ask(?:ed)?|per|paged?|called"
_ANIMATE = (
    r" (?:says|said|asked|wants|feels|felt|went|woke|ate|eats|sleeps|slept|fell|takes|took|(?:started"
    r"|stopped)(?! (?:work|help|caus|mak)ing)|got|gets|needs|tried|refuses"
    r"|has had|has been (?:on|in|off)|had an?|was (?:\d{1,2}|two|three|four|five|six|little|diagnosed"
    r"|put on|given|told)|is (?:\d{1,2}|on|allergic|due))\b"
)
_HYPHENED = "[A-Z][a-z]{1,5}-[a-z]{2,6}"
_EAST_ASIAN = one_of(words("pinyin_surnames", "korean_surnames"))
_CAPITALISED = rf"[{UPPER}][{UPPER}{LOWER}'-]*"


def _screened_by_its_cue(rule: Rule) -> Rule:
    """The screen can stop at a name's first letter, which spares its automaton many states."""
    if rule.hint or not rule.pattern.endswith(NAME):
        return rule
    return replace(rule, hint=f"{rule.pattern.removesuffix(NAME)}{PARTICLE}(?:[{UPPER}]|[ae]l-)")


_RULES = [
    Rule(
        "name",
        rf"\b{TITLE}(?: |(?<=\.)){NAME}",
        after_title,
        hint=rf"\b{TITLE} ?{PARTICLE}[{UPPER}]",
    ),
    Rule("name", rf"(?:{_OWN_NAME}|\b{_FIELD})(?:{TITLE} )?{NAME}", name_if(is_spelled_out, may_be_term=False)),
    Rule(
        "name",
        rf"\b(?:{_FIELD}|(?:Patient|PATIENT|Pt|Re|RE|Author|Provider): |(?i:signed"
        rf"|electronically|dictated) by:? ){_SURNAME_FIRST}",
        name_if(is_surname_first),
    ),
    Rule(
        "name",
        rf"\b{_FIELD}{_SURNAME_FIRST}",
        name_if(lambda names: len(names) > 1),
    ),
    Rule(
        "name",
        rf"(?:{_OWN_NAME}|\b{_FIELD})(?P<it>{_ANY_CASE}(?: {_ANY_CASE})?)",
        lambda match: (
            match["it"] != match["it"].title() and name_if(lambda names: names[0].lower() not in COMMON)(match)
        ),
    ),
    Rule(
        "name",
        r"\b(?:(?:[Dd]r|DR|[Mm]rs?|MRS?)\.?|ms\.|PATIENT:|Patient:) (?P<it>[a-z]{3,20}\b"
        r"|[A-Z]{3,20}(?: [A-Z]{2,20})?\b)",
        in_one_case,
    ),
    Rule(
        "name",
        rf"\b(?i:my|our|his|her|their|your|the|(?<=')s|with|by) (?:[a-z0-9-]{{2,14}} )?{_KIN}"
        rf"(?:-in-law)?(?:,| is| named| called)? \(?{NAME}",
        relative,
        hint=rf"{_KIN_ENDS}(?:-in-law)?(?:,| is| named| called)? \(?[{UPPER}]",
    ),
    Rule(
        "name",
        r"\b(?:(?i:patient|man|woman|male|female|boy|girl|child) (?:named|called)|(?i:signed"
        rf"|dictated|transcribed) by:?|[Cc]all me|I go by) {NAME}",
        name_if(is_unusual),
    ),
    Rule(
        "name",
        rf"\b(?:[Pp]atient|[Pp]t\.?) {NAME}(?= (?:was|is|has|had|[a-z]{{3,12}}(?:s|ed))\b)",
        name_if(is_coined),
        hint=r"[Pp](?:atient|t\.?) [A-Z]",
    ),
    Rule(
        "name",
        r"\b(?:SURGEON|ASSISTANT|PHYSICIAN|PROVIDER|ATTENDING|ANESTHESIOLOGIST|PATIENT"
        r"|SIGNED BY):? (?P<it>[A-Z]{3,20}(?: [A-Z]\.?)? [A-Z'-]{2,24})\b",
        name_if(lambda names: len(names) > 1 and is_full([name.title() for name in names])),
    ),
    Rule(
        "name",
        rf"\b(?P<it>{WORD}, {WORD})(?: [A-Z]\.)?(?:,| -| \() ?(?:{_AGE}|DOB|MRN)",
        name_if(lambda names: len(names) > 1 and names[1] in KNOWN_FIRST),
        hint=r"[a-z], [A-Z][a-z]+(?: [A-Z]\.)?(?:,| -| \() ?(?:\d|DOB|MRN)",
    ),
    Rule(
        "name",
        r"\b(?:I am|I'm|[Pp]atient,?|[Pp]t\.?,?|(?:Patient|PATIENT|Pt|Surgeon|Physician|Provider|PCP"
        r"|Contact|Mother|Father|Spouse|Guardian|Caller|Author|From|To|Re|RE|[Cc]c):"
        r"|(?i:seen|referred|accompanied|examined)(?: today)? by|(?i:spoke|speaking"
        rf"|talked) (?:to|with)|[Aa]sk for|(?:fe)?male,|(?:wo)?man,) {NAME}",
        name_if(is_known_or_full),
    ),
    Rule(
        "name",
        r"\b(?:I am|I'm|(?i:(?:spoke|speak|talked) (?:to|with)|ask for|signed:)|(?:Hi"
        rf"|Hello)(?: [Dd]oc(?:tor)?)?[,!.]? (?:[Tt]his is|[Ii]t's)|[Nn]ame's) {NAME}",
        name_if(is_coined),
    ),
    Rule("name", rf"\b{NAME} (?:here|speaking)[,.!]", name_if(is_coined), hint=" (?:here|speaking)[,.!]"),
    Rule("name", rf"\b(?:[Tt]his is|[Ii]t's|[Cc]ontact|[Cc]all|[Tt]ell|[Aa]sk) {NAME}", name_if(is_known)),
    Rule(
        "name",
        rf"\b{_BEFORE_A_PERSON} {NAME}",
        outside_a_body(is_full),
        hint=rf"{_BEFORE_A_PERSON.replace(_KIN, _KIN_ENDS)} {_TWO_CAPITALS}",
    ),
    Rule("name", rf"\b{_FULL_NAME}{_AFTER_A_PERSON}", subject(is_full), hint=rf" {_LAST_WORD}{_AFTER_A_PERSON}"),
    Rule(
        "name",
        rf"\b(?P<it>{WORD}){_AFTER_A_PERSON}",
        subject(is_given_name_or_surname),
        hint=rf"{_LAST_WORD}{_AFTER_A_PERSON}",
    ),
    Rule(
        "name",
        rf"\b(?P<it>{WORD}){_ONLY_A_PERSON}",
        subject(is_surname_or_coined),
        hint=rf"{_LAST_WORD}{_ONLY_A_PERSON}",
    ),
    Rule("name", rf"\b{_ONLY_BEFORE_A_PERSON} {NAME}", outside_a_body(is_surname_or_coined)),
    Rule(
        "name",
        rf"\b(?:took|brought|drove|bring|taking) {NAME}(?= (?:in )?to (?:the|[A-Z]|see|urgent|h[eio]))",
        outside_a_body(is_given_name_or_surname),
    ),
    Rule(
        "name",
        rf"\b(?P<it>{WORD})(?: \(\d{{1,2}}(?: ?[MF]| ?yo)?\)|, \d{{1,2}}[MF]?,) [a-z]",
        with_an_age,
        hint=rf"{_LAST_WORD}(?: \(\d\d?(?: ?[MF]| ?yo)?\)|, \d\d?[MF]?,) [a-z]",
    ),
    Rule("name", rf"(?<![^\n])(?P<it>{WORD}): ", speaker, hint=rf"(?:\A|\n){_LAST_WORD}: ", vet=opens_a_turn),
    Rule("name", r"\b(?:Drs?|Mrs?|Ms)\.? (?P<it>[B-HJ-WZ])(?=[.,!?']| (?:said|says|is|was|has|at|and|told|thinks)\b)"),
    Rule(
        "name",
        rf"\b(?P<it>[A-Z]\. ?{WORD})",
        with_an_initial,
        hint=rf"(?:of|by|with|to|for|provider|physician|surgeon|[:-]) [A-Z]\. ?{_LAST_WORD}",
    ),
    Rule(
        "name",
        rf"\b(?P<it>{_HYPHENED})(?:{_ONLY_A_PERSON})",
        lambda match: not any(map(in_dictionary, match["it"].split("-")[:1])) and len(match["it"]) > 5,
        hint=r"[A-Z][a-z]+-[a-z]+ (?:is \d|was (?:admitted|born)|had h|has h|says|said)",
    ),
    Rule(
        "name",
        r"\b(?:pt|patient|is|im|i'm|for|with|by|from) (?P<it>[a-z]{3,12} [a-z]{3,14})\b",
        lambda match: is_a_name_in_small_letters(match["it"]),
        hint=r"\b(?:pt|name is|this is|im|i'm) [a-z]+ [a-z]+",
        vet=is_a_name_in_small_letters,
    ),
    Rule(
        "name",
        r"(?:(?:(?<![^\n])|[.?!] )(?:--?|—|~) ?|\b(?i:xoxo|xx|thx"
        rf"|tia),? ){NAME}(?:(?!\s{{0,3}}\S)|(?=, {_KIN} (?:of|to) ))",
        signed_off,
        hint=r"(?:[-—~] ?|(?i:xo|xx|thx|tia),? )[A-Z][a-z]+(?: [A-Z][a-z.]*)?(?:\s*\z|, [a-z]+ (?:of|to) )",
    ),
    Rule(
        "name",
        r"\b(?:Dear|Hi|Hello|Hey|(?:Thanks|Thank you)(?: (?:so much|very much|a lot|again|all"
        r"|everyone|in advance|for (?:reading|listening|your (?:help|time))))?"
        r"|Many thanks|[Mm]orning,|welcome,|[Cc]ongrat(?:ulation)?s|[Gg]ood luck|[Ss]orry,|Love,"
        r"|Hugs,|Take care|Warmly|TIA,|Bye|Goodbye|Okay|Welcome|Best,"
        r"|Cheers|(?i:good (?:morning|afternoon|evening)"
        rf"|meet you|see you|how are you(?: today)?|regards|sincerely|best wishes|yours))(?:,? |[,.!]?\n{{1,2}}){NAME}",
        greeted,
    ),
    Rule(
        "name",
        rf"\b{NAME}(?:,| \(| is| was)? ?(?:an? )?(?:very )?(?:pleasant )?{_AGE}",
        name_if(is_known_or_full),
        hint=rf"[{UPPER}][{LOWER}]*\.?(?:,| \(| is| was)? ?(?:an? )?(?:very )?(?:pleasant )?{_AGE}",
    ),
    Rule(
        "name",
        rf"\b(?P<it>{PART}(?: {PARTICLE}{PART}){{1,3}})(?:,? \(?{_CREDENTIAL}"
        r"|, (?:MD|DO|PA)\b(?! \d)|,? \(?(?:born|date of birth))",
        name_if(is_known_or_full),
        hint=rf"[ (](?:{_CREDENTIAL}|(?:MD|DO|PA)\b"
        r"|date of birth)|[A-Z][a-zß-ž]*\.?,? \(?born",
    ),
    Rule(
        "name",
        rf"(?=[{UPPER}ae])\b(?={WORD}){NAME}",
        uncued,
        hint=rf"{_CAPITALISED}(?: {PARTICLE}{_CAPITALISED})*",
        vet=may_be_a_name,
    ),
    Rule(
        "name",
        rf"(?<![^.?!\n] )\b(?i:{_KIN}) \(?{NAME}",
        outside_a_body(is_surname_or_coined),
        hint=rf"(?i:{_KIN_ENDS}) \(?[{UPPER}]",
    ),
    Rule(
        "name",
        rf"\b(?P<it>{WORD}),? (?:is |was )?an? {_AGE}",
        subject(is_coined),
        hint=rf"[a-z],? (?:is |was )?an? {_AGE}",
    ),
    Rule("name", rf"\b{TITLE} (?P<it>(?:St\.?|Saint) {WORD})", hint=rf"{TITLE} S"),
    Rule(
        "name",
        rf"\b(?i:[a-z]{{3,12}}ed by|{_STAFF}): {{0,2}}(?:{TITLE} )?{NAME}",
        outside_a_body(is_signature),
        hint=rf"(?i:ed by|{_STAFF}): {{0,2}}[{UPPER}]",
    ),
    Rule("name", rf"\b(?i:{_STAFF}) {NAME}", outside_a_body(is_surname_or_coined), hint=rf"(?i:{_STAFF}) [{UPPER}]"),
    Rule("name", rf"\[(?:PHONE|EMAIL)_\d{{1,4}}\](?: - | \(){NAME}(?=[.,)\n]|$)", name_if(is_coined)),
    Rule(
        "name",
        r"\b(?:[Pp]oor|[Ll]ittle|[Bb]aby|[Aa]unt(?:ie|y)?|[Uu]ncle"
        rf"|[Gg]rand[mp]a) {NAME}(?= (?:has|had|[a-z]{{1,10}}(?:s|ed))\b|[,:])",
        outside_a_body(is_coined),
        hint="(?:oor|ittle|aby|unt|untie|unty|ncle|rand[mp]a) [A-Z]",
    ),
    Rule("name", rf"\b(?P<it>{WORD}){_ANIMATE}", with_a_pronoun, hint=rf"{_LAST_WORD}{_ANIMATE}"),
    Rule(
        "name",
        rf"\b(?P<it>{WORD})(?= [a-z])",
        as_a_subject,
        hint=rf"{_LAST_WORD} (?:has|had|is|was|can|will|won't|did|and|from|just|still|[a-z]+ed) ",
        vet=lambda found: is_spelled_like_a_name(found.partition(" ")[0]),
    ),
    Rule(
        "name",
        rf"\b(?i:call|ring|phone|text|contact|e-?mail|reach|for|to|is) {NAME}(?=,? (?:on |at |\()?\[(?:PHONE|EMAIL)_)",
        outside_a_body(is_surname_or_coined),
        hint=r"\[(?:PHONE|EMAIL)_",
    ),
    Rule(
        "name",
        rf"\b(?P<it>{WORD}),? \(?(?:MRN|DOB|aged? \d)",
        subject(is_surname_or_coined),
        hint=rf"{_LAST_WORD},? \(?(?:MRN|DOB|aged? \d)",
    ),
    Rule("name", rf"\b(?:[Ii]t's|[Tt]his is) {NAME}(?=[.,!]| here| again)", name_if(is_spoken_to), supporting=True),
    Rule(
        "name",
        rf"[.?!]\n{{1,2}}(?P<it>{WORD})(?!\s{{0,3}}\S)",
        alone_on_the_last_line,
        hint=r"[.?!]\n+[A-Z][a-z]+\s*\z",
    ),
    Rule("name", rf"\b(?P<it>{WORD}),? (?:and|&) \[NAME_", subject(is_surname_or_coined), hint=r"(?:and|&) \[NAME_"),
    Rule(
        "name",
        rf"\b(?i:{_KIN}),? \(?{NAME}",
        name_if(is_surname_or_coined),
        hint=rf"(?i:{_KIN_ENDS}),? \(?[{UPPER}]",
        supporting=True,
    ),
    Rule(
        "name",
        rf"\b(?:you|in|today|please|now|then|[Oo]kay|[Ss]o|news|[Ww]ell), {NAME}[?,.!]",
        outside_a_body(is_spoken_to),
        hint=r"(?:you|in|today|please|now|then|kay|[Ss]o|news|ell), [A-Z][a-z]+[?,.!]",
    ),
    Rule(
        "name",
        rf"\b(?i:text|message|call|voicemail|e-?mail|note|question|update) from {NAME}(?=[:,.])",
        outside_a_body(is_coined),
    ),
    Rule(
        "name", rf"[.?!\n] ?(?P<it>{WORD}), \d\d[MF]?(?!\s{{0,3}}\S)", name_if(is_coined), hint=r"[a-z], \d\d[MF]?\s*\z"
    ),
    Rule(
        "name",
        rf"\[NAME_\d{{1,4}}\](?: \([a-z ]{{2,20}}\))?(?:,? and| &| or) {NAME}",
        outside_a_body(is_surname_or_coined),
        hint=r"\[NAME_",
    ),
    Rule(
        "name",
        rf"\b(?:{_BEFORE_A_SURNAME}) {NAME}",
        by_surname_alone,
        hint=rf" (?:{_BEFORE_A_SURNAME}) {_CAPITALISED}",
        vet=lambda found: is_surname(found.rpartition(" ")[2]),
    ),
    Rule(
        "name",
        rf"\b(?:{_HYPHENED} {_EAST_ASIAN}|{_EAST_ASIAN} {_HYPHENED})\b",
        lambda match: not re.search("-(?:up|term|like|type|free|based|risk|dose|onset|known)", match[0]),
    ),
    Rule(
        "name",
        r"\b(?P<it>[A-Z][A-Z'-]{2,24},? [A-Z][A-Z'-]{2,24}(?: [A-Z]\b)?)(?![\w-])",
        in_capitals,
        hint="[A-Z]{3,},? [A-Z]{3,}",
    ),
    Rule(
        "name",
        rf"\b(?:(?i:i'?m|i am|this is|thanks,?|named|name's)|(?i:my|our) {_KIN},?) (?P<it>[a-z]{{3,12}})\b",
        lambda match: (
            is_given_name([match["it"].title()])
            and (
                (match[0].lower().startswith(("my ", "our ")) and len(match["it"]) > 5)
                or not in_dictionary(match["it"])
            )
        ),
        hint=rf"\b(?:(?i:i'?m|i am|this is|thanks,?|named|name's)|(?i:my|our) {_KIN},?) [a-z]+",
        vet=lambda found: found.rpartition(" ")[2].title() in GIVEN,
    ),
    Rule("name", r"\b(?:[Dd]r|[Mm]rs?)\.? (?P<it>[a-z]{2,20})\b", in_small_letters),
    Rule("name", rf"\b(?={WORD}){NAME}", beside_an_identifier, hint=f"[{UPPER}]", supporting=True),
]
RULES = [_screened_by_its_cue(rule) for rule in _RULES]
