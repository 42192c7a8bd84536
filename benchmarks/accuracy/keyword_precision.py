"""The built-in anesthesia list as the keyword pass scores it, beside keeping every record with a hit of that list.

keyword_data/anesthesia_labels.json is model-labelled. It numbers records from 1, and covers all that have a hit.
A record is "about" anesthesia when its question asks about anesthesia, its drugs, or perioperative care.
The list and the weights were tuned on the first three files. The next three were labelled afterwards, without sight
of the scores. MedMCQA is labelled by its own subject column, which files many anesthetics under other subjects.
"""

import csv
import json
import tempfile
from pathlib import Path

import polars as pl

from benchmarks.helpers.common import print_table, shared
from medcurate import Corpus, Record, run_passes
from medcurate.curate.rules.keywords.matcher import Matcher
from medcurate.curate.rules.keywords.terms import load_terms

LABELS = json.loads((Path(__file__).parents[1] / "keyword_data/anesthesia_labels.json").read_text(encoding="utf-8"))
CONSULTATIONS, EXAM, MIXED, CASES, ABSTRACTS, MEDQUAD = LABELS
TUNED_ON = (CONSULTATIONS, EXAM, MIXED)
MEDMCQA = "mcq/medmcqa_dev.json"


def lines(name: str) -> list[dict]:
    with shared(f"data/{name}").open(encoding="utf-8") as file:
        return [json.loads(line) for line in file]


def corpora() -> dict[str, list[Record]]:
    with shared(f"data/{CONSULTATIONS}").open(encoding="gb18030", newline="") as file:
        consultations = [Record.qa(f"{row['title']}\n{row['ask']}", row["answer"]) for row in csv.DictReader(file)]
    abstracts = json.loads(shared(f"data/{ABSTRACTS}").read_text(encoding="utf-8")).values()
    return {
        CONSULTATIONS: consultations,
        EXAM: [Record.choice(row["question"], row["option"].split("\n"), row["anwer"][1]) for row in lines(EXAM)],
        MIXED: [Record.qa(*(turn["value"] for turn in row["conversations"])) for row in lines(MIXED)],
        CASES: [Record.qa(row["instruction"] + row["input"], row["output"]) for row in lines(CASES)],
        ABSTRACTS: [Record.qa("\n".join([*row["CONTEXTS"], row["QUESTION"]]), row["LONG_ANSWER"]) for row in abstracts],
        MEDQUAD: [Record.qa(row["question"], row["answer"]) for row in lines(MEDQUAD)],
    }


def count(records: list[Record], about: set[int]) -> list[int]:
    """For any hit, kept, and sent to review: how many are about the subject, and how many there are."""
    with tempfile.TemporaryDirectory() as folder, Corpus(Path(folder) / "workspace") as corpus:
        corpus.add(records)
        run_passes(corpus, {"passes": [{"keyword": {"terms": "anesthesia"}}]})
        kept, review = ({record.row for record in corpus.select(status)} for status in ("kept", "review"))
    hits = Matcher(load_terms("anesthesia").terms).find(pl.Series(["\n".join(record.texts) for record in records]))
    return [number for rows in (set(hits["text"] + 1), kept, review) for number in (len(rows & about), len(rows))]


def row(name: str, part: str, counts: list[int]) -> list[object]:
    shares = zip(counts[::2], counts[1::2], strict=True)
    return [name, part, *(f"{right} of {total} ({right / max(total, 1):.2f})" for right, total in shares)]


def main() -> None:
    counts = {name: count(records, set(LABELS[name]["about"])) for name, records in corpora().items()}
    table = [row(name, "tuning" if name in TUNED_ON else "held out", found) for name, found in counts.items()]
    held_out = [found for name, found in counts.items() if name not in TUNED_ON]
    table.append(row("the three together", "held out", [sum(column) for column in zip(*held_out, strict=True)]))
    exam = lines(MEDMCQA)
    records = [Record.choice(q["question"], [q[f"op{n}"] for n in "abcd"], "A", q["exp"] or "") for q in exam]
    about = {number for number, question in enumerate(exam, 1) if question["subject_name"] == "Anaesthesia"}
    table.append(row(MEDMCQA, "own labels", count(records, about)))
    print_table(["data", "part", "any hit", "kept", "sent to review"], table)


if __name__ == "__main__":
    main()
