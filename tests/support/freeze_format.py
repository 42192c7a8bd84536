"""Before a release with a new workspace format, run this to keep a small workspace of it in tests/released/."""

import hashlib
import json
import lzma
import os
import tempfile
from datetime import datetime
from pathlib import Path

import medcurate
from medcurate.curate.base.bundled import BUNDLED
from medcurate.curate.review.settling import take_answers
from medcurate.store.db import migrations
from medcurate.store.review import reviews

RELEASED = Path(__file__).resolve().parents[1] / "released"
IDS = "en-001 en-006 en-012 en-015 en-017 en-032 en-042 en-085 zh-004 zh-008 zh-020 zh-027 zh-052".split()  # noqa: SIM905
PASSES = [
    "clean",
    "privacy",
    {"keyword": {"terms": "anesthesia", "settle": False}},
    {"dedup": {"methods": ["exact", "near"]}},
]
QUERIES = [
    "SELECT id, status, kind, lang FROM standings ORDER BY id",
    "SELECT id, pass, verdict, duplicate_of FROM decisions WHERE verdict <> 'keep' OR rewritten ORDER BY ALL",
    "SELECT id, reviewer, verdict FROM reviews ORDER BY id",
]


def main(scratch):
    os.chdir(scratch)
    sample = map(json.loads, (BUNDLED / "demo" / "sample.jsonl").read_bytes().splitlines())
    rows = [row for row in sample if row["id"] in IDS]
    lines = [*map(json.dumps, [*rows, {**rows[3], "id": "copy"}]), "{broken"]
    Path("sample.jsonl").write_text("\n".join(lines))
    with medcurate.Corpus("workspace") as corpus:
        medcurate.run(corpus, {"passes": PASSES, "review": {"wait": False}}, "sample.jsonl")
        item = reviews.items(corpus)[0]
        take_answers(
            corpus, [reviews.Answer(item.item, "test", {"verdict": "off_topic"}, datetime(2026, 1, 1), "xlsx")]
        )
        medcurate.export(corpus, medcurate.ExportConfig(output="out.jsonl"))
        expected = {"input": corpus.status().input, "queries": {query: corpus.sql(query) for query in QUERIES}}
    version = migrations.latest_version()
    schema = "".join(
        script.read_text("utf-8") for script in sorted((migrations.SCHEMA / f"{version:04}").glob("*.sql"))
    )
    expected["export"] = [json.loads(line) for line in Path("out.jsonl").read_bytes().splitlines()]
    expected["schema"] = hashlib.sha256(schema.encode()).hexdigest()
    (RELEASED / f"format-{version}.json").write_text(json.dumps(expected, ensure_ascii=False, indent=1) + "\n", "utf-8")
    (RELEASED / f"format-{version}.duckdb.xz").write_bytes(lzma.compress(Path("workspace/corpus.duckdb").read_bytes()))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(folder)
