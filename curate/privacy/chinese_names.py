"""People's names in Chinese text. Most surnames also begin ordinary words: 高血压, 白细胞, 黄芪."""

import re
from collections.abc import Callable
from functools import lru_cache
from itertools import accumulate

from .rule import HAN, Bounds, Match, Rule, followed, preceded
from .words import characters, one_of, words

CLEAR_SURNAMES, GIVEN = characters("clear_surnames"), characters("given_characters")
_SINGLE = characters("clear_surnames", "other_surnames")
_DOUBLE = words("double_surnames")
_SURNAME = f"(?:{one_of(_DOUBLE)}|[{_SINGLE}])"
_TELLING = "".join(sorted(set(GIVEN) - set(characters("everyday_characters"))))
_FREQUENT = "黄周马何高余叶程田石夏付方白江段雷黎史龙陶钱严温施牛齐伍章毕苗凌纪童谷祁曾许柴穆卓戚骆晏屈冷郎喻迟"
_NEVER_GIVEN = characters("never_given")
_LETTER = f"(?:(?![{_NEVER_GIVEN}]){HAN})"
_NOT_NAMES = words("not_names")
_FAMILIAR = f"[小老阿][{CLEAR_SURNAMES}]"


@lru_cache(maxsize=4096)
def is_word(text: str) -> bool:
    """Whether the dictionary has it as anything but a name."""
    import rjieba

    if text in _NOT_NAMES:
        return True
    tagged = rjieba.tag(text, False)
    return len(tagged) == 1 and not tagged[0][1].startswith("nr")


def _begins_a_term(text: str, start: int) -> bool:
    return any(text[start : start + length] in _NOT_NAMES for length in (3, 4) if start + length <= len(text))


def _is_listed(text: str) -> bool:
    import rjieba

    return len(rjieba.cut(text, False)) == 1


def _is_whole(text: str, start: int, end: int) -> bool:
    """Whether the sentence's words leave these bounds standing: in 检查过程中发现, 程中发 is three pieces of words."""
    import rjieba

    left = max(0, start - 6)
    edges = set(accumulate(map(len, rjieba.cut(text[left : end + 6], False)), initial=left))
    return start in edges and end in edges


def _begins_a_word(text: str, place: int) -> bool:
    return any(place + length <= len(text) and is_word(text[place : place + length]) for length in (2, 3))


def _is_name(name: str, *, sure: bool = False) -> bool:
    """`sure` says that the context leaves room for little else, so rare characters may be part of it."""
    surname = name[:2] if name[:2] in _DOUBLE else name[0]
    given = name[len(surname) :]
    if not 1 <= len(given) <= 2 or not re.fullmatch(f"{_SURNAME}{_LETTER}+", name) or is_word(name):
        return False
    if re.fullmatch(_TITLE, given):
        return False
    usual = [character in GIVEN for character in given]
    if surname in _DOUBLE or surname in CLEAR_SURNAMES:
        return all(usual) or (sure and not is_word(name[:2]) and (any(usual) or not is_word(given)))
    return all(usual) or (sure and any(usual) and not is_word(name[:2]) and not is_word(given))


_OPENS = (
    "^|[^一-鿿]|[找请问是的由和与给叫谢了位科院为对让替帮跟及把被经过挂天]|咨询|联系|[您你]好|告诉|转告|通知|关于|对于"
)
_PERSON_DOES = (
    "[说问]|告诉|怀孕|[得做吃来去]了|患[有了]|确诊|被诊断|[今昨前][天年晚]|去年|最近|上周|上个月"
    "|[前这][几两][天年]|一直|平时|建议|[入住出]院|就诊|复[查诊]|主诉|自述|[开做]的"
    "|的(?:[爸妈父母儿女家丈妻孩]|化验|检查|报告|病[历情理例]|血[压糖常]|手术|体检|处方|电话|手机|身份证|住院|主治)"
)
_ENDS_A_TERM = (
    ".?(?:[市县区镇村路街省汤丸散片氏征穴酮胺酸素膏丹]|病(?![历情例史房人案重危了])"
    "|胶囊|颗粒|综合|注射|手术|试验|评分|分[级期型])"
)
_ENDS_A_NAME = f"[^一-鿿]|$|[男女因于的在是和与今现已曾给到]|{_PERSON_DOES}"


