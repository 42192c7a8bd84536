"""Contacts and identifying numbers, in either language."""

import re

from medcurate.curate.privacy.engine.rule import HAN, Bounds, Match, Rule, bounds, followed, preceded
from medcurate.curate.privacy.engine.words import any_case, listed, words
from medcurate.curate.privacy.terms import is_a_word

UNIT = (
    r" ?(?:(?i:[munk]?g|mcg|[mdu]?l|[munp]?mol|meq|m?iu|u|units?|copies|cells|cfu|mmhg|[cmn]m|k?cal|k?hz|ms|bpm"
    r"|tablets?|doses?|people|patients|cases|dollars|bp|base pairs)\b(?![:@])|[%℃µμ]|/[µμ]|/(?i:[mdu]?l|mm|min|day|kg)"
    r"|[×x*] ?10|毫[克升米]|微[克升]|单位(?![:：])|拷贝|[克元例])"
)
_START = r"(?<![\w/=])(?<!\d[.,-])"
_END = r"(?!\w|[.,-]\d)"
_PUBLIC_CODES = tuple(words("public_codes"))
_MAKER = listed("makers")
_HELPLINES = words("helplines")


def digits_of(text: str) -> str:
    return re.sub(r"[^0-9]", "", text)


def is_national_id(number: str) -> bool:
    """Whether 18 characters end in the check digit of a Chinese resident id (ISO 7064, MOD 11-2)."""
    values = [10 if character in "xX" else int(character) for character in number]
    return len(values) == 18 and sum(value << place for place, value in enumerate(reversed(values))) % 11 == 1


def _is_card(number: str) -> bool:
    """The Luhn check."""
    return sum(sum(divmod(int(digit) << place % 2, 10)) for place, digit in enumerate(reversed(number))) % 10 == 0


def is_quantity(match: Match) -> bool:
    return bool(followed(UNIT, match.string, bounds(match)[1]))


def _is_public(match: Match) -> bool:
    """Whether the number names a paper, a trial or a product."""
    label = rf"{any_case('public_labels')}(?i:[ :：#]|no\.?|number|code|id){{0,5}}|https?://\S{{1,100}}"
    return bool(preceded(label, match.string, bounds(match)[0], reach=110))


def _phone(match: Match) -> bool:
    start, end = bounds(match)
    number = digits_of(match.string[start:end])
    return (
        7 <= len(number) <= 17 and number[-10:] not in _HELPLINES and not is_quantity(match) and not _is_public(match)
    )


def _phone_by_shape(match: Match) -> bool:
    in_a_table = " " in match[0] and match[0].replace(" ", "").isdigit() and (
        match[0].endswith("00")
        or (preceded(r"\b\d{1,4} ", match.string, match.start()) and followed(r" \d", match.string, match.end()))
    )  # fmt: skip
    is_a_mobile = re.fullmatch(r"1[3-9]\d \d\d(?!00)\d\d \d{4}", match[0])
    return bool(is_a_mobile or not in_a_table) and _phone(match)


def _labelled_phone(match: Match) -> bool:
    return _phone(match) and not re.fullmatch(r"\d{4}[-.]\d\d?[-.]\d\d?|\d\d?[-.]\d\d?[-.]\d{4}", match["it"])


def _spoken_number(match: Match) -> bool:
    return not re.search(r"(?i)two\W+three\W+four\W+five\W+six\W+seven|seven\W+six\W+five\W+four", match[0])


def _grouped_number(match: Match) -> bool:
    number = re.sub("[ -]", "", match[0])
    return not _is_public(match) and (is_national_id(number) or (number.isdigit() and _is_card(number)))


def _long_number(match: Match) -> bool:
    in_a_code = preceded(r"\w-", match.string, match.start()) or followed(r"-\w", match.string, match.end())
    return not (in_a_code or match[0].endswith("00000") or is_quantity(match) or _is_public(match))


