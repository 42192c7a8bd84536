"""What each kind of stage does to a model."""

import math

import pytest
import torch

from medcurate import MedcurateError, Monitor, Record
from medcurate.train.chat import Chat
from medcurate.train.data import batches
from medcurate.train.models import load_model
from support.training import chats, documents, largest_difference, moved, pairs, weights, write_jsonl

OUTER = {"transformer.wte.weight", "model.embed_tokens.weight", "lm_head.weight"}


def answer_log_probability(loaded, prompt, answer):
    """The sum and the count over an answer's tokens, worked out without the code under test."""
    model, tokenizer = loaded
    start = len(tokenizer.apply_chat_template(prompt, add_generation_prompt=True)["input_ids"])
    ids = tokenizer.apply_chat_template([*prompt, {"role": "assistant", "content": answer}], return_tensors="pt")
    with torch.no_grad():
        scores = model(**ids).logits[0, start - 1 : -1].log_softmax(-1)
    return scores.gather(1, ids["input_ids"][0, start:, None]).sum().item(), len(scores)


def test_lora_moves_every_linear_layer_and_nothing_else(run, model):
    result = run(model, chats(40), "sft", weights="lora", learning_rate=1e-2)
    linear = {name for name, weight in weights(model).items() if weight.ndim == 2 and "wpe" not in name} - OUTER
    assert moved(model, result.output) == linear
    assert result.loss_after < result.loss_before


def test_validation_reports_its_progress_each_time(run, llama):
    events = []
    run(llama, chats(30), "sft", micro_batch_size=1, monitor=Monitor(events.append))
    validating = [(event.done, event.total) for event in events if getattr(event, "stage", "") == "validate sft"]
    assert validating == [(1, 3), (2, 3), (3, 3)] * 2


def test_the_embeddings_stage_moves_embeddings_and_head_alone(run, model):
    result = run(model, chats(16), "sft", weights="embeddings", weight_decay=0.1)
    assert moved(model, result.output) == OUTER & weights(model).keys()


def test_pretraining_moves_all_weights(run, model):
    result = run(model, documents(30), "pretrain", learning_rate=3e-3, max_length=64, gradient_checkpointing=True)
    assert moved(model, result.output) == weights(model).keys()
    assert result.loss_after < result.loss_before


@pytest.mark.parametrize(("name", "method"), [("gpt2", "all"), ("llama", "lora")])
def test_dpo_raises_the_chosen_answers_margin_by_what_it_reports(run, request, tmp_path, name, method):
    model, held_out = request.getfixturevalue(name), pairs(3, seed=9)
    data = {"test": write_jsonl(tmp_path / "test.jsonl", held_out)}
    result = run(model, pairs(18), "dpo", weights=method, learning_rate=3e-3, data=data, validation_data="test")

    def margin(folder):
        loaded = load_model(folder, exact=True)
        sides = [[answer_log_probability(loaded, r.messages()[:1], text)[0] for text in r.texts[1:]] for r in held_out]
        return sum(chosen - rejected for chosen, rejected in sides) / len(sides)

    [stage], gain = result.stages, margin(result.output) - margin(model)
    assert gain > 1
    assert stage.figures["reward_margin"] == pytest.approx(0.1 * gain, rel=1e-3)
    assert stage.loss_before == pytest.approx(math.log(2))
    # The last step has 2 pairs and 6 fillers, which must not dilute what it reports.
    assert stage.curve[-1]["reward_accuracy"] == 1
    assert stage.curve[-1]["loss"] < stage.curve[-2]["loss"]


def test_validation_loss_is_the_mean_over_answer_tokens(run, llama, tmp_path):
    held_out = chats(7, seed=4)
    data = {"test": write_jsonl(tmp_path / "test.jsonl", held_out)}
    result = run(llama, chats(24), "sft", learning_rate=1e-2, micro_batch_size=4, data=data, validation_data="test")
    for folder, reported in ((llama, result.loss_before), (result.output, result.loss_after)):
        loaded = load_model(folder, exact=True)
        sums, counts = zip(
            *(answer_log_probability(loaded, r.messages()[:1], r.texts[1]) for r in held_out), strict=True
        )
        assert reported == pytest.approx(-sum(sums) / sum(counts), rel=1e-5)


@pytest.mark.parametrize("method", ["all", "lora"])
def test_the_best_epoch_is_kept(run, llama, tmp_path, method):
    # Learning one answer by heart makes another ever less likely.
    held_out = Record.qa("Dose?", "QQQQ ZZZZ")
    data = {"test": write_jsonl(tmp_path / "test.jsonl", [held_out])}
    settings = {"weights": method, "learning_rate": 2e-2, "epochs": 3, "batch_size": 1, "scheduler": "constant"}
    result = run(llama, chats(1) * 3, "sft", keep_best=True, data=data, validation_data="test", **settings)
    [stage] = result.stages
    best = min(stage.validation_curve[1:], key=lambda point: point["loss"])
    assert [point["step"] for point in stage.validation_curve] == [0, 3, 6, 9]
    assert stage.kept_step == best["step"] < 9
    total, count = answer_log_probability(load_model(result.output, exact=True), held_out.messages()[:1], "QQQQ ZZZZ")
    assert -total / count == pytest.approx(best["loss"], rel=1e-4) == result.loss_after


@pytest.mark.parametrize("name", ["llama", "chatml"])
def test_a_model_learns_to_stop(run, request, name):
    settings = {"learning_rate": 1e-2, "max_steps": 50, "dropout": 0, "scheduler": "constant"}
    result = run(request.getfixturevalue(name), [Record.qa("Dose?", "2 mg 麻")], "sft", **settings)
    pieces = []
    assert Chat(result.output, max_new_tokens=40).ask("Dose?", pieces.append) == "2 mg 麻" == "".join(pieces)


def test_the_micro_batch_does_not_change_the_result(run, llama):
    whole, split = (run(llama, chats(21), "sft", output=str(size), micro_batch_size=size) for size in (8, 3))
    assert largest_difference(whole.output, split.output) < largest_difference(whole.output, llama) / 50


@pytest.mark.parametrize("method", ["all", "lora"])
def test_scoring_the_answer_tokens_alone_trains_what_trls_loss_does(run, model, monkeypatch, method):
    settings = {"weights": method, "batch_size": 5, "micro_batch_size": 2, "learning_rate": 1e-3, "dropout": 0}
    ours = run(model, chats(14), "sft", **settings)
    monkeypatch.setattr(batches, "MOST_LOGITS", 0)
    trls = run(model, chats(14), "sft", output="trl", **settings)
    for curve in ("curve", "validation_curve"):
        losses = ([point["loss"] for point in getattr(result.stages[0], curve)] for result in (ours, trls))
        assert next(losses) == pytest.approx(next(losses), rel=1e-5)
    assert largest_difference(ours.output, trls.output) < largest_difference(ours.output, model) / 50


def test_bf16_trains_an_adapter(run, llama):
    result = run(llama, chats(16), "sft", weights="lora", precision="bf16", learning_rate=1e-2)
    assert result.loss_after < result.loss_before


def test_a_loss_that_is_not_a_number_stops_the_run(run, llama):
    with pytest.raises(MedcurateError, match=r"is nan at step .* Lower 'learning_rate'"):
        run(llama, chats(8), "sft", learning_rate=1e30, max_steps=5)
