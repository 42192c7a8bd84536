"""De-identification: identifiers found, text left alone, and speed, beside plain patterns and Presidio.

    benchmarks/privacy.py [--model dslim/bert-base-NER] [--presidio PYTHON] [--corpus FILE.jsonl]

PYTHON belongs to a venv that has presidio-analyzer and an English spaCy pipeline.
"""

import argparse
import csv
import json
import re
import subprocess
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import polars as pl
from common import print_table, shared, timed

from medcurate.curate.privacy.redactor import Redactor
from medcurate.curate.privacy.token_classifier import ModelTagger
from medcurate.store.records import text_lists

Bounds = tuple[int, int]
Finder = Callable[[Sequence[str]], list[list[Bounds]]]

CASES = {"held out": "privacy_fresh_cases.txt", "earlier": "privacy_cases.txt"}
BATCH = 25_000
NO_SECRET = r"\b(?:Dr|Mrs?|Ms|in|at|of)\b|[\W_]"
PLAIN_PATTERNS = r"\S+@\S+\.\w+|\+?\d[\d ().-]{7,}\d|\d+/\d+/\d+|\b(?:Dr|Mrs?|Ms)\.? [A-Z]\w+"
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


@dataclass(frozen=True)
class Case:
    text: str
    identifiers: list[Bounds]
    terms: list[Bounds]


def asq_phi() -> list[Case]:
    cases = []
    for block in (
        shared("data/labels/pii/asq_phi_synthetic_clinical_queries.txt").read_text("utf-8").split("===QUERY===")[1:]
    ):
        query, tags = (part.strip().replace("\u2019", "'") for part in block.split("===PHI_TAGS==="))
        values = [json.loads(line)["value"].replace("\u2019", "'") for line in tags.splitlines()]
        cases.append(Case(query, [(query.index(value), query.index(value) + len(value)) for value in values], []))
    return cases


def written_cases(file: str) -> list[Case]:
    cases = []
    for line in Path(__file__).with_name(file).read_text("utf-8").splitlines()[1:]:
        text, marked = "", {"{": list[Bounds](), "«": list[Bounds]()}
        for piece in re.split(r"(\{.*?\}|«.*?»)", line.replace("\\n", "\n")):
            words = piece.strip("{}«»")
            marked.get(piece[:1], []).append((len(text), len(text) + len(words)))
            text += words
        cases.append(Case(text, marked["{"], marked["«"]))
    return cases


def ours(redactor: Redactor, texts: Sequence[str]) -> list[list[Bounds]]:
    return [[(span.start, span.end) for span in redactor.find(text)] for text in texts]


def plain_patterns(texts: Sequence[str]) -> list[list[Bounds]]:
    return [[match.span() for match in re.finditer(PLAIN_PATTERNS, text)] for text in texts]


def presidio(python: str, pipeline: str, texts: Sequence[str]) -> list[list[Bounds]]:
    done = subprocess.run(
        [python, "-c", PRESIDIO, pipeline], input=json.dumps(texts), stdout=subprocess.PIPE, text=True, check=True
    )
    return [[(start, end) for start, end in spans] for spans in json.loads(done.stdout)]


def share(flags: Sequence[bool]) -> str:
    return f"{sum(flags) / len(flags):.1%} ({sum(flags)}/{len(flags)})" if flags else "-"


def score(cases: Sequence[Case], found: Sequence[Sequence[Bounds]]) -> list[str]:
    """An identifier is gone only when none of its letters or digits is left, titles and prepositions aside."""
    gone, intact, changed = [], [], []
    for case, spans in zip(cases, found, strict=True):
        left = "".join(" " if any(start <= n < end for start, end in spans) else c for n, c in enumerate(case.text))
        gone += [not re.sub(NO_SECRET, "", left[start:end]) for start, end in case.identifiers]
        intact += [left[start:end] == case.text[start:end] for start, end in case.terms]
        if not case.identifiers:
            changed.append(bool(spans))
    return [share(gone), share(intact), share(changed)]


