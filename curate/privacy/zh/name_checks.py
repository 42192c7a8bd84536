"""Whether a match is a person's name in Chinese, by its characters and by those around it."""

import re
from collections.abc import Callable

from medcurate.curate.privacy.engine.rule import Bounds, Match, followed, preceded
from medcurate.curate.privacy.engine.words import characters, one_of, words

from .words import (
    CLEAR_SURNAMES,
    DOUBLE,
    GIVEN,
    NOT_NAMES,
    SURNAME,
    TELLING,
    TITLE,
    begins_a_term,
    begins_a_word,
    cuts_a_word,
    is_coined,
    is_name,
    is_whole,
    is_word,
)

_OPENS = (
    "^|[^一-鿿]|[找请问是的由和与给叫谢了位科院为对让替帮跟及把被经过挂天随喊带陪]"
    "|刚才|[早晚]上|[上中下]午|[说我]|(?<!临)床|麻烦|兹有|谢[你您]"
    "|咨询|联系|[您你]好|告诉|转告|通知|告知|汇报|请示|关于|对于"
)
PERSON_DOES = (
    "[说问]|告诉|怀孕|[得做吃来去]了|患[有了]|确诊|查出|今年|[陪带][我他她]|家属|之[子女父母妻夫]"
    "|小朋友|[，,]?[你您]好|同意|自愿|也是|被诊断|[今昨前][天年晚]|去年|最近|上周|上个月"
    "|[前这][几两][天年]|一直|平时|建议|[入住出]院|就诊|复[查诊]|主诉|自述|[开做]的"
    "|的(?:[爸妈父母儿女家丈妻孩号]|老[公婆]|化验|检查|报告|病[历情理例]"
    "|血[压糖常]|手术|体检|处方|电话|手机|身份证|住院|主治)"
)
ENDS_A_TERM = (
    ".?(?:[市县区镇村路街省汤丸散片氏征穴酮胺酸素膏丹]|病(?![历情例史房人案重危了])"
    "|胶囊|颗粒|综合|注射|手术|试验|评分|分[级期型])"
)
ENDS_A_NAME = f"[^一-鿿]|$|[男女因于的在是和与今现已曾给到]|有(?![点些])|发[烧热]|咳嗽|术后|预约|诉|{PERSON_DOES}"
ROLE = f"{one_of(words('roles'))}[是为:：，, (（]{{0,2}}"


def _name_from(text: str, start: int, *, sure: bool) -> bool | Bounds:
    """The longest name that starts here and does not cut a word in two."""
    for end in range(min(start + 4, len(text)), start + 1, -1):
        closed = bool(followed(ENDS_A_NAME, text, end))
        cuts_a_word = begins_a_word(text, end - 1) and not (text[end - 1] in GIVEN and begins_a_word(text, end))
        splits_a_word = not closed and (cuts_a_word or followed(TITLE, text, end - 1))
        if is_name(text[start:end], sure=sure and closed) and not splits_a_word:
            return (start, end)
    return False


def after_label(match: Match) -> bool | Bounds:
    start = match.start("it")
    return _name_from(match.string, start, sure=True) or (
        len(match["it"]) <= 3
        and (not is_word(match["it"]) or match["it"][1] in GIVEN or match[0].startswith(("我叫", "姓名")))
        and bool(followed(r"[^一-鿿]|$", match.string, match.end()))
    )


def after_role(match: Match) -> bool | Bounds:
    text, start = match.string, match.start("it")
    found = _name_from(text, start, sure=True)
    if (
        text[start] == "应"
        or (match[0][0] in "帮替" and cuts_a_word(text, match.start()))
        or begins_a_term(text, start)
    ):  # 应 is "should".
        return False
    if isinstance(found, tuple) and found[1] == start + 2 and followed("性|[尼斯氏]", text, found[1]):
        return False
    if (
        re.search("(?:[师者刀助]|护士)[:：]", match[0])
        and not match[0].startswith("患者")
        and (labelled := after_label(match))
    ):
        return labelled
    if isinstance(found, tuple) and match[0].startswith("我是") and not set(text[start + 1 : found[1]]) & set(GIVEN):
        return False
    if not isinstance(found, tuple) or text[start] in CLEAR_SURNAMES:
        return found
    if is_word(text[start : start + 2]) or cuts_a_word(text, start):
        return bool(followed(ENDS_A_NAME, text, found[1])) and found
    return found


