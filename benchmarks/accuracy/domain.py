"""Medical F1 of `distill domain` on sources that it never saw: python -m benchmarks.accuracy.domain [FORM…] [options].

A text's label is its source's, so health text in a general source counts against the classifier.
"""

import argparse
import csv
import json
import random
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import polars as pl

from benchmarks.helpers.common import print_table, shared, timed
from medcurate.curate.scoring.distill import DistillConfig
from medcurate.curate.scoring.distill.training import train_student
from medcurate.store import Monitor

# Each source, with the fields that hold its text, in the fold that tests on it.
FOLDS = [
    {
        ("en", "medicine"): {
            "en_qa/medquad.jsonl": "question answer",
            "dialogue/MTS-Dialog-TrainingSet.csv": "dialogue",
        },
        ("en", "other"): {"general/c4_demo.jsonl": "text"},
        ("zh", "medicine"): {
            "zh_qa/样例_内科5000-6000.csv": "ask answer",
            "mcq/apollo_cmb-single.jsonl": "question option",
        },
        ("zh", "other"): {"general/alpaca_zh_demo.json": "instruction input output"},
    },
    {
        ("en", "medicine"): {
            "mcq/medmcqa_dev.json": "question exp",
            "mcq/pubmedqa/ori_pqal.json": "QUESTION LONG_ANSWER",
        },
        ("en", "other"): {"general/alpaca_en_demo.json": "instruction input output"},
        ("zh", "medicine"): {"zh_qa/llama_data.json": "instruction output"},
        ("zh", "other"): {"general/thucnews_dev.txt": "0"},
    },
    {
        ("en", "medicine"): {"mcq/medqa_us_test_4opt.jsonl": "question answer", "labels/duplicates/mqp.csv": "1"},
        ("en", "other"): {
            "formats/dpo_en_demo.json": "conversations chosen",
            "general/seed_tasks.jsonl": "instruction instances",
        },
        ("zh", "medicine"): {
            "dialogue/CMtMedQA_test.json": "instruction output",
            "zh_qa/medical_sft_1K_format.jsonl": "conversations",
        },
        ("zh", "other"): {"formats/dpo_zh_demo.json": "conversations chosen"},
    },
]


def rows(name: str, *, numbered: bool) -> list[dict[str, Any]]:
    text = shared(f"data/{name}").read_text(encoding="gb18030" if "样例" in name else "utf-8-sig")
    lines = text.split("\n")
    if numbered:
        cells = (line.split("\t") for line in lines) if name.endswith(".txt") else csv.reader(lines)
        return [{str(place): cell for place, cell in enumerate(row)} for row in cells]
    if name.endswith(".csv"):
        return list(csv.DictReader(line + "\n" for line in lines))
    try:
        whole = json.loads(text)
    except ValueError:
        return [json.loads(line) for line in lines if line.strip()]
    return list(whole.values()) if isinstance(whole, dict) else whole


def strings(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict):
        yield from strings([inner for key, inner in value.items() if key != "from"])
    elif isinstance(value, list):
        for inner in value:
            yield from strings(inner)


def examples(per_class: int) -> pl.DataFrame:
    """In each fold, `per_class` texts for each language and label, drawn evenly from its sources."""
    drawn = []
    for fold, cells in enumerate(FOLDS):
        for (lang, label), sources in cells.items():
            for name, fields in sources.items():
                found = rows(name, numbered=fields.isdigit())
                texts = sorted(
                    {"\n".join(strings([row.get(key) for key in fields.split()])).strip() for row in found} - {""}
                )
                random.Random(0).shuffle(texts)
                drawn += [(text, lang, label, text, fold) for text in texts[: per_class // len(sources)]]
    return pl.DataFrame(drawn, ["text", "lang", "label", "group", "fold"], orient="row")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("forms", nargs="*", default=["ngrams"])
    parser.add_argument("--per-class", type=int, default=300)
    parser.add_argument("--folds", type=int, default=len(FOLDS))
    parser.add_argument("--options", type=json.loads, default={}, help="more of DistillConfig, as JSON")
    arguments = parser.parse_args()
    data, table = examples(arguments.per_class), []
    for form in arguments.forms:
        tested, seconds = [], 0.0
        for fold in range(arguments.folds):
            test, train = data.filter(fold=fold), data.filter(pl.col("fold") != fold)
            with tempfile.TemporaryDirectory() as folder:
                options = {"form": form, "output": Path(folder) / "model", **arguments.options}
                config = DistillConfig(task="domain", label_column="label", **options)
                student = train_student({"domain": train}, config, Monitor())
                shares, took = timed(lambda s=student, t=test: s.predict("domain", t["text"].to_list()))
            tested.append(test.with_columns(guess=shares[:, student.classes.index("medicine")] > 0.5))
            seconds += took
        truth, guess, results = pl.col("label") == "medicine", pl.col("guess"), pl.concat(tested)
        hits = (truth & guess).sum()
        f1 = 2 * hits / (truth.sum() + guess.sum())
        for lang in ("en", "zh"):
            own = results.filter(lang=lang)
            figures = own.select(pl.len(), precision=hits / guess.sum(), recall=hits / truth.sum(), f1=f1).row(0)
            worst = own.group_by("fold").agg(f1=f1)["f1"].min()
            table.append([form, lang, *figures, worst, round(results.height / seconds)])
    print_table(["form", "language", "test texts", "precision", "recall", "F1", "worst fold", "texts/s"], table)


if __name__ == "__main__":
    main()
