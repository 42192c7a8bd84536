"""Files in to JSONL out, as whole processes: beside the peers, at a larger size, and run again.

speed.py peers [--only datatrove]     each peer is installed in a venv of its own, under --scratch
speed.py scale [--records 1000000]
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import polars as pl
from common import print_table
from processes import Cost, cost

MEDCURATE = [sys.executable, "-m", "medcurate"]
PASSES = ["clean", "privacy", {"dedup": {"methods": ["exact", "near"]}}]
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
                [sys.executable, Path(__file__).with_name("speed_corpus.py"), str(count), str(seed)],
                stdout=file,
                check=True,
            )
        path.with_suffix(".part").rename(path)
    return path


def fresh(folder: Path) -> Path:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    return folder


def run(folder: Path, *arguments: str | Path, **recipe: object) -> Cost:
    (folder / "recipe.yaml").write_text(json.dumps({"passes": PASSES, **recipe}))
    return cost([*MEDCURATE, "run", "recipe.yaml", *arguments], folder)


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
    source, folder = corpus(scratch, BASE), fresh(scratch / "work")
    ours = run(folder, source, export="out.jsonl")
    rows = [["medcurate", round(ours.seconds, 1), 1, ours.megabytes, *found(source, [folder / "out.jsonl"])]]
    for peer in only:
        theirs, exports = run_peer(peer, scratch, source)
        ratio = round(theirs.seconds / ours.seconds, 1)
        rows.append([peer, round(theirs.seconds, 1), ratio, theirs.megabytes, *found(source, exports)])
    print_table(["tool", "seconds", "× medcurate", "peak MB", "planted copies found", "other records lost"], rows)


def scale(scratch: Path, count: int) -> None:
    base = run(fresh(scratch / "work"), corpus(scratch, BASE), export="out.jsonl")
    source, more, folder = corpus(scratch, count), corpus(scratch, count // 100, seed=1), fresh(scratch / "work")
    first, export = run(folder, source), cost([*MEDCURATE, "export", "-o", "out.jsonl"], folder)
    whole = Cost(first.seconds + export.seconds, max(first.megabytes, export.megabytes))
    print(f"{count:,} records: {whole.seconds:.0f} s, {whole.megabytes} MB", flush=True)
    print("Planted copies found, and other records lost:", *found(source, [folder / "out.jsonl"]))
    print("Workspace:", sum(file.stat().st_size for file in (folder / "medcurate-workspace").iterdir()) // 10**6, "MB")
    costs = {
        f"{BASE:,} records": base,
        f"{count:,} records": whole,
        "… of which all but the export": first,
        "an unchanged re-run": run(folder, source),
        "1% more records": run(folder, source, more),
        "status": cost([*MEDCURATE, "status"], folder),
        "--help": cost([*MEDCURATE, "--help"], folder),
    }
    # Any pass with a score will do, and this one is the quickest to run once.
    scored = [*PASSES, {"keyword": {"terms": "cardiology"}}]
    run(folder, passes=scored)
    costs["a moved threshold"] = run(folder, "--set", "keyword.keep_at=2", passes=scored)
    rows = [(work, each.seconds, each.seconds / base.seconds, each.megabytes) for work, each in costs.items()]
    print_table(["work", "seconds", f"× {BASE:,} records", "peak MB"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=["peers", "scale"])
    parser.add_argument("--only", nargs="*", choices=PEERS, default=list(PEERS))
    parser.add_argument("--records", type=int, default=1_000_000)
    parser.add_argument("--scratch", type=Path, default=Path(tempfile.gettempdir(), "medcurate-speed"))
    options = parser.parse_args()
    scratch = options.scratch.resolve()
    scratch.mkdir(parents=True, exist_ok=True)
    peers(scratch, options.only) if options.what == "peers" else scale(scratch, options.records)


if __name__ == "__main__":
    main()