def exams() -> Iterator[tuple[str, list[list[str]]]]:
    def lines(name: str) -> pl.DataFrame:
        return pl.read_ndjson(shared(f"data/mcq/{name}"), infer_schema_length=None)

    def tables(folder: str, *, header: bool) -> list[list[str]]:
        files = sorted(shared(f"data/mcq/{folder}").glob("*.csv"))
        return [row for file in files for row in list(csv.reader(file.read_text("utf-8").splitlines(True)))[header:]]

    def texts(frame: pl.DataFrame, *columns: str | pl.Expr) -> list[list[str]]:
        return [[cell for cell in row if cell] for row in frame.select(columns).iter_rows()]

    yield "MedQA", texts(lines("medqa_us_test_5opt.jsonl"), "question", pl.col("options").struct.unnest())
    yield "MedMCQA", texts(lines("medmcqa_dev.json"), "question", "opa", "opb", "opc", "opd")
    yield (
        "MedMCQA with its explanations",
        texts(lines("medmcqa_dev.json"), "question", "opa", "opb", "opc", "opd", "exp"),
    )
    yield "MMLU", tables("mmlu", header=False)
    papers = json.loads(shared("data/mcq/pubmedqa/ori_pqal.json").read_text("utf-8")).values()
    yield "PubMedQA", [[paper["QUESTION"]] for paper in papers]
    yield (
        "PubMedQA with its abstracts",
        [[paper["QUESTION"], *paper["CONTEXTS"], paper["LONG_ANSWER"]] for paper in papers],
    )
    yield "CMB", texts(lines("apollo_cmb-single.jsonl"), "question", "option")
    yield "C-Eval", tables("ceval", header=True)


def speed(corpus: Path) -> None:
    records = pl.read_ndjson(corpus).select(texts=pl.concat_list("question", "answer"))
    rows = []
    for run in ("first, with compiling", "second"):
        cpu = time.process_time()
        _, seconds = timed(lambda: [Redactor().redact_batch(batch).height for batch in records.iter_slices(BATCH)])
        rows.append([run, records.height, seconds, time.process_time() - cpu])
    print_table(["run", "records", "seconds", "CPU seconds"], rows)


def growth() -> None:
    """Four times the text should take four times as long, and would take sixteen if the time were quadratic."""
    rows = []
    for unit in ("1 ", "a@", "Aa ", "John Smith ", "St. Mary Hospital ", "MRN 1234 ", "王伟医生", "医院", "中山路1号"):
        seconds = [timed(partial(Redactor().redact, [unit * (size // len(unit))]))[1] for size in (100, 8_000, 32_000)]
        rows.append([unit, seconds[2], seconds[2] / seconds[1]])
    print_table(["repeated", "seconds for 32,000 characters", "against 8,000"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--model")
    parser.add_argument("--presidio", metavar="PYTHON")
    parser.add_argument("--spacy", default="en_core_web_sm", help="Presidio's pipeline: a name or a folder")
    parser.add_argument("--corpus", type=Path, help="JSONL with question and answer, to time")
    arguments = parser.parse_args()
    if arguments.corpus:
        speed(arguments.corpus)
        growth()

    finders: dict[str, Finder] = {"plain patterns": plain_patterns, "default": partial(ours, Redactor())}
    if arguments.model:
        finders["with the model"] = partial(ours, Redactor(tagger=ModelTagger(arguments.model)))
    if arguments.presidio:
        finders["Presidio"] = partial(presidio, arguments.presidio, arguments.spacy)
    queries = asq_phi()
    sets = {"ASQ-PHI, held out": queries[1::2], "ASQ-PHI, tuned on": queries[::2]}
    for name, file in CASES.items():
        for case in written_cases(file):
            language = "Chinese" if re.search("[一-鿿]", case.text) else "English"
            sets.setdefault(f"written, {name}, {language}", []).append(case)
    rows = [
        [name, finder, *score(cases, find([case.text for case in cases]))]
        for name, cases in sets.items()
        for finder, find in finders.items()
        if finder != "Presidio" or "Chinese" not in name
    ]
    print_table(["set", "tool", "identifiers gone", "terms intact", "identifier-free texts changed"], rows)

    changed = {
        name: Redactor().redact_batch(pl.DataFrame({"texts": text_lists(texts)}))["found"] for name, texts in exams()
    }
    print_table(["exam", "changed"], [[name, share(found.is_not_null().to_list())] for name, found in changed.items()])


if __name__ == "__main__":
    main()
