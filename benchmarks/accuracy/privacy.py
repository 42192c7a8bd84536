"""De-identification on test data: identifiers removed and medicine left alone, at each sensitivity.

    python -m benchmarks.accuracy.privacy [PART…] [--released FOLDER] [--model dslim/bert-base-NER]
        [--presidio PYTHON] [--most N]

The parts are names, drugs, terms, clinical, redactions, exams and growth. FOLDER holds release 0.1 as `medcurate`.
PYTHON belongs to a venv that has presidio-analyzer and an English spaCy pipeline.
"""

import argparse
import json
import os
import random
import re
import subprocess
import sys
from collections.abc import Callable, Iterable, Sequence
from functools import partial

import polars as pl

from benchmarks.helpers.common import print_table, timed
from benchmarks.privacy_data import held_out, medical
from benchmarks.privacy_data.marked import Marked
from medcurate.curate.privacy import PLACEHOLDER
from medcurate.curate.privacy.redactor import Redactor
from medcurate.curate.privacy.search import BARS
from medcurate.curate.privacy.token_classifier import ModelTagger
from medcurate.store.records import text_lists

Bounds = tuple[int, int]
Finder = Callable[[Sequence[str]], list[list[Bounds]]]

NO_SECRET = r"\b(?:Dr|Mrs?|Ms|in|at|of)\b|[\W_]"
PLAIN_PATTERNS = r"\S+@\S+\.\w+|\+?\d[\d ().-]{7,}\d|\d+/\d+/\d+|\b(?:Dr|Mrs?|Ms)\.? [A-Z]\w+"
GROUPS = {
    "dialogue/meddialog_zh.txt": "the site with a form",
    "labels/medical_terms/cMedQANER_train.jsonl": "cMedQANER",
}
"""The form asks for a hospital and dates each entry, so that site has most of the redactions, and the easiest."""
DRAWN = {"the site with a form": 100, "the other sources": 200, "cMedQANER": 100}
REDACT = """
import json, sys, polars as pl
from medcurate.curate.privacy import redact_batch
batches = pl.DataFrame({"texts": [[text] for text in json.load(sys.stdin)]}).iter_slices(10_000)
json.dump([text for batch in batches for (text,) in redact_batch(batch)["texts"].to_list()], sys.stdout)
"""
PRESIDIO = """
import json, sys
import spacy, tldextract
from presidio_analyzer import AnalyzerEngine
from presidio_analyzer.nlp_engine import SpacyNlpEngine
tldextract.extract = tldextract.TLDExtract(suffix_list_urls=(), cache_dir=None)  # Its bundled list, not a download.
name = sys.argv[1]
engine = SpacyNlpEngine([{"lang_code": "en", "model_name": name}])
engine.nlp = {"en": spacy.load(name)}
analyzer = AnalyzerEngine(nlp_engine=engine)
found = [analyzer.analyze(text, "en", score_threshold=0.3) for text in json.load(sys.stdin)]
json.dump([[(each.start, each.end) for each in spans] for spans in found], sys.stdout)
"""


def replaced(text: str, redacted: str) -> list[Bounds]:
    """The stretches of the text where the redacted one has placeholders."""
    first, *pieces = re.sub(f"(?:{PLACEHOLDER})+", "\0", redacted).split("\0") if redacted != text else [text]
    spans, start = [], len(first)
    for number, piece in enumerate(pieces, 1):
        end = len(text) - len(piece) if number == len(pieces) else text.index(piece, start + 1)
        spans.append((start, end))
        start = end + len(piece)
    return spans


def ours(redactor: Redactor, texts: Sequence[str]) -> list[list[Bounds]]:
    redacted = redactor.redact_batch(pl.DataFrame({"texts": text_lists([[text] for text in texts])}))["texts"]
    return [replaced(text, new) for text, (new,) in zip(texts, redacted.to_list(), strict=True)]


def installed(folder: str, texts: Sequence[str]) -> list[list[Bounds]]:
    """In a process of its own, with the medcurate in this folder."""
    environment = {**os.environ, "PYTHONPATH": folder}
    command = [sys.executable, "-P", "-c", REDACT]
    done = subprocess.run(
        command, input=json.dumps(texts), stdout=subprocess.PIPE, text=True, check=True, env=environment
    )
    return list(map(replaced, texts, json.loads(done.stdout)))


def plain_patterns(texts: Sequence[str]) -> list[list[Bounds]]:
    return [[match.span() for match in re.finditer(PLAIN_PATTERNS, text)] for text in texts]


def presidio(python: str, pipeline: str, texts: Sequence[str]) -> list[list[Bounds]]:
    done = subprocess.run(
        [python, "-c", PRESIDIO, pipeline], input=json.dumps(texts), stdout=subprocess.PIPE, text=True, check=True
    )
    return [[(start, end) for start, end in spans] for spans in json.loads(done.stdout)]


def share(flags: Sequence[bool]) -> str:
    return f"{sum(flags) / len(flags):.2%} ({sum(flags)}/{len(flags)})"


