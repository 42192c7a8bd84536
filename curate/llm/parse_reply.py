"""Finding the verdict in a reply, whatever form it takes. What is in doubt is Unreadable, never a guess."""

import json
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .requests import Unreadable, without_reasoning

OVERALL = (
    "overall_score",
    "final_score",
    "total_score",
    "overall",
    "总分",
    "总体评分",
    "综合评分",
    "最终评分",
    "总评分",
)
SCORE_NAMES = (*OVERALL, "score", "rating", "评分", "得分", "分数")

# The look-ahead refuses the start of a range ("7-8"), of a longer number, or of a percentage.
_NUMBER = r"([-−]?\d+(?:\.\d+)?)(?![\d%a-z]|[.,]\d|[ ]*(?:[-–~到至]|to|or)[ ]*\d)"
_SCALE = r"(?:\s*分)?(?:\s*[(,]?\s*(?:/|out of|满分)\s*(\d+))?"
_VALUE = _NUMBER + _SCALE
_LINK = r"""(?:\s*\([^()]{0,24}\))?["'\s]*(?:[:=>]|\b(?:is|of)\b|为|是)*["'\s\[]*"""
_REFUSAL = re.compile(
    r"(i'm sorry|i am sorry|sorry|i apologi[sz]e|as an ai\b.{0,40}?|unfortunately)?[,. ]*(but )?"
    r"i(?: can(?:no|')t| won't| will not|(?:'m| am) (?:unable|not able) to) (help|assist|comply|fulfil|answer|do that)"
    r"|(很|非常)?(抱歉|对不起)?[,。 ]*(作为.{0,15})?我?(无法|不能)(回答|协助|帮助|帮你|帮您|提供(该|此|这|相关)|满足)"
)
LONGEST_REFUSAL = 300
SYNONYMS = {
    "medicine": ("medical", "医学", "医疗"),
    "other": ("non-medical", "general", "其他", "其它", "非医学"),
    "tie": ("draw", "平局"),
    "domain": ("label", "category", "领域", "类别"),
    "winner": ("better", "verdict", "胜者", "更好的回答"),
}
FIELD_LABELS = {"question": "(?:new )?question|q|新?问题|问", "answer": "answer|答案?|回答"}


def object_schema(**properties: str | Sequence[str]) -> dict[str, Any]:
    """A schema in the subset that both providers enforce. Each value is a JSON type, or a list of allowed words."""
    return {
        "type": "object",
        "properties": {
            name: {"type": kind} if isinstance(kind, str) else {"type": "string", "enum": list(kind)}
            for name, kind in properties.items()
        },
        "required": list(properties),
        "additionalProperties": False,
    }


def read_text(reply: str) -> str:
    """Free text. Servers without a refusal field refuse in plain words."""
    text = without_reasoning(reply)
    if len(text) < LONGEST_REFUSAL and _REFUSAL.match(_plain(text).replace("’", "'")):
        raise Unreadable("it is a refusal")
    return text


def read_field(reply: str, name: str) -> str:
    """A question or an answer, without the label, the tags or the JSON that a model may put around it."""
    text = read_text(reply)
    if re.match(r'(```\w*\s*)?\{\s*"', text):
        value = (find_object(text, [name]) or {}).get(name)
        if not isinstance(value, str):
            raise Unreadable(f"its JSON holds no {name}")
        text = value
    text = re.sub(rf"^<{name}>|</{name}>$", "", text.strip()).strip()
    text = re.sub(rf"(?i)^\**(?:{FIELD_LABELS[name]})\** ?[:：](?:\*\*)?", "", text).strip()
    if not re.search(r"\w", text):
        raise Unreadable("it is empty")
    return text


def find_object(reply: str, names: Sequence[str]) -> dict[str, Any] | None:
    """The last JSON object that has one of the names, with the objects inside it flattened. Keys are lower case."""
    found = [fields for fields in map(_flatten, _objects(without_reasoning(reply))) if fields.keys() & set(names)]
    return found[-1] if found else None


def read_number(value: Any, low: float, high: float) -> float:
    """A JSON value such as 8, "8" or "8/10", within its scale."""
    found = None if isinstance(value, bool) else re.fullmatch(rf"{_VALUE}\s*分?\)?[.。]?", _plain(str(value)))
    if not found:
        raise Unreadable("the score is not a number")
    number = float(found[1].replace("−", "-"))
    if found[2] and float(found[2]) != high:
        raise Unreadable(f"the score is out of {found[2]}, not {high:g}")
    if not low <= number <= high:
        raise Unreadable(f"the score {number:g} is outside {low:g} to {high:g}")
    return number


