import json

import pytest

from medcurate import Corpus, MedcurateError, Record, UsageError, run_passes
from medcurate.curate.review.queueing import queue_borderline
from medcurate.curate.scoring.distill import DistillConfig, distill
from medcurate.curate.scoring.distill.refining import verdicts
from support.replies import judgement
from support.review import answer_open
from support.scores import decided

ILLS = "acne gout asthma eczema anemia migraine shingles glaucoma psoriasis sinusitis tinnitus vertigo angina scabies"
ADVICE = {"bad": "Crystal healing and magnets cure {} for good.", "good": "Tests confirm {}, and tablets control it."}


def records(ills=ILLS):
    return [
        Record.qa(
            f"What helps {ill}?", advice.format(ill), id=f"{name} {ill}", meta={"stars": 1 + 4 * (name == "good")}
        )
        for ill in ills.split()
        for name, advice in ADVICE.items()
    ]


def lead_of_good(tmp_path, scorer):
    """How far the good advice outscores the bad, on a new question."""
    with Corpus(tmp_path / "fresh") as corpus:
        if not corpus.status().input:
            corpus.add(records("cystitis"))
        found = decided(corpus, "deita", scorer=str(scorer))
    return found["good cystitis"]["details"]["quality"] - found["bad cystitis"]["details"]["quality"]


def judge(corpus, provider, score):
    corpus.add(records())
    provider.reply = lambda call: judgement(score(call.data("sample")))
    run_passes(corpus, {"passes": ["privacy", {"cross_filter": {"judges": "openai:m"}}]})


def test_a_judge_s_verdicts_refine_the_shipped_scorer(corpus, provider, tmp_path):
    judge(corpus, provider, lambda answer: 1 if "Crystal" in answer else 9)
    done = distill(corpus, DistillConfig(task="deita", from_judge=True, output=tmp_path / "model"))
    (figures,) = done.heads["quality"]["held_out"]
    assert figures["records"] == 28
    assert figures["auc refined"] > max(figures["auc as shipped"], 0.9)
    assert lead_of_good(tmp_path, done.output) > lead_of_good(tmp_path, "estimate") + 1


def test_a_physician_outranks_the_judge(corpus, provider, tmp_path):
    judge(corpus, provider, lambda answer: 6.5)
    queue_borderline(corpus)
    answer_open(corpus, lambda name: name.startswith("good"))
    config = DistillConfig(task="deita", from_judge=True, from_reviews=True, output=tmp_path / "model")
    assert sorted(fit for _, fit in verdicts(corpus, config)) == [0] * 14 + [1] * 14
    assert lead_of_good(tmp_path, distill(corpus, config).output) > lead_of_good(tmp_path, "estimate") + 1


def test_a_column_refines_it_from_the_command_line_but_only_for_this_release(medcurate, workspace, tmp_path):
    with Corpus(workspace) as corpus:
        corpus.add(records())
    shown = medcurate("distill", "deita", "--label-column", "stars", "--label-range", 1, 5, "-o", "model").stdout
    assert "as shipped" in shown
    assert lead_of_good(tmp_path, tmp_path / "model") > lead_of_good(tmp_path, "estimate") + 1

    card = tmp_path / "model/distilled.json"
    stored = json.loads(card.read_text())
    card.write_text(json.dumps({**stored, "report": {**stored["report"], "corrects": "other weights"}}))
    with pytest.raises(UsageError, match="distill deita' again"):
        lead_of_good(tmp_path, tmp_path / "model")


def test_without_verdicts_the_error_says_how_to_get_them(corpus, tmp_path):
    corpus.add(records())
    with pytest.raises(MedcurateError, match="run judged"):
        distill(corpus, DistillConfig(task="deita", from_judge=True, output=tmp_path / "model"))
    with pytest.raises(UsageError, match="only deita"):
        DistillConfig.parse({"task": "quality", "from_judge": True}, "distill")
