"""Texts with labelled spans: public sets of names and of medical terms, ASQ-PHI, and model-labelled records."""

import hashlib
import json
import re
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

from .medical import Split, json_lines, read, records

HERE = Path(__file__).parent
CASES = HERE.parents[1] / "tests/curate/privacy/cases.txt"


class Marked(NamedTuple):
    """A span's label is a type of identifier, or `place`, `term`, `no name` or `unsure`."""

    text: str
    spans: list[tuple[int, int, str]]

    def values(self, label: str) -> list[str]:
        return [self.text[start:end] for start, end, own in self.spans if own == label]


_LABELS = {
    "name": "PER PER.NAM person NAME name",
    "term": "Chemical Disease",
    "no name": "LOC ORG GPE.NAM LOC.NAM ORG.NAM location address scene GPE ORGANIZATION",
    "unsure": "group book movie creative-work MISC PER.NOM",
}
_LABEL_OF = {tag: label for label, tags in _LABELS.items() for tag in tags.split()}
NAME_SETS: dict[str, tuple[str, tuple[int, int]]] = {
    # The language, and of ten parts how many are for fitting and for tuning. The rest are for the test.
    "peoples_daily_dev.bio": ("zh", (0, 0)),
    "weibo_dev.conll": ("zh", (0, 0)),
    "cluener_train.jsonl": ("zh", (8, 1)),
    "msra_test.bio": ("zh", (9, 1)),
    "weibo_train.conll": ("zh", (9, 1)),
    "resume_train.bmes": ("zh", (10, 0)),
    "uner_ewt_dev.iob2": ("en", (0, 0)),
    "wnut17_dev.conll": ("en", (0, 5)),
    "wnut17_train.conll": ("en", (9, 1)),
    "wikigold.conll": ("en", (9, 1)),
    **{f"btc_{part}.conll": ("en", (10, 0)) for part in "abefgh"},
}


def tenth(text: str) -> int:
    return int(hashlib.sha256(text.encode()).hexdigest(), 16) % 10


def _columns(name: str, language: str) -> Iterator[Marked]:
    for block in re.split(r"\n\s*\n", read(name)):
        rows = [line.split() for line in block.split("\n") if not line.startswith("# ") or "uner" not in name]
        pairs = [row[1:3] if "uner" in name else [row[0], row[-1]] for row in rows if len(row) > 1]
        text, spans = "", list[tuple[int, int, str]]()
        for place, (token, tag) in enumerate(pairs):
            text += " " if text and language == "en" else ""
            token = token[:-1] if "weibo" in name else token
            label = _LABEL_OF.get(tag[2:])
            if "btc" in name and (
                token[0] == "@" or pairs[place - 1][0] == "@"
            ):  # An account is labelled as its owner.
                label = "unsure"
            if label and tag[0] not in "BS" and spans and spans[-1][2] == label and spans[-1][1] >= len(text) - 1:
                spans[-1] = (spans[-1][0], len(text + token), label)
            elif label:
                spans.append((len(text), len(text + token), label))
            text += token
        if text and not text.startswith("-DOCSTART"):
            yield Marked(text, spans)


@cache
def _name_set(name: str) -> list[Marked]:
    if not name.endswith(".jsonl"):
        return list(_columns(f"labels/names/{name}", NAME_SETS[name][0]))
    return [
        Marked(
            row["text"],
            sorted(
                (start, last + 1, _LABEL_OF[tag])
                for tag, values in row["label"].items()
                if tag in _LABEL_OF
                for places in values.values()
                for start, last in places
            ),
        )
        for row in json_lines(f"labels/names/{name}")
    ]


def names(name: str, split: Split) -> list[Marked]:
    fit, tune = NAME_SETS[name][1]
    parts = {"fit": range(fit), "tune": range(fit, fit + tune), "test": range(fit + tune, 10)}[split]
    chosen = [each for each in _name_set(name) if tenth(each.text) in parts]
    if name == "msra_test.bio":  # The two were drawn from the same newspaper.
        tested = {each.text[:20] for each in _name_set("peoples_daily_dev.bio")}
        return [each for each in chosen if each.text[:20] not in tested]
    return chosen


def english_terms(name: str) -> list[Marked]:
    return list(_columns(f"labels/medical_terms/{name}", "en"))


def chinese_terms(name: str, kinds: tuple[str, ...] = ()) -> list[Marked]:
    """These sets allow research only, so they serve for the test alone."""
    return [
        Marked(
            row["text"],
            [
                (start, start + len(each["mention"]), "term")
                for each in row["mention_data"]
                if row["text"].startswith(each["mention"], start := int(each["offset"]))
                and (kind := each.get("type") or each["label"]) not in ("time", "crowd")
                and (not kinds or kind in kinds)
            ],
        )
        for row in json_lines(f"labels/medical_terms/{name}")
    ]


def asq_phi(split: Split) -> list[Marked]:
    """Every other query is for the test."""
    labels, queries = {"NAME": "name", "GEOGRAPHIC_LOCATION": "place"}, []
    for block in read("labels/pii/asq_phi_synthetic_clinical_queries.txt").split("===QUERY===")[1:]:
        query, tags = (part.strip().replace("\u2019", "'") for part in block.split("===PHI_TAGS==="))
        spans = []
        for tag in map(json.loads, tags.splitlines()):
            start = query.index(value := tag["value"].replace("\u2019", "'"))
            spans.append((start, start + len(value), labels.get(tag["identifier_type"], "id")))
        queries.append(Marked(query, sorted(spans)))
    return queries[split == "test" :: 2]


def presidio_templates() -> list[Marked]:
    labels = {**_LABEL_OF, "PERSON": "name", "STREET_ADDRESS": "no name", "ORGANIZATION": "unsure"}
    return [
        Marked(
            row["full_text"],
            sorted(
                (span["start_position"], span["end_position"], labels[span["entity_type"]])
                for span in row["spans"]
                if span["entity_type"] in labels
            ),
        )
        for row in json.loads(read("labels/pii/synth_dataset_v2.json"))
    ]


def from_braces(line: str, default: str = "id") -> Marked:
    """An identifier stands as {type:value} or {value}, and a term as «value»."""
    text, spans = "", []
    for piece in re.split(r"(\{.*?\}|«.*?»)", line.replace("\\n", "\n")):
        if typed := re.fullmatch(r"(?s)\{(?:(name|hospital|address|phone|email|handle|id|date):)?(.*)\}|«(.*)»", piece):
            piece = typed[2] or typed[3]
            spans.append((len(text), len(text + piece), "term" if typed[3] else typed[1] or default))
        text += piece
    return Marked(text, spans)


def written(path: Path) -> list[Marked]:
    return [from_braces(line) for line in path.read_text("utf-8").splitlines() if not line.startswith("#")]


def model_labelled() -> Iterator[tuple[str, Marked]]:
    """Each medical record for fitting, after its source."""
    spans = defaultdict(list)
    for line in (HERE / "labels.tsv").read_text("utf-8").splitlines()[1:]:
        source, row, start, end, label = line.split("\t")
        spans[source, int(row)].append((int(start), int(end), label))
    for source, group in groupby(records("fit"), key=lambda record: record[0]):
        for _, row, text in group:
            if source != "en_qa/medquad.jsonl" or row % 4 == 0:  # The rest of it was not labelled.
                yield source, Marked(text, sorted(spans[source, row]))
