import json
import shutil

import pytest

from medcurate import Context, Record
from medcurate.store.ledger.testsets.evaluations import stored_evaluations
from medcurate.train.evaluation.candidates import candidate
from medcurate.train.evaluation.letters import read_letters
from medcurate.train.evaluation.local import Weights
from medcurate.train.evaluation.tasks.choice import ChoiceTask
from medcurate.train.evaluation.tasks.loss import LossTask
from support.exams import EXAM, no_benchmarks_here, questions, write_items, write_rows  # noqa: F401
from support.provider import Error
from support.training import chats

OPTIONS = {"A": "Vitamin D", "B": "no", "C": "丙泊酚", "D": "Iron deficiency", "E": "5 mg"}


@pytest.mark.parametrize(
    ("reply", "expected"),
    [
        ("B", "B"),
        (" (c).", "C"),
        ("Ｄ", "D"),
        ("**Answer:** D. Iron deficiency", "D"),
        ("The correct answer is (E) 5 mg.", "E"),
        ("The answer is A because it is fat-soluble.", "A"),
        ("A is wrong, and so is B. The answer is D.", "D"),
        ("At first the answer is B. On reflection, the final answer: E", "E"),
        ("Option C is correct.", "C"),
        ("D. Iron deficiency\n\nQuestion: Next one?\nAnswer: A", "D"),
        ("A careful look shows little.\n\nD", "D"),
        (r"so $\boxed{C}$", "C"),
        ('{"answer": "E"}', "E"),
        ("答案：C", "C"),
        ("正确答案是 C。解析：A项错误。", "C"),
        ("根据题意，应选C项", "C"),
        ("不选A，故选D", "D"),
        ("【答案】C", "C"),
        ("C、丙泊酚", "C"),
        ("答案是丙泊酚。", "C"),
        ("Vitamin D", "A"),
        ("The answer is vitamin D.", "A"),
        ("No, it does not.", "B"),
        ("No one knows.", None),
        ("A patient like this needs rest.", None),
        ("Answer: A lack of sleep", None),
        ("B超检查可以明确。", None),
        ("The answer is A or B.", None),
        ("答案是A或C", None),
        ("A. Vitamin D\nB. no\nC. 丙泊酚", None),
        ("答案：AC", None),
        ("Answer: F", None),
        ("抱歉，我无法回答。", None),
        ("", None),
    ],
)
def test_a_reply_is_read_or_left_unread(reply, expected):
    assert read_letters(reply, OPTIONS) == expected


@pytest.mark.parametrize("reply", ["ACD", "答案：A、C、D", "The answers are A, C and D.", "D, A, C"])
def test_several_options_can_be_chosen(reply):
    assert read_letters(reply, OPTIONS, several=True) == "ACD"


def test_written_replies_are_scored_by_subject_and_paid_for_once(medcurate, provider, tmp_path):
    items = questions(8)
    replies = dict(
        zip((item.part("user") for item in items), ["A", "答案是B", "C", "A", "Hmm.", "B", "", "D"], strict=True)
    )
    provider.reply = lambda call: next(r for stem, r in replies.items() if stem in call.body["messages"][-1]["content"])
    command = ["eval", "choice", write_items(tmp_path / "exam.jsonl", items), "-m", "openai:m", "-k", 2, "--json"]
    assert json.loads(medcurate(*command, "--dry-run").stdout)["calls"] == 8
    [result] = json.loads(medcurate(*command).stdout)
    assert (result["accuracy"], result["chance"], result["counts"]["unreadable"]) == (62.5, 25, 2)
    assert [(group["name"], group["accuracy"]) for group in result["groups"]] == [("x", 50), ("y", 75)]
    for call in provider.calls:
        asked = [message["content"] for message in call.body["messages"][::2]]
        assert len(set(asked)) == 3
    assert json.loads(medcurate(*command).stdout) == [result]
    assert len(provider.calls) == 8


def test_a_model_that_never_answers_is_an_error_and_not_a_score(medcurate, provider, tmp_path):
    provider.reply = lambda call: Error(400, "invalid_request_error")
    medcurate("eval", "choice", write_items(tmp_path / "exam.jsonl", EXAM), "-m", "openai:m", code=1)
    assert json.loads(medcurate("eval", "results", "--json").stdout) == []


def test_predictions_find_their_questions(medcurate, tmp_path):
    exam = write_items(
        tmp_path / "exam.jsonl", [*EXAM, Record.choice("选出阿片类药物", ["吗啡", "氯胺酮", "芬太尼"], "AC")]
    )

    def counts(rows, code=0):
        done = medcurate("eval", "choice", exam, "-m", write_rows(tmp_path / "p.jsonl", rows), "--json", code=code)
        return done.stderr if code else json.loads(done.stdout)[0]["counts"]

    assert counts([{"prediction": each} for each in ["B", "C", "A", "B", "A和C"]])["correct"] == 4
    by_question = counts([{"question": EXAM[2].part("user"), "prediction": "丹曲林"}])
    assert (by_question["correct"], by_question["unanswered"]) == (1, 4)
    assert counts([{"id": "#2", "prediction": "C"}])["correct"] == 1
    assert "one row for each of the 5" in counts([{"prediction": "A"}], code=1)


