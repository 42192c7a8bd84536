"""Invented identifiers, put into a copy of the records before any pass reads them."""

import random
import re
from dataclasses import dataclass, replace
from functools import cache
from string import ascii_lowercase, digits
from typing import Any

import polars as pl
from pydantic import Field, NonNegativeInt, PositiveInt

from medcurate.curate.base.bundled import BUNDLED, read_yaml
from medcurate.store import Record, Selection
from medcurate.store.base.config import Config
from medcurate.store.base.errors import UsageError
from medcurate.store.columns import ANSWER_ROLES

SENTENCE_END = re.compile(r"[。！？]|[.!?](?=\s)|\Z")
FIELD = re.compile(r"\{(\w+)\}")


@dataclass(frozen=True)
class PlantedIdentifier:
    """`answer` is the sentence that is planted. `controls` are made as `identifier` is, and never planted."""

    question: str
    answer: str
    identifier: str
    controls: list[str]
    form: str


class Plant(Config):
    """What to plant. The workspace itself never gets any of it."""

    identifiers: int = Field(24, ge=1, le=200)
    """How many to invent: names, numbers and addresses, half of them in forms that are hard to find."""
    share: float = Field(0.1, gt=0, le=1)
    """The share of the records that get a sentence with one of them."""
    controls: PositiveInt = Field(19, le=999)
    """Look-alikes of each identifier that are never planted."""
    seed: NonNegativeInt = 0
    """Fixes the identifiers, and the records that get them."""

    def assign(self, records: Selection) -> dict[int, PlantedIdentifier]:
        """By `seq`. The languages share the identifiers as they share the records."""
        fitting = records.filter(pl.col("kind").is_in(["conversation", "preference", "document"]))
        count = max(round(self.share * len(fitting)), self.identifiers)
        hosts = fitting.sample(count, self.seed).index
        if hosts.height < self.identifiers:
            raise UsageError(
                f"plant: {self.identifiers} identifiers need as many conversations or documents, and there are "
                f"{hosts.height}. Lower 'plant.identifiers'."
            )
        chance, chinese = random.Random(self.seed), pl.col("lang").is_in(["zh", "mixed"])
        seqs = {"zh": hosts.filter(chinese)["seq"].to_list(), "en": hosts.filter(~chinese)["seq"].to_list()}
        in_chinese = round(self.identifiers * len(seqs["zh"]) / hosts.height)
        assigned: dict[int, PlantedIdentifier] = {}
        for language, wanted in (("zh", in_chinese), ("en", self.identifiers - in_chinese)):
            own = [self._invent(language, number, chance) for number in range(wanted)]
            # Names are few, so one identifier's control can be another identifier.
            taken = {each.identifier.lower() for each in own}
            own = [replace(each, controls=[x for x in each.controls if x.lower() not in taken]) for each in own]
            order = chance.sample(seqs[language], len(seqs[language])) if own else []
            assigned |= {seq: own[at % wanted] for at, seq in enumerate(order)}
        return assigned

    def _invent(self, language: str, number: int, chance: random.Random) -> PlantedIdentifier:
        parts = _parts()[language]
        forms, topics = list(parts["forms"].items()), parts["topics"].split()
        form, (sentence, shape) = forms[number % len(forms)]
        letters = {"digit": digits, "letter": ascii_lowercase}
        values: dict[str, None] = {}
        while len(values) <= self.controls:
            value = FIELD.sub(lambda field: chance.choice(letters.get(field[1]) or parts[field[1]].split()), shape)
            values[value.lower() if form.startswith("lower") else value] = None
        value, *controls = values
        answer = sentence.format(topic=topics[number % len(topics)], value=value)
        return PlantedIdentifier(parts["question"], answer, value, controls, form)


def planted_in(record: Record, planted: PlantedIdentifier | None) -> Record:
    """The sentence follows one of the last answer's own."""
    places = [at for at, role in enumerate(record.roles) if role in ANSWER_ROLES]
    if not (planted and places):
        return record
    texts = list(record.texts)
    text = texts[places[-1]]
    cut = random.Random(record.seq).choice([end.end() for end in SENTENCE_END.finditer(text)])
    texts[places[-1]] = f"{text[:cut]}{' ' * planted.answer.isascii()}{planted.answer}{text[cut:]}"
    return replace(record, texts=texts)


@cache
def _parts() -> dict[str, Any]:
    parts: dict[str, Any] = read_yaml(BUNDLED / "eval/planted.yaml")
    return parts
