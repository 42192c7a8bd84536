import json
import random
import subprocess
import sys
from statistics import fmean

import numpy as np
import pytest
import sacrebleu
from hypothesis import given, settings
from hypothesis import strategies as st
from nltk.translate.bleu_score import corpus_bleu
from nltk.translate.gleu_score import corpus_gleu, sentence_gleu
from rouge_score.rouge_scorer import RougeScorer

from medcurate import Record
from medcurate.train.evaluation.intervals import means, over_seeds, percentages
from medcurate.train.evaluation.metrics import NAMES, splitter, text_metrics
from support.exams import write_items, write_rows

ENGLISH = [
    (
        "Give 2.5 mg/kg of propofol, slowly, and watch the blood pressure.",
        "Give propofol 2.5 mg/kg slowly; watch the blood pressure.",
    ),
    (
        "The patient should rest and rest and drink water.",
        "The patient should drink water and see a doctor if it lasts.",
    ),
    ("Sjögren's syndrome dries the eyes (5 μg).", "In Sjögren's syndrome the eyes and the mouth are dry."),
    ("", "An empty answer still counts."),
]
CHINESE = [
    ("术前需要禁食八小时，禁饮两小时。", "成人术前应禁食八小时，禁饮清水两小时。"),
    ("丙泊酚的诱导剂量是2 mg/kg，注意血压。", "丙泊酚诱导剂量为2 mg/kg，可使血压下降。"),
    ("多休息，多喝水。", "建议到医院做CT检查。"),
]


def scores(pairs, tokenizer, average="corpus"):
    said, references = zip(*pairs, strict=True)
    return {name: each.value for name, each in text_metrics(said, references, splitter(tokenizer), average).items()}


@pytest.mark.parametrize(("pairs", "ours", "theirs"), [(ENGLISH, "13a", "13a"), (CHINESE, "char", "zh")])
def test_bleu_and_gleu_are_those_of_sacrebleu_and_nltk(pairs, ours, theirs):
    got, by_answer, (said, references) = scores(pairs, ours), scores(pairs, ours, "answer"), zip(*pairs, strict=True)
    split = sacrebleu.BLEU(tokenize=theirs).tokenizer
    tokens, reference_tokens = [split(text).split() for text in said], [[split(text).split()] for text in references]
    for n in (1, 2, 3, 4):
        metric = sacrebleu.BLEU(tokenize=theirs, max_ngram_order=n)
        assert got[f"bleu_{n}"] == pytest.approx(metric.corpus_score(said, [references]).score)
        metric = sacrebleu.BLEU(tokenize=theirs, max_ngram_order=n, effective_order=True)
        assert by_answer[f"bleu_{n}"] == pytest.approx(fmean(metric.sentence_score(a, [b]).score for a, b in pairs))
        if all(said):  # NLTK counts one n-gram for an answer that has none.
            assert got[f"bleu_{n}"] == pytest.approx(100 * corpus_bleu(reference_tokens, tokens, [1 / n] * n))
    assert got["gleu"] == pytest.approx(100 * corpus_gleu(reference_tokens, tokens))
    assert by_answer["gleu"] == pytest.approx(100 * fmean(map(sentence_gleu, reference_tokens, tokens)))


class ByCharacter:
    def tokenize(self, text):
        spaced = "".join(f" {c} " if "一" <= c <= "鿿" else c if c.isalnum() else " " for c in text.lower())
        return spaced.split()


@pytest.mark.parametrize(("pairs", "ours", "theirs"), [(ENGLISH, "13a", None), (CHINESE, "char", ByCharacter())])
def test_rouge_is_that_of_rouge_score(pairs, ours, theirs):
    got, scorer = scores(pairs, ours), RougeScorer(["rouge1", "rouge2", "rougeL"], tokenizer=theirs)
    for name in ("1", "2", "L"):
        expected = 100 * fmean(scorer.score(reference, said)[f"rouge{name}"].fmeasure for said, reference in pairs)
        assert 0 < got[f"rouge_{name.lower()}"] == pytest.approx(expected)


def test_distinct_counts_over_all_answers_or_within_each():
    pairs = [("a a b", "x"), ("a b c", "x")]
    assert [scores(pairs, "13a")[f"distinct_{n}"] for n in (1, 2)] == [50, 75]
    assert scores(pairs, "13a", "answer")["distinct_1"] == pytest.approx((200 / 3 + 100) / 2)