def _name_from(text: str, start: int, *, sure: bool) -> bool | Bounds:
    """The longest name that starts here and does not cut a word in two."""
    for end in range(min(start + 4, len(text)), start + 1, -1):
        closed = bool(followed(_ENDS_A_NAME, text, end))
        cuts_a_word = _begins_a_word(text, end - 1) and not (text[end - 1] in GIVEN and _begins_a_word(text, end))
        splits_a_word = not closed and (cuts_a_word or followed(_TITLE, text, end - 1))
        if _is_name(text[start:end], sure=sure and closed) and not splits_a_word:
            return (start, end)
    return False


def _after_label(match: Match) -> bool | Bounds:
    start = match.start("it")
    return _name_from(match.string, start, sure=True) or (
        len(match["it"]) <= 3
        and (not is_word(match["it"]) or match["it"][1] in GIVEN)
        and bool(followed(r"[^一-鿿]|$", match.string, match.end()))
    )


def _after_role(match: Match) -> bool | Bounds:
    text, start = match.string, match.start("it")
    found = _name_from(text, start, sure=True)
    if (
        text[start] == "应"
        or (match[0][0] in "帮替" and _cuts_a_word(text, match.start()))
        or _begins_a_term(text, start)
    ):  # 应 is "should".
        return False
    if isinstance(found, tuple) and found[1] == start + 2 and followed("性|[尼斯氏]", text, found[1]):
        return False
    if (
        re.search("(?:[师者刀助]|护士)[:：]", match[0])
        and not match[0].startswith("患者")
        and (labelled := _after_label(match))
    ):
        return labelled
    if isinstance(found, tuple) and match[0].startswith("我是") and not set(text[start + 1 : found[1]]) & set(GIVEN):
        return False
    if not isinstance(found, tuple) or text[start] in CLEAR_SURNAMES:
        return found
    if is_word(text[start : start + 2]) or _cuts_a_word(text, start):
        return bool(followed(_ENDS_A_NAME, text, found[1])) and found
    return found


def _cuts_a_word(text: str, start: int) -> bool:
    return start > 0 and is_word(text[start - 1 : start + 1])


def _name_ending(*, surname_alone: bool) -> Callable[[Match], bool | Bounds]:
    def check(match: Match) -> bool | Bounds:
        text, (start, end) = match.string, match.span("it")
        name = text[start:end]
        opens = bool(preceded(_OPENS, text, start, reach=2))
        if text[start - 1 : start + 1] == "谢谢" or name.startswith("谢谢"):
            return False
        if _cuts_a_word(text, start) and not (opens and name[0] in CLEAR_SURNAMES):
            return False
        if len(name) == 1 or name in _DOUBLE:
            is_clear = name in CLEAR_SURNAMES or name in _DOUBLE or (opens and name not in characters("never_alone"))
            # 向医生 is "to the doctor", but no one says "to the uncle" so.
            is_clear = is_clear or (
                opens and name not in "向任连应于常" and bool(followed("先生|女士|阿姨|[大老][爷妈伯]", text, end))
            )
            if name in "谢祝" and not preceded("[找是位的给叫]", text, start, reach=1):  # Thanks and good wishes.
                return False
            return surname_alone and is_clear and not is_word(text[start : end + 1])
        return _is_name(name, sure=opens) and (name[0] in CLEAR_SURNAMES or len(name) > 2 or opens)

    return check


def _follows_a_word(text: str, start: int) -> bool:
    if preceded("[-·]", text, start, reach=1):
        return False
    after_a_word = start > 1 and _is_listed(text[start - 2 : start])
    return after_a_word or bool(preceded(f"{_OPENS}|[同向将从听据见]", text, start, reach=2))


def _uncued(match: Match) -> bool | Bounds:
    text, start = match.string, match.start()
    # In 利巴韦林 and 美罗培南, what looks like a name starts inside a word that no dictionary has.
    found = _follows_a_word(text, start) and _name_from(text, start, sure=False)
    if not isinstance(found, tuple) or followed(_ENDS_A_TERM, text, found[1]):
        return False
    return not is_word(text[start : start + 2]) and not _cuts_a_word(text, start) and found


