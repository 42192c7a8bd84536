"""Time and peak memory of `ingest` and `export`, each as a whole process, beside a plain Python loop.

The input repeats MedQuAD and the Chinese consultations. `--cut` shortens the texts, so that millions fit on a disk.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from benchmarks.helpers.common import print_table, shared, timed

LOOP = """
import json, sys
with open(sys.argv[1], encoding="utf-8") as lines, open(sys.argv[2], "w", encoding="utf-8") as out:
    for row in map(json.loads, lines):
        chat = [{"role": "user", "content": row["question"]}, {"role": "assistant", "content": row["answer"]}]
        print(json.dumps({"id": row["id"], "messages": chat}, ensure_ascii=False), file=out)
"""
INPUTS = ("jsonl", "csv", "parquet", "json")
EXPORTS = ("messages", "alpaca", "parquet", "messages --validation 0.05")


def write_inputs(folder: Path, count: int, cut: int, formats: list[str]) -> None:
    import polars as pl

    from medcurate.store.readers import read_records

    sources = [shared("data/en_qa/medquad.jsonl"), shared("data/zh_qa/样例_内科5000-6000.csv")]
    pairs = [[text[:cut] for text in record.texts] for source in sources for record in read_records(source)]
    pool = pl.DataFrame(pairs, schema=["question", "answer"], orient="row").sample(fraction=1, shuffle=True, seed=0)

    def parts() -> Iterator[pl.DataFrame]:
        for start in range(0, count, pool.height):
            number = (pl.int_range(pl.len()) + start).cast(pl.String)
            yield pool.head(count - start).select(
                id=number, question=number + ". " + pl.col("question"), answer="answer"
            )

    with (folder / "in.jsonl").open("wb") as file:
        for part in parts():
            part.write_ndjson(file)
    for name in {"csv", "parquet"} & set(formats):
        getattr(pl.scan_ndjson(folder / "in.jsonl"), f"sink_{name}")(folder / f"in.{name}")
    if "json" in formats:
        with (folder / "in.json").open("w", encoding="utf-8") as file:
            json.dump([row for part in parts() for row in part.to_dicts()], file, ensure_ascii=False, indent=2)


def measure(folder: Path, *arguments: str) -> tuple[float, float, int]:
    """Seconds on the clock, seconds of CPU, and peak MB."""
    process = subprocess.Popen([sys.executable, *arguments], cwd=folder, stdout=subprocess.DEVNULL)
    (_, status, usage), seconds = timed(lambda: os.wait4(process.pid, 0))
    if status:
        sys.exit(f"{arguments} failed.")
    return round(seconds, 1), round(usage.ru_utime + usage.ru_stime, 1), usage.ru_maxrss // 1024


def main() -> None:
    from multiprocessing import get_context

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--records", type=int, default=100_000)
    parser.add_argument("--cut", type=int, default=100_000, help="the longest text, in characters")
    parser.add_argument("--inputs", nargs="+", choices=INPUTS, default=list(INPUTS))
    parser.add_argument("--exports", nargs="+", default=list(EXPORTS))
    parser.add_argument("--no-loop", action="store_true")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # In a process of its own, since a child starts out with its parent's peak memory.
        with get_context("spawn").Pool(1) as pool:
            pool.apply(write_inputs, (folder, given.records, given.cut, given.inputs))
        print(f"{given.records:,} records, {(folder / 'in.jsonl').stat().st_size / 1e6:,.0f} MB as JSONL\n")
        rows = []
        if not given.no_loop:
            rows.append(("Python's json, line by line", *measure(folder, "-c", LOOP, "in.jsonl", "loop.jsonl")))
        for kind in given.inputs:
            shutil.rmtree(folder / "w", ignore_errors=True)
            rows.append((f"ingest {kind}", *measure(folder, "-m", "medcurate", "ingest", "-w", "w", f"in.{kind}")))
        for how in given.exports:
            command = f"-m medcurate export -w w -o out --format {how}"
            rows.append((f"export {how}", *measure(folder, *command.split())))
        print_table(["work", "seconds", "CPU seconds", "peak MB"], [list(map(str, row)) for row in rows])


if __name__ == "__main__":
    main()
