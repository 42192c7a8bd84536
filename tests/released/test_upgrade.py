"""A project that release 0.1 left in the middle of its work. tests/support/freeze_first_release.py tells its story."""

import json
import shlex
import tarfile
from collections import Counter
from pathlib import Path

import pytest

from support.argilla import Account, serving
from support.freeze_first_release import ARCHIVE, CORRECTED, CORRECTED_LATER, PAIRS, RUN, SYNTHESIZE


@pytest.fixture
def expected(tmp_path, provider):
    with tarfile.open(ARCHIVE) as archive:
        archive.extractall(tmp_path, filter="data")
    found = json.loads((tmp_path / "expected.json").read_bytes())
    provider.jobs, provider.files = found["provider"]["jobs"], found["provider"]["files"]
    return found


@pytest.fixture
def sql(medcurate):
    return lambda query: json.loads(medcurate("sql", query, "--json").stdout)


def exported(medcurate):
    return {row["id"]: row for row in map(json.loads, medcurate("export", "-o", "-").stdout.splitlines())}


def test_it_opens_whole(medcurate, expected, sql, workspace):
    for query, rows in expected["queries"].items():
        assert sql(query) == rows
    # That release also wrote a pair's better answer beside the record that the pair was made from.
    before = {row["id"]: row for row in map(json.loads, expected["export"]) if not row["id"].endswith("#pair")}
    assert exported(medcurate) == before and before["en-020"]["messages"][1]["content"] == CORRECTED

    people = "SELECT id, verdict FROM decisions WHERE decided_by = 'physician' GROUP BY ALL ORDER BY id"
    decided = sql(people)
    Path("again.jsonl").write_bytes(Path("data.jsonl").read_bytes() + b"\n")
    medcurate(*RUN.split(), "again.jsonl")
    assert sql(people) == decided and [each["id"] for each in decided] == ["en-003", "en-011", "en-020"]
    assert before.keys() <= exported(medcurate).keys()
    assert "erased" in medcurate("explain", "en-018").stdout
    assert "sore throat" not in medcurate("export", "--include-review", "-o", "-").stdout


def test_no_call_is_paid_for_twice(medcurate, expected, provider, sql):
    def calls(line):
        provider.calls.clear()
        medcurate(*shlex.split(line))
        return Counter(call.model for call in provider.calls)

    asked = {row["prompt"] for row in sql("SELECT DISTINCT prompt FROM replies")}
    assert asked == {
        *("judge", "deita", "domain", "quality", "question", "answer", "doctor", "compare"),
        *("eval", "eval_aspects", "eval_round"),
    }
    for line in [*expected["finished"], "eval choice exam.jsonl -m openai:batched"]:
        assert not calls(line), line
    # A correction that a physician made for the judges' doubt had never been rated.
    assert calls(RUN) == {"rater": 1} and provider.calls[0].data("answer") == CORRECTED
    assert not sql("FROM standings WHERE status IN ('pending', 'failed')")
    assert calls(f"{SYNTHESIZE} 4") == {"writer": 2} and all(call.data("question") for call in provider.calls)
    assert calls(f"{PAIRS} 3") == {"first": 1}
    assert not sql("FROM batched_requests")


def test_a_job_that_is_still_running_is_waited_for(medcurate, expected, provider):
    provider.hold_jobs = True
    stopped = medcurate(*RUN.split(), "--set", "llm.batch_wait=0", code=1)
    assert "Batch jobs still running" in stopped.stderr
    assert {call.model for call in provider.calls} <= {"rater"}


def test_its_review_server_goes_on(medcurate, expected, sql, workspace):
    with serving(workspace) as server:
        assert server.login.password == "owner-password"
        li, wu = (Account(server.login.url, f"dr.{name}", f"{name}-password") for name in ("li", "wu"))
        assert len(wu.call("GET", "/me/workspaces")["items"]) > len(li.call("GET", "/me/workspaces")["items"])
        medcurate("review", "pull")
        queues = li.datasets("medcurate")
        [draft] = li.find(queues["earlier-quality-en"], "Apixaban")["responses"]
        assert draft["status"] == "draft"
        li.respond(queues["earlier-quality-en"], "Apixaban", verdict="reject")
        li.respond(queues["quality-en"], "diabetes", verdict="accept")
        medcurate("review", "pull")
    medcurate(*RUN.split())
    answers = sql("SELECT id, verdict, status FROM reviews JOIN standings USING (id) WHERE reviewer = 'dr.li'")
    assert {each["id"]: (each["verdict"], each["status"]) for each in answers} == {
        "en-003": ("accept", "kept"),
        "en-011": ("reject", "dropped"),
        "en-020": ("correct", "kept"),
        # These three were on the server alone.
        "en-016": ("accept", "kept"),
        "en-021": ("correct", "kept"),
        "en-032": ("off_topic", "dropped"),
        "en-009": ("reject", "dropped"),
        "en-010": ("accept", "kept"),
    }
    assert exported(medcurate)["en-021"]["messages"][1]["content"] == CORRECTED_LATER
    assert b"sore throat" not in (workspace / "review" / "argilla.db").read_bytes()
