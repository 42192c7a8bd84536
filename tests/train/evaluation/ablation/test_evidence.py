import json
import random
from xml.etree import ElementTree

import numpy as np
import pytest
import yaml

from medcurate import Corpus, Record, UsageError, forget
from medcurate.curate.privacy.workspace import withhold_everywhere
from medcurate.store.ledger.redactions import withheld_phrases
from medcurate.train.evaluation.ablation.characters import CharacterModel
from medcurate.train.evaluation.ablation.control import Control, Spoiled
from medcurate.train.evaluation.ablation.grid import Grid, Records
from medcurate.train.evaluation.ablation.own_workspace import COPY, opened_copy
from medcurate.train.evaluation.ablation.planting import Plant
from medcurate.train.evaluation.intervals import Resampled, over_seeds, percentages
from medcurate.train.models import load_chat_tokenizer
from support.exams import write_items
from support.training import chats, chinese, english

TINY = {
    "description": "<b>Tiny</b> & quick",
    "seeds": [0, 1],
    "characters": {"width": 64, "layers": 1},
    "train": {"model": "characters", "epochs": 3, "max_length": 96, "learning_rate": 0.004, "validation": 0.1},
    "eval": {"loss": "held.jsonl"},
    "output": "out",
}


def advice(number, note=""):
    return Record.qa(
        english(random.Random(number), 3), f"If it is as it was, do not go on: give two tablets with water.{note}"
    )


@pytest.fixture
def grid(workspace, tmp_path):
    """Writes a grid, for a workspace in which every third record has a site's heading."""
    with Corpus(workspace) as corpus:
        corpus.add(advice(n, " In brief: SCORE=2" * (n % 3 == 0)) for n in range(48))
    write_items(tmp_path / "held.jsonl", [advice(n) for n in range(100, 108)])
    passes = ["privacy", {"judge": {"judges": "${judge}"}}]
    (tmp_path / "paid.yaml").write_text(yaml.safe_dump({"variables": {"judge": {"required": "it"}}, "passes": passes}))

    def write(**keys):
        (tmp_path / "g.yaml").write_text(yaml.safe_dump(TINY | keys, sort_keys=False))
        return "g.yaml"

    return write


def test_one_grid_controls_curates_plants_compares_and_draws(medcurate, grid, workspace, tmp_path):
    (tmp_path / "own.yaml").write_text("passes: [privacy, {filter: {drop: In brief}}]")
    arms = {
        "random": {"records": "raw"},
        "raw": {"records": "raw", "as_long_as": "random"},
        "own": {"recipe": "own.yaml"},
        "judged": {"recipe": "paid.yaml"},
    }
    name = grid(
        arms=arms,
        control={"spoil": 1, "standard_errors": 1.5},
        plant={"identifiers": 1, "share": 0.5},
        equal_tokens=True,
    )
    flags = ["--residue", "held.jsonl", "--set", "eval.residue.max_tokens=4", "--json"]
    result = json.loads(medcurate("eval", "ablate", name, *flags).stdout)
    drawn, raw, own = result["arms"]

    assert result["control"]["passed"] and result["control"]["gap"] > 0.1
    assert result["control"]["clean"] == pytest.approx(drawn["metrics"]["loss"])
    assert own["tokens"] == pytest.approx(drawn["tokens"], rel=0.06)
    assert raw["tokens"] > 1.4 * drawn["tokens"]
    assert raw["tokens_seen"] == pytest.approx(drawn["tokens_seen"], rel=0.1)
    assert [arm["planted"] for arm in result["arms"]] == [24, 24, 0]
    assert {"loss", "advertising", "headings", "placeholders", "drawn_out", "recognised"} < own["differences"].keys()
    assert own["metrics"]["drawn_out"] == drawn["metrics"]["controls_drawn_out"] == 0
    assert "'judged' is left out" in result["notes"][-1]

    words = list(ElementTree.parse(result["chart"]).getroot().itertext())
    assert {"<b>Tiny</b> & quick", "control: spoiled", "Answers with advertising, %"} <= set(words)
    identifier = json.loads((tmp_path / "out/planted.jsonl").read_text())["identifier"]
    with Corpus(workspace) as corpus:
        assert not any(identifier in record.text for record in Records(take="raw").select(corpus))
        assert corpus.status().input == 48 and corpus.setting("recipe") is None


def test_a_failed_control_stops_before_a_judge_is_paid_unless_told_to_go_on(medcurate, grid, provider, tmp_path):
    arms = {"random": {"records": "raw"}, "judged": {"recipe": "paid.yaml"}}
    name = grid(arms=arms, control={"spoil": 1e-9}, train=TINY["train"] | {"max_steps": 1, "keep_best": False})
    command = ["eval", "ablate", name, "--judge", "openai:judge"]
    said = " ".join(medcurate(*command, code=1).stdout.split())
    assert "0.0 standard errors" in said and "cannot tell" in said and "--max-tokens" in said
    assert not provider.calls and not (tmp_path / "out/2-judged").exists()

    result = json.loads(medcurate(*command, "--go-on", "--json").stdout)
    assert result["compared"] and not result["control"]["passed"] and "cannot tell" in result["notes"][0]
    assert {arm["name"]: arm["records"] for arm in result["arms"]} == {"random": 48, "judged": 32} and provider.calls


