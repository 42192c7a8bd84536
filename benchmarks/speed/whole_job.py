"""Files in to JSONL out, as whole processes: beside the peers, at a larger size, and run again.

    python -m benchmarks.speed.whole_job PART

peers [--only datatrove]     each peer is installed in a venv of its own, under --scratch
scale [--records 1000000] [--job rules]
real                         quickstart beside the rule job, on real consultations
documents                    privacy on long documents, and on the same bytes in short ones
ray                          two Ray workers beside the local engine, in a network namespace of their own
"""

import argparse
import compileall
import json
import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

import polars as pl

import medcurate
from benchmarks.helpers.common import print_table, shared
from benchmarks.helpers.labelled import CONSULTATIONS, pairs_of
from benchmarks.helpers.processes import Cost, cost
from medcurate import Recipe

MEDCURATE = [sys.executable, "-m", "medcurate"]
DEDUP = {"dedup": {"methods": ["exact", "near"]}}
JOBS = {
    "as datatrove": [{"filter": {"drop": "^.{0,9}$"}}, {"privacy": {"types": ["email"]}}, DEDUP],
    "rules": ["clean", "privacy", DEDUP],
    "quickstart": Recipe.load("quickstart").chosen()["passes"],
}
# Ray is never given a network but loopback.
ISOLATED = ["unshare", "--net", "--map-root-user", "sh", "-c", 'ip link set lo up && exec "$@"', "sh"]
# Data-Juicer would otherwise install the last three while it is being timed.
PEERS = {
    "datatrove": ["datatrove[io,processing]==0.10.1"],
    "data-juicer": ["py-data-juicer==1.6.1", "aiohttp", "scipy", "torch==2.13.0", "ray"],
}
JUICER_STEPS = [
    {"text_length_filter": {"min_len": 10}},
    {"clean_email_mapper": None},
    {"document_deduplicator": None},
    {"document_minhash_deduplicator": {"tokenization": "character", "window_size": 5, "num_permutations": 128}},
]
BASE = 100_000
CORES = os.cpu_count() or 1


def corpus(scratch: Path, count: int, seed: int = 0) -> Path:
    path = scratch / f"corpus-{count}-{seed}.jsonl"
    if not path.exists():
        with path.with_suffix(".part").open("wb") as file:
            subprocess.run(
                [sys.executable, "-m", "benchmarks.helpers.speed_corpus", str(count), str(seed)],
                stdout=file,
                check=True,
            )
        path.with_suffix(".part").rename(path)
    return path


