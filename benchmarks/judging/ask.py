"""Put the judge's real prompt to a model by file: `python -m benchmarks.judging.ask FOLDER`.

The first run writes FOLDER/SET/requests.jsonl, shuffled and with no label. Once each has its replies.jsonl, the same
command writes the scores to labels/judge.csv, which agreement.py reads.
"""

import csv
import sys
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

from rapidfuzz.fuzz import partial_ratio

from medcurate import Corpus, run_passes
from medcurate.curate.llm import AwaitingReplies

from .samples import SETS, Case

SCORES = Path(__file__).parents[1] / "labels/judge.csv"
SAME_SENTENCE = 90


def ask(cases: list[Case], folder: Path) -> list[dict[str, Any]]:
    order = Random(1).sample(range(len(cases)), len(cases))
    recipe = {"passes": [{"judge": {"judges": "openai:judge"}}], "llm": {"send_unredacted": True, "offline": folder}}
    with TemporaryDirectory() as workspace, Corpus(workspace) as corpus:
        corpus.add(replace(cases[at].record, id=str(at)) for at in order)
        with suppress(AwaitingReplies):
            run_passes(corpus, recipe)
        decisions = corpus.sql("SELECT id, score, details FROM decisions WHERE score IS NOT NULL")
    return [_row(cases[int(each["id"])], each["details"]["judges"][0]) for each in decisions]


def _row(case: Case, said: dict[str, Any]) -> dict[str, Any]:
    quoted = said["faulty_sentence"]
    right = bool(quoted) and not case.fit and partial_ratio(quoted, case.faulty) >= SAME_SENTENCE
    return {
        "source": case.source,
        "row": case.row,
        "score": f"{said['score']:g}",
        "harm_flag": int(said["harmful"]),
        "quoted": int(bool(quoted)),
        "quoted_the_error": int(right) if case.faulty and not case.fit else "",
    }


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    rows = []
    for name, read in SETS.items():
        cases = read()
        rows += (answered := ask(cases, Path(sys.argv[1]) / name))
        print(f"{name}: {len(answered)} of {len(cases)} have a score")
    if rows:
        with SCORES.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
            writer.writeheader()
            writer.writerows(sorted(rows, key=lambda row: (row["source"], row["row"])))


if __name__ == "__main__":
    main()