def labelled(reply: str, names: Sequence[str], value: str = _VALUE) -> str | None:
    """What follows the last of these names in prose, as in "**Score:** 8" or "评分：8"."""
    label = "|".join(name.replace("_", "[ _]") for name in names)
    found = list(re.finditer(rf"(?<![a-z_])(?:{label}){_LINK}({value})", _plain(without_reasoning(reply))))
    return found[-1][1] if found else None


def read_score(reply: str, low: float = 0, high: float = 10, *, aspects: Sequence[str] = ()) -> float:
    """The overall score. `aspects` names partial scores that must not be taken for it."""
    if (fields := find_object(reply, SCORE_NAMES)) is not None:
        return read_number(next(fields[name] for name in SCORE_NAMES if name in fields), low, high)
    text = _plain(without_reasoning(reply))
    if text.count("{") > text.count("}"):
        raise Unreadable("its JSON breaks off")
    if aspects:
        text = re.sub(rf"(?:{'|'.join(aspects)})[ _]?(?:score|rating|评分|得分)?{_LINK}{_VALUE}", "…", text)
    for names in (OVERALL, SCORE_NAMES):
        if (value := labelled(text, names)) is not None:
            return read_number(value, low, high)
    lines = text.splitlines()
    alone = {line.strip(" []") for line in (lines[0], lines[-1]) if re.fullmatch(rf"[ \[]*{_VALUE}[.。 \]]*", line)}
    marked = rf"(?=[-\d.]+\s*(?:(?:/|out of)\s*{high:g}(?![\d/]|\.\d| ?pain)|分(?![钟之])))"
    candidates = alone or {found[0] for found in re.finditer(rf"(?<![\d./–~-])(?<!满分){marked}{_VALUE}", text)}
    scores = {read_number(candidate, low, high) for candidate in candidates}
    if len(scores) != 1:
        raise Unreadable("it holds several scores" if scores else "it holds no score")
    return scores.pop()


def read_choice(reply: str, name: str, choices: Sequence[str]) -> str:
    """One of the choices: a JSON field `name`, "name: choice" in prose, or the choice alone."""
    known = {word: choice for choice in choices for word in SYNONYMS.get(choice, ())}
    known |= {_plain(choice): choice for choice in choices}
    if (fields := find_object(reply, [name])) is not None:
        word = _plain(str(fields[name]))
    else:
        words = "|".join(map(re.escape, sorted(known, key=len, reverse=True)))
        # A choice must end its clause, or "the winner is a close call" would name A.
        word = (
            labelled(reply, [name, *SYNONYMS.get(name, ())], rf"(?:answer |回答 ?)?(?:{words})(?= *(?:[^\w /-]|$))")
            or ""
        )
        word = word or _plain(without_reasoning(reply)).splitlines()[-1]
    word = word.strip(" .。\"'[]")
    for candidate in (
        word,
        re.sub("^(answer|回答)[ _]?| ?(is (the )?better( answer| one)?|wins|更好|更优)$", "", word),
    ):
        if candidate in known:
            return known[candidate]
    raise Unreadable(f"it names no {name} from the list")


def _plain(text: str) -> str:
    """Lower case, with full-width forms as ASCII and no Markdown emphasis."""
    return re.sub(r"[*`]", "", unicodedata.normalize("NFKC", text)).lower().strip() or "…"


def _objects(text: str) -> Iterator[Mapping[str, Any]]:
    decoder, end = json.JSONDecoder(strict=False), 0
    for brace in re.finditer(r'\{\s*"', text):
        if brace.start() >= end:
            try:
                value, end = decoder.raw_decode(text, brace.start())
            except (ValueError, RecursionError):
                continue
            yield value


def _flatten(fields: Mapping[str, Any]) -> dict[str, Any]:
    """{"scores": {"safety": 9}} and {"safety": {"score": 9}} both give {"safety": 9}."""
    flat: dict[str, Any] = {}
    for key, value in fields.items():
        name = key.strip().lower().replace(" ", "_")
        if not isinstance(value, dict):
            flat[name] = value
        elif "score" in value and name not in ("result", "verdict", "evaluation"):
            flat[name] = value["score"]
        else:
            flat = {**_flatten(value), **flat}
    return flat
