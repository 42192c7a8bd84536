"""People's names in Chinese text. Most surnames also begin ordinary words: 高血压, 白细胞, 黄芪."""

import re

from medcurate.curate.privacy.en import name_checks as english_checks
from medcurate.curate.privacy.engine.rule import HAN, Rule, followed
from medcurate.curate.privacy.engine.words import characters, one_of, words

from . import name_evidence as chinese_evidence
from .name_checks import (
    ENDS_A_NAME,
    ENDS_A_TERM,
    PERSON_DOES,
    ROLE,
    acting_with_rare_characters,
    after_label,
    after_role,
    before_particulars,
    between_role_and_particulars,
    closing_a_phrase,
    doubled,
    familiar,
    name_ending,
    titled_beside_an_identifier,
)
from .words import (
    CLEAR_SURNAMES,
    DOUBLE,
    FREQUENT,
    GIVEN,
    LETTER,
    SINGLE,
    SURNAME,
    SURNAME_START,
    TELLING,
    TITLE,
    begins_a_term,
    begins_a_word,
    is_called,
    is_coined,
    is_whole,
    is_word,
)

_FAMILIAR = f"[小老阿][{CLEAR_SURNAMES}]"
_LABEL = (
    "(?:姓 {0,2}名|名字|全名|户名|联系人|收件人|申请人|就诊人|受检者|患者名|送检人|签名|签字|署名|陈述者|报告人"
    "|记录[者人]|审核[者人])(?:[是为叫:： ]{1,3}|(?=[^一-鿿]))"
    "|(?:我|他|她|本人|孩子|宝宝|儿子|女儿|患者|病人|父亲|母亲|爸爸?|妈妈?|老公|老婆|爱人|丈夫|妻子)名?叫做? ?"
)
_PARTICULARS = r"[，, (（]{0,2}(?:[男女]性?[，,、 )）\d]|今年\d|\d{1,3}岁|身份证|住院号|手机|电话)"
_GIVEN_NAME = f"[{GIVEN}]"
_NO_PROSE = f"[{''.join(sorted(set(GIVEN) - set(characters('prose_characters'))))}]"
_ROLE_ENDS = "[女儿子宝家士生师友属者妹弟姐哥妈爸公婆@床伴带叫]"
_PERSON_STARTS = "[，,说问今昨前最又刚妈爸姐哥你您没烧咳吃去怀这走]"
_DOUBLED = one_of(character * 2 for character in characters("pet_characters"))
_CHILD_AGE = r"[\d一两二三四五六七八九十]{1,2}(?:周?岁|个多?月)"
_FULL_NAME = f"[{SURNAME_START}][{GIVEN}{''.join(sorted(name[1] for name in DOUBLE))}]{_GIVEN_NAME}{{0,2}}"
_SHORT_NAME = f"[老阿{GIVEN}{characters('pet_characters')}][{SINGLE}{GIVEN}{characters('pet_characters')}儿]"
_CANDIDATE = f"(?P<it>{SURNAME}{LETTER}{{0,2}}?)"

