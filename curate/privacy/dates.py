"""Dates that name a day, and months that belong to a person. Years, ages and durations stay."""

import re

from .engine.rule import Match, Rule, bounds, followed, preceded
from .numbers import is_quantity

MONTH = (
    r"(?:Jan(?:uary)?|Feb(?:ruary)?|Mar(?:ch)?|Apr(?:il)?|May|June?|July?|Aug(?:ust)?|Sep(?:t|tember)?|Oct(?:ober)?"
    r"|Nov(?:ember)?|Dec(?:ember)?)"
)
_ANY_CASE_MONTH = f"(?i:{MONTH})"
_DAY = r"(?:[0-2]?\d|3[01])"
_ORDINAL = "(?:st|nd|rd|th)"
_YEAR = r"(?:19|20)\d\d"
_THEN_YEAR = rf"(?:(?:,? |,| of ){_YEAR}|,? '\d\d)"
_ONES = "(?:one|two|three|four|five|six|seven|eight|nine)"
_SPOKEN_DAY = (
    r"(?i:(?:twenty|thirty)[ -])?(?i:first|second|third|(?:four|fif|six"
    r"|seven|eigh|nin|ten|eleven|twelf|twentie|thirtie)th"
    r"|(?:thir|four|fif|six|seven|eigh|nine)teenth)"
)
_SPOKEN_YEAR = (
    r"(?i:(?:nineteen|twenty|two thousand(?: and)?)(?:[ -](?:oh|ten|eleven|twelve|[a-z]{3,5}teen|[a-z]{3,5}ty"
    rf"|{_ONES})\b){{0,2}})"
)
_HAN_NUMBER = "[一二三四五六七八九十]"
_HAN_YEAR = r"(?:(?:\d{4}|\d\d|[一二][〇零○一二三四五六七八九]{3}) ?年 ?)"
_HAN_MONTH = rf"(?:1[0-2]|0?[1-9]|十[一二]|{_HAN_NUMBER}) ?月"
_BIRTH = r"(?:\b(?i:dob|d\.o\.b\.?|date of birth|birth ?date|birthday|born)|出生(?:日期|年月日?|于)?|生日|生于)"
_VISIT = (
    r"(?:\b(?i:admitted|discharged|seen|visit(?:ed)?|appointment|admission|operated|presented|hospitali[sz]ed)"
    r"|(?:入院|出院|就诊|手术|检查|住院|复诊)(?:日期|时间|于))"
)
_LINK = r"(?:[ :：,是为在]|\b(?i:is|was|on|in|back|date)\b){0,6}"
_STUDY = re.compile(
    r"(?i)\b(?:patients|participants|subjects|women|infants|children|cases"
    r"|cohort|retrospective(?:ly)?|prospective(?:ly)?"
    r"|consecutive|database|registry|survey|trial|study)\b"
)


def _personal(match: Match) -> bool:
    """A day in the calendar of all, or the start of a count of weeks, says nothing about who the patient is."""
    public = r"每年的?|末次月经[是为:：第一天 ]{0,5}|预产期[是为:： ]{0,2}|(?i:\b(?:every|each) (?:year on )?)"
    public += r"|\b(?i:accessed|updated|published|revised|retrieved|epub)(?: on)?:? "
    return not preceded(public, match.string, match.start()) and _outside_a_study(match) and _not_a_quantity(match)


def _outside_a_study(match: Match) -> bool:
    """The period in which many patients were enrolled is no one's visit."""
    text, start = match.string, match.start()
    bounds_a_period = preceded(r"(?i:\b(?:between|from|to|and|through|until|period(?: of)?) |- ?)", text, start)
    return not (bounds_a_period and _STUDY.search(text, max(0, start - 200), start + 200))


def _not_a_quantity(match: Match) -> bool:
    count = r" ?(?i:times|days?|weeks?|months?|years?|hours?)\b(?<!day)"
    return not is_quantity(match) and not followed(count, match.string, bounds(match)[1])


def _is_day_and_month(match: Match) -> bool:
    first, second = map(int, re.findall(r"\d+", match[0])[:2])
    scale = r"(?i:apgar|score|gcs|dose|ratio|days|weeks|grade|评分)[^.;。]{0,20}"
    return (
        1 <= min(first, second) <= 12
        and _personal(match)
        and (bool(re.search(r"\d{4}", match[0])) or not preceded(scale, match.string, match.start()))
    )