def _labelled_code(match: Match, least_digits: int = 3) -> bool | Bounds:
    start, end = match.span("it")
    # "MRN 482913 45 years old": only long groups, or the groups of a number that is all short ones, belong to it.
    tail = (
        r"(?: \d{3,8}[Xx]?\b(?![./-]\d| ?[岁年])){1,4}(?: \d\d?(?=[.,;](?!\d)|\n|$))?"
        if end - start > 4
        else r"(?: \d{2,6}\b(?![./-]\d)){1,4}(?: [A-D]\b| \d(?=[.,;](?!\d)|\n|$))?"
    )
    if (more := followed(tail, match.string, end)) and not followed(UNIT, match.string, more.end()):
        end = more.end()
    code = match.string[start:end]
    if len(digits_of(code)) < least_digits or len(code) < 4 or (code[0].isdigit() and is_quantity(match)):
        return False
    return (start, end)


def _loosely_labelled_code(match: Match) -> bool | Bounds:
    if re.fullmatch(r"\d{1,3}/(?:e|\d{1,3})", match["it"]):  # An edition, or a blood pressure.
        return False
    least = 4 if re.fullmatch(r"[A-Z]{2,5}-\d{4}", match["it"]) else 5
    a_count = match["it"].replace("/", "").isdigit() and preceded(
        r"(?i:\b(?:of|in|with|was)) |= ?", match.string, match.start("it")
    )
    a_count = a_count or (match["it"].isdigit() and match["it"].endswith("000")) or _is_public(match)
    return (
        not a_count
        and not match["it"].startswith(_PUBLIC_CODES)
        and not re.fullmatch(r"(?:19|20)\d\d-(?:19|20)?\d\d", match["it"])
        and _labelled_code(match, least)
    )


def _is_a_compound(match: Match) -> bool:
    return bool(preceded(rf"\b{_MAKER}-", match.string, match.start()) or re.match(rf"{_MAKER}-?\d", match[0]))


def _bare_code(match: Match) -> bool:
    return not (match[0].startswith(_PUBLIC_CODES) or _is_a_compound(match) or _is_public(match) or is_quantity(match))


def _bare_digits(match: Match) -> bool:
    """Beside another identifier, seven digits are one more, unless they are a count."""
    measured = (
        r"(?i:count|load|level|titer|hcg|[dr]na|platelets?|wbc|rbc|ck|[量数值为]"
        r"|细胞|血小板|结果是?)(?:[ :：=]|of|is|was){0,4}"
    )
    number = digits_of(match[0])
    return (
        len(number) > 6
        and not number.endswith("00")
        and not re.fullmatch(r"\d{3,4}-\d{3,4}", match[0])
        and not preceded(measured, match.string, match.start())
        and _bare_code(match)
    )


def _handle(match: Match) -> bool:
    """A plain word is a handle only where the text says that one follows."""
    announced = re.search(
        r"(?i)[:：号是为加叫@]|\b(?:id|handle|username)\b", match.string[match.start() : match.start("it")]
    )
    word = match["it"]
    coined = preceded(" is ", match.string, match.start("it")) and not is_a_word(word)
    return bool(re.search(r"[\d_.@]", word) or ((announced or coined) and word.lower() not in words("common")))


_PHONE_NUMBER = r"(?P<it>[+(（]{0,2}\d(?:[ .()（）-]{0,2}\d){6,16})(?!\d)"
_PHONE_LABEL = (
    rf"{any_case('phone_labels')}\b(?:'s)?"
    r"(?:[ :：.#(\n-]|\b(?i:is|at|on|to|results|me|us|her|him|them|back|number"
    r"|no|my|the|office|wife|husband|son|daughter)\b){0,12}"
    f"|{listed('chinese_phone_labels')}[号码是为我他她的:： ]{{0,5}}"
)
_CODE = r"(?P<it>(?:[A-Z]{1,3} )?[A-Za-z]{0,8}[-/]?[A-Za-z]{0,4}\d[A-Za-z0-9]{0,24}(?:[-/][A-Za-z0-9]{1,12}){0,4})"
_NUMBER_WORD = r"(?:numbers?|num|nbr|no|id|identifier)\b"
_LINK = r"(?:[ :：.#=(-]|'s\b|\b(?i:is|was|of|reads|ending|ends|in|with)\b){0,8}"
_ID_LABEL = (
    rf"{any_case('id_labels')}(?i: {_NUMBER_WORD})?|{any_case('numbered_things')}(?i:\.? ?(?:{_NUMBER_WORD}|#))"
    r"|\b(?:OHIP|SIN|(?:MR|SS) ?#|(?i:account|card)(?= end(?:ing|s))|"
    r"(?i:accession|specimen|encounter|requisition|csn|urn)(?=:))"
    f"|{listed('chinese_documents')}(?:号码?|编号|账号)?(?:后[四六46]位|尾号)?"
    f"|{listed('chinese_numbered_things')}(?:单?编?号码?|ID号?)|[账帐]户|ID号"
)
_LOOSE_ID_LABEL = (
    rf"{any_case('weak_id_labels')}(?:\b|(?<=\.))(?i: {_NUMBER_WORD})?(?::? [A-Z][a-z]{{2,12}})?"
    f"|{HAN}号码?(?<![型批文符信序货]号)"
)
_SERVICE = rf"{listed('chinese_messengers')}|\b(?i:we ?chat|weixin|vx|wx|qq)|加我?[vV微薇威]"
_NETWORK = any_case("networks")
_DIGIT_WORD = "(?:zero|oh|one|two|three|four|five|six|seven|eight|nine)"
_AT = r"(?: at | ?[\[(]at[\])] ?|#|艾特)"
_DOT = r"(?:\.| dot | ?[\[(]dot[\])] ?|点)"
_MAIL_HOSTS = listed("mail_hosts")

