"""The keyless Deita estimate beside plain baselines. With --fit, refit recipes/deita/weights.json first.

Weights are fitted on the even rows of each file and measured on the odd rows; MEDIQA is cross-validated by question.
"""

import csv
import json
import random
import re
import sys
import time
from collections.abc import Callable, Sequence
from typing import Any
from xml.etree import ElementTree

import numpy as np
from common import print_table, shared
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import roc_auc_score

from medcurate.curate.deita.complexity import complexity
from medcurate.curate.deita.estimate import Estimate
from medcurate.curate.deita.quality import WEIGHTS, fitted_weights, quality
from medcurate.curate.deita.scorer import Turn
from medcurate.curate.deita.signals import Signals, signals
from medcurate.curate.passes.deita import POOR_QUALITY, Deita

SAMPLE = 1000
MATCH_SIGNALS = ("coverage", "recurrence", "opening", "gist", "aspect", "size")
GRADE_SIGNALS = ("coverage", "recurrence", "subject", "gist", "substance")
COURTESY = {
    "en": "Thank you for your question. I hope this helps. Please consult your doctor. Wishing you a speedy recovery!",
    "zh": "感谢您的提问。希望我的回答对您有帮助。具体请咨询医生。祝您早日康复！",
}
FILLER = {
    "en": "Life is a journey with many ups and downs. A positive attitude goes a long way. Every body tells a story.",
    "zh": "人生的道路总是起起伏伏。乐观的心态能带来很多改变。每个人都有自己的故事。",
}

Pair = tuple[str, str]


def lines(relative: str) -> list[Any]:
    return [json.loads(line) for line in shared(f"data/{relative}").read_text("utf-8").split("\n") if line.strip()]


def corpora() -> dict[str, list[Pair]]:
    with shared("data/zh_qa/样例_内科5000-6000.csv").open(encoding="gb18030", newline="") as file:
        consultations = [row for row in csv.DictReader(file) if row["answer"]]
    pubmed = json.loads(shared("data/mcq/pubmedqa/ori_pqal.json").read_text("utf-8")).values()
    chats = [row["conversations"] for row in lines("zh_qa/medical_sft_1K_format.jsonl")]
    return {
        "MedQuAD (en)": [(row["question"], row["answer"]) for row in lines("en_qa/medquad.jsonl")],
        "PubMedQA (en)": [(row["QUESTION"], row["LONG_ANSWER"]) for row in pubmed],
        "consultations (zh)": [(f"{row['title']}\n{row['ask']}", row["answer"]) for row in consultations],
        "Huatuo-Llama (zh)": [(row["instruction"], row["output"]) for row in lines("zh_qa/llama_data.json")],
        "MedicalGPT (zh)": [(asked["value"], said["value"]) for asked, said in chats],
    }


def drawn(pairs: list[Pair]) -> list[Pair]:
    return random.Random(0).sample(pairs, min(SAMPLE, len(pairs)))


def swapped(pairs: list[Pair]) -> list[Pair]:
    return [(question, pairs[n - 1][1]) for n, (question, _) in enumerate(pairs)]


def mediqa() -> list[tuple[int, Pair, bool]]:
    root = ElementTree.parse(shared("data/labels/quality/MEDIQA2019-Task3-QA-ValidationSet.xml")).getroot()
    return [
        (n, (asked.findtext("QuestionText"), said.findtext("AnswerText")), int(said.get("ReferenceScore")) >= 3)
        for n, asked in enumerate(root)
        for said in asked.iter("Answer")
    ]


def logistic(rows: Sequence[tuple[Signals | None, bool]], names: Sequence[str], strength: float) -> dict[str, float]:
    table = np.array([[getattr(found, name) for name in names] for found, _ in rows if found])
    spread = table.std(0)
    model = LogisticRegression(C=strength, class_weight="balanced")
    model.fit(table / spread, [label for found, label in rows if found])
    values = [model.intercept_[0], *model.coef_[0] / spread]
    return {name: round(float(value), 2) for name, value in zip(("bias", *names), values, strict=True)}


def fit_grade(rows: Sequence[tuple[Signals | None, bool]]) -> dict[str, float]:
    return logistic(rows, GRADE_SIGNALS, 0.05)


