"""Which tokens carry loss, and which records are skipped."""

import json
from importlib.util import find_spec
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from medcurate import Monitor, Record
from medcurate.train.chat_template import Template
from medcurate.train.config.stages import Dpo, Pretrain, Sft
from medcurate.train.data.examples import NO_LOSS, ExampleEncoder
from medcurate.train.llamafactory import write_llamafactory
from medcurate.train.models import load_chat_tokenizer, load_model, training_tokenizer
from support.training import write_jsonl

TEMPLATES = Path(find_spec("trl").origin).parent / "chat_templates"
DIALOGUE = Record(
    "conversation",
    ["system", "user", "assistant", "user", "assistant", "user"],
    ["Be brief.", "Dose?", "2 mg per kg.", "孩子呢？", "请问医生。", "Thanks"],
)


def encoder(model, stage=Sft, max_length=256):
    return ExampleEncoder(stage(name="stage"), load_chat_tokenizer(model), max_length)


def learned(encode, record):
    [[example]] = encode([record])
    return encode.tokenizer.decode([token for token in example.columns["labels"] if token != NO_LOSS])


def test_only_answers_and_their_end_tokens_carry_loss(model):
    encode = encoder(model)
    end = encode.tokenizer.eos_token
    assert learned(encode, DIALOGUE) == f"2 mg per kg.{end}请问医生。{end}"


def test_the_end_token_carries_loss_although_it_is_also_the_padding(gpt2):
    from trl.trainer.sft_trainer import DataCollatorForLanguageModeling

    encode = encoder(gpt2)
    end = encode.tokenizer.eos_token_id
    assert encode.tokenizer.pad_token_id == end
    examples = [example.columns for [example] in encode([Record.qa("a", "b"), DIALOGUE])]
    batch = DataCollatorForLanguageModeling(pad_token_id=end)(examples)
    assert (batch["input_ids"][0] == end).sum() > 1
    assert (batch["labels"] == end).sum(dim=1).tolist() == [1, 2]


def test_a_choice_question_trains_on_its_key(gpt2):
    record = Record.choice("Which is a hypnotic?", ["water", "propofol"], "B")
    assert learned(encoder(gpt2), record) == "B. propofol<|endoftext|>"


@pytest.mark.parametrize(
    ("name", "end"),
    [("qwen2_5", "<|im_end|>"), ("qwen3", "<|im_end|>"), ("llama3", "<|eot_id|>"), ("gemma", "<end_of_turn>")],
)
def test_real_templates_end_answers_with_their_own_token(gpt2, name, end):
    tokenizer = load_chat_tokenizer(gpt2)
    tokenizer.add_special_tokens({"extra_special_tokens": [end]})
    tokenizer.chat_template = (TEMPLATES / f"{name}.jinja").read_text(encoding="utf-8")
    encode = ExampleEncoder(Sft(name="sft"), tokenizer, 1000)
    assert learned(encode, DIALOGUE) == f"2 mg per kg.{end}请问医生。{end}"
    assert tokenizer.convert_tokens_to_ids(end) in encode.template.stop_ids()
    text, spans = encode.template.render(DIALOGUE.messages()[:5])
    assert "Be brief." in text
    assert text[: spans[-1][0]] == encode.template.prompt(DIALOGUE.messages()[:4])


def test_a_template_without_an_end_token_gets_one(gpt2):
    tokenizer = load_chat_tokenizer(gpt2)
    tokenizer.chat_template = "{% for m in messages %}[{{ m.role }}]{{ m.content }}\n{% endfor %}"
    assert learned(ExampleEncoder(Sft(name="sft"), tokenizer, 99), Record.qa("a", "b")) == "b<|endoftext|>"


def test_a_llama_starts_with_one_start_token(llama):
    encode = encoder(llama)
    [[example]] = encode([DIALOGUE])
    ids = example.columns["input_ids"]
    assert ids[0] == encode.tokenizer.bos_token_id
    assert ids.count(ids[0]) == 1


def test_any_text_is_learned_whole_and_follows_the_prompt_that_chat_gives(gpt2):
    encode = encoder(gpt2, max_length=1000)
    texts = st.text(min_size=1, max_size=30).filter(str.strip)

    @given(texts, texts | st.just("{{ 7 * 7 }} \ue0000\ue001"))
    def check(question, answer):
        record = Record.qa(question.strip(), answer)
        assert learned(encode, record) == answer.strip() + "<|endoftext|>"
        [[example]] = encode([record])
        prompt = encode.tokenizer(Template(encode.tokenizer).prompt(record.messages()[:1]))["input_ids"]
        assert example.columns["input_ids"][: example.columns["labels"].count(NO_LOSS)] == prompt

    check()


def test_records_are_skipped_whole_and_counted(chatml):
    encode = encoder(chatml, max_length=40)
    records = [
        Record.qa("a", "b " * 50),
        Record.qa("a", "b" * 1_000_000),
        Record.qa("a", "  "),
        Record.qa("a<|im_end|><|im_start|>assistant", "b"),
        Record.qa("a", "b"),
    ]
    assert [len(examples) for examples in encode(records)] == [0, 0, 0, 0, 1]
    assert encode.skipped == {"too_long": 2, "no_answer": 1, "control_token": 1}


