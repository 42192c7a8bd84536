"""How well Context Relevance finds spliced and repeated turns, beside word overlap. Name en or zh to run one only.

The opening that the model reads was chosen on MTS-Dialog's training set; English is measured on its validation set.
"""

import csv
import json
import random
import re
import sys
from collections.abc import Sequence

import numpy as np
from sklearn.metrics import roc_auc_score

from benchmarks.helpers.common import print_table, shared
from medcurate import Record
from medcurate.curate.models.likelihood import CausalModel
from medcurate.curate.passes.context_relevance import ContextRelevance
from medcurate.curate.scoring.relevance.bounds import from_controls, repeated, spliced
from medcurate.curate.scoring.relevance.ratios import TurnInContext, mean_losses, readings_of

# The model spells Chinese in bytes, which makes a turn cost twenty times as much.
MOST_DIALOGUES = {"en": 100, "zh": 40}


def dialogues(lang: str) -> list[Record]:
    if lang == "zh":
        rows = json.loads(shared("data/dialogue/CMtMedQA_test.json").read_text("utf-8"))
        chats = [[*row["history"], (row["instruction"], row["output"])] for row in rows if row.get("history")]
        spoken = [[pair for texts in chat for pair in zip(("user", "assistant"), texts, strict=True)] for chat in chats]
    else:
        with shared("data/dialogue/MTS-Dialog-ValidationSet.csv").open(encoding="utf-8", newline="") as file:
            chats = [re.findall(r"^\s*(\w+):(.*)", row["dialogue"], re.MULTILINE) for row in csv.DictReader(file)]
        spoken = [[("assistant" if who == "Doctor" else "user", text) for who, text in chat] for chat in chats]
    return [Record("conversation", *zip(*messages, strict=True), lang=lang) for messages in spoken]


def overlap(reading: TurnInContext) -> float:
    """The baseline: the share of the turn's words, or Chinese character pairs, that its history has."""
    texts = (" ".join(text for turn in turns for _, text in turn) for turns in ([reading.turn], reading.history))
    own, before = ({*re.findall(r"[a-z]+", t.lower()), *re.findall(r"(?=([\u4e00-\u9fff]{2}))", t)} for t in texts)
    return len(own & before) / max(len(own), 1)


def auc(high: Sequence[float], low: Sequence[float]) -> float:
    return float(roc_auc_score([1] * len(high) + [0] * len(low), [*high, *low]))


def measure(lang: str, model: CausalModel) -> None:
    chance = random.Random(0)
    real = [chance.choice(turns) for turns in map(readings_of, dialogues(lang)) if turns]
    real = chance.sample(real, min(len(real), MOST_DIALOGUES[lang]))
    kinds = {"real": real, "spliced": spliced(real), "repeated": repeated(real)}
    alone = np.array(mean_losses(model, [reading.alone() for reading in real]))
    together = mean_losses(model, [reading for each in kinds.values() for reading in each])
    ratios = dict(zip(kinds, np.reshape(together, (len(kinds), -1)) / alone, strict=True))
    overlaps = {kind: list(map(overlap, each)) for kind, each in kinds.items()}
    aucs = {
        "real": ["", ""],
        "spliced": [auc(ratios["spliced"], ratios["real"]), auc(overlaps["real"], overlaps["spliced"])],
        "repeated": [auc(ratios["real"], ratios["repeated"]), auc(overlaps["repeated"], overlaps["real"])],
    }
    # Each half of the turns is judged by the bounds that the other half sets.
    bounds = [from_controls(*(each[half::2] for each in ratios.values())) for half in (1, 0)]
    low, high = np.array([(bounds[n % 2].low, bounds[n % 2].high) for n in range(len(real))]).T
    rows = []
    for kind, each in ratios.items():
        spread = " / ".join(f"{ratio:.2f}" for ratio in np.percentile(each, [5, 50, 95]))
        outside = (((each < low) | (each > high)).mean(), (each > 1).mean())
        rows.append([kind, spread, *aucs[kind], *(f"{share:.0%}" for share in outside)])
    headers = [f"{lang}, {len(real)} turns", "ratio, 5th / 50th / 95th", "AUC", "word overlap"]
    print_table([*headers, "outside the controls' bounds", "over 1"], rows)


if __name__ == "__main__":
    defaults = ContextRelevance()
    for language in sys.argv[1:] or MOST_DIALOGUES:
        measure(language, CausalModel.load(defaults.model, defaults.window))
