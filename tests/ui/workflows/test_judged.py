import json

import pytest

from medcurate import Recipe
from medcurate.curate.base.bundled import BUNDLED
from support.provider import answer_file, filed_requests
from support.replies import plausible

SAMPLE = BUNDLED / "demo/sample.jsonl"
RUN = ("run", "judged", SAMPLE, "--set", "judge=openai:one", "--set", "dedup.methods=[exact]")


def test_it_starts_as_quickstart_does():
    judged = Recipe.load("judged", {"judge": "openai:one"})
    quickstart = Recipe.load("quickstart")
    assert [each.name for each in judged.steps()] == [*(each.name for each in quickstart.steps()), "judge"]
    assert judged.steps()[:-2] == quickstart.steps()[:-1]


def test_a_count_is_estimated_judged_audited_and_exported(medcurate, provider, tmp_path):
    estimate = json.loads(medcurate(*RUN, "--set", "count=10", "--dry-run", "--json").stdout)
    assert 10 <= estimate["calls"] <= 20 and not provider.calls
    shown = medcurate(*RUN, "--set", "count=10", "--set", "export=out.jsonl", "--set", "review.audit=4").stdout
    assert "= 10 kept" in shown and "not needed" in shown and "an audit sample of 4" in shown
    exported = [json.loads(line)["id"] for line in (tmp_path / "out.jsonl").read_text().splitlines()]
    query = "SELECT id FROM decisions WHERE pass = 'judge' AND score IS NOT NULL"
    assert set(exported) <= {row["id"] for row in json.loads(medcurate("sql", query, "--json").stdout)}
    more = json.loads(medcurate(*RUN, "--set", "count=11", "--set", "review.audit=4", "--json").stdout)
    assert (more["kept"], more["open_audit"], more["waiting"], len(provider.calls)) == (11, 4, False, 11)
    assert more["input"] == sum(more[key] for key in ("kept", "dropped", "review", "failed", "unreadable"))
    assert 0 < more["not_needed"] <= more["dropped"]
    assert (
        json.loads(medcurate(*RUN, "--set", "count=30", "--set", "review.audit=4", "--json").stdout)["open_audit"] > 4
    )


def test_by_file_the_same_command_goes_on(medcurate, tmp_path):
    command = (*RUN, "--set", "count=10", "--offline", "calls", "--json")
    assert json.loads(medcurate(*command).stdout)["waiting"]
    assert len(filed_requests(tmp_path / "calls")) <= 16
    answer_file(tmp_path / "calls", plausible)
    done = json.loads(medcurate(*command).stdout)
    assert (done["kept"], done["failed"], done["waiting"]) == (10, 0, False)


@pytest.mark.parametrize(("passes", "said"), [("[privacy]", True), ("[privacy, {judge: {judges: 'openai:a'}}]", False)])
def test_a_run_with_no_judge_says_that_the_facts_are_unchecked(medcurate, provider, tmp_path, passes, said):
    from medcurate.curate.scoring.unchecked import facts_unchecked

    (tmp_path / "one.jsonl").write_text(json.dumps({"question": "What lowers a fever?", "answer": "Paracetamol."}))
    (tmp_path / "recipe.yaml").write_text(f"passes: {passes}")
    assert (facts_unchecked() in medcurate("run", "recipe.yaml", "one.jsonl").stdout) == said
