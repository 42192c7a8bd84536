"""`eval choice` against lm-evaluation-harness, item by item, on its own task medqa_4options.

    pip install --target DIR lm_eval
    PYTHONPATH=DIR python -m benchmarks.training.choice_against_harness [ITEMS]

The harness's task is used as it ships. Only its data is replaced, by the same questions from a local file.
"""

import json
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from unittest.mock import patch

import datasets
import lm_eval
import numpy as np
from lm_eval.tasks import TaskManager
from scipy.special import log_softmax

from benchmarks.helpers.common import print_table, shared
from medcurate import Context, Corpus
from medcurate.train.evaluation.candidates import candidate
from medcurate.train.evaluation.tasks.choice import ChoiceTask

MODEL = "distilbert/distilgpt2"
ITEMS = int(sys.argv[1]) if len(sys.argv) > 1 else 100


def harness_scores(rows: list[dict]) -> tuple[np.ndarray, float]:
    documents = [
        {"sent1": row["question"], "label": "ABCD".index(row["answer_idx"])}
        | {f"ending{number}": text for number, text in enumerate(row["options"].values())}
        for row in rows
    ]
    splits = datasets.DatasetDict(dict.fromkeys(("train", "validation", "test"), datasets.Dataset.from_list(documents)))
    manager = TaskManager(include_path=str(Path(lm_eval.__file__).parent / "tasks" / "medqa"), include_defaults=False)
    with patch("datasets.load_dataset", return_value=splits):
        results = lm_eval.simple_evaluate(
            model="hf",
            model_args={"pretrained": MODEL, "dtype": "float32"},
            tasks=["medqa_4options"],
            device="cpu",
            task_manager=manager,
            bootstrap_iters=0,
        )
    samples = sorted(results["samples"]["medqa_4options"], key=lambda sample: sample["doc_id"])
    scores = np.array([[float(reply[0]) for reply in sample["filtered_resps"]] for sample in samples])
    return scores, 100 * results["results"]["medqa_4options"]["acc,none"]


def main() -> None:
    lines = shared("data/mcq/medqa_us_test_4opt.jsonl").read_text(encoding="utf-8").split("\n")[:ITEMS]
    theirs, their_accuracy = harness_scores([json.loads(line) for line in lines])
    with TemporaryDirectory() as folder, Corpus(Path(folder, "workspace")) as corpus, Context(corpus) as context:
        Path(folder, "medqa.jsonl").write_text("\n".join(lines), encoding="utf-8")
        task, model = ChoiceTask.parse(f"medqa={folder}/medqa.jsonl", "choice"), candidate(MODEL)
        ours = np.array([pick.scores for pick in task.picks(model, task.load(task.benchmarks[0], context), context)])
        accuracy = task.run(model, context)[0].evaluation.metrics["accuracy"].value
    gaps = np.abs(log_softmax(ours, axis=1) - log_softmax(theirs, axis=1)).max(axis=1)
    same = int((ours.argmax(axis=1) == theirs.argmax(axis=1)).sum())
    print_table(
        ["items", "same choice", "largest gap in log-probability", "accuracy", f"lm_eval {lm_eval.__version__}"],
        [[len(ours), same, f"{gaps.max():.1e}", accuracy, their_accuracy]],
    )
    print(
        "Choices by letter:",
        np.bincount(ours.argmax(axis=1), minlength=4),
        "Gaps over 0.001:",
        np.flatnonzero(gaps > 1e-3),
    )


if __name__ == "__main__":
    main()
