"""Splitting, mixing, packing and batching."""

import random
from collections import defaultdict

import numpy as np
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from medcurate import MedcurateError, Monitor, Record
from medcurate.train.config.recipe import TrainingRecipe
from medcurate.train.config.stages import Sft
from medcurate.train.data.batches import Batches
from medcurate.train.data.dry_run import survey
from support.training import chats, chinese, documents, english, write_jsonl


@pytest.fixture
def prepare(gpt2, tmp_path):
    """Prepares stages on data sets, and returns what each stage got: its figures, and its records by side."""

    def run(*stages, **data):
        paths = {name: write_jsonl(tmp_path / f"{name}.jsonl", records) for name, records in data.items()}
        recipe = TrainingRecipe.load({"model": gpt2, "data": paths, "stages": list(stages)})
        seen = defaultdict(lambda: defaultdict(list))

        def tap(stage):
            return lambda side, example: seen[stage.name][side].append(example.record.text)

        monitor = Monitor(lambda event: run.notices.append(getattr(event, "message", "")))
        return [(each.data, seen[each.stage.name]) for each in survey(recipe, None, tmp_path, monitor, tap=tap)]

    run.notices = []
    return run


def test_a_tenth_is_held_out(prepare):
    [(data, seen)] = prepare("sft", main=chats(200))
    assert (data.train.examples, data.validation.examples) == (180, 20)
    assert len({*seen["train"], *seen["validation"]}) == 200


@pytest.mark.parametrize("seed", range(3))
def test_near_duplicates_stay_on_one_side_even_across_data_sets(prepare, seed):
    draw = random.Random(0)
    originals = [Record.qa(english(draw), english(draw, 14)) for _ in range(80)]
    copies = [Record.qa(record.texts[0] + " please", record.texts[1]) for record in originals]
    [(data, seen)] = prepare({"sft": {"data": ["a", "b"], "seed": seed}}, a=originals, b=copies)
    train, validation = ({text.split("\n\n")[1] for text in seen[side]} for side in ("train", "validation"))
    assert data.validation.examples == 16
    assert not train & validation


def test_a_large_group_of_look_alikes_is_trained_on(prepare):
    template = [Record.qa("What is the dose?", f"Give the patient {n} mg and watch the pressure.") for n in range(90)]
    [(data, seen)] = prepare("sft", main=template + chats(10))
    assert data.train.examples == 90
    assert not any("Give" in text for text in seen["validation"])


def test_no_stage_trains_on_what_another_validates_on(prepare):
    (_, text), (_, sft) = prepare("pretrain", "sft", main=chats(100))
    assert len(sft["validation"]) == 10
    assert not {*sft["validation"]} & {*text["train"]}


def test_an_eighth_and_the_rest_make_the_whole(prepare):
    parts = [{"sft": {"name": name, "part": part}} for name, part in (("a", [0, 0.125]), ("b", [0.125, 1]))]
    (_, first), (_, rest) = prepare(*parts, main=chats(400))
    assert first["validation"] == rest["validation"]
    assert sorted(first["train"] + rest["train"] + rest["validation"]) == sorted(r.text for r in chats(400))
    assert len(first["train"]) == pytest.approx(360 / 8, abs=6)


def test_the_mix_meets_ratios_of_tokens_on_every_axis(prepare):
    medical = documents(150) + documents(150, chinese) + chats(300) + chats(300, chinese)
    ratios = {"mix": {"medical": 4, "general": 1}, "languages": {"zh": 3, "en": 2}}
    stage = {"pretrain": {**ratios, "kinds": {"document": 1, "conversation": 1}, "validation": 0}}
    [(data, seen)] = prepare(stage, medical=medical, general=documents(200, seed=7))
    assert data.mix["data"]["medical"] == pytest.approx(0.8, abs=0.01)
    assert data.mix["language"]["zh"] == pytest.approx(0.6, abs=0.01)
    assert data.mix["kind"]["document"] == pytest.approx(0.5, abs=0.01)
    assert len({*seen["train"]}) > 400
    assert not any(prepare.notices)


