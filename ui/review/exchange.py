"""Sending the queues to Argilla, and fetching the answers."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from medcurate.curate.review.items import seqs_in
from medcurate.curate.review.queueing import queue_borderline
from medcurate.curate.review.settling import Settled, close_unneeded, take_answers
from medcurate.store import Corpus, Monitor
from medcurate.store.review import reviews
from medcurate.store.review.reviews import Answer, Item

from .client import Client, connected, live_login
from .datasets import Queues, as_answer, as_record
from .server import DATABASE, Login, running_login, server_home

TEAM_SERVERS = "review:team_servers"


@dataclass(frozen=True)
class Pushed:
    """Items newly `queued` and newly `sent`, and all that are `open`. `url` is None when no server is running."""

    queued: int
    sent: int
    open: int
    url: str | None


def push(corpus: Corpus, limit: int = 500, reviewers: int | None = None, language: str | None = None) -> Pushed:
    """Queue the records that wait for review, most informative first, and send them if a server is running."""
    login = live_login(corpus.folder)
    return send(corpus, login, queued=queue_borderline(corpus, limit, reviewers, language))


def send(corpus: Corpus, login: Login | None = None, *, queued: int = 0) -> Pushed:
    """Bring a running server's datasets in line with the queues."""
    close_unneeded(corpus)
    login, sent = login or live_login(corpus.folder), 0
    if login:
        with connected(corpus.folder, login) as client:
            sent = _send(corpus, client)
    waiting = sum(item.state == "open" for item in reviews.items(corpus))
    return Pushed(queued, sent, waiting, login.url if login else None)


def pull(corpus: Corpus, monitor: Monitor | None = None) -> Settled:
    """Store the submitted answers, act on them, and send any disputes for adjudication."""
    if not (live_login(corpus.folder) or (server_home(corpus.folder) / DATABASE).exists()):
        return take_answers(corpus, [], monitor)
    with connected(corpus.folder) as client:
        settled = take_answers(corpus, list(_responses(corpus, client)), monitor)
        _send(corpus, client)
    return settled


def _responses(corpus: Corpus, client: Client) -> Iterator[Answer]:
    """Every response. A draft or a discard is no answer, and takes back the one that it was before."""
    names = {user["id"]: user["username"] for user in client.listed("/users")}
    for dataset in Queues(client, reviews.workspace_tag(corpus)).datasets().values():
        for record in client.records(dataset):
            for response in record.get("responses") or []:
                answer = as_answer(response["values"] or {}) if response["status"] == "submitted" else None
                reviewer = names.get(response["user_id"], response["user_id"])
                yield Answer(record["external_id"], reviewer, answer, _utc(response["updated_at"]), response["id"])


def _utc(stamp: str) -> datetime:
    time = datetime.fromisoformat(stamp)
    return time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time


def _send(corpus: Corpus, client: Client) -> int:
    by_queue = defaultdict[str, list[Item]](list)
    for item in reviews.items(corpus):
        by_queue[item.queue].append(item)
    queues, forgotten, sent = Queues(client, reviews.workspace_tag(corpus)), reviews.forgotten_seqs(corpus), 0
    datasets = queues.datasets()
    if by_queue:
        _note_team_server(corpus, client.url)
    for queue in sorted({*by_queue, *datasets}):
        dataset, wanted = datasets.get(queue), [item for item in by_queue[queue] if item.state == "open"]
        if dataset and dataset["status"] == "draft" and wanted:  # A push was cut short while it made this one.
            client.call("DELETE", f"/datasets/{dataset['id']}")
            dataset = None
        if dataset is None and wanted:
            dataset = queues.create(wanted[0])
        if dataset:
            sent += _add(client, dataset, wanted, _prune(client, dataset, by_queue[queue], forgotten))
    return sent


def _prune(client: Client, dataset: dict[str, Any], items: list[Item], forgotten: set[int]) -> set[str]:
    """Remove what no one should answer any more, and return the items that were there. Answers and drafts stay."""
    over, present, unwanted = {item.item for item in items if item.state != "open"}, set(), []
    for record in client.records(dataset):
        name = record["external_id"] or ""
        begun = any(response["status"] != "discarded" for response in record.get("responses") or [])
        present.add(name)
        if seqs_in(name) & forgotten or (name in over and not begun):
            unwanted.append(record["id"])
    client.delete_records(dataset, unwanted)
    return present


def _add(client: Client, dataset: dict[str, Any], wanted: list[Item], present: set[str]) -> int:
    path = f"/datasets/{dataset['id']}"
    if wanted and dataset["distribution"]["min_submitted"] != wanted[0].reviewers:
        client.call("PATCH", path, {"distribution": {"strategy": "overlap", "min_submitted": wanted[0].reviewers}})
    if new := [item for item in wanted if item.item not in present]:
        question_ids = {question["name"]: question["id"] for question in client.listed(f"{path}/questions")}
        client.add_records(dataset, [as_record(item, question_ids) for item in new])
    return len(new)


def _note_team_server(corpus: Corpus, url: str) -> None:
    """So that `forget` can say where else a record's text has gone."""
    own, known = running_login(corpus.folder), corpus.setting(TEAM_SERVERS) or []
    if url not in known and not (own and own.url == url):
        corpus.set_setting(TEAM_SERVERS, [*known, url])
