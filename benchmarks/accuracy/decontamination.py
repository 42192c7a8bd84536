"""How many planted benchmark items `decontaminate` finds, and how many other records it drops.

python -m benchmarks.accuracy.decontamination [ngram]
"""

import csv
import json
import random
import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from opencc import OpenCC

from benchmarks.helpers.common import print_table, shared, timed
from medcurate import Corpus, Record, run_passes
from medcurate.curate.testsets.loading import load_benchmark
from medcurate.curate.testsets.sources import BenchmarkInput
from medcurate.store.readers import read_records

EXAMS = ["mmlu", "ceval", "cmb-exam", "medqa", "medmcqa", "pubmedqa"]
UNRELATED = ["en_qa/medquad.jsonl", "zh_qa", "general/alpaca_en_demo.json", "general/alpaca_zh_demo.json"]
UNRELATED += ["general/c4_demo.jsonl", "dialogue/MTS-Dialog-TrainingSet.csv", "prose"]
EACH, PARAPHRASES = 150, 100
METHODS = sys.argv[1:] or ["ngram", "embedding"]
TRADITIONAL = OpenCC("s2t")
draw = random.Random(0)


def right(item: Record) -> str:
    return item.options[item.part("key")[0]]


def options(item: Record) -> list[str]:
    return draw.sample(item.parts("option"), len(item.options))


def shuffled(item: Record) -> Record:
    listed = options(item)
    return Record.choice(item.part("user"), listed, "ABCDEFGH"[listed.index(right(item))])


def as_chat(item: Record) -> Record:
    listed = "  ".join(f"({number}) {text}" for number, text in enumerate(options(item), 1))
    return Record.qa(f"Please choose the best option. 请选择。\n{item.part('user')} {listed}", f"It is: {right(item)}")


def as_web_page(item: Record) -> Record:
    listed = "".join(f'<li class="option">{text}</li>' for text in options(item))
    page = f"<h1>Daily quiz 每日一题</h1><p>{item.part('user').replace(' ', '&nbsp;', 3)}</p><ol>{listed}</ol>"
    return Record.document(page + "<p>Subscribe for more questions.</p>")


def other_script(item: Record) -> Record:
    wide = {code: code + 0xFEE0 for code in range(0x21, 0x7F)}
    return replace(item, texts=[TRADITIONAL.convert(text).upper().translate(wide) for text in shuffled(item).texts])


def with_slips(item: Record) -> Record:
    stem = "".join(character for character in item.part("user") if draw.random() > 0.02)
    return replace(copy := shuffled(item), texts=[stem, *copy.texts[1:]])


LAYOUTS: dict[str, Callable[[Record], Record]] = {
    "options shuffled": shuffled,
    "a chat with numbered options": as_chat,
    "a web page": as_web_page,
    "traditional, full width, upper case": other_script,
    "2% of the question's characters lost": with_slips,
    "question and right answer alone": lambda item: Record.qa(item.part("user"), right(item)),
}


def dropped(records: list[Record], **settings: Any) -> tuple[list[str | None], float]:
    """Each record's code, and the seconds that the pass took."""
    with TemporaryDirectory() as folder, Corpus(Path(folder, "workspace")) as corpus:
        corpus.add(records)
        _, seconds = timed(
            lambda: run_passes(corpus, {"passes": [{"decontaminate": {"methods": METHODS, **settings}}]})
        )
        return [row["code"] for row in corpus.sql("SELECT code FROM decisions ORDER BY seq")], seconds


def against(items: list[Record], records: list[Record]) -> list[str | None]:
    with TemporaryDirectory() as folder:
        rows = [
            {"question": item.part("user"), "answer": item.part("key") or item.part("assistant")}
            | ({"options": item.options} if item.options else {})
            for item in items
        ]
        Path(folder, "items.json").write_text(json.dumps(rows), encoding="utf-8")
        return dropped(records, benchmarks=f"{folder}/items.json")[0]


def share(codes: list[str | None]) -> str:
    count = len(codes) - codes.count(None)
    return f"{count:,} of {len(codes):,} ({count / len(codes):.2%})"


def paraphrases(name: str) -> list[list[str]]:
    """Question pairs that people marked as the same, each question once."""
    with shared(f"data/labels/duplicates/{name}").open(encoding="utf-8", newline="") as file:
        pairs = {row[1]: row[1:3] for row in csv.reader(file) if row[3] == "1"}
    return draw.sample(list(pairs.values()), PARAPHRASES)


def main() -> None:
    data = shared("data")
    exams = {name: load_benchmark(BenchmarkInput(path=name), data=data).items for name in EXAMS}
    by_language = {
        lang: [i for items in exams.values() for i in items if (i.lang == "en") == (lang == "en")]
        for lang in ("en", "zh")
    }
    planted = [
        (layout, lang, change(item))
        for layout, change in LAYOUTS.items()
        for lang, items in by_language.items()
        for item in draw.sample(items, EACH)
    ]
    unrelated = [record for name in UNRELATED for record in read_records(data / name, on_reject=lambda reject: None)][
        ::2
    ]
    codes, seconds = dropped([record for *_, record in planted] + unrelated, benchmarks=EXAMS, data=data)
    found = Counter((layout, lang) for (layout, lang, _), code in zip(planted, codes, strict=False) if code)
    print_table(
        ["planted as", "en", "zh"], [[name, *(f"{found[name, x] / EACH:.1%}" for x in by_language)] for name in LAYOUTS]
    )
    rows = [["planted items", share(codes[: len(planted)])], ["unrelated records", share(codes[len(planted) :])]]
    print_table([" and ".join(METHODS), "dropped"], rows)
    print(f"{len(codes):,} records against {sum(map(len, exams.values())):,} items: {seconds:.0f} s\n", flush=True)
    for name in ("mqp.csv", "tianchi_covid_train.csv"):
        sides = [[Record.qa(question, "Yes.") for question in side] for side in zip(*paraphrases(name), strict=True)]
        print(f"Questions in other words, with the same answer ({name}): {share(against(*sides))}", flush=True)
    for name in ("cmb-exam", "medmcqa"):
        print(
            f"Half of {name}, against its other half: {share(against(exams[name][::2], exams[name][1::2]))}", flush=True
        )


if __name__ == "__main__":
    main()
