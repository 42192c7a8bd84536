import json
from collections import Counter

import pytest

from medcurate import Corpus, MedcurateError, Monitor, Record, UsageError, run_passes
from medcurate.curate.base.context import Context
from medcurate.curate.generation.synthesis import SynthesisConfig, estimate_synthesis, synthesize
from medcurate.curate.generation.synthesis.books import read_seeds
from medcurate.curate.generation.synthesis.replies import read_answer
from medcurate.curate.llm import LLMSettings, Unreadable
from medcurate.store.base.errors import Paused
from medcurate.store.ingest.derived import descendants
from medcurate.store.ledger.testsets.frozen_benchmarks import freeze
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
    seeds, records = {seed.id: seed for seed in read_seeds("general")}, list(corpus.select())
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


def test_a_workspace_that_began_with_the_former_seeds_pays_for_nothing_again(corpus, provider, books):
    synthesize(corpus, config(books, seeds="anesthesia"))
    corpus.execute("""UPDATE runs SET config = '{}', result = '{"generated": 6}'""")
    assert (synthesize(corpus, config(books)).present, len(provider.calls)) == (6, 12)


def test_a_frozen_test_set_gives_no_seeds(corpus, provider, books, tmp_path):
    rows = [{"question": f"What is {english_book(2, n)}?", "answer": english_book(3, n + 9)} for n in range(3)]
    corpus.add([Record.qa(*row.values()) for row in rows[:2]])
    freeze(corpus, "exam", {"qa": corpus.select()}, {}, Monitor())
    (seeds := tmp_path / "seeds.json").write_text(json.dumps(rows[:2]))
    with pytest.raises(UsageError, match="frozen test set 'exam'"):
        synthesize(corpus, config(books, seeds=str(seeds)))
    seeds.write_text(json.dumps(rows))
    synthesize(corpus, config(books, seeds=str(seeds)))
    assert all(rows[2]["question"] in example for call in provider.calls if (example := call.data("example")))


def test_references_are_no_passage_and_a_record_cites_its_page(corpus, provider):
    references = "\n".join(
        f"{n}. Roe A, Doe B. {english_book(1, n)} Anaesthesia. 2019;74({n}):11-19." for n in range(60)
    )
    corpus.add([Record.document(references, id="references")])
    with pytest.raises(MedcurateError, match="only lists of references"):
        synthesize(corpus, config([]))
    corpus.add([Record.document(english_book(10), id="chapter", meta={"page": 7, "section": "Airway"})])
    synthesize(corpus, config([]))
    made = [record.meta for record in corpus.select() if record.generator]
    assert [(meta["page"], meta["section"]) for meta in made] == [(7, "Airway")] * 6


def test_a_declined_passage_is_counted_and_paid_for_once(corpus, provider, books):
    provider.reply = lambda call: "NONE" if call.model == "two" else plausible(call)
    for _ in range(2):
        done = synthesize(corpus, config(books))
        assert (done.declined, done.failed, len(corpus.select()), len(provider.calls)) == (3, 0, 3, 9)


def test_the_command_says_what_the_passes_dropped(medcurate, provider, books, workspace):
    with Corpus(workspace) as corpus:
        run_passes(corpus, {"passes": [{"self_instruct": {"min_characters": 5000}}]})
    result = medcurate("synthesize", books, "-g", "openai:one", "-n", 3)
    assert "After the passes: 3 dropped" in result.stdout
    assert "self_instruct" in result.stderr


@pytest.mark.parametrize(
    ("reply", "read"),
    [
        ("According to the passage, which drug reverses it?", "Which drug reverses it?"),
        ("Give 2 mg. The text states that pH falls.", "Give 2 mg. pH falls."),
        ("根据上述段落，丙泊酚起效快。", "丙泊酚起效快。"),
        ("Pain is based on the passage of a stone.", "Pain is based on the passage of a stone."),
        ("根据患者的资料，考虑肺炎。", "根据患者的资料，考虑肺炎。"),
        ("The passage does not mention a dose.", None),
        ("Two drugs are listed in the text above.", None),
        ("文中提到了两种药物。", None),
    ],
)
def test_a_record_never_speaks_of_its_passage(reply, read):
    if read:
        assert read_answer(reply) == read
    else:
        with pytest.raises(Unreadable, match="speaks of the passage"):
            read_answer(reply)