def _full_and_uncued(match: Match) -> bool | Bounds:
    found = _uncued(match)
    return isinstance(found, tuple) and found[1] - found[0] > 2 and found


def _acting(match: Match) -> bool | Bounds:
    name = match["it"]
    usual = (
        name[0] in CLEAR_SURNAMES or name[:2] in _DOUBLE or (len(name) > 2 and name[0] not in characters("never_alone"))
    )
    opens = preceded(_OPENS, match.string, match.start("it"), reach=2)
    whole = _is_whole(match.string, *match.span("it")) and not preceded("-", match.string, match.start("it"), reach=1)
    return usual and bool(opens) and whole and _is_name(name) and not is_word(name[:2])


def _acting_beside_another(match: Match) -> bool | Bounds:
    return match["it"][0] in CLEAR_SURNAMES + _FREQUENT and not _is_listed(match["it"]) and _acting(match)


def _is_telling(name: str) -> bool:
    """Whether the characters alone make it a name."""
    # The dictionary files many herbs under names, so what it has at all needs a clear surname.
    if name[0] not in CLEAR_SURNAMES and (
        len(name) < 3 or name[0] not in _FREQUENT or name[-1] == "子" or _is_listed(name)
    ):
        return False
    return _is_name(name) and not is_word(name[:2]) and not set(name[1:]).isdisjoint(_TELLING)


def _by_its_characters(match: Match) -> bool | Bounds:
    text, start = match.string, match.start()
    if not _follows_a_word(text, start):
        return False
    if _begins_a_term(text, start) or "谢谢" in text[max(0, start - 1) : start + 2]:
        return False
    for end in range(match.end(), start + 1, -1):
        if followed(_ENDS_A_TERM, text, end):
            return False
        # A name that the dictionary lacks may lose its last character to the next word, but a drug's name goes on.
        ends = followed(_ENDS_A_NAME, text, end) or _begins_a_word(text, end)
        if ends and _is_telling(text[start:end]) and _is_whole(text, start, end):
            return (start, end)
    return False


def _between_role_and_particulars(match: Match) -> bool:
    name = match["it"]
    return (
        set(name[1:]) <= set(GIVEN)
        and (bool(re.match(_SURNAME, name)) or name[0] in name[1] + "小阿")
        and name not in _NOT_NAMES
    )


def _before_particulars(match: Match) -> bool | Bounds:
    """Before "，女，25岁" even a word is a name."""
    opens = preceded("^|[^一-鿿]|我是|患者|病人", match.string, match.start(), reach=2)
    is_certain = opens and match["it"] not in _NOT_NAMES - words("also_names") and set(match["it"][1:]) <= set(GIVEN)
    return bool(is_certain and len(match["it"]) > 1) or _name_ending(surname_alone=False)(match)


def looks_like_a_name(value: str) -> bool:
    return len(value) > 1 and _is_name(re.sub(f"{_TITLE}$", "", value) or value, sure=True)


_TITLE = (
    "(?:副?主任|主治医[生师]|医生|医师|大夫|教授|护士|院长|药师|老师|先生|女士|小姐"
    "|阿姨|叔叔|大爷|大妈|奶奶|爷爷|师傅|同学|太太|老太|老伯|大[姐哥])"
)
_LABEL = (
    "(?:姓 {0,2}名|名字|全名|联系人|收件人|申请人|送检人|签名|签字|署名|陈述者|报告人"
    "|记录[者人]|审核[者人])(?:[是为叫:： ]{1,3}|(?=[^一-鿿]))"
    "|(?:我|他|她|本人|孩子|宝宝|儿子|女儿|患者|病人|父亲|母亲|爸爸?|妈妈?|老公|老婆|爱人|丈夫|妻子)名?叫做? ?"
)
_ROLE = (
    "(?:患者|病人|患儿|病员|产妇|孕妇|伤者|死者|家属|本人|我是|姓名|名叫|联系人?|监护人|医生|医师|大夫"
    "|护士长?|主任|教授|术者|助手|[一二]助|收件人|儿媳|女婿|婆婆|公公|岳[父母]|[发交转寄]给|[帮替]|住院医|麻醉师|主刀"
    "|儿子|女儿|父亲|母亲|爸爸?|妈妈?|老公|老婆|爱人|丈夫|妻子|哥哥|姐姐|弟弟|妹妹|爷爷"
    "|奶奶|外[公婆]|孙[子女]|孩子|宝宝|朋友|同事|其[子女父母妻夫]"
    r"|\d床|转告|通知|感谢|谢谢)[是为:：，, (（]{0,2}"
)
_PARTICULARS = r"[，, (（]{0,2}(?:[男女]性?[，,、 )）\d]|今年\d|\d{1,3}岁|身份证|住院号|手机|电话)"
_GIVEN_NAME = f"[{GIVEN}]"
_CANDIDATE = f"(?P<it>{_SURNAME}{_LETTER}{{0,2}}?)"