def score(cases: Sequence[Marked], found: Iterable[Sequence[Bounds]]) -> dict[str, list[bool]]:
    """An identifier is gone only when none of its letters or digits is left, titles and prepositions aside."""
    flags: dict[str, list[bool]] = {"gone": [], "terms touched": [], "clean texts changed": []}
    for (text, marks), spans in zip(cases, found, strict=True):
        left = text
        for start, end in spans:
            left = left[:start] + "_" * (end - start) + left[end:]
        flags["gone"] += [
            not re.sub(NO_SECRET, "", left[start:end].replace("_", " "))
            for start, end, label in marks
            if label != "term"
        ]
        flags["terms touched"] += [left[start:end] != text[start:end] for start, end, label in marks if label == "term"]
        if all(label == "term" for _, _, label in marks):
            flags["clean texts changed"].append(bool(spans))
    return flags


def compare(
    sets: Iterable[tuple[str, list[Marked]]], measures: Sequence[str], finders: dict[str, Finder], most: int | None
) -> None:
    chosen = {name: random.Random(0).sample(cases, min(most or len(cases), len(cases))) for name, cases in sets}
    rows: dict[str, list[str]] = {}
    for find in finders.values():
        found = iter(find([case.text for cases in chosen.values() for case in cases]))
        for name, cases in chosen.items():
            flags = score(cases, [next(found) for _ in cases])
            for measure in filter(flags.get, measures):
                rows.setdefault(f"{name}: {measure}", []).append(share(flags[measure]))
    print_table(["", *finders], [[name, *cells] for name, cells in rows.items()])


def drawn_redactions(find: Finder) -> dict[str, list[tuple[str, int, int, int]]]:
    """At random from the test's consultations, by group."""
    records = list(medical.records("test", medical.CONSULTATIONS))
    found = zip(records, find([text for _, _, text in records]), strict=True)
    # Some sources repeat a question many times, so a redaction counts once among the same neighbours.
    spans = {
        text[max(0, start - 4) : end + 4]: (source, row, start, end)
        for (source, row, text), own in found
        for start, end in own
    }.values()
    groups: dict[str, list[tuple[str, int, int, int]]] = {name: [] for name in DRAWN}
    for span in sorted(spans, key=lambda span: random.Random(repr(span)).random()):
        groups[GROUPS.get(span[0], "the other sources")].append(span)
    return {f"{name}, of {len(own):,}": own[: DRAWN[name]] for name, own in groups.items()}


def redactions(finders: dict[str, Finder]) -> None:
    right = {
        (source, *map(int, numbers)): label == "right" for source, *numbers, label in held_out.rows_of("redactions.tsv")
    }
    rows = []
    for finder, find in finders.items():
        for name, drawn in drawn_redactions(find).items():
            labels = [right[span] for span in drawn if span in right]
            rows.append(
                [
                    finder,
                    name,
                    share(labels) if len(labels) == len(drawn) else f"{len(drawn) - len(labels)} have no label",
                ]
            )
    print_table(["tool", "redactions in", "right"], rows)


def growth() -> None:
    """Four times the text should take four times as long, and would take sixteen if the time were quadratic."""
    rows = []
    for unit in ("1 ", "a@", "Aa ", "John Smith ", "St. Mary Hospital ", "MRN 1234 ", "王伟医生", "医院", "中山路1号"):
        seconds = [timed(partial(Redactor().redact, [unit * (size // len(unit))]))[1] for size in (100, 8_000, 32_000)]
        rows.append([unit, seconds[2], seconds[2] / seconds[1]])
    print_table(["repeated", "seconds for 32,000 characters", "against 8,000"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("parts", nargs="*", default=["names", "drugs", "terms", "clinical", "redactions", "exams"])
    parser.add_argument("--released", metavar="FOLDER")
    parser.add_argument("--model", help="measure the default with and without this model, and nothing else")
    parser.add_argument("--presidio", metavar="PYTHON")
    parser.add_argument("--spacy", default="en_core_web_sm", help="Presidio's pipeline: a name or a folder")
    parser.add_argument("--most", type=int, metavar="N", help="texts from each set, drawn at random")
    arguments = parser.parse_args()

    finders: dict[str, Finder] = {"plain patterns": plain_patterns}
    if arguments.released:
        finders["release 0.1"] = partial(installed, arguments.released)
    finders |= {level: partial(ours, Redactor(sensitivity=level)) for level in BARS}
    if arguments.model:
        finders = {
            "medium": finders["medium"],
            "with the model": partial(ours, Redactor(tagger=ModelTagger(arguments.model))),
        }
    if arguments.presidio:
        finders["Presidio"] = partial(presidio, arguments.presidio, arguments.spacy)
    table = partial(compare, finders=finders, most=arguments.most)
    exams = ((name, [Marked(text, []) for text in texts]) for name, texts in held_out.exams())
    parts: dict[str, Callable[[], object]] = {
        "names": lambda: table(held_out.name_sets(), ["gone"]),
        "drugs": lambda: table(held_out.drug_sets(), ["terms touched"]),
        "terms": lambda: table(held_out.term_sets(), ["terms touched"]),
        "clinical": lambda: table(held_out.clinical_sets(), ["gone", "terms touched", "clean texts changed"]),
        "redactions": lambda: redactions(
            {name: finders[name] for name in ("release 0.1", "medium") if name in finders}
        ),
        "exams": lambda: table(exams, ["clean texts changed"]),
        "growth": growth,
    }
    for part in arguments.parts:
        parts[part]()


if __name__ == "__main__":
    main()
