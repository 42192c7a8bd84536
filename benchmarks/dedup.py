"""What dedup merges, rightly and wrongly, beside plain cosine similarity with the same encoder.

    python benchmarks/dedup.py [cases] [pairs] [medquad]

Each data set goes through the pass as one corpus. A pair counts as merged when its two records end with one survivor.
"""

import csv
import json
import sys
import tempfile
import zlib
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np
from common import print_table, shared
from dedup_cases import cases

from medcurate import Corpus, Record
from medcurate.curate.models.embeddings import embed
from medcurate.curate.pipeline.runner import run_passes

COSINE = 0.95
SETTINGS: dict[str, dict[str, Any]] = {"dedup": {}, "dedup, guard: loose": {"guard": "loose"}}
Pair = tuple[Record, Record]


@contextmanager
def workspace(records: Sequence[Record]) -> Iterator[Corpus]:
    with tempfile.TemporaryDirectory() as folder, Corpus(folder) as corpus:
        corpus.add(records)
        yield corpus


def survivors(corpus: Corpus, options: dict[str, Any]) -> list[int]:
    """For each record, the place of the one that stands for it."""
    run_passes(corpus, {"passes": [{"dedup": options}]})
    query = """
        SELECT coalesce(r.seq, d.seq) - 1 AS place FROM decisions d LEFT JOIN records r ON r.id = d.duplicate_of
        ORDER BY d.seq
    """
    return [row["place"] for row in corpus.sql(query)]


def merged(pairs: Sequence[Pair]) -> dict[str, np.ndarray]:
    """For each method, whether it merges each pair."""
    records = [record for pair in pairs for record in pair]
    with workspace(records) as corpus:
        ends = {name: np.array(survivors(corpus, options)) for name, options in SETTINGS.items()}
        vectors = embed(corpus, ["\n".join(record.texts) for record in records])
    found = {name: places[::2] == places[1::2] for name, places in ends.items()}
    return found | {f"cosine ≥ {COSINE}": (vectors[::2] * vectors[1::2]).sum(axis=1) >= COSINE}


def shared_cases(name: str) -> list[tuple[str, Record, Record]]:
    rows = [json.loads(line) for line in shared(f"cases/dedup_{name}.jsonl").read_text(encoding="utf-8").splitlines()]
    records = [Record.qa(row["question"], row["answer"]) for row in rows]
    return [(rows[place]["differs_in"], *records[place : place + 2]) for place in range(0, len(rows), 2)]


def measure_cases() -> None:
    sets = {
        "development": (cases("same") + cases("more_same"), cases("distinct") + cases("more_distinct")),
        "held out": (cases("held_out_same"), cases("held_out_distinct")),
        "held out, paraphrases": (cases("held_out_paraphrases"), []),
        "traps": ([], cases("traps")),
        "shared": (shared_cases("same"), shared_cases("distinct")),
    }
    rows = []
    for title, (same, distinct) in sets.items():
        for method, found in merged([case[1:] for case in same + distinct]).items():
            right, wrong = found[: len(same)], found[len(same) :]
            missed = Counter(case[0] for case, hit in zip(same, right, strict=True) if not hit)
            kinds = ", ".join(f"{kind} {count}" for kind, count in missed.most_common(4))
            rows.append([title, method, f"{right.sum()}/{len(same)}", f"{wrong.sum()}/{len(distinct)}", kinds])
    print_table(["cases", "method", "duplicates merged", "distinct pairs merged", "missed"], rows)


def labelled_pairs() -> dict[str, list[tuple[str, str, bool]]]:
    with shared("data/labels/duplicates/tianchi_covid_train.csv").open(encoding="utf-8", newline="") as file:
        tianchi = [row[1:] for row in list(csv.reader(file))[1:] if row[3].strip()]
    with shared("data/labels/duplicates/mqp.csv").open(encoding="utf-8", newline="") as file:
        mqp = [row[1:] for row in csv.reader(file)]
    # The word lists were written with the other half in view.
    held_out = [row for row in tianchi if zlib.crc32(row[0].encode()) % 2]
    sets = {"Tianchi, held-out half": held_out, "MQP": mqp}
    return {name: [(first, second, float(label) == 1) for first, second, label in rows] for name, rows in sets.items()}


def measure_pairs() -> None:
    for title, labelled in labelled_pairs().items():
        rows = []
        truth = np.array([label for _, _, label in labelled])
        for method, found in merged([(Record.document(a), Record.document(b)) for a, b, _ in labelled]).items():
            right = (found & truth).sum()
            rows.append([title, method, found.sum(), right / max(found.sum(), 1), right / truth.sum()])
        print_table(["pairs", "method", "merged", "precision", "recall"], rows)


def medquad() -> list[Record]:
    lines = shared("data/en_qa/medquad.jsonl").read_text(encoding="utf-8").splitlines()
    return [Record.qa(row["question"], row["answer"], meta={"focus": row["focus"]}) for row in map(json.loads, lines)]


def drops(records: Sequence[Record], places: Sequence[int]) -> tuple[int, int]:
    """How many records are dropped, and how many of them for one with another focus."""
    focus = [str(record.meta["focus"]).strip().lower() for record in records]
    dropped = [(place, other) for place, other in enumerate(places) if place != other]
    return len(dropped), sum(focus[place] != focus[other] for place, other in dropped)


def measure_medquad() -> None:
    """The cosine baseline on MedQuAD is in dedup_speed.py, which encodes every record anyway."""
    records = medquad()
    with workspace(records) as corpus:
        dropped, wrong = drops(records, survivors(corpus, {}))
        row = ["dedup", dropped, wrong, wrong / dropped, corpus.status().as_dict()["review"]]
    print_table(["MedQuAD", "dropped", "with another focus", "share", "in conflict"], [row])


if __name__ == "__main__":
    parts = {"cases": measure_cases, "pairs": measure_pairs, "medquad": measure_medquad}
    for part in sys.argv[1:] or parts:
        parts[part]()
