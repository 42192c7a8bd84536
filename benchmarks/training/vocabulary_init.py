"""Validation loss from fused and from random rows for new tokens, before and after Hypnos's embeddings stage.

With a folder as its argument, it keeps its runs there and resumes.
"""

import sys
from pathlib import Path
from statistics import mean, stdev
from tempfile import TemporaryDirectory

from benchmarks.helpers.common import print_table, shared
from medcurate.train.chain import train
from medcurate.train.output.results import TrainingResult

SEEDS = (0, 1, 2)
INITS = ("fused", "random")
TOKENS, HELD_OUT = 3000, 16


def run(init: str, seed: int, folder: Path) -> TrainingResult:
    """A seed gives both starts the same vocabulary, examples and order."""
    data = shared("data/zh_qa/llama_data.json")
    recipe = {
        "recipe": "hypnos",
        "small": True,
        "skip": ["general", "merge", "specialty"],
        "data": {"general": data},
        "stages": {"vocabulary": {"data": "general"}},
        "init": init,
        "seed": seed,
        "max_tokens": TOKENS,
        "max_validation": HELD_OUT,
        "output": folder / f"{init}-{seed}",
    }
    return train(recipe)


def main(folder: Path) -> None:
    rows = []
    for seed in SEEDS:
        results = [run(init, seed, folder) for init in INITS]
        rows.append([seed, *(each.loss_before for each in results), *(each.loss_after for each in results)])
    columns = list(zip(*rows, strict=True))[1:]
    print_table(
        ["seed", *(f"{init}, {when}" for when in ("at the start", "trained") for init in INITS)],
        [*rows, ["mean", *(f"{mean(column):.2f} ± {stdev(column):.2f}" for column in columns)]],
    )


if __name__ == "__main__":
    with TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if len(sys.argv) > 1 else scratch))