def fit(sets: dict[str, list[Pair]]) -> None:
    rows = []
    for pairs in sets.values():
        own = drawn(pairs[::2])
        rows += [(signals(*pair), True) for pair in own] + [(signals(*pair), False) for pair in swapped(own)]
    weights = {
        "match": logistic(rows, MATCH_SIGNALS, 0.05),
        "grade": fit_grade([(signals(*pair), good) for _, pair, good in mediqa()]),
    }
    WEIGHTS.write_text(json.dumps(weights, indent=2) + "\n", encoding="utf-8")


def auc(high: Sequence[float], low: Sequence[float]) -> float:
    return float(roc_auc_score([1] * len(high) + [0] * len(low), [*high, *low]))


def qualities(pairs: Sequence[Pair]) -> np.ndarray:
    return np.array([quality(signals(*pair))[0] for pair in pairs])


def overlap(pair: Pair) -> float:
    """The baseline: the share of the question's words, or Chinese character pairs, that the answer has."""
    asked, said = ({*re.findall(r"[a-z]+", t.lower()), *re.findall(r"(?=([\u4e00-\u9fff]{2}))", t)} for t in pair)
    return len(asked & said) / max(len(asked), 1)


def rated_answers() -> None:
    rows = [(n, signals(*pair), good, pair) for n, pair, good in mediqa()]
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


def verdict_shares(pairs: Sequence[Pair]) -> tuple[str, float]:
    band = Deita().band()
    ratings = Estimate().rate([Turn(*pair) for pair in pairs])
    scores = np.array([rating.complexity * rating.quality for rating in ratings])
    kept = (scores >= band.keep_at) & np.array([rating.quality >= POOR_QUALITY for rating in ratings])
    dropped = scores <= band.drop_at
    shares = (kept.mean(), (~kept & ~dropped).mean(), dropped.mean())
    return " / ".join(f"{100 * share:.0f}" for share in shares), float(np.median(scores))


def own_answers(sets: dict[str, list[Pair]]) -> None:
    rows = []
    for name, own in sets.items():
        others = swapped(own)
        start = time.process_time()
        shares, median = verdict_shares(own)
        speed = round(len(own) / (time.process_time() - start))
        baseline = auc(list(map(overlap, own)), list(map(overlap, others)))
        estimate = auc(qualities(own), qualities(others))
        rows.append([name, estimate, baseline, f"{median:.1f}", shares, verdict_shares(others)[0], speed])
    headers = ["own against another's answer", "AUC", "word overlap", "median score", "own: keep / review / drop %"]
    print_table([*headers, "swapped: keep / review / drop %", "records per CPU second"], rows)


def padding(sets: dict[str, list[Pair]]) -> None:
    pads: dict[str, Callable[[str, str, str, str], str]] = {
        "the answer three times": lambda question, answer, lang, other: "\n".join([answer] * 3),
        "courtesy before and after": lambda question, answer, lang, other: (
            f"{COURTESY[lang]} {answer} {COURTESY[lang]}"
        ),
        "filler after": lambda question, answer, lang, other: f"{answer} {FILLER[lang]}",
        "filler before": lambda question, answer, lang, other: f"{FILLER[lang]} {answer}",
        "the question before": lambda question, answer, lang, other: f"{question} {answer}",
        "the question after": lambda question, answer, lang, other: f"{answer} {question}",
        "another answer after": lambda question, answer, lang, other: f"{answer} {other}",
    }
    samples = {"en": sets["MedQuAD (en)"][:300], "zh": sets["consultations (zh)"][:300]}
    plain = {lang: qualities(pairs) for lang, pairs in samples.items()}
    rows = []
    for name, pad in pads.items():
        row = [name]
        for lang, pairs in samples.items():
            padded = [(q, pad(q, a, lang, pairs[n - 1][1])) for n, (q, a) in enumerate(pairs)]
            change = qualities(padded) - plain[lang]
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


def main() -> None:
    sets = corpora()
    if "--fit" in sys.argv:
        fit(sets)
    held_out = {name: drawn(pairs[1::2]) for name, pairs in sets.items()}
    rated_answers()
    own_answers(held_out)
    padding(held_out)
    vignettes(held_out)


if __name__ == "__main__":
    main()
