"""Have release 0.1 make tests/released/in-use-1.tar.xz: a project folder in the middle of its work.

Run `python -P tests/support/freeze_first_release.py` in a clone. It unpacks that release and runs again on it, so
`medcurate` and `support` below are that release's own.
"""

import json
import os
import shlex
import subprocess
import sys
import tarfile
import tempfile
from pathlib import Path

COMMIT = "22f975c"
ROOT = Path(__file__).resolve().parents[2]
ARCHIVE = ROOT / "tests" / "released" / "in-use-1.tar.xz"
RECIPE = """\
passes:
  - clean
  - privacy
  - keyword: {terms: anesthesia}
  - dedup: {methods: [exact, near]}
  - deita: {scorer: "openai:rater", keep_at: 1, drop_at: 0}
  - cross_filter: {judges: ["openai:first", "anthropic:second"]}
"""
NUMBERS = {"en": [*range(1, 13), *range(15, 19), *range(20, 24), 25, 26, 32, 42, 85], "zh": [*range(1, 18), 27, 52]}
DOUBTED = ("glycopyrrolate", "Mallampati", "etomidate", "sugammadex", "beta-blocker", "Apixaban", "sore throat", "ASA")
CORRECTED = "It lowers cortisol for a day or more, even after one dose, so it is not infused for long."
CORRECTED_LATER = "It binds rocuronium in the plasma. Give 2 mg/kg for a moderate block and 4 mg/kg for a deep one."
RUN = "run recipe.yaml data.jsonl"
FINISHED = [
    "eval choice exam.jsonl -m openai:student",
    "eval text questions.jsonl -m anthropic:student",
    "eval judge questions.jsonl -m openai:student --judge openai:first",
    "eval judge questions.jsonl -m openai:student --judge openai:first --form hypnos",
    "eval dialogue dialogues.jsonl -m openai:student --judge anthropic:second",
    "distill domain --teacher openai:teacher",
    "distill quality --teacher openai:teacher",
    "distill deita --teacher openai:teacher",
]
SYNTHESIZE = "synthesize book.txt -g openai:writer --passage-length 30 60 -n"
PAIRS = "pairs --doctor openai:doctor --judge openai:first --subjective-share 1 -n"
QUERIES = [
    "SELECT id, status, kind, lang, generator, score FROM standings ORDER BY id",
    "SELECT id, pass, verdict, score, decided_by FROM decisions ORDER BY ALL",
    "SELECT id, queue, reviewer, verdict, stale FROM reviews ORDER BY ALL",
]


def write_inputs():
    from medcurate.curate.bundled import BUNDLED

    sample = {row["id"]: row for row in map(json.loads, (BUNDLED / "demo/sample.jsonl").read_bytes().splitlines())}
    rows = [sample[f"{lang}-{number:03}"] for lang, numbers in NUMBERS.items() for number in numbers]
    files = {
        "data.jsonl": rows,
        "more.jsonl": [sample[name] for name in ("en-030", "zh-021")],
        "exam.jsonl": [sample[name] for name in ("en-076", "zh-085")],
        "questions.jsonl": [sample[name] for name in ("en-087", "zh-088")],
        "dialogues.jsonl": [sample[name] for name in ("en-065", "zh-086")],
    }
    for name, lines in files.items():
        Path(name).write_text("".join(json.dumps(line, ensure_ascii=False) + "\n" for line in lines), "utf-8")
    Path("book.txt").write_text("\n\n".join(sample[f"en-{n:03}"]["answer"] for n in (*range(34, 40), *range(67, 72))))
    Path("recipe.yaml").write_text(RECIPE)
    Path("batch.yaml").write_text("llm: {batch: true, batch_wait: 0}\n")
    Path("workspace/review").mkdir(parents=True)
    made_up = {"password": "owner-password", "api_key": "0" * 48, "signing_key": "0" * 64}
    Path("workspace/review/secrets.json").write_text(json.dumps(made_up))


def command(line, code=0):
    from click.testing import CliRunner

    from medcurate.ui.cli.main import cli

    result = CliRunner().invoke(cli, shlex.split(line), catch_exceptions=False)
    assert result.exit_code == code, f"{line}\n{result.output}"
    return result.stdout


