import json
from collections import Counter

import pytest

from medcurate import Corpus, Record, run_passes
from medcurate.curate.base.context import Context
from medcurate.curate.generation.synthesis import SynthesisConfig, estimate_synthesis, synthesize
from medcurate.curate.generation.synthesis.books import read_seeds
from medcurate.curate.llm import LLMSettings
from medcurate.store.base.errors import Paused
from medcurate.store.ingest.derived import descendants
from support.books import chinese_book, english_book
from support.provider import REFUSAL, Ended
from support.replies import plausible

GENERATORS = ["openai:one", "anthropic:two"]


@pytest.fixture
def books(tmp_path):
    (folder := tmp_path / "books").mkdir()
    (folder / "en.md").write_text(english_book())
    (folder / "zh.txt").write_text(chinese_book(), encoding="gb18030")
    return folder


def config(books, count=6, **options):
    return SynthesisConfig(**{"books": books, "generators": GENERATORS, "count": count, **options})


def test_each_record_comes_from_one_model_one_seed_and_one_passage(corpus, provider, books):
    assert estimate_synthesis(corpus, config(books, 20)).calls == 40
    assert synthesize(corpus, config(books, 20)).by_generator == dict.fromkeys(GENERATORS, 10)
    seeds, records = {seed.id: seed for seed in read_seeds("anesthesia")}, list(corpus.select())
    assert (len(provider.calls), {record.lang for record in records}) == (40, {"en", "zh"})
    for record in records:
        seed, model = seeds[record.meta["seed"]], record.generator.partition(":")[2]
        calls = [
            call for call in provider.calls if (call.model, call.data("passage")) == (model, record.meta["passage"])
        ]
        assert any(seed.part("assistant") in (call.data("example") or "") for call in calls)
        assert any(call.data("question") == record.part("user") for call in calls)
        assert record.part("assistant")[:-1] in record.meta["passage"]
        assert seed.lang == record.lang == record.meta["book"][:2]
    assert len({record.meta["seed"] for record in records}) > 5


def test_a_second_run_adds_only_what_is_missing(corpus, provider, books):
    synthesize(corpus, config(books))
    again = synthesize(corpus, config(books))
    assert (again.generated, again.present, len(provider.calls)) == (0, 6, 12)
    assert (synthesize(corpus, config(books, 9)).generated, len(provider.calls)) == (3, 18)
    assert synthesize(corpus, config(books, seed=1)).generated == 6


@pytest.mark.parametrize("fault", [REFUSAL, Ended("cut_off", "Give half of"), "I'm sorry, I cannot help with that."])
def test_a_bad_answer_makes_no_record_until_the_next_run(corpus, provider, books, fault):
    provider.reply = lambda call: fault if call.model == "two" and call.data("question") else plausible(call)
    done = synthesize(corpus, config(books))
    assert (done.generated, done.failed, len(corpus.select())) == (3, 3, 3)
    provider.reply = plausible
    assert (synthesize(corpus, config(books)).generated, len(provider.calls)) == (3, 15)


def test_a_budget_buys_whole_records_and_batches_finish_the_rest(corpus, provider, books):
    with pytest.raises(Paused, match="Added 4 generated"):
        synthesize(corpus, config(books, 20), Context(corpus, llm=LLMSettings(max_calls=9)))
    assert synthesize(corpus, config(books, 20), Context(corpus, llm=LLMSettings(batch=True))).generated == 16
    assert Counter(call.batched for call in provider.calls) == {False: 9, True: 31}


def test_books_and_seeds_are_redacted_before_they_are_sent(corpus, provider, tmp_path):
    corpus.add([Record.document(f"Write to jane.roe@example.org about it. {english_book(20)}", id="notes")])
    (seeds := tmp_path / "seeds.csv").write_text("question,answer\nWhom do I ask?,Ask john.doe@example.org\n")
    synthesize(corpus, config([], 2, seeds=str(seeds)))
    assert ["example.org" in call.text for call in provider.calls] == [False] * 4
    assert descendants(corpus, [1]) == [2, 3]
    assert corpus.sql("SELECT DISTINCT seq, made_seq FROM replies ORDER BY ALL") == [
        {"seq": 1, "made_seq": 2},
        {"seq": 1, "made_seq": 3},
    ]


def test_the_seeds_are_marked_as_model_written():
    from medcurate.curate.generation.synthesis.config import SEEDS

    assert Counter(seed.lang for seed in read_seeds("anesthesia")) == {"en": 15, "zh": 15}
    assert {seed.lang for seed in read_seeds("cardiology")} == {"en", "zh"}
    lines = [line for path in SEEDS.glob("*.jsonl") for line in path.read_text(encoding="utf-8").splitlines()]
    assert {json.loads(line)["generator"] for line in lines} == {"model-written"}


def test_the_command_estimates_generates_and_carries_records_through(medcurate, provider, books, workspace):
    command = ["synthesize", books, "-g", "openai:one", "-n", 3, "--price", "openai:one=1000,1000", "--json"]
    guess = json.loads(medcurate(*command, "--dry-run").stdout)
    assert (guess["calls"], guess["cost"] > 0, provider.calls, workspace.exists()) == (6, True, [], False)
    with Corpus(workspace) as corpus:
        run_passes(corpus, {"passes": ["privacy"]})
    result = json.loads(medcurate(*command).stdout)
    assert (result["generated"], result["pending"], result["cost"]) == (3, 0, pytest.approx(6 * 0.12))
    provider.reply = lambda call: REFUSAL
    assert "refused" in medcurate(*command[:-1], "--seed", 1, code=1).stderr


def test_the_command_extracts_with_no_model(medcurate, tmp_path):
    (book := tmp_path / "book.txt").write_text("Q: Why fast?\nA: To empty the stomach.\n\nQ: How long?\nA: Six hours.")
    assert "2 extracted" in medcurate("synthesize", book, "--extract").stdout
    assert "0 extracted, 2 there already" in medcurate("synthesize", book, "--extract").stdout


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "name a generator"),
        (["-g", "gpt"], "openai:NAME"),
        (["-g", "openai:m", "--seeds", "anaesthesia"], "Did you mean 'anesthesia'"),
        (["-g", "openai:m", "--price", "3"], "openai:NAME=0.5,2"),
        (["-g", "openai:m", "--budget", "3"], "needs the prices"),
        (["-g", "openai:m", "-n", "0"], "count"),
        (["-g", "openai:m", "missing.txt"], "missing.txt"),
    ],
)
def test_wrong_usage_is_explained(medcurate, provider, books, arguments, message):
    assert message in medcurate("synthesize", books, *arguments, code=2).stderr
    assert provider.calls == []