RULES = [
    Rule("name", f"(?:{_LABEL})(?P<it>{_FAMILIAR}|{_SURNAME}{_LETTER}{{1,3}}|[小阿]{_GIVEN_NAME})", _after_label),
    Rule(
        "name",
        f"(?:患者|患儿|病人|本人|产妇|我是|叫)(?P<it>{_LETTER}{{2,3}})[，, (（]{{1,2}}"
        f"(?:[男女][，,、 )）]|\\d{{1,3}}岁)",
        _between_role_and_particulars,
    ),
    Rule(
        "name",
        f"(?:我叫|姓名[:：]|患者[:：])(?P<it>{_LETTER}{_GIVEN_NAME}{{1,2}})(?!{HAN})",
        lambda match: not is_word(match["it"]),
    ),
    Rule("name", f"(?:小名|乳名)[叫是:：]{{1,2}}(?P<it>{_LETTER}{{2}})"),
    Rule("name", f"(?:[我他她]|免贵|患者|病人|医生|大夫)姓(?P<it>{_SURNAME})"),
    Rule(
        "name",
        f"(?:{_LABEL}|患者|病人)(?P<it>{_LETTER}{{2,6}}[·•]{_LETTER}{{2,5}})",
    ),
    Rule(
        "name",
        f"{_ROLE}(?P<it>{_SURNAME}{_LETTER})",
        _after_role,
        hint=f"{_ROLE}(?:{one_of(_DOUBLE)}|[{CLEAR_SURNAMES}]|[{_SINGLE}]{HAN}?{_GIVEN_NAME})",
    ),
    Rule(
        "name",
        f"{_CANDIDATE}{_TITLE}",
        _name_ending(surname_alone=True),
        hint=f"(?:{_SURNAME}|{_GIVEN_NAME}{HAN}?|[{CLEAR_SURNAMES}]{HAN}{{1,2}}){_TITLE}",
    ),
    Rule("name", f"{_CANDIDATE}{_PARTICULARS}", _before_particulars),
    Rule(
        "name",
        f"{_SURNAME}{_GIVEN_NAME}{{1,2}}",
        _by_its_characters,
        hint=f"{_SURNAME}(?:[{_TELLING}]{_GIVEN_NAME}?|{_GIVEN_NAME}[{_TELLING}])",
        vet=lambda found: _is_telling(found) or _is_telling(found[:2]) or _is_telling(found[1:] or found),
    ),
    Rule("name", f"(?P<it>{_SURNAME}{_GIVEN_NAME}{{1,2}})(?:{_PERSON_DOES})", _acting),
    Rule("name", f"(?:请|让|通知|联系)(?P<it>{_SURNAME}{_GIVEN_NAME}{{1,2}})[到来去]", _acting),
    Rule(
        "name",
        f"(?:护士|医生|同事|邻居|病友|朋友|我是|我叫)(?P<it>{_FAMILIAR})",
        lambda match: not _begins_a_word(match.string, match.end() - 1),
    ),
    Rule("name", f"[{CLEAR_SURNAMES}]{_GIVEN_NAME}{{2}}", _full_and_uncued),
    Rule("name", f"(?:[{CLEAR_SURNAMES}]|{one_of(_DOUBLE)}){_GIVEN_NAME}", _uncued, supporting=True),
    Rule("name", f"(?P<it>{_SURNAME}{_GIVEN_NAME}{{2}})(?={_ENDS_A_NAME})", _acting_beside_another, supporting=True),
]
