"""Words that share a key because either may stand for the plain word, but that do not stand for each other.

不能吃 and 没有吃 are both 不吃, yet one forbids and the other reports.
"""

import re
from functools import cache

_NOT_SWALLOWED = (
    r"(?:cream|gel|ointment|drops|spray|iodine|wash|suppositor|pessar|patch|lotion|rub\b|peroxide"
    r"|碘|酒精|栓|膏|洗|露|滴|喷|贴|凝胶|消毒)"
)
_SHADES = {
    "negation": (
        r"不(?<![能可]不)(?:能|可|要(?<!要不要)|宜|应(?<!应不应))|无法|没法|i can(?:not|'t)",
        r"不(?<!会不)会|没(?<!有没)(?![法办必用效])|未|i (?:do not|don't)",
    ),
    "certainty": (r"must|必须|务必|一定要", r"建议|最好|recommend|advis|good idea|best to"),
    "prospect": (r"(?<=\w )(?<!\bi )(?<!\bwe )will\b(?! i\b)", r"(?<=\w )(?<!\bi )(?<!\bwe )can\b(?! i\b)"),
    "route": (
        rf"[吃喝服]用?(?=[吗么?]|[^,。]{{0,3}}{_NOT_SWALLOWED})|(?:take|drink)(?= (?:\w+ ){{0,2}}\w*{_NOT_SWALLOWED})",
        rf"用(?<![服食饮作有管]用)(?=[吗么?]|[^,。]{{0,3}}{_NOT_SWALLOWED})|use(?= (?:\w+ ){{0,2}}\w*{_NOT_SWALLOWED})",
    ),
    "topic": ("吃东西", "喝东西"),
    "frequency": (r"每隔.{1,2}[天日周月]", r"每(?!隔).{0,2}[天日周月]"),
}
_CUES = {
    "negation": ("不", "无法", "没法", "i can"),
    "certainty": ("must", "必", "一定要"),
    "prospect": (" will ",),
    "route": ("用", " use "),
    "topic": ("喝东西",),
    "frequency": ("每隔",),
}
"""Of two texts that differ in a shade, one has one of these, which are far cheaper to look for."""
_KINDS = {"prospect": "certainty"}
_Found = tuple[str, list[tuple[int, int]], list[tuple[int, int]]]


@cache
def _patterns(kind: str) -> list[re.Pattern[str]]:
    return [re.compile(shade) for shade in _SHADES[kind]]


def other_shade(first: str, second: str) -> _Found | None:
    """The kind and the places, if one `plain` text has a shade in place of the other's."""
    first, second = first.lower(), second.lower()
    both = f" {first} {second}"
    for kind, cues in _CUES.items():
        if not any(map(both.__contains__, cues)):
            continue
        shades = _patterns(kind)
        surplus = len(shades[0].findall(first)) - len(shades[0].findall(second))
        if surplus and surplus * (len(shades[1].findall(first)) - len(shades[1].findall(second))) < 0:
            ours, theirs = shades if surplus > 0 else shades[::-1]
            return (
                _KINDS.get(kind, kind),
                [m.span() for m in ours.finditer(first)],
                [m.span() for m in theirs.finditer(second)],
            )
    return None