def test_the_mix_ends_with_its_scarcest_part_and_repeats_nothing(prepare):
    [(data, seen)] = prepare({"sft": {"mix": {"a": 1, "b": 1}, "validation": 0}}, a=chats(300), b=chats(20, seed=5))
    assert data.mix["data"]["a"] == pytest.approx(0.5, abs=0.03)
    assert {record.text for record in chats(20, seed=5)} < {*seen["train"]}
    assert len({*seen["train"]}) == len(seen["train"])


def test_a_ratio_that_cannot_be_met_is_said(prepare):
    [(data, _)] = prepare({"sft": {"languages": {"zh": 1, "en": 1}}}, main=chats(20))
    assert data.mix["language"] == {"en": 1}
    assert "sft: 'zh' is 0% of the tokens, not 50%." in prepare.notices


def test_packed_blocks_are_full(prepare):
    [(data, _)] = prepare({"pretrain": {"max_length": 64}}, main=documents(40))
    *full, last, filler = pa.ipc.open_stream(str(data.train.path)).read_all().to_pylist()
    assert {len(block["input_ids"]) for block in full} == {64}
    assert all(block["labels"] == block["input_ids"] for block in [*full, last])
    assert set(filler["labels"]) == {-100}


def test_a_short_run_on_much_data_tokenizes_and_validates_little(prepare):
    [(data, _)] = prepare({"sft": {"max_steps": 5}}, main=chats(3000))
    assert (data.train.examples, data.validation.examples) == (40, 16)
    assert data.examined < 600


@pytest.mark.parametrize("limit", [{"max_steps": 2}, {"max_tokens": 1000}])
def test_a_short_run_does_not_validate_on_a_whole_book(prepare, limit):
    books = [Record.document(write(random.Random(0), 3000)) for write in (english, chinese)]
    [(data, _)] = prepare({"pretrain": {"max_length": 64, **limit}}, main=books)
    assert data.validation.examples == 16


def test_a_token_budget_holds_and_the_seed_chooses_the_records(prepare):
    runs = [prepare({"sft": {"max_tokens": 2000, "seed": seed}}, main=chats(200))[0] for seed in (1, 1, 2)]
    assert all(2000 - data.train.longest - 20 < data.train.tokens <= 2000 for data, _ in runs)
    assert runs[0][1]["train"] == runs[1][1]["train"] != runs[2][1]["train"]


def test_a_held_out_file_is_used_whole(prepare):
    [(data, _)] = prepare({"sft": {"validation_data": "test", "max_steps": 1}}, main=chats(5), test=chats(70, seed=3))
    assert (data.train.examples, data.validation.examples) == (5, 70)


@pytest.mark.parametrize(
    ("records", "sizes"),
    [
        (chats(1), (1, 0)),
        (chats(2), (1, 1)),
        (chats(5), (4, 1)),
        (chats(1) * 4, (4, 0)),
        ([*chats(1), Record.qa("long", "word " * 500)], (1, 0)),
    ],
)
def test_a_handful_of_records_still_trains(prepare, records, sizes):
    [(data, _)] = prepare("sft", main=records)
    assert (data.train.examples, data.validation.examples) == sizes
    assert any("too few" in notice for notice in prepare.notices) == (sizes[1] == 0)


def test_training_on_nothing_is_refused_with_the_cause(prepare):
    with pytest.raises(MedcurateError, match=r"no record to train on.*20 longer than max_length.*limit is 16 tokens"):
        prepare({"sft": {"max_length": 16}}, main=chats(20))
    with pytest.raises(MedcurateError, match=r"only document records.*'pretrain'"):
        prepare("sft", main=documents(3))


@given(st.integers(1, 60), st.integers(1, 20), st.integers(1, 9), st.integers(1, 5))
def test_each_step_has_the_same_examples_on_any_number_of_devices(count, size, devices, micro):
    stage, lengths = Sft(name="sft", batch_size=size, micro_batch_size=micro, epochs=2), np.arange(count, -1, -1)

    def steps(devices):
        batches = Batches.plan(stage, count, 10, devices, on_cpu=True)
        assert batches.micro <= micro
        slots = batches.order(lengths, 0).reshape(batches.steps, batches.slots)
        real = [[row for row in step if row != count] for step in slots.tolist()]
        assert [len(step) for step in real] == [batches.examples_in(step + 1) for step in range(batches.steps)]
        return real

    assert steps(devices) == steps(1)
    assert sorted(row for step in steps(devices) for row in step) == sorted([*range(count)] * 2)