def fresh(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


def run(folder: Path, passes: object, *arguments: str | Path, within: Sequence[str] = (), **recipe: object) -> Cost:
    (folder / "recipe.yaml").write_text(json.dumps({"passes": passes, **recipe}))
    return cost([*within, *MEDCURATE, "run", "recipe.yaml", *arguments], folder)


def found(source: Path, exports: list[Path]) -> tuple[str, int]:
    """The share of the planted copies that are gone, and how many other records are."""
    kept = pl.scan_ndjson(exports, schema={"id": pl.String}).with_columns(kept=1)
    records = pl.scan_ndjson(source, schema={"id": pl.String, "copy_of": pl.String}).join(kept, on="id", how="left")
    family = pl.when(pl.col("copy_of") == "").then("id").otherwise("copy_of")
    families = records.group_by(family).agg(planted=pl.len() - 1, left=pl.sum("kept"))
    totals = families.select(pl.sum("planted"), (pl.col("left") - 1).clip(0).sum(), lost=(pl.col("left") == 0).sum())
    planted, missed, lost = totals.collect(engine="streaming").row(0)
    return f"{1 - missed / planted:.2%}", lost


def installed(scratch: Path, peer: str) -> Path:
    venv = scratch / peer
    if not (venv / "installed").exists():
        subprocess.run([sys.executable, "-m", "venv", venv], check=True)
        subprocess.run([venv / "bin" / "pip", "install", "--quiet", *PEERS[peer]], check=True)
        (venv / "installed").touch()
    return venv / "bin"


def run_peer(peer: str, scratch: Path, source: Path) -> tuple[Cost, list[Path]]:
    """Untimed, it gets the input as it likes it: one text field, and a file for each core."""
    tools, folder = installed(scratch, peer), fresh(scratch / "work")
    texts = pl.read_ndjson(source).select("id", text=pl.col("question") + "\n" + pl.col("answer"))
    for number, part in enumerate(texts.iter_slices(-(-texts.height // CORES))):
        part.write_ndjson(fresh(folder / "in") / "0.jsonl" if number == 0 else folder / "in" / f"{number}.jsonl")
    if peer == "datatrove":
        command = [tools / "python", Path(__file__).parent.resolve() / "peers" / "with_datatrove.py", "out", "in"]
        return cost(command, folder), sorted((folder / "out" / "kept").iterdir())
    settings = {
        "dataset_path": "in",
        "export_path": "out/kept.jsonl",
        "np": CORES,
        "ds_cache_dir": str(folder / "cache"),
    }
    (folder / "config.yaml").write_text(json.dumps({**settings, "open_monitor": False, "process": JUICER_STEPS}))
    return cost([tools / "dj-process", "--config", "config.yaml"], folder), [folder / "out" / "kept.jsonl"]


def peers(scratch: Path, only: list[str]) -> None:
    source, results = corpus(scratch, BASE), {}
    for peer in only:
        theirs, exports = run_peer(peer, scratch, source)
        results[peer] = theirs, found(source, exports)
    for name, passes in JOBS.items():
        ours = run(folder := fresh(scratch / "work"), passes, source, export="out.jsonl")
        # The corpus's answers are random sentences, which the scorer rightly drops.
        results[f"medcurate, {name}"] = (
            ours,
            ("", "") if name == "quickstart" else found(source, [folder / "out.jsonl"]),
        )
    first = next(iter(results.values()))[0]
    rows = [[name, *each, each.seconds / first.seconds, *copies] for name, (each, copies) in results.items()]
    print_table(["tool", "seconds", "peak MB", "× the first's time", "planted copies found", "others lost"], rows)


def compare(costs: dict[str, Cost]) -> None:
    first = next(iter(costs.values()))
    rows = [(work, *each, each.seconds / first.seconds) for work, each in costs.items()]
    print_table(["work", "seconds", "peak MB", "× the first's time"], rows)


def real(scratch: Path) -> None:
    source = shared(f"data/{CONSULTATIONS}")
    compare(
        {job: run(fresh(scratch / "work"), JOBS[job], source, export="out.jsonl") for job in ("rules", "quickstart")}
    )


def documents(scratch: Path) -> None:
    texts = [
        "\n".join(answer for _, answer in pairs_of(each)).encode() for each in (CONSULTATIONS, "en_qa/medquad.jsonl")
    ]
    costs = {}
    for size in (1_000, 300_000):
        parts = [text[at : at + size].decode(errors="ignore") for text in texts for at in range(0, len(text), size)]
        pl.DataFrame({"text": parts}).write_ndjson(source := scratch / "documents.jsonl")
        cost([*MEDCURATE, "ingest", source], folder := fresh(scratch / "work"))
        costs[f"{len(parts):,} documents of {size // 1000} KB"] = run(folder, ["privacy"])
    compare(costs)


def ray(scratch: Path, job: str) -> None:
    work = JOBS[job], corpus(scratch, BASE)
    engines = {
        name: run(fresh(scratch / "work"), *work, "--engine", name, within=ISOLATED) for name in ("local", "ray")
    }
    compare(engines)


def scale(scratch: Path, count: int, job: str) -> None:
    passes = JOBS[job]
    base = run(fresh(scratch / "work"), passes, corpus(scratch, BASE), export="out.jsonl")
    source, more, folder = corpus(scratch, count), corpus(scratch, count // 100, seed=1), fresh(scratch / "work")
    first, export = run(folder, passes, source), cost([*MEDCURATE, "export", "-o", "out.jsonl"], folder)
    if job != "quickstart":
        print("Planted copies found, and other records lost:", *found(source, [folder / "out.jsonl"]))
    print("Workspace:", sum(file.stat().st_size for file in (folder / "medcurate-workspace").iterdir()) // 10**6, "MB")
    costs = {
        f"{BASE:,} records": base,
        f"{count:,} records": Cost(first.seconds + export.seconds, max(first.megabytes, export.megabytes)),
        "… of which all but the export": first,
        "an unchanged re-run": run(folder, passes, source),
        "1% more records": run(folder, passes, source, more),
        "status": cost([*MEDCURATE, "status"], folder),
        "--help": cost([*MEDCURATE, "--help"], folder),
    }
    if job == "quickstart":
        costs["a moved threshold"] = run(folder, passes, "--set", "deita.keep_at=20")
    compare(costs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["peers", "scale", "real", "documents", "ray"])
    parser.add_argument("--only", nargs="*", choices=PEERS, default=list(PEERS))
    parser.add_argument("--records", type=int, default=1_000_000)
    parser.add_argument("--job", choices=JOBS, default="quickstart")
    parser.add_argument("--scratch", type=Path, default=Path(tempfile.gettempdir(), "medcurate-speed"))
    options = parser.parse_args()
    scratch = options.scratch.resolve()
    scratch.mkdir(parents=True, exist_ok=True)
    # The peers get their bytecode from pip, which an editable install does not.
    for folder in ("store", "curate", "train", "ui"):
        compileall.compile_dir(Path(medcurate.__file__).parent / folder, quiet=1)
    measures = {
        "peers": lambda: peers(scratch, options.only),
        "scale": lambda: scale(scratch, options.records, options.job),
        "real": lambda: real(scratch),
        "documents": lambda: documents(scratch),
        "ray": lambda: ray(scratch, options.job),
    }
    measures[options.what]()


if __name__ == "__main__":
    main()
