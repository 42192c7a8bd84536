"""A workspace with something for every section of the report."""

from medcurate.curate.pipeline.runner import run_passes
from medcurate.curate.review.audit import draw_audit
from medcurate.curate.review.calibration import calibrate
from medcurate.curate.review.ranking import queue_ranking
from medcurate.curate.review.settling import take_answers
from medcurate.store.db.runs import logged_run
from medcurate.store.ledger.testsets.evaluations import Evaluation, Figure, Group, save_evaluation
from medcurate.store.review import reviews
from medcurate.train.evaluation.ablation.results import Ablation, ArmResult
from support.review import RECIPE, form, qa

ASPECTS = ("fluency", "relevance", "completeness", "proficiency", "mean")
TUNED, OTHER = "/home/someone/run one/adapter", "local:/home/someone/run two/adapter"


def add_reviews(corpus, size=40):
    """Records scored from 0 to 1, of which those from 0.4 are good: an audit, a calibration and a ranking."""
    corpus.add([qa(f"n{n}", score=n / size, generator="writer" if n % 2 else None) for n in range(size)])
    run_passes(corpus, RECIPE)

    def answer_all():
        waiting = [item for item in reviews.items(corpus) if item.state == "open"]
        verdicts = ["accept" if int(item.content["id"][1:]) >= 0.4 * size else "reject" for item in waiting]
        answers = zip(waiting, verdicts, strict=True)
        take_answers(corpus, [form(item, who, verdict=verdict) for item, verdict in answers for who in ("li", "wu")])

    calibrate(corpus, target=0.8, draw=size)
    draw_audit(corpus, size=10, reviewers=2)
    answer_all()
    calibration = calibrate(corpus, target=0.8, draw=0)
    queue_ranking(corpus, {f"Why {n}?": {"base": "No idea.", TUNED: "Because."} for n in range(3)})
    for item in (item for item in reviews.items(corpus) if item.form == "ranking"):
        ranks = {letter: 1 if model == TUNED else 2 for letter, model in item.hidden["models"].items()}
        take_answers(corpus, [form(item, usefulness=ranks, harmfulness=ranks, redundancy=ranks)])
    return calibration


def around(value, reach):
    return Figure(value, value - reach, value + reach)


def add_evaluations(corpus):
    for model, gain in (("distilbert/distilgpt2", 0), (TUNED, 1), (OTHER, 0.5)):
        subjects = [Group(name, 100, {"accuracy": around(30 + 9 * gain, 9)}) for name in ("anatomy", "<b>genetics")]
        scores = {"accuracy": around(31.5 + 10 * gain, 6), "chance": Figure(25)}
        counts = {"unreadable": 7}
        save_evaluation(corpus, Evaluation("choice", "mmlu", model, {"shots": 3}, 200, scores, counts, subjects))
        rounds = [Group(f"round {n}", 9, dict.fromkeys(ASPECTS, around(3.5 + gain - n / 4, 0.3))) for n in (1, 2, 3)]
        scores = dict.fromkeys(ASPECTS, around(3 + gain, 0.2))
        save_evaluation(corpus, Evaluation("dialogue", "cmtmedqa", model, {"judge": "openai:j"}, 9, scores, {}, rounds))
    shares = {"win": around(50, 9), "tie": around(20, 9), "loss": around(30, 9), "margin": around(20, 12)}
    notes = [f"{TUNED} beats {OTHER}."]
    save_evaluation(
        corpus, Evaluation("judge", "/srv/sets/own.jsonl", TUNED, {"against": OTHER}, 80, shares, notes=notes)
    )
    save_evaluation(corpus, Evaluation("text", "own", "/srv/sets/answers.csv", {}, 1, {"rouge_l": Figure(12.5)}))
    arms = [
        ArmResult(name, 500, 20_000, {"loss": around(3.5 + gap, 0.1)}, {"loss": around(gap, 0.02)}, {})
        for name, gap in (("raw", 0), ("random", 0.01), ("curated", -0.125))
    ]
    with logged_run(corpus, "ablate", {}) as logged:
        logged.update(Ablation("Equal token budgets.", [1, 2, 3], arms).as_dict())
