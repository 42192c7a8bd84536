import json

import pytest
from click.testing import CliRunner

from medcurate import Corpus, Record, run_passes
from medcurate.curate.rules.keywords.terms import load_terms
from medcurate.ui.cli.main import cli


@pytest.fixture
def filled(workspace):
    with Corpus(workspace) as corpus:
        corpus.add(
            Record.qa(f"Is propofol safe at {n}?", f"Yes, with fospropofol {n}. 注意心悸{n}。Stay cheerful.")
            for n in range(4)
        )
        corpus.add(Record.qa(f"Is aspirin safe at {n}?", "Yes, with food. 注意。") for n in range(20))
        corpus.add([Record.qa("What is fospropofol?", "A prodrug.")])


def test_lists_are_shown_in_a_form_that_loads(medcurate, tmp_path):
    assert "cardiology" in medcurate("terms").stdout
    assert [row["name"] for row in json.loads(medcurate("terms", "list", "--json").stdout)] == [
        "anesthesia",
        "cardiology",
    ]
    (tmp_path / "copy.yaml").write_text(medcurate("terms", "show", "anesthesia").stdout, encoding="utf-8")
    assert load_terms(str(tmp_path / "copy.yaml")) == load_terms("anesthesia")
    assert "Did you mean 'cardiology'" in medcurate("terms", "show", "cardiolgy", code=2).stderr


def test_suggestions_are_unlisted_terms_of_the_kept_records(medcurate, filled):
    terms = [row["term"] for row in json.loads(medcurate("terms", "suggest", "anesthesia", "--json").stdout)]
    assert "fospropofol" in terms
    assert any("心悸" in term for term in terms)
    assert not {"propofol", "cheerful", "safe", "aspirin", "注意"} & set(terms)


def test_a_patients_name_is_never_suggested(medcurate, workspace):
    with Corpus(workspace) as corpus:
        corpus.add(Record.qa(f"Propofol {n}?", f"Mr. Whitlock had fospropofol {n} times.") for n in range(5))
        corpus.add(Record.qa(f"Is aspirin safe at {n}?", "Yes.") for n in range(20))
    suggested = medcurate("terms", "suggest", "anesthesia").stdout
    assert "fospropofol" in suggested and "whitlock" not in suggested


def test_accepted_terms_widen_the_next_run(medcurate, filled, workspace):
    terms = [row["term"] for row in json.loads(medcurate("terms", "suggest", "anesthesia", "--json").stdout)]
    answers = "".join("y\n" if term == "fospropofol" else "n\n" for term in terms)
    CliRunner().invoke(cli, ["terms", "suggest", "anesthesia", "--accept", "more.txt"], input=answers)
    assert load_terms("more.txt").terms == ["fospropofol"]
    with Corpus(workspace) as corpus:
        assert run_passes(corpus, {"passes": [{"keyword": {"terms": ["@anesthesia", "@more.txt"]}}]}).kept == 5
    assert "fospropofol" not in medcurate("terms", "suggest").stdout


def test_what_stops_a_suggestion_is_explained(medcurate, filled):
    assert "Name a list" in medcurate("terms", "suggest", code=2).stderr
    assert "keeps 0 records" in medcurate("terms", "suggest", "cardiology", code=1).stderr
    assert ".txt" in medcurate("terms", "suggest", "anesthesia", "--accept", "list.yaml", code=2).stderr
