import json
import re
import subprocess
import sys
from datetime import datetime

import pytest

import medcurate as api
from medcurate import forget, ingest, run_passes
from medcurate.ui.workflows.running import demo
from support.passes import measured
from support.provider import QUOTA

RECORDS = [
    {"id": "long", "question": "What lowers a fever?", "answer": "Paracetamol, with rest and enough to drink."},
    {"id": "copy", "question": "What lowers a fever?", "answer": "Paracetamol, with rest and enough to drink."},
    {
        "id": "phone",
        "question": "术后头痛怎么办？我的电话是13812345678。",
        "answer": "平卧休息，多喝水，若不缓解请复诊。",
    },
    {"id": "thin", "question": "Is it safe to drive?", "answer": "Not yet."},
]
JUDGED = "passes: [privacy, {cross_filter: {judges: ['openai:judge']}}]\nexport: out.jsonl"


@pytest.fixture
def write(tmp_path):
    (tmp_path / "data.jsonl").write_text("".join(json.dumps(each) + "\n" for each in RECORDS))

    def recipe(text):
        (tmp_path / "recipe.yaml").write_text(text)
        return "recipe.yaml"

    return recipe


def ids(path):
    return [json.loads(line)["id"] for line in path.read_text().splitlines()]


def test_one_command_reads_curates_and_exports(medcurate, write, tmp_path):
    recipe = write("passes: [privacy, {dedup: {methods: [exact]}}, length]\nexport: out.jsonl")
    shown = medcurate("run", recipe, "data.jsonl").stdout
    assert "4 in = 2 kept + 1 dropped + 1 waiting for review" in shown
    assert ids(tmp_path / "out.jsonl") == ["long", "phone"]
    assert "13812345678" not in (tmp_path / "out.jsonl").read_text()
    first, before = (tmp_path / "out.jsonl").read_bytes(), measured["length"]
    again = json.loads(medcurate("run", recipe, "data.jsonl", "--json").stdout)
    assert (again["input"], again["kept"], again["sources"][0]["added"]) == (4, 2, 0)
    assert ((tmp_path / "out.jsonl").read_bytes(), measured["length"]) == (first, before)


def test_an_export_to_stdout_has_stdout_to_itself(medcurate, write):
    result = medcurate("run", write("passes: [copies]\nexport: '-'"), "data.jsonl")
    assert [json.loads(line)["id"] for line in result.stdout.splitlines()] == ["long", "phone", "thin"]
    assert "4 in = 3 kept" in result.stderr


def test_a_recipe_without_passes_keeps_the_earlier_decisions(medcurate, write, tmp_path):
    medcurate("run", write("passes: [copies]"), "data.jsonl")
    medcurate("run", write("export: out.jsonl"))
    assert ids(tmp_path / "out.jsonl") == ["long", "phone", "thin"]


@pytest.mark.parametrize(
    ("recipe", "arguments", "said"),
    [
        ("passes: [dedupe]", ["data.jsonl"], "Did you mean 'dedup'"),
        ("pases: [clean]", ["data.jsonl"], "Did you mean 'passes'"),
        ("passes: [clean]", ["missing.jsonl"], "missing.jsonl"),
        ("passes: [clean]\ntrain: {recipe: lora, epoch: 2}", ["data.jsonl"], "Did you mean 'epochs'"),
        ("passes: [clean]\nexport: {format: alpacca, output: x}", ["data.jsonl"], "Did you mean 'alpaca'"),
        ("passes: [clean]", ["data.jsonl", "--set", "claen.min_words=1"], "Did you mean 'clean'"),
        ("passes: [clean]", ["data.jsonl", "--set", "clean"], "KEY=VALUE"),
        ("passes: [{privacy: {applies_to: real}}]", ["data.jsonl"], "every record being redacted"),
        ("variables: {n: {required: the fewest words}}", ["data.jsonl"], "--set n=…   the fewest words"),
        ("variables: {size: 1}\npasses: [{clean: {min_words: '${sise}'}}]", ["data.jsonl"], "Did you mean 'size'"),
        ("stages: [sft]", ["data.jsonl"], "medcurate train"),
    ],
)
def test_a_mistake_is_refused_before_any_work(medcurate, write, workspace, recipe, arguments, said):
    assert said in medcurate("run", write(recipe), *arguments, code=2).stderr
    assert not workspace.exists()


def test_a_run_without_files_makes_no_empty_workspace(medcurate, workspace):
    assert "no workspace at" in medcurate("run", "quickstart", code=1).stderr
    assert not workspace.exists()


def test_set_fills_variables_and_changes_settings(medcurate, write, tmp_path):
    recipe = write("variables: {name: a, file: '${name}.jsonl'}\npasses: [length]\nexport: ${file}")
    changes = ["name=b", "length.keep_at=40", "export.include_review=false"]
    medcurate("run", recipe, "data.jsonl", *(word for change in changes for word in ("--set", change)))
    assert ids(tmp_path / "b.jsonl") == ["long", "copy"]


