"""The papers' recipes, from files to an evaluated model, on a tiny model and the loopback provider."""

import json
import random
from datetime import datetime

import pytest

from medcurate import Corpus
from medcurate.curate.base.bundled import BUNDLED
from medcurate.curate.review.settling import take_answers
from medcurate.store.review import reviews
from support.replies import plausible
from support.tiny_models import tiny_gpt2

SAMPLE = [json.loads(line) for line in (BUNDLED / "demo" / "sample.jsonl").read_text(encoding="utf-8").splitlines()]
TINY = {"train.max_tokens": 600, "train.max_validation": 2, "eval.limit": 2, "dedup.methods": "[exact, near]"}
RATING = {"rationale": "Fair.", "fluency": 3, "relevance": 2, "completeness": 2, "proficiency": 1}
EXAM = [
    {"question": f"Which number follows {n} in counting?", "A": str(n + 1), "B": str(n + 7), "answer": "A"}
    for n in range(8)
]


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    return tiny_gpt2(tmp_path_factory.mktemp("gpt2"))


@pytest.fixture
def run(medcurate, provider):
    def run_recipe(name, *files, **changes):
        flags = [word for key, value in changes.items() for word in ("--set", f"{key}={value}")]
        return json.loads(medcurate("run", name, *files, *flags, "--small", "--json").stdout)

    return run_recipe


def write(path, rows):
    path.write_text("".join(json.dumps(row) + "\n" for row in rows))
    return path


def stages(result):
    return [stage["name"] for stage in result["training"]["stages"]]


def answer_every_question(workspace):
    verdicts = {"topic": "on_topic", "duplicate": "first", "quality": "accept"}
    with Corpus(workspace) as corpus:
        now = datetime(2026, 1, 1)
        items = reviews.items(corpus)
        take_answers(corpus, [reviews.Answer(i.item, "a", {"verdict": verdicts[i.form]}, now, "xlsx") for i in items])


def test_hypnos_pauses_for_review_and_then_trains_general_to_specific(run, model, provider, workspace, tmp_path):
    short = [row for row in SAMPLE if len(json.dumps(row, ensure_ascii=False).encode()) < 330]
    general = [
        {"question": f"感冒第{n}天还发烧，怎么办？", "answer": f"多喝水，{n + 2}天不退烧就复诊。"} for n in range(40)
    ]
    (tmp_path / "book.md").write_text(" ".join(row["answer"] for row in SAMPLE[:60] if "answer" in row), "utf-8")
    changes = {"models": "[openai:a, anthropic:b]", "books": "book.md", "count": 6, "train.model": model, **TINY}
    changes |= {"eval.carve.qa": 2, "eval.text": "{benchmarks: specialty, max_tokens: 4}"}
    data = write(tmp_path / "data.jsonl", [*short, *SAMPLE[80:92], *general])

    paused = run("hypnos", data, **changes)
    assert paused["waiting"] and paused["synthesized"]["generated"] == 6 and not (tmp_path / "hypnos").exists()
    answer_every_question(workspace)
    paid = len(provider.calls)
    done = run("hypnos", data, **changes)
    assert stages(done) == ["vocabulary", "embeddings", "general", "merge", "specialty"]
    assert [each["task"] for each in done["evaluations"]] == ["text"] and len(provider.calls) == paid
    with Corpus(workspace) as corpus:
        judged = corpus.sql("FROM decisions JOIN records USING (seq) WHERE pass = 'cross_filter' AND score > 0")
        held_out = {row["id"] for row in corpus.sql("FROM standings WHERE withheld")}
    assert judged and all(row["generator"] for row in judged)
    exported = {json.loads(line)["id"] for line in (tmp_path / "hypnos" / "specialty.jsonl").read_text().splitlines()}
    assert held_out and held_out.isdisjoint(exported)
    assert run("hypnos", data, **changes)["training"]["repeated"]


def test_the_three_aquila_recipes_hand_on_their_models(run, model, provider, tmp_path, monkeypatch):
    chance = random.Random(0)
    medical = [row["answer"] for row in SAMPLE if row["id"].startswith("en") and len(row.get("answer", "")) > 60]
    words = [
        "river",
        "bridge",
        "market",
        "football",
        "season",
        "guitar",
        "harvest",
        "railway",
        "castle",
        "festival",
        "winter",
        "painter",
        "village",
    ]
    other = [f"The {' and the '.join(chance.sample(words, 5))} were in the news this week." for _ in range(40)]
    pages = write(tmp_path / "pages.jsonl", [{"text": text} for text in [*medical, *other]])
    exam = write(tmp_path / "exam.jsonl", EXAM)
    shared = {**TINY, "benchmarks": exam, "eval.choice.shots": 0, "decontaminate.methods": "ngram"}

    changes = {"teacher": "openai:t", "form": "ngrams", "train.model": model, **shared}
    first = run("aquila-cpt", pages, **changes)
    assert [each["task"] for each in first["distilled"]] == ["domain", "quality"]
    assert stages(first) == ["pretrain-1", "pretrain-2"] and len(first["evaluations"]) == 2
    assert first["training"]["stages"][0]["mix"]["data"].keys() == {"medical", "general"}
    assert run("aquila-cpt", pages, **changes)["distilled"] == []

    monkeypatch.setenv("MEDCURATE_WORKSPACE", str(tmp_path / "chat"))
    chats = write(tmp_path / "chats.jsonl", [row for row in SAMPLE if "messages" not in row][:120:2] + EXAM[:1])
    changes = {"model": "aquila-cpt/model", "review.wait": "false", "context_relevance.model": model, **shared}
    second = run("aquila-sft", chats, **changes, **{"deita.keep_at": 1})
    assert stages(second) == ["sft"]
    assert {step["name"]: step["dropped"] for step in second["passes"]}["decontaminate"] == 1

    talks = write(tmp_path / "talks.jsonl", [row for row in SAMPLE if "messages" in row])
    changes = {key: value for key, value in shared.items() if key.startswith(("train", "eval", "bench"))}
    changes |= {"doctor": "openai:d", "count": 12, "pairs.subjective_share": 1, "dialogues": talks}
    provider.reply = lambda call: RATING if call.data("answer") is not None else plausible(call)
    third = run("aquila-dpo", **changes, **{"eval.dialogue.max_tokens": 4})
    assert stages(third) == ["dpo"] and third["pairs"]["subjective"] == 12
    assert {each["task"] for each in third["evaluations"]} == {"choice", "dialogue"}
