"""The tables of docs/evidence.md, from a folder in which `curation_evidence.py` has finished.

python -m benchmarks.training.evidence_tables FOLDER zh|en
"""

import csv
import json
import random
import sys
from collections import Counter
from itertools import pairwise
from math import log
from pathlib import Path
from statistics import fmean, median, stdev
from typing import Any

import xxhash

from benchmarks.helpers.common import print_table
from benchmarks.helpers.labelled import LABELS, labelled
from benchmarks.judging.agreement import auc
from medcurate import Corpus, Record, run_passes
from medcurate.curate.base.context import Context
from medcurate.store.db.runs import past_runs
from medcurate.train.evaluation.ablation.arms import ArmRecords
from medcurate.train.evaluation.ablation.grid import Grid
from medcurate.train.evaluation.ablation.own_workspace import COPY
from medcurate.train.evaluation.ablation.running import PLANTED
from medcurate.train.evaluation.candidates import OnThisMachine
from medcurate.train.evaluation.predictions import write_rows
from medcurate.train.evaluation.tasks.base import last_question
from medcurate.train.evaluation.tasks.residue import ResidueTask

from .evidence_data import EXPERIMENTS, JUDGE, Experiment, stored_scores

KEEP_AT = 5
READ = 120
TRIGRAM_CHARACTERS, ALPHABET, DISCOUNT, DRAWS = 130_000, 5000, 0.85, 10


def percent(flags: list[bool]) -> str:
    return f"{sum(flags) / len(flags):.1%}" if flags else ""


def judge_against_labels(experiment: Experiment) -> None:
    scores, rows = stored_scores(), []
    for source in experiment.sources:
        for split in ((), ("test",)):
            records = labelled(*split, source=source)
            kept = [scores[each.id][0] >= KEEP_AT and not scores[each.id][1] for each in records]
            fit = [each.fit for each in records]
            both = list(zip(fit, kept, strict=True))
            ranking = auc(fit, [scores[each.id][0] for each in records])
            shares = percent(kept), percent([a for a, b in both if b]), percent([b for a, b in both if a])
            rows.append([f"{source} {' '.join(split)}", len(records), percent(fit), ranking, *shares])
    print_table(["The judge's scores", "Records", "Fit", "AUC", "Kept", "Fit of the kept", "Kept of the fit"], rows)


def results(result: dict[str, Any]) -> None:
    def cell(figures: dict[str, Any], name: str, sign: str) -> str:
        form = f"{sign}.{3 if name == 'loss' else 1}f"
        return "{} ({} to {})".format(*(format(x, form) for x in (figures[name], *figures["intervals"][name])))

    arms = result["arms"]
    names = [name for name in arms[0]["metrics"] if name != "intervals"]
    sizes = ("records", "tokens", "tokens_seen", "planted")
    print_table(
        ["Arm", *sizes, *names],
        [[a["name"], *(a[size] for size in sizes), *(cell(a["metrics"], n, "") for n in names)] for a in arms],
    )
    print_table(
        ["Less random", *names], [[a["name"], *(cell(a["differences"], n, "+") for n in names)] for a in arms[1:]]
    )
    print(*result["notes"], "", sep="\n")


def what_the_arms_hold(arms: dict[str, list[Record]], experiment: Experiment, folder: Path) -> None:
    """The scorer was fitted and tuned on four fifths of the labels, so `test` shows what it does on other text."""
    labels = {each.id: each for source in experiment.sources for each in labelled(source=source)}
    task, rows = ResidueTask.parse("none", "residue"), []
    for name, records in arms.items():
        own = [labels[str(each.id)] for each in records if each.id in labels]
        found = [task.found_in(each.part("assistant")) for each in records]
        rows.append(
            [name, len(records), round(sum(len(each.part("assistant")) for each in records) / len(records))]
            + [percent([each.fit for each in own if (each.split == "test") == test]) for test in (False, True)]
            + [percent(["ad" in each.faults for each in own])]
            + [percent([each[kind] for each in found]) for kind in found[0]]
        )
    print_table(["Records", "Count", "Answer length", "Fit: fit, tune", "Fit: test", "Labelled ad", *found[0]], rows)
    planted = [json.loads(line) for line in (folder / "models" / PLANTED).read_bytes().splitlines()]
    left = {
        name: Counter(one["form"] for each in records for one in planted if one["identifier"] in each.texts[-1])
        for name, records in arms.items()
    }
    forms = dict.fromkeys(each["form"] for each in planted)
    print_table(["Planted and left", *arms], [[form, *(each[form] for each in left.values())] for form in forms])


