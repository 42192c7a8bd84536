"""Whether a match is a person's name in Chinese, by its characters and by those around it."""

import re
from collections.abc import Callable

from .chinese_words import (
    CLEAR_SURNAMES,
    DOUBLE,
    FREQUENT,
    GIVEN,
    NOT_NAMES,
    SURNAME,
    TELLING,
    TITLE,
    begins_a_term,
    begins_a_word,
    cuts_a_word,
    is_coined,
    is_listed,
    is_name,
    is_telling,
    is_whole,
    is_word,
    opens_with_a_word,
)
from .rule import Bounds, Match, followed, preceded
from .words import characters, words

_OPENS = (
    "^|[^一-鿿]|[找请问是的由和与给叫谢了位科院为对让替帮跟及把被经过挂天随喊带陪]"
    "|刚才|[早晚]上|[上中下]午|[说我]|(?<!临)床|麻烦|兹有|谢[你您]"
    "|咨询|联系|[您你]好|告诉|转告|通知|告知|汇报|请示|关于|对于"
)
PERSON_DOES = (
    "[说问]|告诉|怀孕|[得做吃来去]了|患[有了]|确诊|查出|今年|[陪带][我他她]|家属|之[子女]"
    "|小朋友|[，,]?[你您]好|同意|自愿|也是|被诊断|[今昨前][天年晚]|去年|最近|上周|上个月"
    "|[前这][几两][天年]|一直|平时|建议|[入住出]院|就诊|复[查诊]|主诉|自述|[开做]的"
    "|的(?:[爸妈父母儿女家丈妻孩号]|老[公婆]|化验|检查|报告|病[历情理例]"
    "|血[压糖常]|手术|体检|处方|电话|手机|身份证|住院|主治)"
)
ENDS_A_TERM = (
    ".?(?:[市县区镇村路街省汤丸散片氏征穴酮胺酸素膏丹]|病(?![历情例史房人案重危了])"
    "|胶囊|颗粒|综合|注射|手术|试验|评分|分[级期型])"
)
ENDS_A_NAME = f"[^一-鿿]|$|[男女因于的在是和与今现已曾给到]|有(?![点些])|{PERSON_DOES}"
ROLE = (
    "(?:患者|病人|患儿|病员|产妇|孕妇|伤者|死者|家属|本人|我是|姓名|名叫|联系人?|监护人|医生|医师|大夫"
    "|护士长?|主任|教授|术者|助手|[一二]助|收件人|儿媳|女婿|婆婆|公公|岳[父母]|[发交转寄]给|[帮替]|住院医|麻醉师|主刀"
    "|儿子|女儿|父亲|母亲|爸爸?|妈妈?|老公|老婆|爱人|丈夫|妻子|我[哥姐弟妹姑舅叔姨嫂]|老伴|哥哥|姐姐|弟弟|妹妹|爷爷"
    "|奶奶|外[公婆]|孙[子女]|孩子|宝宝|朋友|同事|[其之][子女父母妻夫兄弟姐妹]"
    "|外甥女?|侄[子女儿]|[表堂][哥姐弟妹]|舅舅|叔叔|阿姨|姑[姑妈]|姥[姥爷]|嫂子"
    "|媳妇|[男女]友|闺蜜|室友|同学|新生儿|邻居|病友|学生|大名"
    "|(?:代办|代理|委托|陪同|陪护|见证|经办|受检|被保险|投保)人|[供受]者|(?:检验"
    "|核对|操作|检查|采样|执行)[者人]|[亲敬]爱的|尊敬的|药师|技师|检验师|治疗师|参保人|[壁邻临]床|家[父母]"
    r"|\d床|转告|通知|感谢|谢谢|兹有|兹证明|[您你]是)[是为:：，, (（]{0,2}"
)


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
        and (not is_word(match["it"]) or match["it"][1] in GIVEN)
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
            addressed = preceded("^|[^一-鿿]|[找请是给问挂]", text, start, reach=1)
            is_clear = is_clear or bool(
                addressed and name not in "向应连" and not followed(".{2}(?:处|指导)", text, end)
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


def _follows_a_word(text: str, start: int) -> bool:
    if preceded("[-·]", text, start, reach=1):
        return False
    after_a_word = start > 1 and is_listed(text[start - 2 : start])
    return after_a_word or bool(preceded(f"{_OPENS}|[同向将从听据见随兄弟姐妹妻夫父母]", text, start, reach=2))


def uncued(match: Match) -> bool | Bounds:
    text, start = match.string, match.start()
    # In 利巴韦林 and 美罗培南, what looks like a name starts inside a word that no dictionary has.
    found = _follows_a_word(text, start) and _name_from(text, start, sure=False)
    if not isinstance(found, tuple) or followed(ENDS_A_TERM, text, found[1]):
        return False
    return not opens_with_a_word(text[start : found[1]]) and not cuts_a_word(text, start) and found


def full_and_uncued(match: Match) -> bool | Bounds:
    found = uncued(match)
    return isinstance(found, tuple) and found[1] - found[0] > 2 and found


def acting(match: Match) -> bool | Bounds:
    name = match["it"]
    is_long = len(name) > 2 and name[0] not in characters("never_alone")
    usual = (
        name[0] in CLEAR_SURNAMES
        or name[:2] in DOUBLE
        or is_long
        or (name[0] in FREQUENT and name[1] in TELLING + "凡杰明军平华丹")
    )
    opens = preceded(_OPENS, match.string, match.start("it"), reach=2)
    whole = is_whole(match.string, *match.span("it")) and not preceded("-", match.string, match.start("it"), reach=1)
    return usual and bool(opens) and whole and is_name(name) and not opens_with_a_word(name)


def acting_beside_another(match: Match) -> bool | Bounds:
    return match["it"][0] in CLEAR_SURNAMES + FREQUENT and not is_listed(match["it"]) and acting(match)


def by_its_characters(match: Match) -> bool | Bounds:
    text, start = match.string, match.start()
    if not _follows_a_word(text, start):
        return False
    if begins_a_term(text, start) or "谢谢" in text[max(0, start - 1) : start + 2]:
        return False
    for end in range(match.end(), start + 1, -1):
        if followed(ENDS_A_TERM, text, end):
            return False
        # A name that the dictionary lacks may lose its last character to the next word, but a drug's name goes on.
        ends = followed(ENDS_A_NAME, text, end) or begins_a_word(text, end)
        if ends and is_telling(text[start:end]) and is_whole(text, start, end):
            return (start, end)
    return False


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
    is_certain = is_certain or (opens and has_both and match["it"][0] in CLEAR_SURNAMES)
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