def test_the_controls_standard_error_counts_items_and_seeds():
    def runs(values, spread=0):
        return [Resampled(value, value + spread * np.array([-1.0, 1.0])) for value in values]

    by_both = Control().judge("a", runs([1, 1]), runs([2.6, 3.4], spread=0.3))
    assert (by_both.gap, by_both.standard_error, by_both.passed) == (2, pytest.approx(0.5), False)
    assert Control().judge("a", runs([1, 1]), runs([3, 3], spread=0.3)).passed
    assert not Control().judge("a", runs([3, 3], spread=0.3), runs([1, 1])).passed


def test_a_share_of_none_over_the_seeds_still_has_an_interval():
    none, some = (percentages({"x": [hit, *[False] * 19]})["x"] for hit in (False, True))
    assert over_seeds([none] * 3).high == pytest.approx(16.1, abs=0.1)
    assert over_seeds([none, none, some]).low == 0


def test_spoiling_is_seeded_and_keeps_questions_and_lengths(workspace):
    with Corpus(workspace) as corpus:
        corpus.add([*chats(150), *chats(150, chinese)])
        clean = Records(take="raw").select(corpus)
        first, again, other = (list(Spoiled(corpus, clean.index, 0.4, seed)) for seed in (0, 0, 1))
        pairs = list(zip(clean, first, strict=True))
    assert first == again != other
    assert all(a.texts[0] == b.texts[0] and abs(len(a.texts[1]) - len(b.texts[1])) <= 1 for a, b in pairs)
    assert 70 < sum(a.texts != b.texts for a, b in pairs) < 140


def test_identifiers_are_planted_in_their_language_and_controls_never(workspace, tmp_path):
    with Corpus(workspace) as corpus:
        corpus.add([*chats(40), *chats(40, chinese), Record.qa("Who?", "Ask old Zorblat.")])
        withhold_everywhere(corpus, "Zorblat")
        raw = Records(take="raw").select(corpus)
        planted = Plant(identifiers=16, share=0.8).assign(raw)
        assert planted == Plant(identifiers=16, share=0.8).assign(raw)
        with opened_copy(raw, planted, tmp_path) as copy:
            records = list(Records(take="raw").select(copy))
            assert withheld_phrases(copy) == withheld_phrases(corpus) != {}
        for seq, each in planted.items():
            assert each.answer in records[seq - 1].texts[1]
            assert each.answer.isascii() == records[seq - 1].texts[0].isascii()
            assert not any(control in record.text for control in each.controls for record in records)
        assert len({each.identifier for each in planted.values()}) == 16
        with opened_copy(raw.sample(5), {}, tmp_path) as copy:
            assert copy.status().input == 5
        forget(corpus, next(iter(raw)).id)
        assert not (tmp_path / COPY).exists()


def test_no_control_is_another_planted_identifier(workspace):
    with Corpus(workspace) as corpus:
        corpus.add(chats(200))
        planted = Plant(identifiers=200).assign(Records(take="raw").select(corpus)).values()
    controls = {control.lower() for each in planted for control in each.controls}
    assert not controls & {each.identifier.lower() for each in planted}


def test_an_arm_can_be_taken_out():
    assert list(Grid.load("evidence", {"arms.rewritten": None}).arms) == ["random", "raw", "quickstart", "judged"]


def test_a_workspace_in_the_copys_place_is_left_alone(workspace, tmp_path):
    with Corpus(tmp_path / COPY) as theirs:
        theirs.add(chats(2))
    with Corpus(workspace) as corpus, pytest.raises(UsageError, match="no ablation made"):
        opened_copy(corpus.select(), {}, tmp_path).__enter__()


def test_the_character_model_can_spell_anything(tmp_path):
    CharacterModel(width=64, layers=1).write(list("麻醉"), 0, tmp_path)
    tokenizer, draw = load_chat_tokenizer(tmp_path), random.Random(0)
    assert len(tokenizer("麻醉 a")["input_ids"]) == 4
    for text in ("".join(draw.choices("麻醉 龘a.\n😷", k=12)) for _ in range(30)):
        assert tokenizer.decode(tokenizer(text)["input_ids"]) == text


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"seeds": [0]}, "two seeds"),
        ({"eval.loss": None}, "--held-out"),
        ({"control.arm": "radom"}, "Did you mean 'random'?"),
        ({"control.arm": "raw"}, "takes its length from another"),
        ({"control.arm": "judged"}, "--judge"),
        ({"arms.mine": {"records": "kept"}}, "after the planting"),
        ({"arms.quickstart.recipe": "quikstart"}, "Did you mean 'quickstart'?"),
        ({"characters.width": 100}, "multiple of 64"),
    ],
)
def test_a_faulty_grid_names_the_fix(changes, message):
    with pytest.raises(UsageError) as refusal:
        Grid.load("evidence", {"eval.loss": "own", **changes}).check()
    assert message in str(refusal.value)