def trigram_loss(texts: list[str], answers: list[str]) -> float:
    """Nats a character, by absolute discounting. It trains in a moment, so many draws can be averaged."""
    text, test = "\n".join(texts)[:TRIGRAM_CHARACTERS], "\n".join(answers)
    chances = [1 / ALPHABET] * len(test)
    for order in (1, 2, 3):
        grams = Counter(text[at : at + order] for at in range(len(text) - order + 1))
        totals, kinds = Counter[str](), Counter(gram[:-1] for gram in grams)
        for gram, count in grams.items():
            totals[gram[:-1]] += count
        for at in range(order - 1, len(test)):
            gram = test[at - order + 1 : at + 1]
            if total := totals[gram[:-1]]:
                chances[at] = (max(grams[gram] - DISCOUNT, 0) + DISCOUNT * kinds[gram[:-1]] * chances[at]) / total
    return -fmean(map(log, chances))


def what_loss_rewards(arms: dict[str, list[Record]], experiment: Experiment) -> None:
    """The arms beside selections by the labels themselves, and by length alone."""
    fit = {each.id: each.fit for source in experiment.sources for each in labelled(source=source)}
    raw, answers, rows = arms["raw"], [each.answer for each in experiment.held_out()], []
    middle = median(len(each.part("assistant")) for each in raw)
    selections = arms | {
        "labelled fit": [each for each in raw if fit.get(str(each.id))],
        "labelled unfit": [each for each in raw if fit.get(str(each.id)) is False],
        "longer answers": [each for each in raw if len(each.part("assistant")) > middle],
        "shorter answers": [each for each in raw if len(each.part("assistant")) <= middle],
    }
    for name, records in selections.items():
        draws = [[each.text for each in random.Random(seed).sample(records, len(records))] for seed in range(DRAWS)]
        losses = [trigram_loss(texts, answers) for texts in draws]
        pairs = fmean(len(set(pairwise("".join(texts)[:TRIGRAM_CHARACTERS]))) for texts in draws)
        rows.append([name, fmean(losses), stdev(losses) / DRAWS**0.5, round(pairs)])
    print_table(["A trigram model on", "Loss", "Standard error", "Distinct pairs of characters"], rows)


def sampled_answers(folder: Path) -> dict[str, str]:
    """A seeded sample of all models' answers, by a hash of the text, with nothing to tell their arms."""
    answers = []
    with Corpus(folder / "workspace") as corpus, Context(corpus) as context:
        settings = past_runs(corpus, "ablate")[-1]["config"]["eval"]["residue"]
        task = ResidueTask.parse(settings, "residue", folder)
        held = task.load(task.benchmarks[0], context)
        questions = [last_question(item, held)[0] for item in task.drawn(held.items)]
        for model in sorted(folder.glob("models/*-tokens/[0-9]-*/seed-*")):
            answers += OnThisMachine(str(model), quick=True).answer(questions, task.decoding(), context)
    drawn = random.Random(0).sample(sorted({each for each in answers if each}), READ)
    return {xxhash.xxh32_hexdigest(each.encode()): each for each in drawn}


def detector_against_reader(folder: Path) -> None:
    answers, task = sampled_answers(folder), ResidueTask.parse("none", "residue")
    write_rows(folder / "to-read.jsonl", ({"hash": key, "answer": text} for key, text in answers.items()))
    with LABELS.with_name("generations.csv").open(encoding="utf-8", newline="") as file:
        read = [(row, task.found_in(answers[row["hash"]])) for row in csv.DictReader(file) if row["hash"] in answers]
    rows = []
    for kind in task.found_in(""):
        pairs = Counter((row[kind] == "1", found[kind]) for row, found in read)
        rows.append([kind, pairs[True, True], pairs[True, False], pairs[False, True], pairs[False, False]])
    print_table([f"Of {len(read)} answers read", "Both", "Reader only", "Detector only", "Neither"], rows)


def main(folder: Path, experiment: Experiment) -> None:
    judge_against_labels(experiment)
    results(json.loads((folder / "result.json").read_bytes()))
    grid = Grid.load("evidence", {"judge": JUDGE, "arms.judged.settings": {"llm.offline": str(folder / "calls")}})
    with Corpus(folder / "models" / COPY) as copy, Context(copy) as context:
        records = ArmRecords(grid, context, copy)
        arms = {name: list(records.whole(name)) for name in grid.names()[1:]}
        # `boilerplate` comes first in the recipes, and takes some planted sentences for a site's own.
        run_passes(copy, {"passes": ["privacy"]})
        what_the_arms_hold(arms | {"privacy alone": list(copy.select())}, experiment, folder)
    what_loss_rewards(arms, experiment)
    detector_against_reader(folder)


if __name__ == "__main__":
    if len(sys.argv) != 3 or sys.argv[2] not in EXPERIMENTS:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve() / sys.argv[2], EXPERIMENTS[sys.argv[2]])
