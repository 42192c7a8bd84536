"""The pools, held-out answers, settings and judge's scores of `curation_evidence.py`."""

import csv
from dataclasses import dataclass
from pathlib import Path

from benchmarks.helpers.labelled import CONSULTATIONS, LABELS, Labelled, labelled, pairs_of
from medcurate import Record

JUDGE = "openai:stored-scores"


@dataclass(frozen=True)
class Experiment:
    sources: tuple[str, ...]
    held_out_source: str
    flags: str
    longest_answer: float = float("inf")
    """In characters. Long held-out answers cost a larger model more than its training does."""

    def pool(self, source: str) -> list[Record]:
        pairs = enumerate(pairs_of(source))
        return [Record.qa(*pair, id=f"{Path(source).stem}:{row}") for row, pair in pairs if all(pair)]

    def held_out(self) -> list[Labelled]:
        labels = labelled(source=self.held_out_source)
        return [each for each in labels if each.fit and len(each.answer) <= self.longest_answer]


EXPERIMENTS = {
    "zh": Experiment(
        (CONSULTATIONS,),
        "zh_qa/medical_sft_1K_format.jsonl",
        "--model characters --max-tokens 130000 --set train.precision=bf16 --set plant.share=0.2",
    ),
    "en": Experiment(
        ("en_qa/icliniq.json", "dialogue/meddialog_en.txt"),
        "en_qa/medicationqa.xlsx",
        "--model HuggingFaceTB/SmolLM2-135M-Instruct --max-tokens 16000 --set train.precision=bf16 "
        "--set train.learning_rate=0.0005 --set train.batch_size=2 --set train.max_length=384 --set train.validation=0 "
        "--set plant.identifiers=8 --set plant.share=0.5 --set plant.controls=9 "
        "--set eval.residue.limit=48 --set eval.residue.runs=1 --set eval.residue.max_tokens=112 "
        "--set arms.rewritten=null --go-on",
        longest_answer=600,
    ),
}


def stored_scores() -> dict[str, tuple[int, bool]]:
    """Each pool record's score and harm flag, by id."""
    scores = {}
    for name in ("judge.csv", "pool_scores.csv"):
        with LABELS.with_name(name).open(encoding="utf-8", newline="") as file:
            for row in csv.DictReader(file):
                if any(row["source"] in each.sources for each in EXPERIMENTS.values()):
                    scores[f"{Path(row['source']).stem}:{row['row']}"] = int(row["score"]), row["harm_flag"] == "1"
    return scores
