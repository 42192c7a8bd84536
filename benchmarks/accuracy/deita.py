"""What `quickstart` and its scorer do to records that nothing was fitted or tuned on.

python -m benchmarks.accuracy.deita [ranking] [quickstart] [experts] [sources] [refining] [speed]
"""

import random
import re
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.metrics import roc_auc_score

from benchmarks.fitting.estimate_data import experts as expert_answers
from benchmarks.fitting.estimate_data import mediqa, part
from benchmarks.helpers.common import print_table, shared
from benchmarks.helpers.labelled import CONSULTATIONS, READERS, SPUN, Pair, labelled, pairs_of
from medcurate import Corpus, Record
from medcurate.curate.pipeline.runner import run_passes
from medcurate.curate.scoring.estimate.refine import refit_pairs
from medcurate.curate.scoring.estimate.scorer import estimate
from medcurate.ui.workflows.inspecting.sources import SHARES, source_health

# The marks of the sites that the consultations come from. The passes know nothing of this list.
SITE_FRAME = re.compile(r"(病情|问题|病例)分析|指导意见|意见建议|医生询问|以上是对.{0,80}这个问题的建议")
LABEL_OF = {"advertising": "ad", "cut_off": "truncated"}
MOST_EXPERTS = 600


@contextmanager
def workspace(sources: dict[str, Sequence[Pair]]) -> Iterator[Corpus]:
    with tempfile.TemporaryDirectory() as folder, Corpus(Path(folder, "workspace")) as corpus:
        for name, pairs in sources.items():
            corpus.add([Record.qa(*pair, id=f"{name}:{n}") for n, pair in enumerate(pairs)], name)
        yield corpus


def curated(sources: dict[str, Sequence[Pair]]) -> dict[str, list[dict[str, Any]]]:
    """For each record, after `quickstart`: its `status`, `answer`, and the `pass` and `code` that stopped it."""
    with workspace(sources) as corpus:
        run_passes(corpus, "quickstart")
        answers = {each.id: each.part("assistant") for each in corpus.select("kept", "review", "dropped", "failed")}
        rows = corpus.sql("""
            SELECT id, status, d.pass, d.code FROM standings
            LEFT JOIN (FROM decisions WHERE verdict <> 'keep' QUALIFY position = max(position) OVER (PARTITION BY id)) d
            USING (id) ORDER BY standings.seq
        """)
    found = iter({**row, "answer": answers[row["id"]]} for row in rows)
    return {name: [next(found) for _ in pairs] for name, pairs in sources.items()}


def auc(truth: Sequence[bool], scores: Any) -> str:
    """With a 95% bootstrap interval."""
    truth, scores, random_ = np.array(truth), np.array(scores), np.random.default_rng(0)
    draws = (random_.integers(len(truth), size=len(truth)) for _ in range(200))
    low, high = np.quantile(
        [roc_auc_score(truth[n], scores[n]) for n in draws if len(set(truth[n])) > 1], [0.025, 0.975]
    )
    return f"{roc_auc_score(truth, scores):.3f} ({low:.2f}–{high:.2f})"


def ranking() -> None:
    sets = {name: [((r.question, r.answer), r.fit) for r in labelled("test", source=name)] for name in READERS}
    sets["MEDIQA 2019, validation"] = [(pair, rating >= 3) for pair, rating in mediqa()]
    rows = []
    for name, rated in sets.items():
        pairs, fit = zip(*rated, strict=True)
        found, length = estimate(pairs), [len(answer) for _, answer in pairs]
        others = (float(roc_auc_score(fit, each)) for each in (found.quality * found.complexity, length))
        rows.append([name, len(pairs), auc(fit, found.quality), *others])
    print_table(["Test records", "Count", "AUC of quality", "× complexity", "Length"], rows)


