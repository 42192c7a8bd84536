import json
from collections import Counter
from datetime import datetime
from random import Random

import polars as pl
import pytest

from medcurate import Corpus, MedcurateError, Record, UsageError, run_passes
from medcurate.curate.review.queueing import queue_borderline
from medcurate.curate.review.settling import take_answers
from medcurate.curate.scoring.distill import DistillConfig, distill, estimate_distill
from medcurate.curate.scoring.distill.student import Student
from medcurate.curate.scoring.distill.training import split
from medcurate.store.review.reviews import Answer, items
from support.provider import JUNK
from support.replies import plausible

VOCABULARY = {
    ("en", "medicine"): "patient dose blood symptom pain drug",
    ("en", "law"): "court judge contract appeal statute lawyer",
    ("zh", "medicine"): "患者 麻醉 血压 治疗 症状 药物",
    ("zh", "law"): "法院 合同 上诉 律师 条款 判决",
}


def documents(count, seed=0, languages=("en", "zh")):
    random = Random(seed)
    return [
        Record.document(
            (" " if lang == "en" else "").join(random.choices(words.split(), k=12)),
            meta={"field": field, "stars": 5 if field == "medicine" else 1},
        )
        for _ in range(count)
        for (lang, field), words in VOCABULARY.items()
        if lang in languages
    ]


@pytest.fixture
def config(tmp_path):
    return lambda task, **options: DistillConfig(task=task, output=tmp_path / "model", **options)


def kept_fields(tmp_path, entry, records=None):
    with Corpus(tmp_path / "fresh") as corpus:
        corpus.add(records or documents(5, seed=1))
        run_passes(corpus, {"passes": [entry]})
        return Counter(record.meta["field"] for record in corpus.select())


def test_domain_is_labelled_twice_on_a_balanced_sample(corpus, provider, config, tmp_path):
    corpus.add(documents(15) + documents(60, seed=2, languages=["en"]))
    wanted = config("domain", teacher="openai:m", sample=60)
    assert estimate_distill(corpus, wanted).calls == 120
    done = distill(corpus, wanted)
    texts = Counter(call.data("text") for call in provider.calls)
    assert (set(texts.values()), sum(text.isascii() for text in texts)) == ({2}, 30)
    assert done.heads["domain"]["held_out"][0]["f1 medicine"] == 1
    assert kept_fields(tmp_path, {"domain": {"model": done.output}}) == {"medicine": 10}
    distill(corpus, wanted)
    assert len(provider.calls) == 120


@pytest.mark.parametrize(
    ("task", "script"),
    [
        ("domain", ["medicine", "other", "Domain: other", "other", JUNK, "other"]),
        ("quality", ["Score: 2", "4/6", "评分：3", "4.5", "Score: 7", "6"]),
    ],
)
def test_disagreements_and_failures_are_left_out(medcurate, workspace, provider, task, script):
    with Corpus(workspace) as corpus:
        corpus.add(documents(8))
    provider.script = script
    result = json.loads(medcurate("distill", task, "--teacher", "anthropic:m", "--concurrency", 1, "--json").stdout)
    assert result["labels"] == {"disagreed": 1, "labelled": 30, "failed": 1}


def test_any_domain_can_be_asked_for(corpus, provider, config, tmp_path):
    corpus.add(documents(8))
    provider.reply = lambda call: "other" if plausible(call)["domain"] == "medicine" else "law"
    done = distill(corpus, config("domain", teacher="openai:m", domains="law"))
    assert "law, other" in provider.calls[0].text
    assert kept_fields(tmp_path, {"domain": {"model": done.output}}) == {"law": 10}


def test_the_command_learns_from_a_column_where_the_passes_look(medcurate, workspace, tmp_path):
    with Corpus(workspace) as corpus:
        corpus.add(documents(10))
    assert "f1 law" in medcurate("distill", "domain", "--label-column", "field").stdout
    assert kept_fields(tmp_path, {"domain": {"keep": "law"}}) == {"law": 10}
    assert "spearman" in medcurate("distill", "quality", "--label-column", "stars", "--label-range", 1, 5).stdout
    assert kept_fields(tmp_path / "other", "quality") == {"medicine": 10}
    assert "Did you mean 'field'" in medcurate("distill", "domain", "--label-column", "feild", code=2).stderr
    assert "label range" in medcurate("distill", "quality", "--label-column", "field", code=2).stderr
    assert "one source of labels" in medcurate("distill", "quality", code=2).stderr
    assert "Too few labels" in medcurate("distill", "quality", "--from-reviews", code=1).stderr


def test_a_language_that_was_not_learnt_goes_to_review(corpus, config):
    corpus.add(documents(15, languages=["en"]))
    done = distill(corpus, config("domain", label_column="field"))
    corpus.add(documents(1, languages=["zh"]))
    assert run_passes(corpus, {"passes": [{"domain": {"model": done.output}}]}).review == 2


