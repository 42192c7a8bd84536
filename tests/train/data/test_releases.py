"""Training on a release."""

import json
from pathlib import Path

import pytest

from medcurate import Corpus, Monitor
from medcurate.train.config.recipe import TrainingRecipe
from medcurate.train.data.pools import gather
from support.reading import as_csv

ROWS = {
    "same": ("What lowers glucose?", "Insulin does."),
    "edited": ("What is the first dose?", "Start with 5 tablets."),
    "withdrawn": ("Is the goitre growing?", "It is, slowly."),
    "secret": ("Who has Addison's?", "That family has."),
}


def write(rows):
    Path("a.csv").write_text(as_csv([("id", "question", "answer"), *((id, *row) for id, row in rows.items())]), "utf-8")


@pytest.fixture
def changed_since_v1(medcurate):
    write(ROWS)
    medcurate("ingest", "a.csv")
    medcurate("release", "v1")
    write({"same": ROWS["same"], "edited": (ROWS["edited"][0], "Start with 1 tablet."), "secret": ROWS["secret"]})
    medcurate("ingest", "a.csv", "--replace")


def test_a_release_is_read_as_frozen_but_for_test_items_and_the_forgotten(
    medcurate, changed_since_v1, workspace, tmp_path
):
    said = []

    def answers(**data):
        recipe = TrainingRecipe.load({"data": {"main": data}, "stages": ["sft"]})
        with Corpus(workspace, read_only=True) as corpus:
            monitor = Monitor(lambda event: said.append(getattr(event, "message", "")))
            return [texts[1] for texts in gather(recipe, corpus, tmp_path, monitor)["main"].table["texts"].to_pylist()]

    assert answers(release="v1") == [answer for _, answer in ROWS.values()]
    assert "Start with 1 tablet." in answers()
    assert "".join(said).count("No 'privacy' pass") == 2
    assert answers(release="v1", where="answer LIKE 'Start%'") == ["Start with 5 tablets."]
    medcurate("forget", "secret")
    medcurate("eval", "carve", "own", "--qa", 1, "--where", "question LIKE '%glucose%'")
    assert answers(release="v1") == ["Start with 5 tablets.", "It is, slowly."]
    assert "were forgotten" in "".join(said) and "a test set now holds" in "".join(said)


def test_the_model_names_its_release(medcurate, changed_since_v1, gpt2):
    flags = ["--model", gpt2, "--release", "v1", "--set", "validation=0", "-o", "adapter", "--json"]
    [stage] = json.loads(medcurate("train", "lora", *flags).stdout)["stages"]
    assert (stage["examples"], stage["releases"]) == (4, {"main": "v1"})
    assert "(release v1)" in Path("adapter/README.md").read_text()


def test_a_release_that_cannot_be_read_is_refused(medcurate, changed_since_v1):
    assert "no release 'v2'" in medcurate("train", "--release", "v2", code=2).stderr
    assert "read from files" in medcurate("train", "--release", "v1", "--data", "a.csv", code=2).stderr
