"""What a run of Han characters is by itself: a word, a term or a name."""

import re
from functools import lru_cache
from itertools import accumulate

from medcurate.curate.privacy.engine.rule import HAN
from medcurate.curate.privacy.engine.words import characters, one_of, words

CLEAR_SURNAMES, GIVEN = characters("clear_surnames"), characters("given_characters")
SINGLE = characters("clear_surnames", "other_surnames")
DOUBLE = words("double_surnames")
SURNAME = f"(?:{one_of(DOUBLE)}|[{SINGLE}])"
SURNAME_START = SINGLE + "".join(sorted({name[0] for name in DOUBLE}))
"""Python skips quickly to a pattern that opens with a set of characters, but not to one that opens with a choice."""
TELLING = "".join(sorted(set(GIVEN) - set(characters("everyday_characters"))))
FREQUENT = characters("frequent_surnames")
_NEVER_GIVEN = characters("never_given")
LETTER = f"(?:(?![{_NEVER_GIVEN}]){HAN})"
NOT_NAMES = words("not_names")


TITLE = (
    "(?:副?主任|主治医[生师]|医生|医师|大夫|教授|护士|院长|药师|技师|护师|博士|院士|老师|老?先生|女士|小姐"
    "|阿姨|叔叔|大爷|大妈|奶奶|爷爷|师傅|同学|太太|老太|老伯|伯伯|婆婆|大[姐哥])"
)


@lru_cache(maxsize=1 << 16)
def is_word(text: str) -> bool:
    """Whether the dictionary has it as anything but a name."""
    import rjieba

    if text in NOT_NAMES:
        return True
    tagged = rjieba.tag(text, False)
    return len(tagged) == 1 and not tagged[0][1].startswith("nr")


def begins_a_term(text: str, start: int) -> bool:
    return any(text[start : start + length] in NOT_NAMES for length in (3, 4) if start + length <= len(text))


def is_listed(text: str) -> bool:
    import rjieba

    return len(rjieba.cut(text, False)) == 1


def is_whole(text: str, start: int, end: int) -> bool:
    """Whether the sentence's words leave these bounds standing: in 检查过程中发现, 程中发 is three pieces of words."""
    import rjieba

    left = max(0, start - 6)
    edges = set(accumulate(map(len, rjieba.cut(text[left : end + 6], False)), initial=left))
    return start in edges and end in edges


def begins_a_word(text: str, place: int) -> bool:
    return any(place + length <= len(text) and is_word(text[place : place + length]) for length in (2, 3))


def is_name(name: str, *, sure: bool = False) -> bool:
    """`sure` says that the context leaves room for little else, so rare characters may be part of it."""
    surname = name[:2] if name[:2] in DOUBLE else name[0]
    given = name[len(surname) :]
    if not 1 <= len(given) <= 2 or not re.fullmatch(f"{SURNAME}{LETTER}+", name) or is_word(name):
        return False
    if re.fullmatch(TITLE, given) or (name[:2] in NOT_NAMES and name[2:] in ("和", "可", "有", "多", "同")):
        return False
    usual = [character in GIVEN for character in given]
    if surname in DOUBLE or surname in CLEAR_SURNAMES:
        return all(usual) or (sure and not is_word(name[:2]) and (any(usual) or not is_word(given)))
    return all(usual) or (sure and any(usual) and not is_word(name[:2]) and not is_word(given))


def cuts_a_word(text: str, start: int) -> bool:
    return start > 0 and is_word(text[start - 1 : start + 1])


def is_coined(name: str) -> bool:
    """Whether the segmenter takes it, or a part of it, for a proper noun, as it does with 巴特尔 and 扎西卓玛."""
    import rjieba

    tags = [tag for _, tag in rjieba.tag(name, True)]
    return any(tag.startswith("nr") for tag in tags) and all(tag.startswith(("nr", "ns", "nz")) for tag in tags)


def is_called(given: str) -> bool:
    """A given name with no surname, said to its bearer."""
    return given not in NOT_NAMES and (
        given in words("given_words") or (not is_word(given) and not set(given).isdisjoint(TELLING))
    )


def looks_like_a_name(value: str) -> bool:
    return len(value) > 1 and is_name(re.sub(f"{TITLE}$", "", value) or value, sure=True)
