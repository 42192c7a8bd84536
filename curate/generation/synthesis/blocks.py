"""A book's lines, grouped under the marks that open them: headings, cases, questions, answers and numbered items."""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

Kind = Literal["text", "heading", "case", "questions", "question", "answer", "analysis", "item"]

_CHINESE_DIGITS = "一二三四五六七八九十"
_NUMBER = rf"(?P<number>\d{{1,4}}|[{_CHINESE_DIGITS}]{{1,3}})"
_ITEM = re.compile(rf"[(（]?{_NUMBER}(?:[)）、．]|\.(?!\d))\s*")
_LABELS: dict[Kind, str] = {
    "case": r"(?:clinical )?case(?: study| report| analysis| history| presentation| scenario)?"
    r"|(?:典型)?(?:病例|案例)(?:分析|摘要|介绍|简介|讨论)?|病历摘要",
    "questions": r"(?:(?:review|study|short[- ]answer|self[- ]assessment|practice) )?questions"
    r"|简答题|问答题|论述题|思考题|复习题|习题|(?:单项|多项)?选择题",
    "question": r"question|q|问题|問題|提问|问|問",
    "answer": r"(?:model |suggested |correct )?answers?(?: key)?|ans|a|(?:参考|正确|标准)?答案(?:要点)?|解答|回答|答",
    "analysis": r"analysis|discussion|explanation|rationale|分析|讨论|解析",
}
_AFTER_NUMBER = r"[、)）．]|\.(?!\d)| [-–—]|\s(?=[^ -~])"
# A label is followed by a colon, or is bracketed, or has a number, or stands alone on its line.
_MARKS = {
    kind: re.compile(
        rf"[【\[]?(?:{words})(?: ?{_NUMBER})?(?:[】\]] ?[:：]?| ?[:：]|$|(?(number)(?:{_AFTER_NUMBER})|(?!)))\s*",
        re.IGNORECASE,
    )
    for kind, words in _LABELS.items()
}
_HEADING = re.compile(r"(#{1,6}) +")
_CHAPTER = re.compile(
    rf"(?:chapter \d+\b|第[\d{_CHINESE_DIGITS}百]+[章节篇])[^.。]{{0,60}}$|[-=*_]{{3,}}$", re.IGNORECASE
)
_BOLD_OPENING = re.compile(r"^\*\*(.+?)\*\*")
_INLINE_MARK = re.compile(
    r"(?<=[?？。])[ \t]*(?=(?:答案?|Answer|A)[:：]|【答案】)|(?<=\D[.。])[ \t]*(?=(?:问题?|Question|Q)[:：])"
)
QUESTION_MARKS = ("?", "？")


@dataclass
class MarkedBlock:
    kind: Kind
    line: int
    raw: list[str]
    """Its lines as the book has them."""
    opening: str
    """The first line without its mark."""
    number: int | None = None
    level: int = 0
    """Of a Markdown heading."""

    @property
    def body(self) -> str:
        return "\n".join(self.raw[1:]).strip()

    @property
    def text(self) -> str:
        return "\n".join([self.opening, *self.raw[1:]]).strip()


def blocks(text: str) -> list[MarkedBlock]:
    found = [MarkedBlock("text", 1, [""], "")]
    for number, line in _lines(text):
        if block := _opened_by(line, number):
            if block.kind == "answer" and block.text:
                found += _unmarked_question(found[-1], number)
            found.append(block)
        else:
            found[-1].raw.append(line)
    return found


def _unmarked_question(before: MarkedBlock, line: int) -> list[MarkedBlock]:
    """Takes from the block its last line, if that asks what an answer is about to answer."""
    last = max((place for place, text in enumerate(before.raw) if text.strip()), default=0)
    if before.kind in ("question", "item") or not (last and before.raw[last].endswith(QUESTION_MARKS)):
        return []
    asked, before.raw = before.raw[last:], before.raw[:last]
    return [MarkedBlock("question", max(1, line - len(asked)), asked, asked[0].strip())]


def _lines(text: str) -> Iterator[tuple[int, str]]:
    fenced = False
    for number, line in enumerate(text.splitlines(), 1):
        if line.startswith("```"):
            fenced = not fenced
        elif not fenced:
            yield from ((number, part.rstrip()) for part in _INLINE_MARK.split(line))


def _opened_by(line: str, number: int) -> MarkedBlock | None:
    rest, level = line.strip(), 0
    if heading := _HEADING.match(rest):
        rest, level = rest[heading.end() :], len(heading[1])
    standing_out = bool(level or _BOLD_OPENING.fullmatch(rest))
    rest = _BOLD_OPENING.sub(r"\1", rest)
    item = _ITEM.match(rest)
    rest = rest[item.end() :] if item else rest
    for kind, mark in _MARKS.items():
        if found := mark.match(rest):
            return MarkedBlock(kind, number, [line], rest[found.end() :], _number(found) or _number(item), level)
    if standing_out and rest.endswith(QUESTION_MARKS) and not item:
        return MarkedBlock("question", number, [line], rest, None, level)
    if item and (not level or rest.endswith(QUESTION_MARKS)):
        return MarkedBlock("item", number, [line], rest, _number(item), level)
    return MarkedBlock("heading", number, [line], rest, None, level) if level or _CHAPTER.match(rest) else None


def _number(found: re.Match[str] | None) -> int | None:
    if not (found and (digits := found["number"])):
        return None
    if digits.isdigit():
        return int(digits)
    tens, ten, ones = digits.rpartition("十")
    return 10 * bool(ten) * int(unicodedata.numeric(tens[:1] or "1")) + int(unicodedata.numeric(ones[:1] or "0"))
