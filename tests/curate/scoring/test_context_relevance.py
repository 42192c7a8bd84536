from dataclasses import replace

import numpy as np
import pytest
import torch

from medcurate import Monitor, Record
from medcurate.curate.models.likelihood import CausalModel, model_stamp
from medcurate.curate.pipeline.recipe import build_pass
from medcurate.curate.scoring.relevance.bounds import from_controls
from medcurate.curate.scoring.relevance.ratios import OPENINGS, SPEAKERS, mean_losses, readings_of, shared_losses
from medcurate.store import UsageError
from medcurate.store.base.engine import Engine, using
from support.rules import dialogue
from support.scores import decided, never, with_verdict
from support.tiny_models import tiny_gpt2, tiny_llama

NAME = "context_relevance"
ANKLE = (
    "I twisted my left ankle playing tennis.",
    "Can you walk on the ankle, and is it swollen?",
    "The ankle is swollen, but I can walk on it.",
    "Then put ice on the ankle, and do not play tennis for two weeks.",
)
RASH = ("Which shampoo clears dandruff?", "Ketoconazole, lathered into the scalp twice weekly.")
CHINESE = ("我咳嗽三天了。", "有没有发热？", "没有发热。", "先观察。")


@pytest.fixture(scope="module")
def tiny(tmp_path_factory):
    return {make.__name__: make(tmp_path_factory.mktemp("model")) for make in (tiny_gpt2, tiny_llama)}


def readings(*turns, lang="en"):
    return readings_of(replace(dialogue(*turns), lang=lang))


def direct_loss(model, reading):
    """One unpadded forward pass, with transformers' own loss."""

    def encoded(turns):
        for role, text in (message for turn in turns for message in turn):
            for piece, scored in ((SPEAKERS[reading.lang][role], False), (" " * (reading.lang == "en") + text, True)):
                yield from ((token, scored) for token in model.tokenizer.encode(piece, add_special_tokens=False))

    start = [model.tokenizer.bos_token_id, *model.tokenizer.encode(OPENINGS[reading.lang], add_special_tokens=False)]
    history, turn = [token for token, _ in encoded(reading.history)], list(encoded([reading.turn]))
    while len(start) + len(history) + len(turn) > model.window:
        del history[0]
    ids = [*start, *history, *(token for token, _ in turn)]
    labels = [-100] * (len(ids) - len(turn)) + [token if scored else -100 for token, scored in turn]
    with torch.no_grad():
        return float(model.model(torch.tensor([ids]), labels=torch.tensor([labels])).loss)


@pytest.mark.parametrize("name", ["tiny_gpt2", "tiny_llama"])
def test_batched_losses_equal_direct_ones_also_when_the_oldest_history_is_cut(tiny, name):
    model = CausalModel.load(tiny[name], exact=True)
    asked = [*readings(*RASH, *ANKLE[:2], *RASH, *ANKLE[:2], *RASH), *readings(*CHINESE, lang="zh")]
    asked += [reading.alone() for reading in asked]
    assert len(model.encode([" ".join(RASH * 3 + ANKLE[:2] * 2)])[0]) > model.window
    assert mean_losses(model, asked) == pytest.approx([direct_loss(model, reading) for reading in asked], abs=1e-4)


def test_losses_keep_their_order_when_workers_share_them(tiny):
    several = Engine()
    several.workers = 3
    asked = [replace(readings(*chat)[0], seq=seq) for seq, chat in ((5, ANKLE), (1, RASH * 2), (2, CHINESE))]
    alone = shared_losses(tiny["tiny_gpt2"], 256, asked)
    with using(several):
        assert shared_losses(tiny["tiny_gpt2"], 256, asked) == pytest.approx(alone, abs=1e-3)


def test_turns_follow_whoever_began_and_leave_out_the_system_prompt():
    roles = ["system", "assistant", "user", "user", "assistant", "user", "assistant"]
    found = readings_of(Record("conversation", roles, list("sabcdef"), lang="en"))
    assert [[text for _, text in reading.turn] for reading in found] == [["d", "e"], ["f"]]
    assert found[0].history == ((("assistant", "a"), ("user", "b"), ("user", "c")),)


def test_the_default_model_finds_repeats_and_breaks_and_new_bounds_cost_nothing(corpus, monkeypatch):
    chats = {"sound": ANKLE, "repeat": RASH * 2, "zh repeat": CHINESE * 2, "break": ANKLE[:2] + RASH, "single": RASH}
    corpus.add([replace(dialogue(*turns), id=name) for name, turns in chats.items()])
    found, model = decided(corpus, NAME), CausalModel.load("distilbert/distilgpt2")
    (reading,) = readings(*ANKLE)
    ratio = direct_loss(model, reading) / direct_loss(model, reading.alone())
    assert found["sound"]["score"] == pytest.approx(ratio, abs=1e-4 if model.model.dtype == torch.float32 else 0.03)
    assert with_verdict(found, "drop") == {"repeat", "zh repeat"}
    assert found["repeat"]["reason"].startswith("turn 2 repeats")
    assert (found["sound"]["verdict"], found["single"]["verdict"], found["single"]["score"]) == ("keep", "keep", None)

    monkeypatch.setattr(CausalModel, "load", never)
    assert with_verdict(decided(corpus, NAME, low=0, high=0.9), "review") == {"break"}
    assert with_verdict(decided(corpus, NAME, low=0, high=0.9, unrelated="drop"), "drop") == {"break"}


def test_each_language_gets_its_own_bounds_and_controls_need_enough_dialogues(corpus, tiny):
    corpus.add([dialogue(f"Dose {n}?", f"{n} mg", "And then?", f"Rest for {n} days.") for n in range(20)])
    corpus.add([replace(dialogue(*CHINESE), id="zh"), replace(dialogue(*["Где болит?", "Здесь."] * 2), id="ru")])
    events = []
    found = decided(corpus, NAME, Monitor(events.append), model=tiny["tiny_gpt2"])
    assert found.pop("ru")["code"] == "unreadable_language"
    assert found.pop("zh")["details"]["low"] == 0.4
    assert all(row["details"]["low"] > 0.9 for row in found.values())  # An untrained model gains nothing by a repeat.
    assert "from 20 spliced and 20 repeated controls" in str(events)
    assert "controls need 20" in str(events)


def test_bounds_part_the_controls_from_the_corpus_even_when_a_tenth_of_it_is_faulty():
    chance = np.random.default_rng(0)
    sound, splices, repeats = (chance.normal(mean, 0.03, 200) for mean in (0.8, 1.0, 0.1))
    bounds = from_controls([*sound, *splices[:10], *repeats[:10]], splices[10:50], repeats[10:50])
    assert repeats.max() < bounds.low < sound.min()
    assert (sound > bounds.high).mean() < 0.02
    assert (splices > bounds.high).mean() > 0.9


def test_a_model_that_cannot_tell_splices_holds_few_records_back():
    own, splices = np.random.default_rng(0).normal(1, 0.05, (2, 400))
    assert (own > from_controls(own, splices[:40], [0.1] * 40).high).mean() < 0.1


def test_a_retrained_folder_is_another_model(tmp_path):
    assert model_stamp(tiny_gpt2(tmp_path)) != model_stamp(tiny_llama(tmp_path))


@pytest.mark.parametrize(
    ("options", "message"),
    [({"model": "openai:gpt"}, "causal model"), ({"model": "./gone"}, "no folder"), ({"low": 1.2}, "below high")],
)
def test_bad_options_name_their_fix(options, message):
    with pytest.raises(UsageError, match=message):
        build_pass({NAME: options})
