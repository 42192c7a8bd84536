"""What dedup merges, rightly and wrongly, beside plain cosine similarity with the same encoder.

    python -m benchmarks.accuracy.dedup [cases] [pairs] [medquad] [parts] [names]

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
from typing import Any, Literal
from unittest.mock import patch

import numpy as np
from rapidfuzz import process
from rapidfuzz.distance import OSA

from benchmarks.dedup_cases import cases
from benchmarks.helpers.common import print_table, shared
from medcurate import Corpus, Record
from medcurate.curate.dedup.guard import compare_texts
from medcurate.curate.dedup.guard.attachment import Aligned
from medcurate.curate.dedup.guard.compare_records import Content, compare_records
from medcurate.curate.dedup.guard.compare_texts import Likeness
from medcurate.curate.dedup.guard.terms import Term, keys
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
        "written last": (cases("held_out_same"), cases("held_out_distinct")),
        "written last, paraphrases": (cases("held_out_paraphrases"), []),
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


def labelled_pairs(half: Literal["tune", "test"] = "test") -> dict[str, list[tuple[str, str, bool]]]:
    """Half of each set, by a hash of the first question. Errors are read on the tune half alone."""
    with shared("data/labels/duplicates/tianchi_covid_train.csv").open(encoding="utf-8", newline="") as file:
        tianchi = [(row[1], row[2], float(row[3]) == 1) for row in list(csv.reader(file))[1:] if row[3].strip()]
    with shared("data/labels/duplicates/mqp.csv").open(encoding="utf-8", newline="") as file:
        mqp = [(row[1], row[2], row[3] == "1") for row in csv.reader(file)]
    rows = json.loads(shared("data/labels/duplicates/KUAKE-QQR_dev.json").read_text(encoding="utf-8"))
    kuake = [(row["query1"], row["query2"], row["label"] == "2") for row in rows if row["label"] != "NA"]
    sets = {"Tianchi": tianchi, "KUAKE-QQR": kuake, "MQP": mqp}
    return {
        name: [pair for pair in pairs if zlib.crc32(pair[0].encode()) % 2 == (half == "test")]
        for name, pairs in sets.items()
    }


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
    """The cosine baseline on MedQuAD is in speed/dedup.py, which encodes every record anyway."""
    records = medquad()
    with workspace(records) as corpus:
        dropped, wrong = drops(records, survivors(corpus, {}))
        row = ["dedup", dropped, wrong, wrong / dropped, corpus.status().as_dict()["review"]]
    print_table(["MedQuAD", "dropped", "with another focus", "share", "in conflict"], [row])


def _in_any_order(first: list[Term], second: list[Term], **_: bool) -> Aligned:
    return list(zip(first, second, strict=True)) if keys(first) == keys(second) else []


SWITCHES: dict[str, dict[str, Any]] = {
    "none": {},
    "spelling": {"spelled_alike": lambda ours, theirs, *_: (ours, theirs), "differ_only_in_form": lambda *_: False},
    "light words": {"excuse": lambda ours, theirs, *_, **__: (ours.terms, theirs.terms)},
    "echo": {"without_echo": lambda answer, _: answer, "without_named_topic": lambda answer, _: answer},
    "moves (none passes)": {"align": lambda first, second, **_: _in_any_order(first, second) or None},
    "attachment (any move passes)": {"align": _in_any_order},
    "markers": {"marker_clash": lambda *_: None},
    "false synonyms": {"other_shade": lambda *_: None},
}


def measure_parts() -> None:
    """What the guard alone passes with each of its parts switched off, on the pairs that it was tuned on."""
    written = [("same", "more_same"), ("distinct", "more_distinct", "traps")]
    sets = [
        [[Content(r.roles, r.texts) for r in case[1:]] for name in names for case in cases(name)] for names in written
    ]
    tianchi = labelled_pairs("tune")["Tianchi"]
    for label in (True, False):
        sets.append([[Content(["text"], [text]) for text in pair[:2]] for pair in tianchi if pair[2] == label])
    rows = []
    for name, switch in SWITCHES.items():
        with patch.dict(vars(compare_texts), switch):
            passed = (sum(compare_records(*pair).likeness <= Likeness.CLOSE for pair in pairs) for pairs in sets)
            rows.append([name, *(f"{count}/{len(pairs)}" for count, pairs in zip(passed, sets, strict=True))])
    print_table(["switched off", "duplicates", "distinct", "Tianchi similar", "Tianchi not similar"], rows)


def measure_names() -> None:
    """How many pairs of real drug names, one letter apart, the guard takes for a misspelling."""
    with shared("data/vocabulary/drugbank_vocabulary.csv").open(encoding="utf-8", newline="") as file:
        names = sorted({row["Common name"].lower() for row in csv.DictReader(file) if row["Common name"].isalpha()})
    distances = process.cdist(names, names, scorer=OSA.distance, score_cutoff=1, dtype=np.uint8)
    pairs = [(names[one], names[other]) for one, other in np.argwhere(np.triu(distances == 1))]
    passed = [pair for pair in pairs if compare_texts.compare_texts(*pair).likeness <= Likeness.CLOSE]
    print_table(["names", "pairs one letter apart", "passed", ""], [[len(names), len(pairs), len(passed), str(passed)]])


if __name__ == "__main__":
    parts = {"cases": measure_cases, "pairs": measure_pairs, "medquad": measure_medquad}
    parts |= {"parts": measure_parts, "names": measure_names}
    for part in sys.argv[1:] or parts:
        parts[part]()
