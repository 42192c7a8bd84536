"""Does curation change the model? The grid `evidence` on real consultations, by `medcurate eval ablate`.

    python -m benchmarks.training.curation_evidence FOLDER zh|en [FLAG…]

The same command resumes. The judge's replies are the stored scores, given through --offline. Flags go to `eval ablate`.
"""

import json
import os
import subprocess
import sys
from pathlib import Path

from benchmarks.judging.calls import sample_in
from medcurate import Corpus, Record, run_passes
from medcurate.curate.llm.prompts import transcript
from medcurate.store.ledger.steps import arrivals, stored_steps
from medcurate.train.evaluation.ablation.own_workspace import COPY
from medcurate.train.evaluation.predictions import write_rows

from .evidence_data import EXPERIMENTS, JUDGE, Experiment, stored_scores


def prepare(folder: Path, experiment: Experiment) -> None:
    """The held-out answers, and a workspace with the pool less what overlaps them."""
    held = folder / "held-out.jsonl"
    write_rows(held, ({"id": r.id, "question": r.question, "answer": r.answer} for r in experiment.held_out()))
    with Corpus(folder / "overlap") as whole, Corpus(folder / "workspace") as corpus:
        if corpus.status().input:
            return
        for source in experiment.sources:
            whole.add(experiment.pool(source), Path(source).name)
        overlaps = run_passes(whole, {"passes": [{"decontaminate": {"benchmarks": [str(held)]}}]}).dropped
        print(f"{overlaps} of {whole.status().input:,} records overlap a held-out answer, and are left out.")
        for name in (Path(source).name for source in experiment.sources):
            corpus.add((Record.qa(*r.texts, id=r.id) for r in whole.select() if r.source == name), name)


def answer_calls(folder: Path) -> None:
    """Each record gets the score that its raw text was given."""
    scores = stored_scores()
    with Corpus(folder / "models" / COPY, read_only=True) as copy:
        [judging] = (step for step in stored_steps(copy) if step.name == "judge")
        ids = {transcript(each): str(each.id) for each in arrivals(copy, judging.position)}
    replies = []
    for call in map(json.loads, (folder / "calls/requests.jsonl").read_bytes().splitlines()):
        score, harmful = scores[ids[sample_in(call["body"])]]
        message = {"role": "assistant", "content": json.dumps({"score": score, "harmful": harmful})}
        body = {"choices": [{"message": message, "finish_reason": "stop"}]}
        replies.append({"custom_id": call["custom_id"], "response": {"status_code": 200, "body": body}})
    write_rows(folder / "calls/replies.jsonl", replies)


def main(folder: Path, experiment: Experiment, flags: list[str]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    prepare(folder, experiment)
    command = [
        "eval",
        "ablate",
        "evidence",
        "--held-out",
        "held-out.jsonl",
        "-w",
        str(folder / "workspace"),
        "-o",
        "models",
    ]
    command += ["--judge", JUDGE, "--offline", "calls", "--json", *experiment.flags.split(), *flags]
    while True:
        done = subprocess.run([sys.executable, "-m", "medcurate", *command], cwd=folder, stdout=subprocess.PIPE)
        if not done.stdout:
            sys.exit(done.returncode)
        if not json.loads(done.stdout).get("waiting"):
            break
        answer_calls(folder)
    (folder / "result.json").write_bytes(done.stdout)
    print(f"{sum(os.times()[:4]) / 60:.1f} CPU minutes. benchmarks/training/evidence_tables.py prints the tables.")


if __name__ == "__main__":
    if len(sys.argv) < 3 or sys.argv[2] not in EXPERIMENTS:
        sys.exit(__doc__)
    main(Path(sys.argv[1]).resolve() / sys.argv[2], EXPERIMENTS[sys.argv[2]], sys.argv[3:])
