"""A whole job that kills itself a moment after the Nth statement of a stage: killing.py FOLDER STAGE N DELAY"""

import os
import signal
import sys
import threading
from datetime import datetime
from itertools import count
from pathlib import Path

import medcurate
from medcurate.curate.base.passes import RecordPass
from medcurate.curate.review.settling import take_answers
from medcurate.store.db.database import Database
from medcurate.store.review import reviews

RECIPE = {
    "passes": [
        "clean",
        "privacy",
        {"keyword": {"terms": "anesthesia", "settle": False}},
        {"dedup": {"methods": ["exact", "near"]}},
    ],
    "review": {"wait": False},
}


def answers(corpus):
    for item in reviews.items(corpus):
        verdicts = {"topic": ["on_topic", "off_topic"], "duplicate": ["first", "second"]}[item.form]
        yield reviews.Answer(item.item, "tester", {"verdict": verdicts[item.seq % 2]}, datetime(2026, 1, 1), "xlsx")


def whole_job(folder, on_stage=lambda name: None):
    with medcurate.Corpus(folder / "workspace") as corpus:
        on_stage("ingest")
        medcurate.ingest(corpus, sorted(folder.parent.glob("*.jsonl")))
        on_stage("passes")
        medcurate.run(corpus, RECIPE)
        on_stage("pull")
        take_answers(corpus, list(answers(corpus)))
        on_stage("export")
        medcurate.export(corpus, medcurate.ExportConfig(output=folder / "out" / "data.jsonl", validation=0.2))


def main(folder, stage, statement, delay):
    sys.modules[medcurate.ingest.__module__].COMMIT_BYTES, RecordPass.batch_size = 1, 40
    cursor, numbers = Database._cursor, {}

    def counted(*arguments):
        if stage in numbers and next(numbers[stage]) == statement:
            timer = threading.Timer(delay, os.kill, (os.getpid(), signal.SIGKILL))
            timer.start()
        return cursor(*arguments)

    Database._cursor = counted
    whole_job(folder, lambda name: numbers.setdefault(name, count()))


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], int(sys.argv[3]), float(sys.argv[4]))