RULES = [
    Rule(
        "e-mail address",
        "email",
        r"(?<![\w.%+-])\w[\w.%+'-]{0,63} ?@ ?[\w-]{1,63}(?:\.[\w-]{1,63}){0,4}\.[A-Za-z]{2,24}\b",
    ),
    Rule(
        "e-mail address spelled out",
        "email",
        rf"\b\w[\w.-]{{0,40}}(?: dot \w{{1,20}}){{0,2}}(?:{_AT}{_MAIL_HOSTS}{_DOT}"
        rf"|{_AT}\w{{1,30}}(?: dot | ?[\[(]dot[\])] ?))"
        r"(?:com|org|net|edu|cn)\b",
    ),
    Rule(
        "messenger account",
        "handle",
        rf"(?:{_SERVICE})(?:[ :：(（,，是为我加]|号码?|账号|[私细详]?聊|联系|名字?|叫|昵称|搜索?"
        rf"|(?i:id|is|at|account|number|handle|username)\b){{0,8}}"
        r"(?P<it>@?[A-Za-z][\w-]{3,30}\w(?:\.\w{1,20})?"
        r"|\d{3,6}(?:[ -]\d{3,6}){1,2}(?:[ -]\d\d(?![\d岁]))?|\d{5,12})(?![\w@])",
        _handle,
    ),
    Rule(
        "account on a network",
        "handle",
        rf"{_NETWORK}(?i:[ :,]|id\b|is\b|at\b|handle|name){{1,8}}(?P<it>@?[A-Za-z][\w.]{{2,30}}\w)(?![\w@])",
        _handle,
    ),
    Rule(
        "@ account",
        "handle",
        r"(?<![\w.@/])@[A-Za-z][\w.]{3,28}\w(?![\w@(])",
        lambda match: bool(re.search(r"[_\d]", match[0])),
    ),
    Rule(
        "link to a profile",
        "handle",
        r"\bwxid_\w{4,30}|(?:(?:facebook|instagram|twitter|weibo)\.com|linkedin\.com/in)/[\w./-]{2,60}\w",
    ),
    Rule(
        "extension",
        "phone",
        r"\[PHONE_\d{1,4}\],? ?(?:x|ext\.? ?|extension |转|分机号?|或|/)(?P<it>\d{2,8})\b(?! ?[天周次岁])",
    ),
    Rule(
        "e-mail address with #",
        "email",
        r"\b[A-Za-z][\w.]{2,40}#[a-z\d-]{2,30}(?:\.[a-z]{2,10}){0,2}\.(?:com|cn|org|net)\b",
    ),
    Rule("Chinese phone number in words", "phone", "[幺一][三四五六七八九](?:[ -]?[零〇幺一二三四五六七八九]){9,10}"),
    Rule("phone number in words", "phone", rf"\b{_DIGIT_WORD}(?:[ ,-]{{1,2}}{_DIGIT_WORD}){{6,15}}\b", _spoken_number),
    Rule(
        "number plate",
        "id",
        r"[京津沪渝冀豫云辽黑湘皖鲁苏浙赣鄂桂甘晋蒙陕吉闽贵粤青藏川宁琼][A-Z](?:[· ]?[A-Z\d]{2}\d\d[A-Z\d]{1,2}"
        r"|·[A-Z\d]{5,6})\b",
    ),
    Rule("labelled number", "id", rf"(?:{_ID_LABEL}){_LINK}(?:[是为（][ :：]?)?{_CODE}", _labelled_code),
    Rule("loosely labelled number", "id", rf"(?:{_LOOSE_ID_LABEL}){_LINK}{_CODE}", _loosely_labelled_code),
    Rule("labelled phone number", "phone", rf"(?:{_PHONE_LABEL}){_PHONE_NUMBER}", _labelled_phone),
    Rule(
        "phone number",
        "phone",
        rf"{_START}(?:(?:[(（]?(?:\+|00)?86[)）]?[ -]?)?1[3-9]\d(?:[ .-]?\d{{4}}[ .-]?\d{{4}}"
        rf"|\d[ -]\d{{3,4}}[ -]\d{{3,4}}|[ -]?[*xX]{{4}}[ -]?\d{{4}})"
        r"|(?:(?:\+|00)?1[ .-]?)?(?:[(（]\d{3}[)）][ -]?|\d{3}[ .-])\d{3}[ .-]?\d{4}(?: ?(?:x|ext\.? ?)\d{1,5})?"
        r"|(?:[(（]0\d{2,4}[)）] ?|0\d{2,4}[ —-])\d{3,4}[ -]?\d{3,4}"
        rf"|(?:\+|00(?=[1-9]\d{{0,2}}[ -]))\d{{1,3}}(?:[ ()-]{{0,2}}\d){{7,13}}){_END}",
        _phone_by_shape,
    ),
    Rule("end of a phone number", "phone", r"(?:手机|电话)号?(?:尾号|后[四4]位)[是为:： ]{0,2}(?P<it>\d{4})(?!\d)"),
    Rule("social security number", "id", rf"{_START}\d{{3}}-\d\d-\d{{4}}{_END}", lambda match: not is_quantity(match)),
    Rule("masked social security number", "id", r"[*Xx]{3}-[*Xx]{2}-\d{4}\b"),
    Rule("number with a checksum", "id", rf"{_START}\d{{4,6}}(?:[ -]\d{{3,8}}){{2,4}}[Xx]?{_END}", _grouped_number),
    Rule(
        "resident id", "id", r"(?<![\d.])(?:\d{6}(?:19|20)\d\d[01]\d[0-3]\d{4}[\dXx]|\d{3,6}\*{6,12}\d{3}[\dXx])(?!\d)"
    ),
    Rule("long number", "id", rf"{_START}\d{{10,24}}[Xx]?{_END}", _long_number),
    Rule(
        "IBAN or national insurance number",
        "id",
        r"\b[A-Z]{2}\d\d ?[A-Z\d]{4}(?: ?\d{4}){2,5}(?: ?\d{1,3})?\b|\b[A-Z]{2}(?: \d\d){3} [A-D]\b",
    ),
    Rule("Hong Kong or Taiwan id", "id", r"\b[A-Z]{1,2}\d{6}[(（][\dA][)）]|\b[A-Z][12]\d{8}\b"),
    Rule("IP address", "id", r"\bIP(?:[ :：是]|address|is|地址){0,6}(?P<it>\d{1,3}(?:\.\d{1,3}){3})"),
    Rule(
        "long code",
        "id",
        rf"{_START}(?:[A-Z]{{1,5}}-?\d{{7,18}}[A-Z]{{0,2}}(?:-\d{{1,6}})?|0\d{{6,9}}){_END}",
        _bare_code,
    ),
    Rule(
        "code beside an identifier",
        "id",
        rf"{_START}[A-Z]{{1,5}}-?(?:\d{{6}}|\d{{2,6}}-\d{{4,8}})[A-Z]{{0,2}}{_END}",
        _bare_code,
        supporting=True,
    ),
    Rule(
        "digits beside an identifier",
        "id",
        rf"{_START}\d{{3,9}}(?:-\d{{3,9}}){{0,3}}{_END}",
        _bare_digits,
        supporting=True,
    ),
    Rule("local phone number", "phone", rf"{_START}[2-9]\d\d-\d{{3}}[1-9]{_END}", _phone, supporting=True),
]