def reply(call):
    from support.replies import judgement, plausible

    if call.data("response") is not None:
        return {"rationale": "It is safer.", "usefulness": "A", "harmfulness": "B", "redundancy": "tie"}
    if call.data("reference") is not None:
        return {"rationale": "It is vague.", "fluency": 5, "relevance": 3, "completeness": 2, "proficiency": 4}
    if call.model in ("student", "batched") and "B." in call.text:
        return "C"
    return judgement(6.5) if any(word in (call.data("sample") or "") for word in DOUBTED) else plausible(call)


def review():
    """Some answers are pulled, and others stay on the server."""
    from support.argilla import Account, serving

    command("review push")
    with serving("workspace") as server:
        command("review reviewers add dr.li --password li-password")
        command("review reviewers add dr.wu --password wu-password --privacy --adjudicator")
        li = Account(server.login.url, "dr.li", "li-password")
        queues = li.datasets("medcurate")
        quality, topic = queues["quality-en"], queues["topic-en"]
        li.respond(quality, "glycopyrrolate", verdict="accept")
        li.respond(quality, "Mallampati", verdict="reject", reason="incomplete")
        li.respond(quality, "etomidate", verdict="correct", corrected_text=CORRECTED)
        command("review pull")
        command(RUN)
        command("forget en-018")
        li.respond(quality, "tachycardia", verdict="accept")
        li.respond(quality, "sugammadex", verdict="correct", corrected_text=CORRECTED_LATER)
        li.respond(quality, "Apixaban", status="draft", verdict="reject")
        li.respond(topic, "biopsy", verdict="off_topic")


def leave_unfinished(provider):
    """Work that is paid for in part: stopped between two calls, or waiting in a batch job."""
    command(f"{PAIRS} 3 --max-calls 2", code=1)
    command("run recipe.yaml more.jsonl --max-calls 2", code=1)  # Both records are rated, and neither is judged.
    provider.hold_jobs = True
    command("run recipe.yaml --batch --set llm.batch_wait=0", code=1)
    command(f"{SYNTHESIZE} 4 --llm batch.yaml", code=1)
    command("eval choice exam.jsonl -m openai:batched --llm batch.yaml", code=1)


def work():
    from support.provider import serving

    write_inputs()
    with serving() as provider:
        os.environ.update(provider.environment, MEDCURATE_WORKSPACE="workspace")
        provider.reply = reply
        command(RUN)
        review()
        for line in (f"{SYNTHESIZE} 2", f"{PAIRS} 2", RUN, *FINISHED):
            command(line)
        leave_unfinished(provider)
        expected = {
            "queries": {query: json.loads(command(f"sql {shlex.quote(query)} --json")) for query in QUERIES},
            "export": command("export -o -").splitlines(),
            "finished": [*FINISHED, f"{SYNTHESIZE} 2", f"{PAIRS} 2"],
            "provider": {"jobs": provider.jobs, "files": provider.files},
        }
    Path("expected.json").write_text(json.dumps(expected, ensure_ascii=False, indent=1), "utf-8")
    kept = ["workspace/corpus.duckdb", "workspace/review/argilla.db", "workspace/review/secrets.json"]
    with tarfile.open(ARCHIVE, "w:xz") as archive:
        for file in [*kept, *sorted(filter(Path.is_file, Path().iterdir()))]:
            archive.add(file)


def main(scratch):
    release, project = scratch / "medcurate", scratch / "project"
    release.mkdir()
    project.mkdir()
    subprocess.run(["git", "archive", COMMIT, "-o", scratch / "release.tar"], cwd=ROOT, check=True)
    with tarfile.open(scratch / "release.tar") as archive:
        archive.extractall(release, filter="data")
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join(map(str, (scratch, release / "tests")))}
    subprocess.run([sys.executable, "-P", Path(__file__).resolve(), "work"], cwd=project, env=environment, check=True)


if __name__ == "__main__":
    if sys.argv[1:] == ["work"]:
        work()
    else:
        with tempfile.TemporaryDirectory() as folder:
            main(Path(folder))