def _is_no_score(match: Match) -> bool:
    """3/14 is a day, but for the nodes that were positive, acuity or a dose."""
    counted = r"(?i:nodes?|cores?|score|vision|acuity|va|dose|mg|淋巴结|视力|评分|[(（])[^.;。]{0,20}"
    of = r" ?(?i:(?:lymph )?nodes|cores|of|positive|[)）枚个])"
    text = match.string
    return not preceded(counted, text, match.start()) and not followed(of, text, match.end()) and _not_a_quantity(match)


def _is_short_date(match: Match) -> bool:
    """5/10/20 may as well be three doses."""
    cue = rf"(?:{_BIRTH}|{_VISIT}|\b(?i:on|since|dated?|until|do[sad]|collected|received|signed|due|from)){_LINK}"
    is_no_dose = re.search(r"\b0\d|/\d{1,2}/[129][1-46-9]$", match[0])
    return bool(is_no_dose or preceded(cue, match.string, match.start())) and _is_day_and_month(match)


def _is_a_day_of_care(match: Match) -> bool:
    """ "Seen 2/52 ago" and "discharged 3/7 later" count weeks and days, and "back 7/10" is pain."""
    is_linked = preceded(" (?:on|for) ", match.string, match.start("it"))
    counts = match["it"].endswith(("/7", "/10", "/12", "/24")) or followed(
        " (?:ago|later|of)", match.string, match.end()
    )
    return bool(is_linked or not counts) and _not_a_quantity(match)


_START, _END = r"(?<![\w/])(?<!\d[.-])", r"(?![\d/]|[.-]\d)"
_SHORT_DATE = rf"{_START}{_DAY}(?:/{_DAY}/|-{_DAY}-|\.\d\d?\.)\d\d{_END}"
_HAN_DATE = rf"(?<!\d){_HAN_YEAR}?{_HAN_MONTH} ?(?:{_DAY}|{_HAN_NUMBER}{{1,3}}) ?[日号]"
_MONTH_OF_YEAR = rf"(?:\b{MONTH}\.?(?:,| of)? {_YEAR}\b|\b{_YEAR} ?年 ?{_HAN_MONTH}份?)"

