"""Does curation help? Raw, random and curated records at one token budget, by loss on held-out answers.

    python benchmarks/curation_evidence.py FOLDER [real|spoiled]

The same command resumes. Nothing that is held out, or mixed in, is chosen by a pass.
"""

import json
import random
import sys
from collections import Counter
from pathlib import Path

from common import print_table, shared

from medcurate import Corpus, Record
from medcurate.curate.base.context import Context
from medcurate.curate.models.loading import load_tokenizer
from medcurate.curate.pipeline.runner import run_passes
from medcurate.store import Monitor
from medcurate.train.evaluation.ablation import ablate
from medcurate.train.evaluation.grid import Grid

Row = dict[str, str]

MODEL = "distilbert/distilgpt2"
POOL, HELD_OUT, MOST_TOKENS, BUDGET = 1000, 40, 200, 6000
SPOILED = {"junk": 0.15, "copy": 0.10, "mismatched": 0.15}
# Sections that their sites fill from a template: lists of links, and stock paragraphs.
TEMPLATED = {("GHR", "treatment"), ("GHR", "inheritance"), ("GARD", "symptoms")}
NON_ANSWERS = [
    "Please consult your doctor.",
    "Page not found. The page you requested has moved or no longer exists. "
    "Return to the home page or use the search box.",
    "Thanks for your question! Sign in or create a free account to read the full answer. "
    "Already a member? Log in here.",
    "Best prices on medicines, no prescription needed! Order now at www.pills.example and get 50% off. Call today!",
]


def rows_of(name: str) -> list[Row]:
    return [json.loads(line) for line in shared(name).read_text(encoding="utf-8").splitlines()]


def split() -> tuple[list[Row], list[Row]]:
    """Held-out records, one for each disease, and a pool about other diseases."""
    rows, tokenizer = rows_of("data/en_qa/medquad.jsonl"), load_tokenizer(MODEL)
    answers = Counter(row["answer"] for row in rows)
    random.Random(0).shuffle(rows)
    rows = [row for row in rows[: 5 * POOL] if len(tokenizer(row["question"] + row["answer"]).input_ids) <= MOST_TOKENS]
    held: dict[str, Row] = {}
    for row in rows:
        templated = any(site in row["source"] and kind == row["qtype"] for site, kind in TEMPLATED)
        if len(held) < HELD_OUT and not templated and answers[row["answer"]] == 1:
            held.setdefault(row["focus"].lower(), row)
    return list(held.values()), [row for row in rows if row["focus"].lower() not in held][:POOL]


def junk(row: Row, web: list[str], draw: random.Random) -> str:
    words = row["answer"].split()
    return draw.choice(
        [
            " ".join(draw.choice(web).split()[: len(words)]),
            draw.choice(NON_ANSWERS),
            " ".join(words[:8] * 10),
            " ".join(draw.sample(words, len(words))),
            "".join(f'<span class="c{draw.randrange(9)}">{word}</span>&nbsp;' for word in words[:10]),
        ]
    )


def spoil(pool: list[Row]) -> list[Row]:
    """The pool with stated shares of its records replaced. Copies are of five records."""
    draw, web = random.Random(1), [row["text"] for row in rows_of("data/general/c4_demo.jsonl")]
    faults = [fault for fault, share in SPOILED.items() for _ in range(round(share * len(pool)))]
    spoiled = []
    for row, fault in zip(pool, faults, strict=False):
        if fault == "copy":
            changed = draw.choice(pool[-5:])
        else:
            changed = {**row, "answer": junk(row, web, draw) if fault == "junk" else draw.choice(pool)["answer"]}
        spoiled.append({**changed, "fault": fault})
    mixed = spoiled + pool[len(spoiled) :]
    return draw.sample(mixed, len(mixed))


def prepare(folder: Path, condition: str) -> None:
    held, pool = split()
    lines = [json.dumps({key: row[key] for key in ("id", "question", "answer")}) for row in held]
    (folder / "heldout.jsonl").write_text("\n".join(lines), encoding="utf-8")
    rows = spoil(pool) if condition == "spoiled" else pool
    with Corpus(folder / condition) as corpus:
        if not corpus.status().input:
            corpus.add(Record.qa(row["question"], row["answer"], meta={"fault": row.get("fault")}) for row in rows)
        run_passes(corpus, "quickstart")
    (folder / f"{condition}.ready").touch()


def compare(folder: Path, condition: str) -> None:
    settings = {
        "train": {"model": MODEL, "max_tokens": BUDGET, "batch_size": 2, "learning_rate": 1e-3, "max_length": 256},
        "eval": {"loss": str(folder / "heldout.jsonl")},
        "output": str(folder / f"{condition}-models"),
    }
    with Corpus(folder / condition) as corpus, Context(corpus, Monitor()) as context:
        faults = [
            Counter(r.meta["fault"] or "real" for r in corpus.select(*s)) for s in (["kept"], ["review", "dropped"])
        ]
        print_table(
            ["records", "kept", "not kept"],
            [[name, faults[0][name], faults[1][name]] for name in faults[0] + faults[1]],
        )
        table = ablate(Grid.load("curation", settings), context)
    rows = []
    for arm in table.arms:
        loss, gap = arm.metrics["loss"], arm.differences.get("loss")
        by_seed = ", ".join(f"{value:.3f}" for value in arm.by_seed["loss"])
        against = f"{gap.value:+.3f} ({gap.low:+.3f} to {gap.high:+.3f})" if gap else ""
        rows.append([arm.name, arm.records, arm.tokens, loss.value, by_seed, against])
    print_table([condition, "records", "tokens", "loss", "by seed", "against raw (95%)"], rows)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    root, conditions = Path(sys.argv[1]).resolve(), sys.argv[2:] or ["real", "spoiled"]
    root.mkdir(parents=True, exist_ok=True)
    for each in conditions:
        if not (root / f"{each}.ready").exists():
            prepare(root, each)
    for each in conditions:
        compare(root, each)
