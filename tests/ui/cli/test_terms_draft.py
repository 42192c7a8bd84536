import json
from pathlib import Path

import pytest
from click.testing import CliRunner

from medcurate import Corpus, Record, run_passes
from medcurate.curate.generation.specialty.by_model import read_draft
from medcurate.curate.generation.synthesis.books import read_seeds
from medcurate.curate.llm import Unreadable
from medcurate.curate.rules.keywords.terms import load_terms
from medcurate.ui.cli.main import cli

ADVICE = " Eat regular meals, walk each day, and have your feet and eyes looked at once a year." * 3


@pytest.fixture
def filled(workspace):
    with Corpus(workspace) as corpus:
        for n in range(6):
            corpus.add(
                [
                    Record.qa(
                        f"My uncle has diabetes since {n}. Call 415-555-0134.", f"Diabetes {n} needs care.{ADVICE}"
                    ),
                    Record.qa(f"Is metformin safe at {n}?", f"At {n} metformin helps diabetes, and spares insulin."),
                    Record.qa(f"奶奶得糖尿病{n}年了", f"糖尿病{n}年要控制饮食。", id=f"zh{n}"),
                    Record.qa(f"甲亢{n}年了怎么办", f"甲亢{n}年是甲状腺的病，要查甲状腺功能。"),
                ]
            )
        corpus.add(Record.qa(f"Is aspirin safe at {n}?", f"Yes at {n}, with food.") for n in range(30))


def test_the_corpus_drafts_terms_and_not_the_askers_relatives(medcurate, filled, workspace):
    rows = json.loads(medcurate("terms", "draft", "内分泌科", "--json").stdout)["terms"]
    rows = {row["term"]: row for row in rows}
    assert (
        rows["metformin"]["brings"] == rows["甲亢"]["brings"] == 6 and "metformin" in rows["metformin"]["examples"][0]
    )
    assert not [term for term in rows if "uncle" in term or "奶奶" in term or "aspirin" in term]
    assert not list(Path().glob("*.yaml"))

    medcurate("terms", "draft", "Endocrinology", "--yes", "--reject", "甲亢", "--add", "goiter", "--related", "insulin")
    listed = load_terms("endocrinology.terms.yaml")
    assert {"metformin", "goiter"} <= set(listed.terms) and "insulin" in listed.related
    assert "甲亢" not in listed.terms + listed.related
    [seed] = read_seeds("endocrinology.seeds.jsonl")
    assert "diabetes" in seed.text and "555" not in seed.text
    with Corpus(workspace) as corpus:
        recipe = {"passes": [{"keyword": {"terms": "endocrinology.terms.yaml", "settle": False}}]}
        assert run_passes(corpus, recipe).kept == 18
    assert "--replace" in medcurate("terms", "draft", "endocrinology", "--yes", code=2).stderr


def test_each_term_is_asked_about_beside_its_records(medcurate, filled):
    asked = CliRunner().invoke(cli, ["terms", "draft", "endocrinology"], input="y\nr\nn\na\n")
    assert "metformin: brings in 6 more" in asked.stderr and "Is metformin safe at 0?" in asked.stderr
    listed = load_terms("endocrinology.terms.yaml")
    assert "diabetes" in listed.terms and "糖尿病" in listed.related
    assert len({"metformin", "甲亢"} & set(listed.terms)) == 1


def test_an_example_names_the_subject_in_both_languages(medcurate, filled):
    rows = json.loads(medcurate("terms", "draft", "--example", "zh0", "--json").stdout)["terms"]
    assert [row["term"] for row in rows][:2] == ["糖尿病", "diabetes"]


def test_a_model_drafts_by_file_and_sees_no_identifier(medcurate, filled):
    Path("one.jsonl").write_text(json.dumps({"question": "Gout? Call 415-555-0134.", "answer": "Rest the joint."}))
    command = ["terms", "draft", "gout", "-e", "one.jsonl", "--model", "openai:big", "--offline", "calls", "--yes"]
    medcurate(*command)
    requests = [json.loads(line) for line in Path("calls/requests.jsonl").read_bytes().splitlines()]
    assert "Rest the joint" in str(requests) and "555-0134" not in str(requests) and not list(Path().glob("*.yaml"))
    with Path("calls/replies.jsonl").open("w") as file:
        for request, term in zip(requests, ["gout", "痛风"], strict=True):
            reply = {"terms": [term], "related": ["joint"], "seeds": [{"question": f"{term}?", "answer": "Urate."}]}
            body = {"choices": [{"message": {"content": json.dumps(reply)}, "finish_reason": "stop"}]}
            print(
                json.dumps({"custom_id": request["custom_id"], "response": {"status_code": 200, "body": body}}),
                file=file,
            )
    medcurate(*command)
    assert set(load_terms("gout.terms.yaml").terms) == {"gout", "痛风"} and len(read_seeds("gout.seeds.jsonl")) == 2


def test_a_models_untidy_reply_is_read():
    reply = '```json\n{"Terms": ["goiter (struma)", "甲亢、甲减", "@secret.txt", "*", 7], "seeds": [{}]}\n```'
    assert read_draft(reply) == {
        "terms": ["goiter", "struma", "甲亢", "甲减"],
        "related": [],
        "ignore": [],
        "seeds": [],
    }
    with pytest.raises(Unreadable):
        read_draft("I would suggest thyroid.")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "Name a specialty"),
        (["-e", "it's missing"], "neither a file"),
        (["endocrinology", "--reject", "metformine"], "Did you mean 'metformin'"),
        (["endocrinology", "-o", "list.txt"], "is YAML"),
        (["endocrinology", "--offline", "calls"], "--model"),
    ],
)
def test_bad_input_names_its_fix(medcurate, filled, arguments, message):
    assert message in medcurate("terms", "draft", *arguments, "--yes", code=2).stderr