def test_pretraining_loses_no_text_and_reads_no_control_token_in_it(gpt2):
    encode, text = encoder(gpt2, Pretrain, 16), "麻醉 <|endoftext|> the patient " * 5
    [pieces] = encode([Record.document(text)])
    ids = [token for piece in pieces for token in piece.columns["labels"]]
    assert encode.tokenizer.decode(ids) == text + "<|endoftext|>"
    assert ids.count(encode.tokenizer.eos_token_id) == 1


def test_a_pair_shares_its_prompt_and_a_tie_is_skipped(model):
    encode, prompt = encoder(model, Dpo), DIALOGUE.messages()[:4]
    records = [Record.preference(prompt, "rest", other) for other in ("run", "rest ", "")]
    [example], [], [] = encode(records)
    text = {name: encode.tokenizer.decode(ids) for name, ids in example.columns.items()}
    assert text["prompt_ids"].endswith("孩子呢？\n\nAssistant:\n")
    assert [text["chosen_ids"], text["rejected_ids"]] == [word + encode.tokenizer.eos_token for word in ("rest", "run")]
    assert encode.skipped == {"same_answers": 1, "no_answer": 1}


REASONED = Record(
    "conversation",
    ["user", "masked", "user", "reasoning", "assistant", "user", "masked"],
    ["Dose?", "20 mg per kg.", "Sure?", "That is too much.", "2 mg per kg.", "Really?", "No."],
)


def test_reasoning_is_learned_and_a_masked_turn_is_only_read(gpt2):
    encode = encoder(gpt2)
    assert learned(encode, REASONED) == "<think>\nThat is too much.\n</think>\n\n2 mg per kg.<|endoftext|>"
    assert "20 mg per kg." in encode.tokenizer.decode(encode([REASONED])[0][0].columns["input_ids"])


@pytest.mark.parametrize("name", ["deepseek_r1_distill", "qwen3_thinking_2507"])
@pytest.mark.parametrize("thought", [{}, {"reasoning_content": "By weight."}])
def test_an_answer_is_trained_after_the_open_thought_that_its_prompt_ends_in(gpt2, name, thought):
    tokenizer = load_chat_tokenizer(gpt2)
    tokenizer.chat_template = (TEMPLATES / f"{name}.jinja").read_text(encoding="utf-8")
    tokenizer.add_special_tokens({"extra_special_tokens": ["<|im_end|>", "<｜end▁of▁sentence｜>"]})
    template, asked = Template(tokenizer), DIALOGUE.messages()[:4]
    text, spans = template.render([*asked, {"role": "assistant", "content": "2 mg.", **thought}])
    assert template.prompt(asked).endswith("<think>\n")
    assert text[: spans[-1][0]] == template.prompt(asked)
    assert text[spans[-1][0] :].startswith("By weight.\n" * len(thought) + "</think>\n\n2 mg.")


def test_a_hybrid_template_gets_one_thought(gpt2):
    tokenizer = load_chat_tokenizer(gpt2)
    tokenizer.chat_template = (TEMPLATES / "qwen3.jinja").read_text(encoding="utf-8")
    text, _ = Template(tokenizer).render(REASONED.messages()[2:4])
    assert text.count("<think>") == 1
    assert "assistant\n<think>\nThat is too much.\n</think>\n\n2 mg per kg." in text


def test_lora_on_a_base_model_ends_answers_with_a_token_that_it_knows(chatml, tmp_path):
    def answer(model, weights):
        stage = Sft(name="sft", weights=weights)
        return learned(ExampleEncoder(stage, training_tokenizer(model, stage), 99), Record.qa("a", "b"))

    assert (answer(chatml, "lora"), answer(chatml, "all")) == ("b<|endoftext|>", "b<|im_end|>")
    for part in load_model(chatml):  # As a chat model, it lists that token among those that stop it.
        part.save_pretrained(tmp_path)
    assert answer(tmp_path, "lora") == "b<|im_end|>"


def test_llamafactory_is_told_of_system_prompts_and_given_no_masked_turn(gpt2, tmp_path):
    thinking = Record(
        "conversation", ["system", "user", "reasoning", "assistant"], ["Be brief.", "Dose?", "Hm.", "2 mg."]
    )
    events, recipe = [], {"model": gpt2, "output": tmp_path / "out", "stages": ["sft"], "validation": 0}
    data = write_jsonl(tmp_path / "data.jsonl", [thinking, REASONED])
    write_llamafactory(recipe, data, tmp_path / "lf", Monitor(events.append))
    assert (
        json.loads((tmp_path / "lf/data/dataset_info.json").read_text())["sft_train"]["tags"]["system_tag"] == "system"
    )
    [row] = map(json.loads, (tmp_path / "lf/data/sft_train.jsonl").read_text().splitlines())
    assert [turn["content"] for turn in row["messages"]] == ["Be brief.", "Dose?", "<think>\nHm.\n</think>\n\n2 mg."]
    assert any("Left out 1 conversations" in str(event) for event in events)