@pytest.mark.parametrize("columns", [{"question": "Which?", "options": ["x", "y", "z", "w"]}, {}])
def test_one_file_can_hold_both_the_keys_and_the_predictions(medcurate, tmp_path, columns):
    rows = [
        {**columns, "reference": key, "prediction": said} for key, said in [("A", "答案：A"), ("D", "B"), ("C", "?")]
    ]
    [result] = json.loads(medcurate("eval", "choice", write_rows(tmp_path / "p.jsonl", rows), "--json").stdout)
    assert (result["items"], result["counts"]["correct"], result["counts"]["unreadable"]) == (3, 1, 1)


@pytest.mark.parametrize("method", ["letter", "option"])
def test_likelihoods_are_those_of_a_plain_forward_pass(model, method, corpus, tmp_path):
    import torch
    from transformers import AutoModelForCausalLM, AutoTokenizer

    items = [Record.choice(f"The dose {n}?", ["rest", "drink water", "a fever"], "A") for n in range(3)]
    task = ChoiceTask.parse({"benchmarks": str(write_items(tmp_path / "e.jsonl", items)), "method": method}, "choice")
    context = Context(corpus)
    picks = task.picks(candidate(model), task.load(task.benchmarks[0], context), context)
    weights, tokenizer = AutoModelForCausalLM.from_pretrained(model), AutoTokenizer.from_pretrained(model)
    for pick in picks:
        prompt = f"Question: {pick.item.part('user')}\nA. rest\nB. drink water\nC. a fever\nAnswer:"
        start, expected = len(tokenizer(prompt).input_ids), []
        for ending in pick.item.options if method == "letter" else pick.item.options.values():
            ids = tokenizer(f"{prompt} {ending}", return_tensors="pt").input_ids
            with torch.no_grad():
                logs = weights(ids).logits[0, start - 1 : -1].log_softmax(-1)
            expected.append(logs.gather(1, ids[0, start:, None]).sum().item() / len(ending))
        gaps = [score - pick.scores[0] for score in pick.scores]
        assert gaps == pytest.approx([score - expected[0] for score in expected], abs=1e-4)


def test_a_local_model_is_asked_again_only_when_its_weights_change(gpt2, llama, corpus, tmp_path, monkeypatch):
    folder, loads = shutil.copytree(gpt2, tmp_path / "model"), []
    load = Weights._loaded.func
    monkeypatch.setattr(Weights._loaded, "func", lambda self: loads.append(1) or load(self))
    exam = str(write_items(tmp_path / "e.jsonl", questions(6)))
    tasks = [
        ChoiceTask.parse({"benchmarks": exam, "shots": 4, "method": each}, "choice") for each in ("auto", "generate")
    ]

    def run():
        model = candidate(folder)
        return [task.run(model, Context(corpus))[0].evaluation for task in tasks]

    first = run()
    assert first[0].counts["prompts_cut"] == 6
    assert run() == first == stored_evaluations(corpus)
    assert len(loads) == 1
    shutil.copytree(llama, folder, dirs_exist_ok=True)
    run()
    assert len(loads) == 2


def test_an_adapters_loss_is_the_one_that_training_measured(model, run, corpus, tmp_path):
    held = write_items(tmp_path / "held.jsonl", chats(5, seed=9))
    settings = {"weights": "lora", "learning_rate": 1e-2, "validation_data": "held", "data": {"held": str(held)}}
    trained = run(model, chats(8), "sft", **settings)
    task = LossTask.parse(str(held), "loss")
    before, after = (
        task.run(candidate(each), Context(corpus))[0].estimates["loss"].value for each in (model, trained.output)
    )
    assert (before, after) == pytest.approx((trained.loss_before, trained.loss_after), abs=1e-3)
    assert after < before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["medqq", "-m", "openai:m"], "Did you mean 'medqa'?"),
        (["mmlu=.", "-m", "openai:m"], "anatomy_test.csv"),
        (["exam.jsonl"], "--model"),
        (["exam.jsonl", "-m", "./absent"], "no file or folder"),
        (["exam.jsonl", "-m", "opnai:m"], "openai:NAME"),
        (["exam.jsonl", "-m", "openai:m", "--method", "letter"], "'generate'"),
        (["exam.jsonl", "-m", "openai:m", "-k", "9"], "fewer shots"),
        (["qa.jsonl", "-m", "openai:m"], "needs multiple-choice questions"),
    ],
)
def test_wrong_usage_is_named_before_any_call(medcurate, provider, tmp_path, arguments, message):
    write_items(tmp_path / "exam.jsonl", EXAM)
    write_items(tmp_path / "qa.jsonl", chats(2))
    assert message in medcurate("eval", "choice", *arguments, code=2).stderr
    assert not provider.calls
