"""Dates that name a day, and months that belong to a person. Years, ages and durations stay."""

import re

from medcurate.curate.privacy.engine.rule import Match, Rule, bounds, followed, preceded
from medcurate.curate.privacy.engine.words import any_case, listed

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
_BIRTH = any_case("birth")
_VISIT = f"(?:{any_case('visit')}|{listed('chinese_visit')}(?:日期|时间|于))"
_COUNTED_FROM = r"(?:末次月经|预产期)[是为:：第一天 ]{0,5}"
_LINK = r"(?:[ :：,是为在]|\b(?i:is|was|on|in|back|date)\b){0,6}"
_STUDY = re.compile(rf"{any_case('study')}\b")


def _is_not_public(match: Match) -> bool:
    """A day in the calendar of all, or that of a publication, is no one's."""
    public = rf"每年的?|(?i:\b(?:every|each) (?:year on )?)|{any_case('publication')}(?: on)?:? "
    return not preceded(public, match.string, match.start()) and _outside_a_study(match) and _not_a_quantity(match)


def _personal(match: Match) -> bool:
    """The start of a count of weeks says nothing about who the patient is."""
    return not preceded(_COUNTED_FROM, match.string, match.start()) and _is_not_public(match)


def _is_a_day_alone(match: Match) -> bool:
    """8号 is as often a bed, a needle or a chromosome."""
    numbered = "[线管针刀丝片床楼房窗瓶液药方牙]|[导缝丝].|诊室|病[床房]|染色体|外显子|电池"
    return not followed(numbered, match.string, match.end()) and not preceded(
        "每个?月的?|[第床房挂排]", match.string, match.start()
    )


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
_HAN_DATE = rf"(?<!\d){_HAN_YEAR}?{_HAN_MONTH}份? ?(?:{_DAY}|{_HAN_NUMBER}{{1,3}}) ?[日号]"
_MONTH_OF_YEAR = rf"(?:\b{MONTH}\.?(?:,| of)? {_YEAR}\b|\b{_YEAR} ?年 ?{_HAN_MONTH}份?)"

