"""Taking the names that the privacy officer points out from every record, and from all that reviewers are shown."""

import re
from collections.abc import Collection
from contextlib import suppress
from dataclasses import replace
from typing import Any

from medcurate.curate.privacy.workspace import withhold_everywhere
from medcurate.store import Corpus, UsageError
from medcurate.store.review import authority, reviews
from medcurate.store.review.reviews import Item

from .items import Presenter, digest, plain, shown_digest

FOR_THE_OFFICER = ("original", "found")
NOT_PROSE = ("kind", "roles", "pass", "code", "verdict", "harm", "reason", "topic", "difference")


def remove_names(corpus: Corpus, names: Collection[str]) -> None:
    """The passes must run again afterwards. Items whose `scrubbed` count has risen are replaced on the servers."""
    holds = re.compile("|".join(r"\s+".join(map(re.escape, name.split())) for name in names), re.IGNORECASE)
    with corpus.transaction():
        for name in names:
            with suppress(UsageError):  # The record that held it may have been corrected or erased since.
                withhold_everywhere(corpus, name)
        presenter, answers = Presenter(corpus), reviews.answers(corpus)

        def scrubbed(value: Any, seq: int | None) -> Any:
            if isinstance(value, str):
                return presenter.redacted_text(value, seq) if holds.search(value) else value
            if isinstance(value, list):
                return [scrubbed(each, seq) for each in value]
            if not isinstance(value, dict):
                return value
            if any(map(holds.search, value.get("texts", []))):  # Together, so that one name gets one placeholder.
                value = {**value, "texts": presenter.redacted_texts(value["texts"], seq)}
            return {
                key: each if key in (*FOR_THE_OFFICER, *NOT_PROSE) else scrubbed(each, seq)
                for key, each in value.items()
            }

        for item in reviews.items(corpus):
            changed = (content := scrubbed(item.content, item.seq)) != item.content
            for answer in answers.get(item.item, []):
                if (form := scrubbed(answer.answer, item.seq)) != answer.answer:
                    reviews.reword_answer(corpus, replace(answer, answer=form))
                    changed = True
            if changed:
                reviews.save_content(corpus, _with_content(item, content))
        authority.reword_verdicts(corpus, lambda reason: scrubbed(reason, None))


def _with_content(item: Item, content: dict[str, Any]) -> Item:
    """The answers that were given go on applying: the text is the same but for a name."""
    earlier = [digest([place, plain(text)]) for place, text in enumerate(reviews.shown_record(item).texts)]
    hidden = {
        **item.hidden,
        "earlier": [*item.hidden.get("earlier", []), *earlier],
        "scrubbed": item.hidden.get("scrubbed", 0) + 1,
    }
    shown = item.shown if "answers" in content else shown_digest([record["texts"] for record in content["records"]])
    return replace(item, content=content, hidden=hidden, shown=shown)
