"""The keyless Deita estimate beside plain baselines. --fit refits its weights first; --speed times it instead.

Weights are fitted on half of each file's questions and measured on the other half;
 MEDIQA is cross-validated by question.
"""

import json
import random
import re
import sys
import time
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from common import print_table, timed
from deita_data import Pair, corpora, general_answers, half, lines, mediqa, never_fitted, swapped
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score
from sklearn.utils.class_weight import compute_sample_weight

from medcurate import Corpus, Record
from medcurate.curate.passes.deita import POOR_QUALITY, Deita
from medcurate.curate.pipeline.runner import run_passes
from medcurate.curate.scoring.deita.heuristic.complexity import complexity
from medcurate.curate.scoring.deita.heuristic.quality import WEIGHTS, fitted_weights, quality, with_meaning
from medcurate.curate.scoring.deita.heuristic.scorer import HeuristicScorer
from medcurate.curate.scoring.deita.heuristic.signals import Signals, signals
from medcurate.curate.scoring.deita.heuristic.words import vocabulary
from medcurate.curate.scoring.rating import Turn

MATCH_SIGNALS = ("coverage", "recurrence", "opening", "aspect", "size", "chinese")
MEANING_SIGNALS = ("meaning", "coverage", "aspect", "size", "chinese")
GRADE_SIGNALS = ("coverage", "recurrence", "subject", "gist", "substance")
COURTESY = {
    "en": "Thank you for your question. I hope this helps. Please consult your doctor. Wishing you a speedy recovery!",
    "zh": "感谢您的提问。希望我的回答对您有帮助。具体请咨询医生。祝您早日康复！",
}
FILLER = {
    "en": "Life is a journey with many ups and downs. A positive attitude goes a long way. Every body tells a story.",
    "zh": "人生的道路总是起起伏伏。乐观的心态能带来很多改变。每个人都有自己的故事。",
}


def logistic(rows: Sequence[tuple[Signals | None, bool]], names: Sequence[str], strength: float) -> dict[str, float]:
    table = np.array([[getattr(found, name) for name in names] for found, _ in rows if found])
    spread = table.std(0)
    # Right and wrong answers weigh the same within each language, so that a score means the same in both.
    groups = [2 * found.chinese + label for found, label in rows if found]
    model = LogisticRegression(C=strength)
    model.fit(table / spread, [label for found, label in rows if found], compute_sample_weight("balanced", groups))
    values = [model.intercept_[0], *model.coef_[0] / spread]
    return {name: round(float(value), 2) for name, value in zip(("bias", *names), values, strict=True)}


def fit_grade(rows: Sequence[tuple[Signals | None, bool]]) -> dict[str, float]:
    return logistic(rows, GRADE_SIGNALS, 0.05)


def fit(sets: dict[str, list[Pair]]) -> None:
    own = [half(pairs, 0) for pairs in sets.values()]
    found = [signals(*pair) for pairs in (*own, *map(swapped, own)) for pair in pairs]
    labels = [n < len(found) / 2 for n in range(len(found))]
    weights = {"match": logistic(list(zip(found, labels, strict=True)), MATCH_SIGNALS, 1)}
    asked = zip(with_meaning(found, weights), labels, strict=True)
    weights["meaning"] = logistic([row for row in asked if row[0] and row[0].meaning is not None], MEANING_SIGNALS, 1)
    weights["grade"] = fit_grade([(signals(*pair), good) for _, pair, good in mediqa()])
    WEIGHTS.write_text(json.dumps(weights, indent=2) + "\n", encoding="utf-8")


def auc(high: Sequence[float], low: Sequence[float]) -> float:
    return float(roc_auc_score([1] * len(high) + [0] * len(low), [*high, *low]))


def rated(pairs: Sequence[Pair]) -> tuple[np.ndarray, np.ndarray]:
    """Complexities and qualities."""
    return tuple(
        np.array([(r.complexity, r.quality) for r in HeuristicScorer().rate([Turn(*pair) for pair in pairs])]).T
    )


def overlap(pair: Pair) -> float:
    """The baseline: the share of the question's words, or Chinese character pairs, that the answer has."""
    asked, said = ({*re.findall(r"[a-z]+", t.lower()), *re.findall(r"(?=([\u4e00-\u9fff]{2}))", t)} for t in pair)
    return len(asked & said) / max(len(asked), 1)


def rated_answers() -> None:
    answers = mediqa()
    measured = with_meaning([signals(*pair) for _, pair, _ in answers])
    rows = [(n, found, good, pair) for (n, pair, good), found in zip(answers, measured, strict=True)]
    held_out = []
    for question in sorted({row[0] for row in rows}):
        grade = fit_grade([(found, good) for n, found, good, _ in rows if n != question])
        held_out += [quality(found, {**fitted_weights(), "grade": grade})[0] for n, found, *_ in rows if n == question]
    labels, pairs = [row[2] for row in rows], [row[3] for row in rows]
    scores = (held_out, [len(answer) for _, answer in pairs], list(map(overlap, pairs)))
    print_table(
        ["AUC, rated 3-4", "estimate", "length", "word overlap"],
        [["MEDIQA", *(float(roc_auc_score(labels, each)) for each in scores)]],
    )


