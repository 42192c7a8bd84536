"""A record's metadata as a list of texts, with what each column's name says about its value."""

import json
import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import orjson

from medcurate.store.records import EDITED_BY, model_editor

from .engine.folding import fold
from .engine.rule import IdentifierType
from .placeholders import PLACEHOLDER
from .terms import looks_like_a_name

_PERSON = (
    "patient|pt|doctor|dr|physician|surgeon|nurse|provider|clinician"
    "|attending|author|user|customer|client|member|contact"
    "|guardian|mother|father|spouse|parent|asker|person|next of kin|emergency contact"
)
_HAN_PERSON = "患者|病人|患儿|医生|医师|大夫|护士|家属|联系人|作者|用户|提问者|回答者|监护人"
_NUMBER = "(?:id|no|num|nbr|number|code)"
_COLUMNS: dict[IdentifierType, str] = {
    "email": r"\be ?mail(?: address)?$|邮箱|电子邮件",
    "handle": r"\b(?:we ?chat|weixin|wx|qq|user ?name|nick ?name|login|twitter|instagram"
    rf"|open ?id)(?: {_NUMBER})?$|微信号?$|qq号|昵称|用户名",
    "phone": rf"\b(?:(?:tele|cell)?phone|tel|mobile|fax|pager|whatsapp)(?: {_NUMBER})?$"
    rf"|contact {_NUMBER}$|电话|手机|联系方式|传真",
    "id": (
        rf"\b(?:mrn|ssn|npi|nhs|hicn|passport|id ?card|social security|ip(?: address)?)(?: {_NUMBER})?$"
        rf"|\b(?:{_PERSON}|medical record|chart|account|acct|insurance|policy"
        r"|national|hospital|admission|hadm|encounter|visit"
        rf"|claim|licen[cs]e|card|medicare|medicaid|subscriber) ?{_NUMBER}$|\b(?:record|id) (?:no|number)$"
        r"|身份证|证件号|护照|(?:住院|门诊|病[案历例理]|就诊|[医社]保|保单|档案"
        rf"|登记|[卡账帐床])编?号|(?:{_HAN_PERSON}) ?(?:id|编号)"
    ),
    "date": (
        r"\b(?:dob|dod|birth ?da(?:te|y)|date of (?:birth|death|visit|service|admission|discharge|surgery))$"
        r"|\b(?:visit|admission|admit|discharge|surgery|encounter|service|appointment|death) ?(?:date|time)$"
        "|出生(?:日期|年月|时间)|生日|(?:就诊|入院|出院|手术|检查|死亡)(?:日期|时间)"
    ),
    "address": r"\b(?:address(?: line)?|addr|street|city|town|county|zip(?: ?code)?"
    r"|post(?:al)? ?code)$|地址|住址|籍贯|邮编|出生地|工作单位",
    "hospital": r"\b(?:hospital|clinic|facility)(?: ?name)?$|(?:医院|医疗机构|就诊机构)(?:名称?)?$",
    "name": rf"\b(?:{_PERSON}|first|last|full|given|family|middle|maiden|real"
    rf"|sur)(?: s)? ?name$|姓名|(?:{_HAN_PERSON})名[字称]?$|签名",
}
_MAY_BE_A_PERSON = (
    rf"(?:^|\b(?:{_PERSON}) )names?$|\b(?:{_PERSON})s?$|(?:signed|created|reviewed) by$|(?:{_HAN_PERSON}|名字)$"
)
_SAYS_NOTHING = re.compile(
    rf"(?i)\W*|n/?a|none|null|nan|unknown|true|false|yes|no|[无是否]|不详|未知|匿名|{PLACEHOLDER}"
)


@lru_cache(maxsize=4096)
def column_type(column: str) -> tuple[IdentifierType, bool] | None:
    """The type that a column's name suggests, and whether the name alone settles it."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_\d]+", " ", fold(column[-80:])).lower().strip()
    for kind, pattern in _COLUMNS.items():
        if any(re.search(pattern, form) for form in (spaced, spaced.removesuffix("s"), spaced.removesuffix("es"))):
            return kind, True
    return ("name", False) if re.search(_MAY_BE_A_PERSON, spaced) else None


def _declared(path: tuple[str, ...], value: str) -> IdentifierType | None:
    """{"patient": {"name": …}} reads as "patient name", and all that is under "address" is an address."""
    if not path or _SAYS_NOTHING.fullmatch(value):
        return None
    guesses = [column_type(path[-1]), column_type(" ".join(path[-2:]))]
    guesses += [guess for guess in map(column_type, path[:-1]) if guess and guess[1] and guess[0] != "hospital"]
    for guess in filter(None, guesses):
        if guess[1]:
            return guess[0]
    folded = fold(value).strip()
    return "name" if any(guesses) and len(folded) < 60 and looks_like_a_name(folded) else None


class Metadata:
    """`texts` are the keys and values of a JSON object, and `declared` the types that their columns give them."""

    def __init__(self, source: str) -> None:
        self._source, self._value = source, json.loads(source)
        self.texts: list[str] = []
        self.declared: dict[int, IdentifierType] = {}
        self.keys: set[int] = set()
        _map_texts(self._value, (), self._collect)

    def _collect(self, path: tuple[str, ...], text: str) -> str:
        if kind := _declared(path, text):
            self.declared[len(self.texts)] = kind
        if not path:
            self.keys.add(len(self.texts))
        self.texts.append(text)
        return text

    def with_texts(self, texts: list[str]) -> str:
        if texts == self.texts:
            return self._source
        remaining = iter(texts)
        return json.dumps(_map_texts(self._value, (), lambda path, text: next(remaining)), ensure_ascii=False)


def _map_texts(value: Any, path: tuple[str, ...], change: Callable[[tuple[str, ...], str], str]) -> Any:
    if isinstance(value, dict):
        spared = EDITED_BY if not path and model_editor(value) else None  # A model's name may hold a date.
        return {
            change((), key): item if key == spared else _map_texts(item, (*path, key), change)
            for key, item in value.items()
        }
    if isinstance(value, list):
        return [_map_texts(item, path, change) for item in value]
    if value is None or isinstance(value, bool):
        return value
    if isinstance(value, str) and (inner := _json_in_cell(value)):
        changed = _map_texts(inner, path, change)
        return value if changed == inner else json.dumps(changed, ensure_ascii=False)
    text = change(path, str(value))
    return value if text == str(value) else text


def _json_in_cell(cell: str) -> Any:
    """A CSV file can hold nested metadata only as JSON in a cell."""
    try:
        return (
            orjson.loads(cell)
            if cell.startswith(('{"', '["', "[{")) and cell.count("[") + cell.count("{") < 200
            else None
        )
    except ValueError:
        return None