def name_ending(*, surname_alone: bool) -> Callable[[Match], bool | Bounds]:
    def check(match: Match) -> bool | Bounds:
        text, (start, end) = match.string, match.span("it")
        name = text[start:end]
        opens = bool(preceded(_OPENS, text, start, reach=2))
        if text[start - 1 : start + 1] == "谢谢" or name.startswith("谢谢"):
            return False
        if cuts_a_word(text, start) and not (opens and name[0] in CLEAR_SURNAMES):
            return False
        if len(name) == 1 or name in DOUBLE:
            is_clear = name in CLEAR_SURNAMES or name in DOUBLE or (opens and name not in characters("never_alone"))
            # 向医生 is "to the doctor", but no one says "to the uncle" so.
            is_clear = is_clear or (
                opens and name not in "向任连应于常" and bool(followed("先生|女士|阿姨|[大老][爷妈伯]", text, end))
            )
            addressed = preceded("^|[^一-鿿]|[找请是给问挂和谢]", text, start, reach=1)
            is_clear = is_clear or bool(
                addressed
                and name not in "向应时"
                and (name != "连" or followed("..和", text, end))
                and not followed(".{2}(?:处|指导)", text, end)
            )
            if name in "谢祝" and not preceded(
                "[找是位的给叫知报示请问]", text, start, reach=1
            ):  # Thanks and good wishes.
                return False
            is_a_word = is_word(text[start : end + 1]) and not (addressed and followed("大[夫爷妈]", text, end))
            return surname_alone and is_clear and not is_a_word
        if (
            opens
            and len(name) == 2
            and name[1] in TELLING
            and name not in NOT_NAMES
            and followed("副?主任医|主治|[住总]院医", text, end)
        ):
            return True
        return is_name(name, sure=opens) and (name[0] in CLEAR_SURNAMES or len(name) > 2 or opens)

    return check


def acting_with_rare_characters(match: Match) -> bool:
    name = match["it"]
    return bool(
        preceded(_OPENS, match.string, match.start(), reach=2)
        and is_name(name, sure=True)
        and not begins_a_term(match.string, match.start())
        and is_whole(match.string, *match.span("it"))
        and is_coined(name)
    )


def closing_a_phrase(match: Match) -> bool:
    """Where only a person fits, two characters are enough, and they may be a word: 我是苗壮的妈妈."""
    name = match["it"]
    is_plain = name in NOT_NAMES - words("also_names") or (is_word(name) and name[-1] not in TELLING)
    return not is_plain and not followed(ENDS_A_TERM, match.string, match.end("it"))


def between_role_and_particulars(match: Match) -> bool:
    name = match["it"]
    usual = set(name[1:]) <= set(GIVEN) and (bool(re.match(SURNAME, name)) or name[0] in name[1] + "小阿")
    has_both = followed(r"[，, ][男女]性?[，, ]\d{1,3}岁", match.string, match.end("it"))
    is_foreign = has_both and sum(is_word(name[n : n + 2]) for n in range(len(name) - 1)) <= len(name) // 4
    return bool(usual or is_foreign or is_coined(name)) and name not in NOT_NAMES


def before_particulars(match: Match) -> bool | Bounds:
    """Before "，女，25岁" even a word is a name."""
    opens = preceded("^|[^一-鿿]|我是|患者|病人", match.string, match.start(), reach=2)
    is_certain = opens and match["it"] not in NOT_NAMES - words("also_names") and set(match["it"][1:]) <= set(GIVEN)
    has_both = followed(r"[，, ][男女]性?[，, ]\d{1,3}岁", match.string, match.end("it"))
    is_certain = is_certain or (
        opens
        and has_both
        and (match["it"][0] in CLEAR_SURNAMES or match["it"][-1] in GIVEN or not is_word(match["it"]))
    )
    return bool(is_certain and len(match["it"]) > 1) or name_ending(surname_alone=False)(match)


def familiar(match: Match) -> bool:
    """小赵, 老孙 and 周姐, but not the middle of 缩小范围 or 一周姐姐."""
    text, (start, end) = match.string, match.span("it")
    opens = preceded(f"{_OPENS}|{ROLE}|隔壁|我们|我家", text, start, reach=6) and not preceded(
        r"[\d一两几每上下半]", text, start, reach=1
    )
    is_clear = not set(match[0]).isdisjoint(CLEAR_SURNAMES) and not is_word(match[0])
    acts = followed(
        f"[，,：:]|{PERSON_DOES}|[让给叫也家把帮刚]|已经|正在|还|又|每[天周个]|一[个起]|[你您]", text, match.end()
    )
    goes_on = begins_a_word(text, match.end() - 1) and not followed(PERSON_DOES, text, match.end())
    is_a_term = match[0] in NOT_NAMES or begins_a_term(text, start) or followed(ENDS_A_TERM, text, end)
    return bool(opens and (is_clear or acts) and not goes_on and not is_a_term)


def doubled(match: Match) -> bool:
    """A child's pet name, such as 朵朵, but not 天天 or 健健康康."""
    first, second = match["it"][0], match["it"][1]
    return (
        first == second and first in characters("pet_characters") and not followed(r"(.)\1", match.string, match.end())
    )


def titled_beside_an_identifier(match: Match) -> bool:
    """Any surname will do, unless it is the end of a word or "to", "even" and "that" before a plain title."""
    text, start = match.string, match.start()
    is_grammar = match["it"] in "向连那别查应时来过任常于" and followed(
        "医生|医师|大夫|护士|老师|同学", text, start + 1
    )
    return (
        not is_grammar
        and not cuts_a_word(text, start)
        and not begins_a_term(text, start)
        and bool(preceded(_OPENS, text, start, reach=2))
    )