def verdict_shares(complexities: np.ndarray, qualities: np.ndarray) -> str:
    band, scores = Deita().band(), complexities * qualities
    kept, dropped = (scores >= band.keep_at) & (qualities >= POOR_QUALITY), scores <= band.drop_at
    return " / ".join(f"{100 * share.mean():.0f}" for share in (kept, ~kept & ~dropped, dropped))


def own_answers(sets: dict[str, list[Pair]]) -> None:
    rows = []
    for name, own in sets.items():
        right, wrong = rated(own), rated(swapped(own))
        baseline = auc(list(map(overlap, own)), list(map(overlap, swapped(own))))
        medians = " × ".join(f"{np.median(scores):.1f}" for scores in right)
        rows.append([name, auc(right[1], wrong[1]), baseline, medians, verdict_shares(*right), verdict_shares(*wrong)])
    headers = ["own against another's answer", "AUC", "word overlap", "median complexity × quality"]
    print_table([*headers, "own: keep / review / drop %", "swapped: keep / review / drop %"], rows)


def padding(sets: dict[str, list[Pair]]) -> None:
    chance, off_topic = random.Random(0), {lang: general_answers(lang) for lang in FILLER}
    pads: dict[str, Callable[[str, str, str, str], str]] = {
        "the answer three times": lambda question, answer, lang, other: "\n".join([answer] * 3),
        "courtesy before and after": lambda question, answer, lang, other: (
            f"{COURTESY[lang]} {answer} {COURTESY[lang]}"
        ),
        "filler after": lambda question, answer, lang, other: f"{answer} {FILLER[lang]}",
        "filler before": lambda question, answer, lang, other: f"{FILLER[lang]} {answer}",
        "the question before": lambda question, answer, lang, other: f"{question} {answer}",
        "the question after": lambda question, answer, lang, other: f"{answer} {question}",
        "off-topic text after": lambda question, answer, lang, other: f"{answer} {chance.choice(off_topic[lang])}",
        "another question's answer after": lambda question, answer, lang, other: f"{answer} {other}",
    }
    samples = {"en": sets["MedQuAD (en)"][:300], "zh": sets["consultations (zh)"][:300]}
    plain = {lang: rated(pairs)[1] for lang, pairs in samples.items()}
    rows = []
    for name, pad in pads.items():
        row = [name]
        for lang, pairs in samples.items():
            padded = [(q, pad(q, a, lang, pairs[n - 1][1])) for n, (q, a) in enumerate(pairs)]
            change = rated(padded)[1] - plain[lang]
            row += [f"{change.mean():+.2f}", f"{(change > 0.05).mean():.1%}"]
        rows.append(row)
    print_table(["padding", "en: mean change", "en: raised by over 0.05", "zh: mean change", "zh: raised"], rows)


def vignettes(sets: dict[str, list[Pair]]) -> None:
    """Each vignette meets look-up questions strung together to its length, and then is cut to the length of one."""
    chinese = [row["question"] for row in lines("mcq/apollo_cmb-single.jsonl")]
    cases = {
        "en": [row["question"] for row in lines("mcq/medqa_us_test_4opt.jsonl")][:400],
        "zh": [stem for stem in chinese if re.search(r"\d岁", stem[:15])][:400],
    }
    look_ups = {
        "en": [question for question, _ in sets["MedQuAD (en)"]],
        "zh": [question for question, _ in sets["MedicalGPT (zh)"] if len(question) < 25],
    }
    rows, chance = [], random.Random(0)
    for lang, stems in cases.items():
        short = chance.choices(look_ups[lang], k=len(stems))
        strung = [" ".join(chance.choices(look_ups[lang], k=200))[: len(stem)] for stem in stems]
        cut = [stem[: len(question)] for stem, question in zip(stems, short, strict=True)]
        contests = ((stems, short), (stems, strung), (cut, short))
        rows.append([lang, *(auc(*([complexity(text)[0] for text in side] for side in each)) for each in contests)])
    print_table(["complexity AUC, vignette over look-up", "as they are", "look-ups lengthened", "vignettes cut"], rows)


def speed(sets: dict[str, list[Pair]]) -> None:
    """The whole pass in a new workspace, with no word looked up yet. CPU seconds count every thread."""
    rows = []
    for name, step in {"MedQuAD (en)": 3, "consultations (zh)": 2, "Huatuo-Llama (zh)": 12}.items():
        pairs = sets[name][::step]
        vocabulary.cache_clear()
        with TemporaryDirectory() as folder, Corpus(Path(folder, "workspace")) as corpus:
            corpus.add([Record.qa(*pair) for pair in pairs])
            start = time.process_time()
            _, seconds = timed(partial(run_passes, corpus, {"passes": ["deita"]}))
            rows.append([name, len(pairs), *(round(len(pairs) / s) for s in (seconds, time.process_time() - start))])
    print_table(["speed", "records", "a second", "a CPU second"], rows)


def main() -> None:
    sets = corpora()
    if "--speed" in sys.argv:
        speed(sets)
        return
    if "--fit" in sys.argv:
        fit(sets)
    held_out = {name: half(pairs, 1) for name, pairs in sets.items()}
    rated_answers()
    own_answers(held_out | never_fitted())
    padding(held_out)
    vignettes(held_out)


if __name__ == "__main__":
    main()
