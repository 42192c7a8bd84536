"""Ranking models' answers blind, as in Figures 3 and 4 of the Hypnos paper."""

import random
import re
from collections import defaultdict
from collections.abc import Mapping
from statistics import fmean, pvariance
from string import ascii_uppercase
from typing import Any

import polars as pl

from medcurate.curate.review.forms import ASPECTS
from medcurate.curate.review.items import RANKING_PREFIX, Presenter, as_content, digest, form_language
from medcurate.curate.review.queueing import enqueue
from medcurate.store import Corpus, UsageError
from medcurate.store.columns import language as text_language
from medcurate.store.db.database import Database
from medcurate.store.records import Record
from medcurate.store.review import reviews
from medcurate.store.review.reviews import Item

from .anonymity import unsigned

MOST_MODELS = 10


def queue_ranking(
    corpus: Corpus,
    answers: Mapping[str, Mapping[str, str]],
    name: str = "models",
    *,
    size: int | None = None,
    seed: int = 0,
    reviewers: int | None = None,
    language: str | None = None,
) -> int:
    """Queue questions with each model's answer, and return how many were new. `answers` is by question, then model.

    Only questions that every model answered are used: all of them, or `size` drawn at random.
    """
    models = sorted({model for each in answers.values() for model in each})
    questions = answered_by_all(answers)
    _check(corpus, name, models, questions)
    if size is not None:
        questions = sorted(questions, key=lambda question: digest([seed, question]))[:size]
    presenter, items = Presenter(corpus), []
    # Before redaction, which would take a model's name for a person's and leave its version showing.
    texts = {
        question: [unsigned(text, models) for text in (question, *(answers[question][model] for model in models))]
        for question in questions
    }
    presenter.expect([], texts.values())
    languages = pl.select(text_language(pl.lit(pl.Series(questions)))).to_series()
    for question, spoken in zip(questions, languages, strict=True):
        content = digest([name, question, sorted(answers[question].items())])
        order = random.Random(f"{seed}{content}").sample(models, len(models))
        asked, *replies = presenter.redacted_texts(texts[question])
        by_model = dict(zip(models, replies, strict=True))
        words = form_language(spoken, language)
        lettered = dict(zip(ascii_uppercase, order, strict=False))
        shown = {
            "records": [as_content(Record("conversation", ["user"], [asked]))],
            "answers": {letter: by_model[model] for letter, model in lettered.items()},
        }
        hidden = {"study": name, "models": lettered}
        queue = f"{RANKING_PREFIX}{name}-{words}"
        items.append(Item(f"ranking.{content}", queue, "ranking", "preference", words, shown, hidden=hidden))
    return enqueue(corpus, items, reviewers)


def answered_by_all(answers: Mapping[str, Mapping[str, str]]) -> list[str]:
    models = {model for each in answers.values() for model in each}
    return [question for question, each in answers.items() if len(each) == len(models)]


def _check(db: Database, name: str, models: list[str], questions: list[str]) -> None:
    if not re.fullmatch(r"[\w-]{1,40}", name):
        raise UsageError(f"'{name}' cannot name a ranking. Use up to 40 letters, digits, - and _.")
    if not 2 <= len(models) <= MOST_MODELS:
        raise UsageError(f"A ranking takes 2 to {MOST_MODELS} models, and these answers are by {len(models)}.")
    if not questions:
        raise UsageError(f"No question was answered by all of {', '.join(models)}. Give them the same questions.")
    for item in reviews.items(db):
        if item.hidden.get("study") == name and sorted(item.hidden["models"].values()) != models:
            raise UsageError(f"The ranking '{name}' compares other models. Give this one another --name.")


def ranking_summaries(db: Database) -> list[dict[str, Any]]:
    """Each ranking's `name`, `questions`, `rankings` given, and for its `models` the `mean` and `variance` by aspect.

    Of n answers the best scores n and the worst 1. Answers that share a place share the mean of its scores.
    """
    answers, studies = reviews.answers(db), defaultdict[str, list[Item]](list)
    for item in reviews.items(db):
        if item.form == "ranking":
            studies[item.hidden["study"]].append(item)
    summaries = []
    for name, items in studies.items():
        given = [(item, answer.answer or {}) for item in items for answer in answers.get(item.item, [])]
        scores = defaultdict[str, defaultdict[str, list[float]]](lambda: defaultdict(list))
        for item, form in given:
            for aspect in ASPECTS:
                for letter, score in _scores(form[aspect]).items():
                    scores[item.hidden["models"][letter]][aspect].append(score)
        models = {
            model: {aspect: {"mean": fmean(each), "variance": pvariance(each)} for aspect, each in aspects.items()}
            for model, aspects in sorted(scores.items(), key=lambda pair: -sum(map(sum, pair[1].values())))
        }
        summaries.append({"name": name, "questions": len(items), "rankings": len(given), "models": models})
    return summaries


def _scores(ranks: dict[str, int]) -> dict[str, float]:
    places = list(ranks.values())
    return {
        letter: sum(other > rank for other in places) + (places.count(rank) + 1) / 2 for letter, rank in ranks.items()
    }