RULES = [
    Rule("date with a month between dashes", "date", rf"\b{_ANY_CASE_MONTH}[-/]{_DAY}[-/](?:{_YEAR}|\d\d)\b"),
    Rule("month and day", "date", rf"\b{MONTH}\.? (?:the )?{_DAY}{_ORDINAL}?{_THEN_YEAR}?\b(?![.,]\d)", _personal),
    Rule(
        "month and day in any case",
        "date",
        rf"\b{_ANY_CASE_MONTH}\.? {_DAY}(?:{_ORDINAL}?{_THEN_YEAR}|{_ORDINAL})\b",
        _outside_a_study,
    ),
    Rule(
        "day and month",
        "date",
        rf"{_START}{_DAY}(?:{_ORDINAL}?(?: of)? {MONTH}\b(?! be\b| have\b)(?:\.?{_THEN_YEAR})?"
        rf"|{_ORDINAL}?[ /-]?{_ANY_CASE_MONTH}[ /-]?{_YEAR}|-{_ANY_CASE_MONTH}-\d\d)\b",
        _outside_a_study,
    ),
    Rule(
        "spoken date",
        "date",
        rf"\b(?:{MONTH} (?:the )?{_SPOKEN_DAY}|{_SPOKEN_DAY} of {MONTH})\b(?:(?:,| of)? (?:{_SPOKEN_YEAR}|{_YEAR}))?",
    ),
    Rule(
        "day of this or last month",
        "date",
        rf"(?:[上下这本]个?月)(?P<it>(?:{_DAY}|{_HAN_NUMBER}{{1,3}})[日号])",
        supporting=True,
    ),
    Rule(
        "Chinese day of care in words",
        "date",
        rf"(?P<it>{_HAN_MONTH}(?:[初廿十]{_HAN_NUMBER}|[二三]十{_HAN_NUMBER}?))(?:那天|[做住生查]的|[入住出]院|手术)",
    ),
    Rule("Chinese date", "date", _HAN_DATE, _personal),
    Rule(
        "first of several Chinese days",
        "date",
        rf"(?<!\d)(?P<it>{_HAN_YEAR}?{_HAN_MONTH}{_DAY})[-~—、./至到和]{_DAY}[日号]",
        _personal,
    ),
    Rule("Chinese date with no 日", "date", rf"\b{_YEAR}年{_HAN_MONTH}{_DAY}(?![\d个次天周岁])", _personal),
    Rule(
        "month of a birth or visit",
        "date",
        rf"(?:{_BIRTH}|{_VISIT}){_LINK}(?P<it>{_MONTH_OF_YEAR}|{_YEAR}[01]\d[0-3]\d\b|{_YEAR}[./-][01]?\d{_END}"
        rf"|[01]?\d[./-]{_YEAR}{_END}|(?:[农阴]历)?(?:{_HAN_MONTH}|[正腊]月)初?{_HAN_NUMBER}{{1,3}}(?![个次天周岁]))",
    ),
    Rule(
        "Chinese birthday in words",
        "date",
        rf"(?P<it>{_HAN_YEAR}?(?:[农阴]历)?(?:[正腊冬]月"
        rf"|{_HAN_MONTH})[初廿]?{_HAN_NUMBER}{{1,3}})出?生(?![活长产育理])",
    ),
    Rule(
        "month before a birth or visit",
        "date",
        rf"(?P<it>{_MONTH_OF_YEAR}|(?:\d\d"
        rf"|[〇零一二三四五六七八九]{{2,4}})年{_HAN_MONTH}份?)(?:出?生|入院|住院|出院|就诊)",
    ),
    Rule(
        "day of care in figures",
        "date",
        rf"(?:{_VISIT}|{any_case('day_of_care')})"
        rf"(?: is| was|:)?(?: on| for)? (?P<it>[01]?\d/{_DAY}){_END}",
        _is_a_day_of_care,
    ),
    Rule(
        "day in figures after on",
        "date",
        rf"\b(?i:on|since|until) (?P<it>[01]?\d/(?:1[1-9]|2[1-9]|3[01])){_END}",
        _not_a_quantity,
        supporting=True,
    ),
    Rule(
        "Chinese day in figures",
        "date",
        rf"{_START}(?P<it>(?:1[0-2]|0?[1-9])[./]{_DAY})(?:日(?![剂用量])"
        r"|号(?!.?[线管针刀丝片])|[住入出]的?院|手术|出生|做的)",
        lambda match: not preceded(r"[A-Za-z值为是度月除] ?", match.string, match.start(), reach=2),
    ),
    Rule(
        "Chinese day in figures before a verb",
        "date",
        rf"(?<![^，。；,; ])(?P<it>(?:1[0-2]|0?[1-9])[./]{_DAY})(?:复[查诊]"
        r"|就诊|确诊|发[烧热]|去|来|开始|那天|[早晚]上|[上下]午|[做查拍抽])",
        supporting=True,
    ),
    Rule(
        "day in figures alone",
        "date",
        rf"{_START}(?:1[0-2]|0?[1-9])/(?:1[346-9]|2[1-35-9]|31){_END}",
        _is_no_score,
        supporting=True,
    ),
    Rule(
        "day after its weekday",
        "date",
        rf"\b(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)(?:[a-z]{{0,4}}day|s|rs)?\.?,? (?P<it>{_DAY}/{_DAY}){_END}",
        _not_a_quantity,
    ),
    Rule(
        "month and year",
        "date",
        rf"{_MONTH_OF_YEAR}|{_START}(?:0?[1-9]|1[0-2])/(?:19\d\d|20[0-3]\d)(?<!2000){_END}",
        supporting=True,
    ),
    Rule("Chinese date beside an identifier", "date", _HAN_DATE, _is_not_public, supporting=True),
    Rule(
        "date with the year first",
        "date",
        rf"{_START}{_YEAR}[-/.](?:1[0-2]|0?[1-9])[-/.]{_DAY}(?:T\d\d:\d\d(?::\d\d)?Z?)?(?!\d|\.\d)",
        _personal,
    ),
    Rule(
        "date with the year last",
        "date",
        rf"{_START}{_DAY}(?:/{_DAY}/|-{_DAY}-|\.{_DAY}\.){_YEAR}(?!\d)",
        _is_day_and_month,
    ),
    Rule("date with a short year", "date", _SHORT_DATE, _is_short_date),
    Rule(
        "date in eight digits",
        "date",
        rf"{_START}{_YEAR}(?:0[1-9]|1[0-2])[0-3]\d(?=复[查诊]|[入出住]院|就诊|手术|出生)",
    ),
    Rule(
        "short date beside an identifier",
        "date",
        _SHORT_DATE,
        lambda match: _is_day_and_month(match) and not re.search(r"\.\d\.", match[0]),
        supporting=True,
    ),
]
# A date that is left as it was would make the shifted ones untrue, and could give their offset away.
_BESIDE_A_DATE = [
    Rule(
        "day that goes on from a date",
        "date",
        rf"\[DATE_\d{{1,4}}\](?: ?[-~—、./至到和] ?| to | and )(?P<it>(?:{_DAY}|{_HAN_NUMBER}{{1,3}})[日号]"
        rf"|{_DAY}{_ORDINAL}\b|(?<=[\]][-~]){_DAY}(?=[,. ]|$)(?![,.]\d))",
        _not_a_quantity,
        supporting=True,
    ),
    Rule(
        "day with no month",
        "date",
        rf"(?<![\w.月十-])(?:(?:{_DAY}[-~、.])?{_DAY}|{_HAN_NUMBER}{{1,3}})号"
        rf"|(?<=[，。；, 、到于])[1-3]\d日(?![后内前余左为一])"
        rf"|(?<=on )the {_DAY}{_ORDINAL}\b(?! (?:of|day|week|month|floor|dose|try|attempt))",
        _is_a_day_alone,
        supporting=True,
        shifting=True,
    ),
    Rule(
        "Chinese date with no year or 日",
        "date",
        rf"(?<![\d.]){_HAN_MONTH}(?:{_DAY}|[二三]?十{_HAN_NUMBER}?)(?![\d.个次天周岁日号多十]|{_HAN_NUMBER}[日号])",
        _is_not_public,
        supporting=True,
        shifting=True,
    ),
    Rule(
        "day in figures beside a date",
        "date",
        rf"\b(?i:on|since|until|from) (?P<it>(?:1[0-2]|0?[1-9])/{_DAY}){_END}(?! (?:of|tab|pill|dose|strength|cup))",
        lambda match: match["it"] not in ("1/2", "1/3", "1/4", "3/4") and _not_a_quantity(match),
        supporting=True,
        shifting=True,
    ),
    Rule(
        "month with no day",
        "date",
        rf"(?<![\d.]){_HAN_MONTH}(?:份|初(?!{_HAN_NUMBER})|[底末]|[上中下]旬)"
        rf"|(?:(?<=[从自])|(?<=[今去前]年)){_HAN_MONTH}份?(?![\d份初底末上中下]"
        rf"|{_HAN_NUMBER})|(?<=\b(?:in|of) ){MONTH}(?=[,.;] |\.$)",
        _is_not_public,
        supporting=True,
        shifting=True,
    ),
]
BESIDE_A_DATE = {rule.name for rule in _BESIDE_A_DATE}
RULES += [
    *_BESIDE_A_DATE,
    Rule(
        "last period or due date",
        "date",
        rf"{_COUNTED_FROM}(?P<it>{_HAN_DATE}|{_YEAR}[-/.]\d\d?[-/.]{_DAY}|[01]?\d[./]{_DAY}(?![\d周]))",
        shifting=True,
    ),
]
