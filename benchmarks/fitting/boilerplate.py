"""Fit the model that tells a site's frame and sales talk from content, and write it to recipes/boilerplate/."""

import random
import re
from collections import Counter
from pathlib import Path

import numpy as np
import xxhash
from safetensors.numpy import save_file
from scipy.sparse import csr_matrix, hstack
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import KFold, cross_val_predict

from benchmarks.helpers.common import print_table, shared
from benchmarks.helpers.labelled import CONSULTATIONS, SPUN, json_file, labelled, pairs_of
from medcurate.curate.boilerplate.clauses import SLOT, clauses_of, key_of, readable
from medcurate.curate.boilerplate.kinds import BUCKETS, KINDS, WEIGHTS, digest, features
from medcurate.curate.models.embeddings import encode

HERE = Path(__file__).parents[1] / "boilerplate_lines"
ENGLISH = ("en_qa/icliniq.json", "dialogue/meddialog_en.txt", "en_qa/medquad.jsonl")
BACKGROUND, BACKGROUND_WEIGHT = 6_000, 0.5
MEANING_SCALE = 1.5


def answers() -> list[str]:
    found = [answer for source in (CONSULTATIONS, SPUN, *ENGLISH) for _, answer in pairs_of(source)]
    found += [row["output"] for row in json_file("dialogue/CMtMedQA_test.json")]
    return found + [shared(f"data/dialogue/meddialog_{name}.txt").read_text("utf-8") for name in ("zh", "en")]


def labelled_clauses() -> dict[str, str]:
    rows = (line.split("\t") for line in (HERE / "labels.tsv").read_text("utf-8").splitlines()[1:])
    kinds, keys = dict(rows), {clause.key for answer in answers() for clause in clauses_of(answer)}
    return {key: kind for key in sorted(keys) if (kind := kinds.get(xxhash.xxh64_hexdigest(key.encode())))}


def written_clauses() -> dict[str, str]:
    _, *parts = re.split(r"(?m)^\[(\w+)\]$", (HERE / "written.txt").read_text("utf-8"))
    return {
        key_of(line.replace(SLOT, " “x” ")): kind
        for kind, body in zip(parts[::2], parts[1::2], strict=True)
        for line in re.split(r"[|\n]", body.strip())
    }


def background(known: dict[str, str]) -> list[str]:
    """Clauses from the middle of fit answers: nearly all are content, and they teach the model medicine's words."""
    rng, found = random.Random(0), []
    for source in (CONSULTATIONS, *ENGLISH):
        texts = [each.answer for each in labelled("fit", source=source) if each.fit]
        keys = sorted({clause.key for text in texts for clause in clauses_of(text)[3:-4]} - {"", *known})
        found += rng.sample(keys, min(BACKGROUND, len(keys)))
    return found


def matrix(keys: list[str]) -> csr_matrix:
    rows = [features(key) for key in keys]
    values = np.concatenate([np.full(len(row), len(row) ** -0.5) for row in rows])
    return csr_matrix((values, np.concatenate(rows), np.cumsum([0, *map(len, rows)])), (len(keys), BUCKETS))


def fit(name: str, examples: dict[str, str], others: list[str], class_weights: list[int]) -> dict[str, np.ndarray]:
    keys = [*examples, *others]
    target = np.array([KINDS.index(examples.get(key, "content")) for key in keys])
    weights = np.array([1 if key in examples else BACKGROUND_WEIGHT for key in keys]) * np.array(class_weights)[target]
    table = matrix(keys)
    used = np.unique(table.indices)
    table = table[:, used]
    if name == "careful":
        table = hstack([table, encode([readable(key) for key in keys]) * MEANING_SCALE]).tocsr()
    model, folds = LogisticRegression(C=10, max_iter=500), KFold(5, shuffle=True, random_state=0)
    guessed = cross_val_predict(model, table, target, cv=folds, params={"sample_weight": weights})
    counts = Counter(zip(target[: len(examples)], guessed, strict=False))
    rows = [[kind, *(counts[row, column] for column in range(len(KINDS)))] for row, kind in enumerate(KINDS)]
    print_table([f"{name}, cross-validated", *KINDS], rows)
    model.fit(table, target, sample_weight=weights)
    wording = np.zeros((BUCKETS, len(KINDS)))
    wording[used], meaning = model.coef_.T[: len(used)], model.coef_.T[len(used) :] * MEANING_SCALE
    parts = {"wording": wording, "bias": model.intercept_, "meaning": meaning}
    return {f"{name}.{part}": np.ascontiguousarray(values, np.float16) for part, values in parts.items() if len(values)}


def main() -> None:
    known = labelled_clauses() | written_clauses()
    examples, others = {key: kind for key, kind in known.items() if kind in KINDS}, background(known)
    fitted_on = {"fitted_on": np.array(sorted(map(digest, examples)), np.uint64)}
    save_file(
        fitted_on | fit("quick", examples, others, [1, 4, 20]) | fit("careful", examples, others[::4], [1, 2, 6]),
        WEIGHTS,
    )


if __name__ == "__main__":
    main()
