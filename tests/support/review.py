"""Small workspaces with records under review, and reviewers who answer without a server."""

from datetime import datetime, timedelta
from itertools import count

import polars as pl

from medcurate.curate.base.passes import RecordPass, Scored
from medcurate.curate.pipeline.runner import run_passes
from medcurate.curate.review.queueing import queue_borderline
from medcurate.curate.review.settling import take_answers
from medcurate.store.records import Record
from medcurate.store.review import reviews
from support.passes import measured

NOTATION = 'K<3.5 and Na>140, K<low and Na>140: give 5*10*2 mg &lt; <img src=x onerror="window.hacked=1">'
PHONE = "13812345678"
RECIPE = {"passes": ["privacy", "given"]}

_minutes = count()


class Given(Scored, RecordPass):
    """Take the score from the metadata. A record without one is borderline."""

    name = "given"
    keep_at: float = 0.7
    drop_at: float = 0.3

    def measure(self, batch, context):
        measured[self.name] += batch.height
        score = pl.col("meta").str.json_path_match("$.score").cast(pl.Float64).fill_null(0.5)
        return batch.select(score=score, reason=pl.lit("as given"))


class Flag(RecordPass):
    """Doubt or drop a record as its metadata says."""

    name = "flag"

    def measure(self, batch, context):
        verdict = pl.col("meta").str.json_path_match("$.flag").fill_null("keep")
        return batch.select(
            verdict=verdict, code=verdict.replace({"review": "borderline", "keep": None}), reason=pl.lit("flagged")
        )


def qa(name, answer=None, score=None, flag=None, **fields):
    meta = {key: value for key, value in {"score": score, "flag": flag}.items() if value is not None}
    return Record.qa(f"What about {name}?", answer or f"All about {name}.", id=name, meta=meta, **fields)


def dialogue(*texts, **fields):
    return Record("conversation", [("user", "assistant")[n % 2] for n in range(len(texts))], texts, **fields)


def pair(name, chosen="Fast for six hours.", rejected="Eat as you like."):
    return Record.preference([{"role": "user", "content": f"May I eat before {name}?"}], chosen, rejected, id=name)


def prepare(corpus, records, recipe=RECIPE, **queueing):
    corpus.add(records)
    run_passes(corpus, recipe)
    return queue_borderline(corpus, **queueing)


def item_of(corpus, name, queue=""):
    """The newest item about this record, in a queue whose name starts so."""
    found = [item for item in reviews.items(corpus) if item.content.get("id") == name and item.queue.startswith(queue)]
    return [item for item in found if queue or not item.adjudicates][-1]


def form(item, reviewer="li", **values):
    time = datetime(2026, 1, 1) + timedelta(minutes=next(_minutes))
    return reviews.Answer(item.item, reviewer, values or None, time, f"{item.item}/{reviewer}")


def answer(corpus, name, reviewer="li", queue="", **values):
    """Submit one form; with no values, take it back."""
    return take_answers(corpus, [form(item_of(corpus, name, queue), reviewer, **values)])


def statuses(corpus):
    return dict(corpus.rows("SELECT id, status FROM standings"))


def kept(corpus):
    return {record.id: list(record.texts) for record in corpus.select()}


def answer_open(corpus, is_good, reviewer="li"):
    """Answer every open quality or topic item, by its record's id."""
    verdicts = {"quality": ("reject", "accept"), "topic": ("off_topic", "on_topic")}
    waiting = [item for item in reviews.items(corpus) if item.state == "open"]
    given = [form(item, reviewer, verdict=verdicts[item.form][bool(is_good(item.content["id"]))]) for item in waiting]
    return take_answers(corpus, given)
