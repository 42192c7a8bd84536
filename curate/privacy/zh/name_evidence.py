"""Weighing a Chinese name that has no label or title: points for its characters, and for what stands on either side.

王晓岚 needs nothing around it, 高鹏 needs a sentence with room for a person, and 严冬 needs a role and a verb.
"""

import re
from collections.abc import Callable
from functools import lru_cache

from medcurate.curate.privacy.engine.rule import HAN, Bounds, Match, followed, preceded
from medcurate.curate.privacy.engine.words import characters, words

from .name_checks import ENDS_A_TERM, PERSON_DOES, ROLE
from .words import (
    CLEAR_SURNAMES,
    DOUBLE,
    FREQUENT,
    GIVEN,
    NOT_NAMES,
    SINGLE,
    TELLING,
    TITLE,
    begins_a_term,
    begins_a_word,
    is_listed,
    is_whole,
    is_word,
)

_ENOUGH = 7
_WORTH_A_LOOK = 3
_GIVEN, _TELLING, _PROSE = set(GIVEN), set(TELLING), set(characters("prose_characters"))
_CLOSING = set(characters("closing_characters"))
_SURNAME_POINTS = {
    **dict.fromkeys(SINGLE, 1),
    **dict.fromkeys(FREQUENT, 2),
    **dict.fromkeys("向应时常连单解成区支练谈封楼商", 0),
    **dict.fromkeys(CLEAR_SURNAMES, 3),
    **dict.fromkeys(DOUBLE, 4),
}
_WORDS = words("words_like_names")
_NAME_WORDS = words("given_words", "name_words")
_TERMS = NOT_NAMES - words("also_names")

_BEFORE = [
    (
        4,
        r"(?:值班|主治|管床|责任|接诊|主管|经治|麻醉|手术|上级)(?:医[生师]|护士"
        r"|大夫)[是为叫 ]?|户名|\d ?床|名?叫做|群主|班主任",
    ),
    (3, rf"{ROLE}|@|\d ?[床号][ ，,：:]?|敬礼\s{{0,4}}|(?:我[们家]|隔壁|楼[上下]|病房|单位|[科组村厂])的?"),
    (
        2,
        "[和与跟给帮替陪带让叫喊请找问把被劝]|[我他她][是和跟]|这是|[告通]知|告诉"
        "|联系|看望|提醒|关于|多亏|恭喜|麻烦|今日|老伴"
        r"|[今昨前明][天晚早]|最近|刚才|[早晚]上|[上中下]午|一下|\[NAME_\d{1,4}\][、，,和与及/ ]",
    ),
    (1, "^|[^一-鿿、]|[是的由为对说了及位后时]|发现|觉得|知道|看[到见]|听说|因为|但是|所以|如果"),
]
_AMONG_DRUGS = "(?:[吃服用予喝]|开[了的])[^，。；！？]{2,30}[、和]"
_AGE = r"[\d一两二三四五六七八九十]{1,3}"
_OF_A_PERSON = "化验|血[压糖]|报告|病[历情]|出院|处方|[妈爸]|丈夫|妻子|儿子|女儿|家属|电话|手机"
_AFTER = [
    (4, rf"收[，, ]|[到来去至]\d{{1,2}}号?(?:诊室|窗口)|{TITLE}|同志|小朋友|[，, ][男女]性?[，, ]"),
    (
        3,
        f"[，, (（]{{0,2}}(?:今年)?{_AGE}周?岁|[妈爸]{{2}}|[今昨前][天晚][来又没做吃去]|这人|患有|说[他她]|陪同|被诊断"
        f"|一起[去来]|的(?:{_OF_A_PERSON})|(?:[、和]{HAN}{{2,3}}){{0,4}}[两二三四五几等][人位名]",
    ),
    (
        2,
        f"{PERSON_DOES}|这[孩两几次段个]|那[边个天次]|他们|[两俩]人?[都是]"
        "|本人|结婚|夫妇|一家|醒了|[你您妈爸姐哥又刚摔诉]"
        "|[上下这]个?(?:礼拜|星期|周|月)|[今昨前明][天晚早日]|半夜|从小|小时候"
        "|喝[了完酒多]|晕倒|[走忘吐到去来开]了|[去过]世"
        "|生[了完]|怀[了的上]|不听|打电话|接到|的(?:糖化|肌酐|[药病伤腿脚手腰])"
        "|主刀|麻醉|查房|会诊|值班|签[字名收]|开具"
        "|调配|[核校]对|[审复]核|执行|记录|陪护|代[诉签]|预约|挂[个号]|[没不](?:吃"
        "|肯|想|愿|来|去|按时|舒服)|发烧|烧到|咳嗽"
        f"|拉肚子|术后|住[着在院]|[，, (（]{{0,2}}{_AGE}个多?月",
    ),
    (1, "[^一-鿿、]|$|[等各的还也都就已没不把被给让在是和与跟因于从到去来要想会吃做打有开查量换送看买用]"),
]


def _given_points(given: str) -> int:
    *first, last = (3 if each in _TELLING else -1 if each in _PROSE else 1 for each in given)
    points = sum(first) + (2 if given[-1] in _CLOSING else last)
    if len(given) == 1:
        return points
    if given in _NAME_WORDS or given[0] == given[1]:
        return max(points, 3) + 1
    return min(points + 1, 4) - 2 * is_word(given)