WORDY_RULES = [
    Rule("date", rf"\b{_ANY_CASE_MONTH}[-/]{_DAY}[-/](?:{_YEAR}|\d\d)\b"),
    Rule("date", rf"\b{MONTH}\.? (?:the )?{_DAY}{_ORDINAL}?{_THEN_YEAR}?\b(?![.,]\d)", _personal),
    Rule(
        "date",
        rf"\b{_ANY_CASE_MONTH}\.? {_DAY}(?:{_ORDINAL}?{_THEN_YEAR}|{_ORDINAL})\b",
        _outside_a_study,
        hint=rf"\d(?:{_ORDINAL}|{_THEN_YEAR})",
    ),
    Rule(
        "date",
        rf"{_START}{_DAY}(?:{_ORDINAL}?(?: of)? {MONTH}\b(?! be\b| have\b)(?:\.?{_THEN_YEAR})?"
        rf"|{_ORDINAL}?[ /-]?{_ANY_CASE_MONTH}[ /-]?{_YEAR}|-{_ANY_CASE_MONTH}-\d\d)\b",
        _outside_a_study,
    ),
    Rule(
        "date",
        rf"\b(?:{MONTH} (?:the )?{_SPOKEN_DAY}|{_SPOKEN_DAY} of {MONTH})\b(?:(?:,| of)? (?:{_SPOKEN_YEAR}|{_YEAR}))?",
        hint=rf"{MONTH} (?:the )?{_SPOKEN_DAY}|of {MONTH}\b",
    ),
    Rule("date", rf"(?:[上下这本]个?月)(?P<it>(?:{_DAY}|{_HAN_NUMBER}{{1,3}})[日号])", supporting=True),
    Rule(
        "date",
        rf"(?P<it>{_HAN_MONTH}(?:[初廿十]{_HAN_NUMBER}|[二三]十{_HAN_NUMBER}?))(?:那天|[做住生查]的|[入住出]院|手术)",
        hint=f"月[初廿十二三]{_HAN_NUMBER}",
    ),
    Rule("date", _HAN_DATE, _personal, hint=rf"月 ?(?:\d|{_HAN_NUMBER})+ ?[日号]"),
    Rule("date", rf"\b{_YEAR}年{_HAN_MONTH}{_DAY}(?![\d个次天周岁])", _personal),
    Rule(
        "date",
        rf"(?:{_BIRTH}|{_VISIT}){_LINK}(?P<it>{_MONTH_OF_YEAR}|{_YEAR}[01]\d[0-3]\d\b|{_YEAR}[./-][01]?\d{_END}"
        rf"|[01]?\d[./-]{_YEAR}{_END}|(?:[农阴]历)?(?:{_HAN_MONTH}|[正腊]月)初?{_HAN_NUMBER}{{1,3}}(?![个次天周岁]))",
    ),
    Rule(
        "date",
        rf"(?P<it>{_HAN_YEAR}?(?:[农阴]历)?(?:[正腊冬]月"
        rf"|{_HAN_MONTH})[初廿]?{_HAN_NUMBER}{{1,3}})出?生(?![活长产育理])",
        hint=f"{_HAN_NUMBER}出?生",
    ),
    Rule(
        "date",
        rf"(?P<it>{_MONTH_OF_YEAR}|(?:\d\d"
        rf"|[〇零一二三四五六七八九]{{2,4}})年{_HAN_MONTH}份?)(?:出?生|入院|住院|出院|就诊)",
    ),
    Rule(
        "date",
        rf"(?:{_VISIT}|\b(?i:surgery|follow-up|scheduled|booked|back|delivered|born|died|appt|done|due))"
        rf"(?: on| for)? (?P<it>[01]?\d/{_DAY}){_END}",
        _is_a_day_of_care,
    ),
    Rule(
        "date",
        rf"\b(?i:on|since|until) (?P<it>[01]?\d/(?:1[1-9]|2[1-9]|3[01])){_END}",
        _not_a_quantity,
        supporting=True,
    ),
    Rule(
        "date",
        rf"{_START}(?P<it>(?:1[0-2]|0?[1-9])[./]{_DAY})(?:日(?![剂用量])"
        r"|号(?!.?[线管针刀丝片])|[住入出]的?院|手术|出生|做的)",
        lambda match: not preceded(r"[A-Za-z值为是度] ?", match.string, match.start(), reach=2),
    ),
    Rule(
        "date",
        rf"(?<![^，。；,; ])(?P<it>(?:1[0-2]|0?[1-9])[./]{_DAY})(?:复[查诊]"
        r"|就诊|去|来|开始|那天|[早晚]上|[上下]午|[做查拍抽])",
        supporting=True,
    ),
    Rule("date", rf"{_START}(?:1[0-2]|0?[1-9])/(?:1[346-9]|2[1-35-9]|31){_END}", _is_no_score, supporting=True),
    Rule(
        "date",
        rf"\b(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)(?:[a-z]{{0,4}}day|s|rs)?\.?,? (?P<it>{_DAY}/{_DAY}){_END}",
        _not_a_quantity,
        hint=r"(?:day|Mon|Tues?|Wed|Thu|Thurs|Fri)\.?,? \d+/",
    ),
    Rule("date", rf"{_MONTH_OF_YEAR}|{_START}(?:0?[1-9]|1[0-2])/(?:19\d\d|20[0-3]\d)(?<!2000){_END}", supporting=True),
    Rule("date", _HAN_DATE, supporting=True),
]
# Each of these needs three digits close together, which few texts have.
NUMERIC_RULES = [
    Rule(
        "date", rf"{_START}{_YEAR}[-/.](?:1[0-2]|0?[1-9])[-/.]{_DAY}(?:T\d\d:\d\d(?::\d\d)?Z?)?(?!\d|\.\d)", _personal
    ),
    Rule("date", rf"{_START}{_DAY}(?:/{_DAY}/|-{_DAY}-|\.{_DAY}\.){_YEAR}(?!\d)", _is_day_and_month),
    Rule("date", _SHORT_DATE, _is_short_date),
    Rule(
        "date",
        rf"{_START}{_YEAR}(?:0[1-9]|1[0-2])[0-3]\d(?=复[查诊]|[入出住]院|就诊|手术|出生)",
        hint=r"\d{8}[复入出住就手]",
    ),
    Rule(
        "date",
        _SHORT_DATE,
        lambda match: _is_day_and_month(match) and not re.search(r"\.\d\.", match[0]),
        supporting=True,
    ),
]