def test_a_pass_can_be_held_to_generated_records(corpus):
    corpus.add([api.Record.qa("Why?", "No.", id="real"), api.Record.qa("Why?", "No.", id="made", generator="m")])
    api.run(corpus, {"passes": [{"length": {"applies_to": "generated"}}]})
    assert corpus.sql("SELECT id, verdict, reason LIKE '%real records' AS let_through FROM decisions ORDER BY id") == [
        {"id": "made", "verdict": "drop", "let_through": False},
        {"id": "real", "verdict": "keep", "let_through": True},
    ]


def test_a_run_waits_for_review_and_goes_on_once_it_is_settled(medcurate, write, tmp_path):
    recipe = write("passes: [length]\nreview: true\nexport: out.jsonl")
    assert "Paused: 1 question" in medcurate("run", recipe, "data.jsonl").stdout
    assert not (tmp_path / "out.jsonl").exists()
    medcurate("run", recipe, "--set", "review.wait=false")
    assert "thin" not in ids(tmp_path / "out.jsonl")
    assert not json.loads(medcurate("run", recipe, "--set", "length.keep_at=5", "--json").stdout)["waiting"]
    assert "thin" in ids(tmp_path / "out.jsonl")


def test_a_dry_run_counts_the_calls_and_changes_nothing(medcurate, write, workspace, provider):
    dry = ("run", write(JUDGED), "data.jsonl", "--dry-run", "--json", "--price", "openai:judge=1,2")
    estimate = json.loads(medcurate(*dry).stdout)
    assert not workspace.exists() and not provider.calls and estimate["cost"] > 0
    medcurate("run", "recipe.yaml", "data.jsonl")
    assert estimate["calls"] == len(provider.calls) == 3
    files = sorted(workspace.iterdir())
    assert json.loads(medcurate(*dry).stdout)["calls"] == 0
    assert sorted(workspace.iterdir()) == files


def test_a_run_that_a_quota_stops_shows_its_funnel_and_exports_nothing(medcurate, write, tmp_path, provider):
    plausible, provider.reply = provider.reply, lambda call: QUOTA
    stopped = medcurate("run", write(JUDGED), "data.jsonl", code=1)
    assert "4 not yet through the passes" in stopped.stdout and "quota" in stopped.stderr
    assert not (tmp_path / "out.jsonl").exists()
    provider.reply = plausible
    assert "Judges" in medcurate("run", "recipe.yaml").stdout
    assert len(ids(tmp_path / "out.jsonl")) == 4


def test_the_demo_leaves_an_export_a_queue_and_an_adapter(medcurate, workspace):
    result = json.loads(medcurate("demo", "--json").stdout)
    assert [(each["name"], each["added"]) for each in result["sources"]] == [
        ("sample.jsonl", 210),
        ("forum-scrape.csv", 24),
    ]
    assert [each.split(":")[0] for each in result["warnings"]] == ["forum-scrape.csv is garbled"]
    assert not result["exports"][0]["notes"]
    assert all(step["dropped"] or step["rewritten"] or step["review"] for step in result["passes"])
    assert len(ids(workspace / "curated.jsonl")) == result["kept"]
    assert result["open_questions"] > 0
    assert result["training"]["loss_after"] < result["training"]["loss_before"]
    assert (workspace / "adapter" / "adapter_config.json").exists()
    medcurate("forget", "zh-083")
    shown = medcurate("demo").stdout
    assert re.search(r"before +Hello, thanks for your question. Anesthesia.*\n.*\n? +after +Anesthesia widens", shown)
    assert re.search(r"before +Dr. Osric Pellham.*\n +after +Dr. \[NAME_1\]", shown) and "周砚秋" not in shown
    dates = [datetime.strptime(each, "%d %B %Y") for each in re.findall(r"\d+ [A-Z][a-z]+ 20\d\d", shown)]
    assert dates[2] != dates[0] and dates[3] - dates[2] == dates[1] - dates[0]
    assert "A broken source named: forum-scrape.csv" in shown and "try next" in shown


def test_the_demo_shows_no_example_whose_id_was_erased(corpus):
    ingest(corpus, demo.FILES)
    run_passes(corpus, {"passes": ["privacy"]})
    forget(corpus, ["en-015", "scrape-03"], erase_ids=True)
    assert {each.id for each in demo.revisions(corpus)["Identifiers replaced"]} == {"zh-083"}
    assert [each.examples for each in demo.garbled_sources(corpus)] == [[]]


def test_the_demo_does_not_mix_with_a_users_records(medcurate, write):
    medcurate("ingest", "data.jsonl")
    assert "records of your own" in medcurate("demo", code=2).stderr


def test_help_status_and_an_unchanged_run_load_no_heavy_library(medcurate, write, workspace, tmp_path):
    recipe = write("passes: [clean, safety, privacy, dedup, deita]")
    medcurate("run", recipe, "data.jsonl")
    script = f"""
import sys
from medcurate.ui.cli.main import cli
cli(["--help"], standalone_mode=False)
assert not {{"polars", "duckdb", "pydantic"}} & set(sys.modules)
for arguments in (["status"], ["run", "{recipe}", "data.jsonl"]):
    cli(arguments, standalone_mode=False)
heavy = {{"torch", "transformers", "sklearn", "openai", "anthropic", "argilla", "datasets", "textual", "pandas"}}
assert not heavy & set(sys.modules), heavy & set(sys.modules)
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