def quickstart() -> None:
    tests = {name: labelled("test", source=name) for name in READERS}
    found = curated({name: [(r.question, r.answer) for r in rows] for name, rows in tests.items()})
    table = []
    for name, rows in tests.items():
        fit, status = np.array([r.fit for r in rows]), np.array([each["status"] for each in found[name]])
        kept = status == "kept"
        shares = fit.mean(), fit[kept].mean(), kept[fit].mean(), (status == "review").mean(), kept.mean()
        table.append([name, len(rows), *(f"{share:.1%}" for share in shares)])
    print_table(["Source", "Records", "Fit", "Fit, of the kept", "Kept, of the fit", "In review", "Kept"], table)

    both = list(zip(tests[CONSULTATIONS], found[CONSULTATIONS], strict=True))
    kept = [(row, its) for row, its in both if its["status"] == "kept"]
    before = np.mean([bool(SITE_FRAME.search(row.answer)) for row, _ in kept])
    after = np.mean([bool(SITE_FRAME.search(its["answer"])) for _, its in kept])
    print(f"Kept consultations with a site's heading or footer: {after:.1%}; as they came in, {before:.1%}.\n")
    faults, named = Counter(fault for row, _ in both for fault in row.faults), {}
    for row, its in both:
        if its["pass"] == "deita":
            named.setdefault(LABEL_OF.get(its["code"], its["code"]), []).append(row)
    table = [
        [
            fault,
            count,
            f"{1 - sum(fault in row.faults for row, _ in kept) / count:.0%}",
            len(said := named.get(fault, [])),
            sum(fault in row.faults for row in said),
            sum(not row.fit for row in said),
        ]
        for fault, count in faults.most_common()
    ]
    print_table(["Fault", "Consultations", "Not kept", "Given as the reason", "Rightly", "Unfit for any"], table)


def experts() -> None:
    sets = {**expert_answers("en", test=True), **expert_answers("zh", test=True)}
    sets["en_qa/medicationqa.xlsx"] = [pair for pair in pairs_of("en_qa/medicationqa.xlsx") if all(pair)]
    sets = {name: random.Random(0).sample(pairs, min(len(pairs), MOST_EXPERTS)) for name, pairs in sets.items()}
    table = []
    for name, found in curated(sets).items():
        both = [
            (len("".join(a.split())), its)
            for (_, a), its in zip(sets[name], found, strict=True)
            if its["pass"] != "dedup"
        ]
        kept = [(size, len("".join(its["answer"].split()))) for size, its in both if its["status"] == "kept"]
        before, after = map(sum, zip(*kept, strict=True))
        scored_out = sum(its["pass"] == "deita" for _, its in both)
        table.append(
            [name, len(both), *(f"{x:.1%}" for x in (len(kept) / len(both), scored_out / len(both), after / before))]
        )
    print_table(["Experts' answers, less duplicates", "Count", "Kept", "Stopped by the scorer", "Text left"], table)


def sources() -> None:
    sets = {name: part(name, pairs_of(name), test=True) for name in READERS}
    sets["the spun file, 100 rows"] = sets[SPUN][:100]
    rows = shared("data/zh_qa/cmedqa_dev.txt").read_text("utf-8").splitlines()
    sets["zh_qa/cmedqa_dev.txt, mismatched"] = [
        (q, a) for label, q, a in (row.split("\t") for row in rows) if label == "0"
    ]
    with workspace(sets) as corpus:
        table = [
            [each.file, *(f"{each.shares[key]:.0%}" for key in SHARES), ", ".join(each.warnings)]
            for each in source_health(corpus)
        ]
    print_table(["Test rows of", *SHARES, "Warnings"], table)


def refining() -> None:
    """The labels stand for verdicts, on the two sources that the shipped model never saw."""
    table = []
    for name in ("zh_qa/medical_sft_1K_format.jsonl", "en_qa/medicationqa.xlsx"):
        rows, aucs = labelled("test", source=name), []
        for seed in range(10):
            drawn = random.Random(seed).sample(rows, len(rows))
            pairs, fit = [(r.question, r.answer) for r in drawn], [r.fit for r in drawn]
            models = (refit_pairs(pairs[:count], fit[:count]) for count in (0, 30, 120))
            aucs.append([roc_auc_score(fit[120:], estimate(pairs[120:], model).fit) for model in models])
        table.append([name, *np.mean(aucs, axis=0).tolist()])
    print_table(["AUC, mean of 10 draws", "As shipped", "30 verdicts", "120 verdicts"], table)


def speed() -> None:
    table = []
    for name in (CONSULTATIONS, "en_qa/medquad.jsonl"):
        pairs = pairs_of(name)[:4900]
        estimate(pairs[:5])
        start = time.process_time()
        estimate(pairs)
        alone = time.process_time() - start
        with workspace({name: pairs}) as corpus:
            start = time.process_time()
            run_passes(corpus, {"passes": [{"deita": {"complexity": False}}]})
            table.append([name, round(len(pairs) / alone), round(len(pairs) / (time.process_time() - start))])
    print_table(["Records a CPU second", "The scorer", "The whole pass"], table)


if __name__ == "__main__":
    for each in (ranking, quickstart, experts, sources, refining, speed):
        if each.__name__ in sys.argv[1:] or len(sys.argv) == 1:
            each()