def test_chinese_can_be_cut_into_words():
    assert splitter("word").words("患者需要手术，CT正常。") == ["患者", "需要", "手术", "，", "CT", "正常", "。"]
    assert scores([("手术", "术后")], "word")["rouge_1"] == 0 < scores([("手术", "术后")], "char")["rouge_1"]


@settings(max_examples=15)
@given(
    st.lists(st.tuples(*[st.text("ab 麻醉。\n", max_size=12)] * 2), min_size=1, max_size=1),
    st.sampled_from(["char", "word"]),
)
def test_every_figure_lies_between_0_and_100(pairs, tokenizer):
    assert all(0 <= value <= 100 for value in scores(pairs, tokenizer).values())


def test_intervals_cover_the_truth_and_differences_are_paired():
    draw = np.random.default_rng(0)
    intervals = [means({"x": draw.random(80) < 0.3})["x"].figure() for _ in range(60)]
    assert 52 <= sum(each.low <= 0.3 <= each.high for each in intervals) < 60

    assert percentages({"x": [False] * 8})["x"].figure().high == pytest.approx(32.44, abs=0.01)

    hardness = draw.normal(0, 5, 50)
    arms = [
        [means({"x": hardness + shift})["x"] for shift in shifts]
        for shifts in ([1, 1.1, 0.9], [0, 0.1, -0.1], [-2, 1, 4])
    ]
    assert over_seeds(arms[0], arms[1]).low > 0.7
    assert over_seeds(arms[2], arms[1]).low < 0


def test_a_file_is_scored_without_a_workspace_or_torch(tmp_path):
    rows = "".join(f'"{said}","{reference}"\r\n' for said, reference in CHINESE)
    (tmp_path / "answers.csv").write_bytes(f"Prediction,Reference\r\n{rows}".encode("gb18030"))
    script = (
        "import sys; from medcurate.ui.cli.main import cli; from medcurate.train.evaluation import suite\n"
        "cli(['eval', 'text', 'answers.csv', '--json'], standalone_mode=False)\n"
        "assert not {'torch', 'transformers', 'sklearn', 'openai', 'anthropic'} & set(sys.modules)"
    )
    printed = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True, check=True).stdout
    result = json.loads(printed)
    assert {name: result[name] for name in NAMES} == pytest.approx(scores(CHINESE, "char"))
    assert all(result["intervals"][name][0] <= result[name] <= result["intervals"][name][1] for name in NAMES)
    assert [path.name for path in tmp_path.iterdir()] == ["answers.csv"]


def test_files_that_cannot_be_scored_say_why(medcurate, tmp_path):
    assert (
        "'reference'"
        in medcurate("eval", "text", write_rows(tmp_path / "a.jsonl", [{"prediction": "x"}]), code=1).stderr
    )
    lists = write_rows(tmp_path / "b.jsonl", [{"prediction": "x", "reference": ["y", "z"]}])
    assert "row 1" in medcurate("eval", "text", lists, code=1).stderr
    assert "--runs needs --model" in medcurate("eval", "text", lists, "--runs", 2, code=2).stderr
    medcurate("eval", "text", "absent.csv", code=2)


def test_sampled_runs_are_averaged_cached_and_compared(medcurate, provider, tmp_path):
    draw = random.Random(0)
    provider.reply = lambda call: " ".join(draw.choices(["rest", "and", "drink", "water", "now"], k=6))
    items = write_items(tmp_path / "qa.jsonl", [Record.qa(f"Question {n}?", "rest and drink water") for n in range(4)])
    result = json.loads(medcurate("eval", "text", items, "-m", "openai:m", "--json").stdout)
    by_run = [group["rouge_1"] for group in result["groups"]]
    assert len(set(by_run)) == 3
    assert result["rouge_1"] == pytest.approx(fmean(by_run))

    medcurate("eval", "answer", items, "-m", "openai:m", "--runs", 3, "--temperature", 0.7, "-o", "out.jsonl")
    assert len(provider.calls) == 12
    assert json.loads(medcurate("eval", "text", "out.jsonl", "--json").stdout)["bleu_2"] == pytest.approx(
        result["bleu_2"]
    )
    medcurate("eval", "text", items, "-m", "out.jsonl", "--name", "[red]copy")
    assert any("openai:m" in line and "[red]copy" in line for line in medcurate("eval", "results").stdout.splitlines())