RULES = [
    Rule(
        "name",
        f"(?:{_LABEL})(?P<it>{_FAMILIAR}|{SURNAME}{LETTER}{{1,3}}|[小阿]{_GIVEN_NAME})",
        after_label,
        hint=_LABEL,
    ),
    Rule(
        "name",
        f"(?:患者|患儿|病人|本人|产妇|我是|叫)(?P<it>{LETTER}{{2,6}}|阿{HAN}{{3,6}})[，, (（]{{1,2}}"
        f"(?:[男女][，,、 )）]|\\d{{1,3}}岁)",
        between_role_and_particulars,
        hint=rf"{HAN}[，, (（]{{1,2}}(?:[男女][，,、 )）]|\d{{1,3}}岁)",
    ),
    Rule(
        "name",
        f"(?:我叫|(?:姓名|患者|医师|护士|签名)[:：])(?P<it>{LETTER}{_GIVEN_NAME}{{1,2}})(?!{HAN})",
        lambda match: not is_word(match["it"]),
        hint="我叫|(?:姓名|患者|医师|护士|签名)[:：]",
    ),
    Rule("name", f"(?:{one_of(words('minority_names'))}){{1,3}}", chinese_evidence.minority_name),
    Rule(
        "name",
        f"(?:收[件货]人|联系人|户名|{ROLE}叫)[:： ]?(?P<it>{LETTER}{{1,2}}{_GIVEN_NAME})(?!{HAN})",
        lambda match: not is_word(match["it"]) and not is_word(match["it"][:2]) and match["it"][-1] not in "来好",
        hint=f"收[件货]人|联系人|户名|叫{HAN}{{2,3}}[，。,]",
    ),
    Rule(
        "name",
        f"(?<![^\\n。：])(?P<it>{LETTER}{{3,6}})[，, ][男女]性?[，, ]\\d{{1,3}}岁",
        lambda match: is_coined(match["it"]) or match["it"][:2] in words("minority_names"),
        hint=rf"{HAN}{{3}}[，, ][男女]性?[，, ]\d",
    ),
    Rule("name", f"(?:小名|乳名)[叫是:：]{{0,2}}(?P<it>{LETTER}{{2}})"),
    Rule(
        "name",
        f"(?:我是|我系)(?P<it>{SURNAME}{_GIVEN_NAME}{{1,2}})的(?:[爸妈父母儿女家丈妻哥姐弟妹爷奶]|老[公婆])",
        closing_a_phrase,
        hint=f"我[是系]{HAN}{{2,4}}的",
    ),
    Rule(
        "name",
        f"(?:[一-鿿][人者员师][:：] ?|[一二]助|助手|主刀|麻醉医?师)(?P<it>{SURNAME}{_GIVEN_NAME}{{1,2}})(?!{HAN})",
        closing_a_phrase,
        hint="[人者员师][:：]|[一二]助|助手|主刀|麻醉医?师",
    ),
    Rule(
        "name",
        f"(?:{ROLE}|我叫)(?P<it>[阿小][{TELLING}])",
        lambda match: (
            not is_word(match["it"])
            and not begins_a_word(match.string, match.end() - 1)
            and is_whole(match.string, *match.span("it"))
            and not begins_a_term(match.string, match.start("it"))
        ),
        hint=f"[阿小][{TELLING}]",
    ),
    Rule("name", f"我是{HAN}{{2,12}}的(?P<it>{SURNAME}{_GIVEN_NAME}{{1,2}})(?!{HAN})", closing_a_phrase, hint="我是"),
    Rule(
        "name",
        rf"\[NAME_\d{{1,4}}\][/、和与及跟](?P<it>{SURNAME}{_GIVEN_NAME}{{1,2}})(?={ENDS_A_NAME}|[都两一])",
        closing_a_phrase,
        hint=r"\[NAME_",
    ),
    Rule(
        "name",
        f"(?P<it>{SURNAME}{_GIVEN_NAME}{{1,2}})[和与跟]{SURNAME}{_GIVEN_NAME}{{1,2}}(?:是夫妻|夫妇|两人|结婚|是[兄姐])",
        closing_a_phrase,
        hint="(?:是夫妻|夫妇|两人|结婚|是[兄姐])",
    ),
    Rule(
        "name",
        f"(?:亲爱的|谢[谢你]|(?<!{HAN}))(?P<it>{_GIVEN_NAME}{{2}})(?:[，,][你您]|(?<=[的谢你]..)(?!{HAN}))",
        lambda match: (match[0].startswith("亲爱的") and match["it"] != "宝贝") or is_called(match["it"]),
        hint=f"(?:亲爱的|谢[谢你]){_GIVEN_NAME}{{2}}|{_GIVEN_NAME}[，,][你您]",
    ),
    Rule("name", f"(?P<it>[{CLEAR_SURNAMES}]{LETTER}{{1,2}}?)(?:{PERSON_DOES})", acting_with_rare_characters),
    Rule("name", f"(?:[我他她，]|免贵|患者|病人|医生|大夫)姓(?P<it>{SURNAME})"),
    Rule(
        "name",
        f"(?:{_LABEL}|{ROLE}|[给和与请让])(?P<it>{LETTER}{{2,6}}[·•](?:阿[不布卜])?{LETTER}{{2,5}})",
        lambda match: not re.search(r"[一二三四五六七八九十]·", match["it"]),
        hint=f"{HAN}[·•]{HAN}",
    ),
    Rule(
        "name",
        f"{ROLE}(?P<it>{SURNAME}{LETTER})",
        after_role,
        hint=f"{ROLE}(?:{one_of(DOUBLE)}|[{CLEAR_SURNAMES}]|[{SINGLE}]{HAN}?{_GIVEN_NAME})",
    ),
    Rule(
        "name",
        f"(?=[{SURNAME_START}]){_CANDIDATE}{TITLE}",
        name_ending(surname_alone=True),
        hint=f"{SURNAME}{HAN}{{0,2}}{TITLE}",
    ),
    Rule("name", f"{_CANDIDATE}{_PARTICULARS}", before_particulars),
    Rule(
        "name",
        _FULL_NAME,
        chinese_evidence.full_name,
        hint=f"(?:{one_of(DOUBLE)}|[{CLEAR_SURNAMES}{FREQUENT}]){_GIVEN_NAME}?{_NO_PROSE}{_GIVEN_NAME}{{0,2}}"
        f"|[{SINGLE}](?:{_GIVEN_NAME}?[{TELLING}{characters('closing_characters')}]"
        f"|{_NO_PROSE}{{2}}){_GIVEN_NAME}{{0,2}}",
        vet=chinese_evidence.holds_a_full_name,
    ),
    Rule(
        "name",
        _SHORT_NAME,
        chinese_evidence.short_name,
        hint=f"[小老阿大][{CLEAR_SURNAMES}{FREQUENT}{TELLING}{characters('pet_characters')}明红]{_GIVEN_NAME}?"
        f"|{_ROLE_ENDS}{_GIVEN_NAME}{{0,2}}(?:{_NO_PROSE}(?:{_NO_PROSE}|儿)|{_GIVEN_NAME}[{TELLING}])"
        f"|(?:{_NO_PROSE}{{2}}|{_GIVEN_NAME}[{TELLING}]){_PERSON_STARTS}",
        vet=chinese_evidence.holds_a_short_name,
    ),
    Rule(
        "name",
        f"(?P<it>{one_of(words('pet_names'))})(?:[，,]?(?:今年|现在|快|刚满)?{_CHILD_AGE}|[妈爸]{{2}})",
        chinese_evidence.pet_name,
        hint=f"{one_of(words('pet_names'))}[，,今现快刚妈爸\\d一两二三四五六七八九十]",
    ),
    Rule(
        "name",
        f"(?P<it>[{SINGLE}])姓(?:{TITLE}|患者|病人|男子|女子|助产士|专家|家属|护工)",
        lambda match: not is_word(match.string[max(0, match.start() - 1) : match.start() + 2]) or not match.start(),
        hint="姓",
    ),
    Rule(
        "name",
        f"(?P<it>[小老][{CLEAR_SURNAMES}{FREQUENT}]){TITLE}",
        lambda match: match["it"] not in words("words_like_names"),
        hint=f"[小老]{HAN}{TITLE}",
    ),
    Rule(
        "name",
        f"@(?P<it>{HAN}{{2,6}}) ",
        lambda match: not is_word(match["it"]) and not re.match("所有|全体", match["it"]),
        hint=f"@{HAN}",
    ),
    Rule(
        "name", r"\b(?P<it>[A-Z]{2,6}) \[NAME_\d{1,4}\]", lambda match: match["it"].title() in words("pinyin_surnames")
    ),
    Rule("name", _FULL_NAME, chinese_evidence.beside_an_identifier, supporting=True),
    Rule("name", _SHORT_NAME, chinese_evidence.short_beside_an_identifier, supporting=True),
    Rule(
        "name",
        f"(?P<it>[{SINGLE}{characters('rare_surnames')}])(?:{TITLE}|老(?=的|[说先，]))",
        titled_beside_an_identifier,
        supporting=True,
    ),
    Rule("name", f"(?:{ROLE}|叫)(?P<it>{SURNAME}[{CLEAR_SURNAMES}{FREQUENT}]氏)(?!{HAN})", hint="氏"),
    Rule(
        "name",
        f"(?P<it>{SURNAME}{_GIVEN_NAME}{{0,2}})(?:[、和与](?:{SURNAME}{_GIVEN_NAME}{{0,2}}"
        f"|\\[NAME_\\d{{1,4}}\\]))?[两二三]位(?:{TITLE}|专家)",
        lambda match: not is_word(match["it"]) or match["it"] in CLEAR_SURNAMES,
        hint=f"[两二三]位(?:{TITLE}|专家)",
    ),
    Rule("name", f"(?P<it>[小老阿][{CLEAR_SURNAMES}周黄马何高叶程田夏江段雷钱牛金曾许])", familiar),
    Rule("name", f"(?P<it>[{CLEAR_SURNAMES}周黄马何高叶程田夏江段雷钱金曾许])[姐哥叔姨婶伯总工老]", familiar),
    Rule(
        "name",
        f"(?:{_LABEL}|宝宝|[闺孙]女|女儿|[儿孙孩]子|外孙|患儿|我家)(?P<it>{LETTER}{{2}})",
        doubled,
        hint=f"[叫宝儿子女孙家:：是]{_DOUBLED}",
    ),
    Rule(
        "name",
        rf"(?:{_LABEL}|{ROLE})(?P<it>[A-Z][a-z]{{1,20}}(?: [A-Z][a-z]{{1,20}}){{0,2}})\b",
        lambda match: (
            english_checks.looks_like_a_name(match["it"]) and not followed(ENDS_A_TERM, match.string, match.end())
        ),
        hint=f"{HAN}[:：，, (（]{{0,3}}[A-Z][a-z]",
    ),
]
