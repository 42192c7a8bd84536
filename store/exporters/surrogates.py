"""Invented identifiers in place of placeholders, since a model that is trained on [NAME_1] learns to say it."""

import random
import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path

import polars as pl
import yaml

from medcurate.store.text.chinese import HAN
from medcurate.store.text.placeholders import PLACEHOLDER

_PLACEHOLDER = re.compile(PLACEHOLDER)
_TITLE_BEFORE = re.compile(r"(?i)(?:\b(?:drs?|mrs?|ms|miss|mx|prof|professor|doctor|nurse)\.? ?|姓)\Z")
_TITLE_AFTER = re.compile(
    "副?主任|医[生师]|大夫|教授|护士|院长|老师|先生|女士|小姐|阿姨|叔叔|大[爷妈哥姐]|奶奶|爷爷|[哥姐叔姨总姓]"
)
_FAMILIAR = re.compile(r"(?i)\b(?:hi|hello|hey|dear|thanks|thank you|son|daughter|wife|husband|friend|baby),? \Z")
_REACH = 24
_TRIES = 20


def with_surrogates(batch: pl.DataFrame) -> pl.DataFrame:
    """The batch with surrogates in its `texts`, and in its `meta` if it has any. The same texts get the same ones."""
    columns = [name for name in ("texts", "meta") if name in batch.columns]
    whole = pl.concat_str(pl.col("texts").list.join("\n"), *columns[1:], ignore_nulls=True)
    rows = batch.select(*columns).with_row_index("row").filter(whole.str.contains(PLACEHOLDER))
    if rows.is_empty():
        return batch
    changes = []
    for row, texts, *meta in rows.iter_rows():
        # No surrogate has a character that JSON escapes, so the metadata is changed as it is written.
        changed = surrogates_in(texts, [each for each in meta if each])
        changes.append((row, changed[: len(texts)], *(changed[-1] if each else each for each in meta)))
    updated = (
        batch.select(*columns).with_row_index("row").update(pl.DataFrame(changes, rows.schema, orient="row"), on="row")
    )
    return batch.with_columns(updated.drop("row"))


def surrogates_in(texts: Sequence[str], more: Sequence[str] = ()) -> list[str]:
    """One record's texts, and then `more`. A placeholder has one surrogate in all of them, and no two have the same."""
    own = "\n".join(texts)
    chance, whole = random.Random(own.encode(errors="replace")), "\n".join([own, *more])
    mentions: dict[str, list[re.Match[str]]] = {}
    for found in _PLACEHOLDER.finditer(whole):
        mentions.setdefault(found[0], []).append(found)
    given: dict[str, str] = {}
    for placeholder, found_at in mentions.items():
        invent = _chinese if _is_chinese(found_at[0], own) else _english
        tries = (invent(found_at, chance) for _ in range(_TRIES))
        # One that the record holds already would make two people one.
        fresh = (each for each in tries if each not in given.values() and (len(each) < 2 or each not in whole))
        given[placeholder] = next(fresh, None) or invent(found_at, chance)
    return [_PLACEHOLDER.sub(lambda found: given[found[0]], text) for text in (*texts, *more)]


def _before(found: re.Match[str]) -> str:
    return found.string[max(0, found.start() - _REACH) : found.start()]


def _is_chinese(found: re.Match[str], own: str) -> bool:
    """By the words around it, or for metadata by those of the record."""
    near = own[max(0, found.start() - _REACH) : found.end() + _REACH] if found.start() < len(own) else ""
    near = _PLACEHOLDER.sub("", near)
    return bool(HAN.search(near if re.search(f"{HAN.pattern}|[a-z]{{2}}", near) else own))


@cache
def _parts(section: str) -> list[str]:
    lists = yaml.safe_load(Path(__file__).with_name("surrogate_parts.yaml").read_text("utf-8"))
    return [part.replace("_", " ") for part in lists[section].split()]


def _digits(chance: random.Random, count: int) -> str:
    return "".join(chance.choices("0123456789", k=count))


def _english(mentions: list[re.Match[str]], chance: random.Random) -> str:
    given, surname, place = (chance.choice(_parts(section)) for section in ("given", "surnames", "places"))
    match mentions[0][1]:
        case "NAME" if all(_TITLE_BEFORE.search(_before(each)) for each in mentions):
            return surname
        case "NAME":
            return given if all(_FAMILIAR.search(_before(each)) for each in mentions) else f"{given} {surname}"
        case "HOSPITAL":
            return f"{place} {chance.choice(_parts('hospital_kinds'))}"
        case "ADDRESS" if re.search(r"\b(?:in|from|near) \Z", _before(mentions[0])):
            return place
        case "ADDRESS":
            return f"{chance.randint(2, 980)} {place} {chance.choice(_parts('streets'))}"
        case "PHONE":  # North America keeps 555-0100 to 555-0199 for fiction.
            return f"{chance.choice((202, 212, 303, 312, 404, 415, 503, 617))}-555-01{_digits(chance, 2)}"
        case "EMAIL":
            return f"{given}.{surname}@example.{chance.choice(('com', 'org', 'net'))}".lower()
        case "HANDLE":
            return f"example_{given.lower()}{_digits(chance, 3)}"
        case "ID" if re.search("(?i)ssn|social", _before(mentions[0])):  # None begins with 000.
            return f"000-{_digits(chance, 2)}-{_digits(chance, 4)}"
        case "ID":
            return f"00{_digits(chance, 6)}"
        case _:  # An invented day would make the record's intervals false.
            return "a certain date"


def _chinese(mentions: list[re.Match[str]], chance: random.Random) -> str:
    surname, place = (chance.choice(_parts(f"chinese_{section}")) for section in ("surnames", "places"))
    match mentions[0][1]:
        case "NAME" if all(
            _TITLE_AFTER.match(each.string, each.end()) or _TITLE_BEFORE.search(_before(each)) for each in mentions
        ):
            return surname
        case "NAME":
            return surname + "".join(chance.sample(_parts("chinese_given"), 2))
        case "HOSPITAL":
            return place + chance.choice(_parts("chinese_hospital_kinds"))
        case "ADDRESS" if re.search(r"(?:[住址寄送]|住在|寄到)[是为:： ]{0,2}\Z", _before(mentions[0])):
            return f"{place}市{chance.choice(_parts('chinese_streets'))}{chance.randint(2, 380)}号"
        case "ADDRESS":
            return f"{place}市"
        case "PHONE":  # China keeps no numbers for fiction, but after an area code none begins with 0.
            return f"{chance.choice(('010', '020', '021', '025', '027', '028'))}-0{_digits(chance, 7)}"
        case "ID" if "身份证" in _before(mentions[0]):  # No region has the code 00.
            return f"00{_digits(chance, 16)}"
        case "DATE":
            return "某日"
        case _:
            return _english(mentions, chance)