def test_embeddings_carry_over_to_unseen_words(corpus, config):
    corpus.add(documents(6))
    done = distill(corpus, config("domain", label_column="field", form="embeddings"))
    student = Student.load(done.output, "domain")
    shares = student.predict("domain", ["The nurse gave an injection.", "被告被判有罪。"])
    assert [student.classes[best] for best in shares.argmax(axis=1)] == ["medicine", "law"]


@pytest.fixture(scope="module")
def tiny_bert(tmp_path_factory):
    from transformers import BertConfig, BertModel, BertTokenizer

    folder, words = tmp_path_factory.mktemp("bert"), " ".join(VOCABULARY.values())
    tokens = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *sorted({*words.split(), *words.replace(" ", "")})]
    BertTokenizer(vocab={token: number for number, token in enumerate(tokens)}).save_pretrained(folder)
    sizes = {"hidden_size": 32, "intermediate_size": 32, "num_hidden_layers": 1, "num_attention_heads": 2}
    BertModel(BertConfig(vocab_size=len(tokens), **sizes)).save_pretrained(folder)
    return str(folder)


@pytest.mark.parametrize(("task", "column", "best"), [("domain", "field", max), ("quality", "stars", min)])
def test_bert_learns_and_its_best_epoch_is_kept(corpus, config, tiny_bert, tmp_path, task, column, best):
    corpus.add(documents(20))
    options = {"form": "bert", "base_model": tiny_bert, "epochs": 8, "batch_size": 16, "learning_rate": 0.01}
    done = distill(corpus, config(task, label_column=column, **options))
    head = done.heads[task]
    assert head["validation_by_epoch"][head["epoch"] - 1] == best(head["validation_by_epoch"])
    assert kept_fields(tmp_path, {task: {"model": done.output}}) == {"medicine": 10}


def test_deita_takes_a_language_model_and_then_its_student(corpus, provider, config):
    corpus.add(Record.qa(f"Why {n}? " + "How so? " * (n % 12), "It is so. " * (1 + n % 16)) for n in range(60))

    def scores(scorer):
        run_passes(corpus, {"passes": ["privacy", {"deita": {"scorer": scorer, "keep_at": 1}}]})
        return [row["score"] for row in corpus.sql("FROM decisions WHERE pass = 'deita' ORDER BY seq")]

    taught = scores("openai:m")
    done = distill(corpus, config("deita", teacher="openai:m"))
    assert (taught[0], taught[59], len(provider.calls)) == (1, 5 * 5, 60)
    assert pl.select(pl.corr(pl.Series(taught), pl.Series(scores(str(done.output))))).item() > 0.9


def test_copies_stay_on_one_side_of_the_split_and_the_rarer_language_weighs_more():
    rows = [(f"t{n // 2}", "zh" if n < 100 else "en", 1.0, f"t{n // 2}") for n in range(400)]
    parts = split(pl.DataFrame(rows, ["text", "lang", "label", "group"], orient="row"), 0)
    assert parts.group_by("group").agg(pl.n_unique("part"))["part"].max() == 1
    weights = parts.filter(part="train").group_by("lang").agg(pl.sum("weight"))["weight"]
    assert weights[0] == pytest.approx(weights[1])


def test_a_missing_model_one_class_and_a_strangers_folder_are_explained(corpus, config, tmp_path):
    corpus.add(record for record in documents(15) if record.meta["field"] == "law")
    with pytest.raises(UsageError, match="medcurate distill domain"):
        run_passes(corpus, {"passes": [{"domain": {"model": str(tmp_path / "none")}}]})
    with pytest.raises(MedcurateError, match="nothing to tell apart"):
        distill(corpus, config("domain", label_column="field"))
    with pytest.raises(UsageError, match="not a distilled model"):
        distill(corpus, DistillConfig(task="domain", label_column="field", output=tmp_path))


def test_quality_is_learnt_from_reviews(corpus, provider, config, tmp_path):
    corpus.add(documents(6))
    provider.reply = lambda call: "Score: 6.5"
    run_passes(corpus, {"passes": ["privacy", {"cross_filter": {"judges": "openai:m"}}]})
    queue_borderline(corpus)
    verdicts = {r.seq: "accept" if r.meta["field"] == "law" else "reject" for r in corpus.select("review")}
    forms = [
        Answer(item.item, "tester", {"verdict": verdicts[item.seq]}, datetime.now(), "file") for item in items(corpus)
    ]
    take_answers(corpus, forms)
    done = distill(corpus, config("quality", from_reviews=True))
    assert kept_fields(tmp_path, {"quality": {"model": done.output}}) == {"law": 10}