@lru_cache(maxsize=1 << 17)
def _full_name_points(name: str) -> int:
    surname = name[:2] if name[:2] in DOUBLE else name[0]
    given = name[len(surname) :]
    if surname not in _SURNAME_POINTS or not 1 <= len(given) <= 2 or not _GIVEN.issuperset(given):
        return 0
    if name in _TERMS or name[:2] in _TERMS or given in ("宝宝", "宝贝") or re.fullmatch(TITLE, given):
        return 0
    points = _SURNAME_POINTS[surname] + _given_points(given)
    if name in _WORDS:
        return points - 3
    if is_word(name):
        return points - (1 if name in NOT_NAMES or given in _TELLING or given in _CLOSING else 3)
    if len(given) == 2 and surname == name[0] and is_word(name[:2]):
        return points - (1 if given[1] in _TELLING or given[1] in _CLOSING or given in _NAME_WORDS else 3)
    # The dictionary files many herbs under names.
    if surname not in CLEAR_SURNAMES and is_listed(name):
        return points - (1 if surname in FREQUENT and name[-1] != "子" else 3)
    return points


@lru_cache(maxsize=1 << 16)
def _short_name_points(name: str) -> int:
    """老谭, 小蓝, 阿芳, 浩浩 or 子涵."""
    first, second = name[0], name[1]
    if name in NOT_NAMES or name == "宝宝":
        return 0
    if name in words("given_words"):
        return 4
    if first in "小老阿":
        points = max(
            _SURNAME_POINTS.get(second, 0) + 2, 4 * (first != "老" and second in TELLING + characters("pet_characters"))
        )
        return points - (2 if name in _WORDS or (is_word(name) and second not in FREQUENT + CLEAR_SURNAMES) else 0)
    if first == "大":
        return 3 * (second in CLEAR_SURNAMES + "伟鹏勇刚强壮" and not is_word(name))
    if second in "儿宝":
        return 4 * (first in characters("pet_characters") and name not in ("安宝", "康宝", "可儿"))
    if first == second:
        return 4 * (
            name in words("pet_names")
            or first in characters("pet_characters")
            or (first in _TELLING and not is_word(name))
        )
    if not _GIVEN.issuperset(name) or _TELLING.isdisjoint(name) or is_word(name):
        return 0
    return min(_given_points(name), 3 if is_listed(name) else 4)


def holds_a_full_name(run: str) -> bool:
    return any(
        _full_name_points(run[start:end]) >= _WORTH_A_LOOK
        for start in range(len(run) - 1)
        for end in range(start + 2, min(start + 4, len(run)) + 1)
    )


def holds_a_short_name(run: str) -> bool:
    pairs = (run[start : start + 2] for start in range(len(run) - 1))
    return any(_short_name_points(pair) >= _WORTH_A_LOOK for pair in pairs)


def _context_points(text: str, start: int, end: int) -> int:
    """Below zero, where the characters are pieces of other words."""
    if (
        followed(ENDS_A_TERM, text, end)
        or followed("小姐|大[夫爷妈姐哥]", text, end - 1)
        or begins_a_term(text, start)
        or "谢谢" in text[max(0, start - 1) : start + 2]
    ):
        return -_ENOUGH
    if text[start] in "于向" and is_word(text[max(0, start - 1) : start + 1]) and start:
        return -_ENOUGH
    before = next((points for points, cue in _BEFORE if preceded(cue, text, start, reach=12)), 0)
    after = next((points for points, cue in _AFTER if followed(cue, text, end)), 0)
    if before < 3 and after < 2 and preceded(_AMONG_DRUGS, text, start):
        return -_ENOUGH
    # In 利巴韦林 and 罗哌卡因, what looks like a name is part of a word that no dictionary has.
    opens = before or text[start - 1] == "、" or (start > 1 and is_listed(text[start - 2 : start]))
    another_follows = end + 3 <= len(text) and _full_name_points(text[end : end + 3]) >= _ENOUGH
    closes = after or another_follows or text[end] == "、" or begins_a_word(text, end)
    if not opens or not closes or preceded("[-·]", text, start, reach=1) or followed("[-·][一-鿿]", text, end):
        return -_ENOUGH
    # The segmenter gives a name's edge to the next word now and then, so two good cues outweigh it.
    return before + after - (0 if is_whole(text, start, end) else 2 if before and after else _ENOUGH)


def _weighed(match: Match, ends: range, points_of: Callable[[str], int], enough: int) -> bool | Bounds:
    text, start = match.string, match.start()
    for end in ends:
        points = points_of(text[start:end])
        if points >= _WORTH_A_LOOK and points + _context_points(text, start, end) >= enough:
            return (start, end)
    return False


def full_name(match: Match) -> bool | Bounds:
    return _weighed(match, range(match.end(), match.start() + 1, -1), _full_name_points, _ENOUGH)


def short_name(match: Match) -> bool | Bounds:
    return _weighed(match, range(match.end(), match.end() + 1), _short_name_points, _ENOUGH)


def pet_name(match: Match) -> bool:
    """汤圆 is food, unless it has an age or a mother."""
    return bool(preceded("^|[^一-鿿]|[家是子儿宝叫带]", match.string, match.start(), reach=1))


def minority_name(match: Match) -> bool:
    """Tibetan, Uyghur and Mongolian names have no surname, and are made of a few well-known parts."""
    return _context_points(match.string, *match.span()) >= (1 if len(match[0]) > 2 else 3)


def _is_no_drug(match: Match) -> bool:
    """Brands are made of the same lucky characters as names: 康忻, 欣康."""
    return not preceded("(?:[吃服用予喝]|开[了的]|注射|换成)[^，。；！？]{0,30}", match.string, match.start())


def beside_an_identifier(match: Match) -> bool | Bounds:
    return _weighed(
        match, range(match.end(), match.start() + 1, -1), _full_name_points, _ENOUGH - 2 * _is_no_drug(match)
    )


def short_beside_an_identifier(match: Match) -> bool | Bounds:
    return _weighed(match, range(match.end(), match.end() + 1), _short_name_points, _ENOUGH - _is_no_drug(match))
