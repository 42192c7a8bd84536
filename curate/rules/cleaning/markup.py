"""Removing HTML remains. Only what is surely a tag goes: `a<b and c>d` is clinical notation."""

import html
import re
from html.entities import html5

BLOCKS = (
    "p|div|br|hr|h[1-6]|ul|ol|dl|dt|dd|table|thead|tbody|tfoot|caption|blockquote|pre|section|article|header|footer"
    "|nav|aside|main|figure|figcaption|center|form|html|head|body|title|details|summary|tr|li"
)
INLINE = (
    "a|b|i|u|s|em|strong|span|font|small|big|mark|abbr|cite|code|ins|del|strike|img|meta|link|input|button|label"
    "|iframe|video|audio|source|col|colgroup|wbr|o:p|td|th|sup|sub|script|style|noscript"
)
# Alone and bare, these are as likely to be a blank to fill in: "for <label> days".
WORDS = frozenset(
    """label source link input button video audio code title summary details form section article header footer main
    figure caption body head center mark small big cite meta style script del strike""".split()  # noqa: SIM905
)
VALUE = r"""(?:"[^"<>]*"|'[^'<>]*'|[^\s"'<>]+)"""
ATTRIBUTES = rf"(?:\s+(?:[a-z][\w:-]+\s*=\s*{VALUE}|nowrap|checked|disabled|controls|hidden|async|defer|required))*"
TAG = re.compile(rf"<(/?)({BLOCKS}|{INLINE})({ATTRIBUTES})\s*/?>", re.IGNORECASE)
ENTITY = re.compile(r"&(?:#\d{1,7}|#[xX][0-9a-fA-F]{1,6}|[A-Za-z][A-Za-z0-9]{1,30});")
SIGN_OF_TAGS = rf"(?i)</?(?:{BLOCKS}|{INLINE})[\s/>]|<!--|<!doctype"

# An opening with no end stops at the next opening, which keeps these linear.
UNSEEN = re.compile(
    r"<(script|style|noscript)\b[^<>]*>(?:(?!<\1).)*?</\1\s*>|<!-->|<!--(?:(?!<!--).)*?-->|<!doctype[^<>]*>",
    re.IGNORECASE | re.DOTALL,
)
STRUCK = re.compile(
    r"<(del|s|strike)(?:\s[^<>]*=[^<>]*)?>((?:(?!<\1[\s>]).)*?)</\1\s*>( ?)"
    r"|<(span|font)\s[^<>]*line-through[^<>]*>(?:(?!<\4[\s>]).)*?</\4\s*>( ?)",
    re.IGNORECASE | re.DOTALL,
)
RAISED_OR_LOWERED = re.compile(rf"<(sup|sub){ATTRIBUTES}\s*>((?:(?!<su[pb]).){{0,200}}?)</\1\s*>", re.IGNORECASE)
CODE = re.compile(r"(```.*?```|`[^`\n]+`|<pre><code>(?:(?!<pre>).)*?</code></pre>)", re.DOTALL)
MARKDOWN_ROW = re.compile(r"^[ \t]*\|.*$", re.MULTILINE)
BREAK = re.compile(r"<br\s*/?>", re.IGNORECASE)
BLOCK_NAME = re.compile(BLOCKS)
LINE, CELL = "\x00", "\x01"  # Stand-ins while tags are removed; control characters are gone by then.
GAP = re.compile(rf"[\s{LINE}{CELL}]+")


def without_tags(text: str) -> str:
    """Text without its tags, outside code."""
    pieces = CODE.split(text)
    closed = {name.lower() for slash, name, _ in TAG.findall(text) if slash}
    pieces[::2] = [_strip(piece, closed) for piece in pieces[::2]]
    stripped = "".join(pieces)
    return text if stripped == text else GAP.sub(_gap, stripped).strip()


def without_entities(text: str) -> str:
    pieces = CODE.split(text)
    pieces[::2] = [ENTITY.sub(_character, piece) for piece in pieces[::2]]
    return "".join(pieces)


def _strip(text: str, closed: set[str]) -> str:
    def replace(tag: re.Match[str]) -> str:
        slash, name, attributes = tag[1], tag[2].lower(), tag[3]
        after_operand = re.fullmatch("[A-Za-z0-9]", tag.string[tag.start() - 1 : tag.start()])
        if len(name) == 1 and name not in closed and not attributes and after_operand:
            return tag[0]  # As in a<b>c.
        if name in WORDS and name not in closed and tag[0].lower() == f"<{name}>" and "html" not in closed:
            return tag[0]
        if name in ("td", "th"):
            return "" if slash else CELL
        if name == "sup" and not slash:
            return "^"
        if name == "li" and not slash:
            return f"{LINE}- "
        return LINE if BLOCK_NAME.fullmatch(name) else ""

    text = MARKDOWN_ROW.sub(lambda row: BREAK.sub("; ", row[0]), STRUCK.sub(_unstruck, UNSEEN.sub("", text)))
    return TAG.sub(replace, RAISED_OR_LOWERED.sub(_on_the_line, text))


def _unstruck(found: re.Match[str]) -> str:
    """Struck text goes with its tags. Around a whole text, <s> and </s> are a model's marks of its start and end."""
    if found[1] == "s" and found[0].strip() == found.string.strip():
        return found[2]
    before, after = found.string[found.start() - 1 : found.start()], found.string[found.end() : found.end() + 1]
    spaced = found[3] or found[5] or (before.isdigit() and after.isdigit())
    return " " if spaced and before.strip() else ""


def _on_the_line(found: re.Match[str]) -> str:
    """10<sup>9</sup> as 10^9 and CO<sub>2</sub> as CO2, never joining two numbers into one."""
    inner = TAG.sub("", found[2]).strip()
    before, after = found.string[found.start() - 1 : found.start()], found.string[found.end() : found.end() + 1]
    if not inner or re.fullmatch(r"st|nd|rd|th|[®™*†]|\[.*\]", inner):
        return inner
    if after.isdigit() or " " in inner:
        inner = f"({inner})"
    if found[1].lower() == "sup":
        return f"^{inner}"
    return f"_{inner}" if before.isdigit() else inner


def _gap(found: re.Match[str]) -> str:
    gap = found[0]
    cells = gap.count(CELL)
    if LINE not in gap:
        return " |" * cells + " " if cells else gap
    # A row's first cell needs no bar, but an empty cell keeps its column.
    return ("\n\n" if "\n\n" in gap and not cells else "\n") + "| " * max(gap.rpartition(LINE)[2].count(CELL) - 1, 0)


def _character(entity: re.Match[str]) -> str:
    if entity[0][1] != "#" and entity[0][1:] not in html5:
        return entity[0]
    return html.unescape(entity[0]).replace("\xa0", " ")
