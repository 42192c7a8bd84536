"""Sending the queues to Argilla, and fetching the answers."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from typing import Any

from medcurate.curate.review.items import seqs_in
from medcurate.curate.review.notices import notices
from medcurate.curate.review.outcomes import as_stored, refusal
from medcurate.curate.review.queueing import held_seqs, queue_borderline, showable
from medcurate.curate.review.settling import Settled, close_unneeded, store_answers, take_answers
from medcurate.curate.review.wording import Refusal
from medcurate.store import Corpus, MedcurateError, Monitor
from medcurate.store.review import authority, reviews
from medcurate.store.review.reviews import Answer, Item

from .client import Client, connected, live_login
from .datasets import NOTICE, Queues, as_answer, as_record, dataset_of, version
from .server import DATABASE, Login, compact_database, running_login, server_home

EARLIER = "earlier-"
"""Starts the name of a dataset that has release 0.1's form. What reviewers have begun there stays there."""
TEAM_SERVERS = "review:team_servers"


@dataclass(frozen=True)
class Pushed:
    """Items newly `queued` and newly `sent`, and all that are `open`. `url` is None when no server is running.

    `held` of the open ones are shown to no one until the privacy officer has released their records.
    """

    queued: int
    sent: int
    open: int
    url: str | None
    held: int = 0


def push(corpus: Corpus, limit: int = 500, reviewers: int | None = None, language: str | None = None) -> Pushed:
    login = live_login(corpus.folder)
    return send(corpus, login, queued=queue_borderline(corpus, limit, reviewers, language))


def send(corpus: Corpus, login: Login | None = None, *, queued: int = 0) -> Pushed:
    """Bring a running server's datasets in line with the queues."""
    close_unneeded(corpus)
    login, sent = login or live_login(corpus.folder), 0
    if login:
        with connected(corpus.folder, login) as client:
            sent = _Update(corpus, client).run()
    waiting = sum(item.state == "open" for item in reviews.items(corpus))
    return Pushed(queued, sent, waiting, login.url if login else None, waiting - len(showable(corpus)))


def pull(corpus: Corpus, monitor: Monitor | None = None) -> Settled:
    """Store the submitted answers, act on them, and send any disputes for adjudication."""
    if not (live_login(corpus.folder) or (server_home(corpus.folder) / DATABASE).exists()):
        return take_answers(corpus, [], monitor)
    with connected(corpus.folder) as client:
        settled = take_answers(corpus, list(_responses(corpus, client)), monitor)
        _Update(corpus, client).run()
    return settled


def update_servers(corpus: Corpus) -> list[str]:
    """As `send`, also to the workspace's own server while it is stopped. Returns a warning if that fails."""
    try:
        if live_login(corpus.folder) or (server_home(corpus.folder) / DATABASE).exists():
            with connected(corpus.folder) as client:
                _Update(corpus, client).run()
    except MedcurateError as error:
        return [f"The review server may still show what the privacy officer stopped. {error} Then push."]
    return []


def _responses(corpus: Corpus, client: Client) -> Iterator[Answer]:
    items, names = {item.item: item for item in reviews.items(corpus)}, _usernames(client)
    for dataset in Queues(client, reviews.workspace_tag(corpus)).datasets().values():
        for record in client.records(dataset):
            if item := items.get(record["external_id"]):
                yield from _answers(item, record, names)


def _usernames(client: Client) -> dict[str, str]:
    return {user["id"]: user["username"] for user in client.listed("/users")}


def _answers(item: Item, record: dict[str, Any], names: dict[str, str]) -> Iterator[Answer]:
    """A draft or a discard is no answer, and takes back the one that it was before."""
    for response in record.get("responses") or []:
        answer = as_answer(item, response["values"] or {}) if response["status"] == "submitted" else None
        reviewer = names.get(response["user_id"], response["user_id"])
        yield Answer(item.item, reviewer, answer, _utc(response["updated_at"]), response["id"])


def _utc(stamp: str) -> datetime:
    time = datetime.fromisoformat(stamp)
    return time.astimezone(UTC).replace(tzinfo=None) if time.tzinfo else time


class _Update:
    """Brings a server's datasets in line with the queues. No response is deleted there before it is stored here."""

    def __init__(self, corpus: Corpus, client: Client) -> None:
        self.corpus, self.client, self.queues = corpus, client, Queues(client, reviews.workspace_tag(corpus))
        self.items, self.notices = {item.item: item for item in reviews.items(corpus)}, notices(corpus)
        self.wanted, self.names = {item.item: item for item in showable(corpus)}, _usernames(client)
        self.forgotten, self.stopped = reviews.forgotten_seqs(corpus), authority.by_officer(corpus, "drop")
        self.held = held_seqs(corpus, [item for item in self.items.values() if item.state == "open"])
        self.stored, self.erased = reviews.answers(corpus), False

    def run(self) -> int:
        """Return how many items were newly sent."""
        if self.items:
            _note_team_server(self.corpus, self.client.url)
        datasets, present, missing = {}, set[str](), defaultdict[str, list[Item]](list)
        for name, dataset in self.queues.datasets().items():
            path = f"/datasets/{dataset['id']}"
            if dataset["status"] == "draft":  # A push was cut short while it made this one.
                self.client.call("DELETE", path)
                continue
            is_current = any(field["name"] == NOTICE for field in self.client.listed(f"{path}/fields"))
            kept = self._prune(dataset, is_current=is_current)
            present |= kept
            self._ask_for(dataset, [self.wanted[each] for each in kept if each in self.wanted])
            if is_current:
                datasets[name] = dataset
            elif not kept:
                self.client.call("DELETE", path)
            elif not name.startswith(EARLIER):
                self.client.call("PATCH", path, {"name": EARLIER + dataset["name"]})
        for item in self.wanted.values():
            if item.item not in present:
                missing[dataset_of(item)].append(item)
        for name, items in sorted(missing.items()):
            dataset = datasets.get(name) or self.queues.create(items[0])
            self._ask_for(dataset, items)
            self._put(dataset, items)
        if self.erased:
            compact_database(self.corpus.folder)
        return sum(map(len, missing.values()))

    def _ask_for(self, dataset: dict[str, Any], items: list[Item]) -> None:
        if items and dataset["distribution"]["min_submitted"] != items[0].reviewers:
            dataset["distribution"] = {"strategy": "overlap", "min_submitted": items[0].reviewers}
            self.client.call("PATCH", f"/datasets/{dataset['id']}", {"distribution": dataset["distribution"]})

    def _put(self, dataset: dict[str, Any], items: list[Item]) -> None:
        if items:
            ids = {each["name"]: each["id"] for each in self.client.listed(f"/datasets/{dataset['id']}/questions")}
            self.client.add_records(dataset, [as_record(item, ids, self.notices.get(item.item, "")) for item in items])

    def _prune(self, dataset: dict[str, Any], *, is_current: bool) -> set[str]:
        """Remove what no one should see any more, update the rest, and return the items that stay."""
        kept, unwanted, outdated, last_words = set[str](), [], [], list[Answer]()
        for record in list(self.client.records(dataset)):
            name, metadata = record["external_id"] or "", record.get("metadata") or {}
            if seqs_in(name) & self.forgotten:
                unwanted.append(record["id"])
                continue
            if (item := self.items.get(name)) is None:
                kept.add(name)
                continue
            given = list(_answers(item, record, self.names))
            returned = [each.via for each in given if self._is_returned(item, each)]
            begun = any(response["status"] != "discarded" for response in record.get("responses") or [])
            exposed = self._is_exposed(item, metadata)
            if exposed or (not begun and name not in self.wanted) or (not is_current and (returned or not begun)):
                unwanted.append(record["id"])
                last_words += given
                self.erased |= exposed
                continue
            kept.add(name)
            if is_current and metadata.get("_version") != version(item, self.notices.get(name, "")):
                outdated.append(item)
            for response in returned:  # That puts the record among the reviewer's pending ones again.
                self.client.call("DELETE", f"/responses/{response}")
        if last_words:
            store_answers(self.corpus, last_words, [])
        self.client.delete_records(dataset, unwanted)
        self._put(dataset, outdated)
        return kept

    def _is_returned(self, item: Item, given: Answer) -> bool:
        if item.item not in self.wanted or given.answer is None or not refusal(item, given.answer):
            return False
        stored = [each.answer for each in self.stored.get(item.item, []) if each.reviewer == given.reviewer]
        with suppress(Refusal):
            return as_stored(item, given.answer) in stored
        return False

    def _is_exposed(self, item: Item, metadata: dict[str, Any]) -> bool:
        """Whether the server's copy shows what the privacy officer has stopped, holds or has pointed out."""
        if metadata.get("_scrubbed", 0) != item.hidden.get("scrubbed", 0):
            return True
        hidden = self.stopped | (set() if item.form == "identifier" else self.held)
        return item.item not in self.wanted and not hidden.isdisjoint(item.seqs)


def _note_team_server(corpus: Corpus, url: str) -> None:
    """So that `forget` can say where else a record's text has gone."""
    own, known = running_login(corpus.folder), corpus.setting(TEAM_SERVERS) or []
    if url not in known and not (own and own.url == url):
        corpus.set_setting(TEAM_SERVERS, [*known, url])
