"""Queues as Argilla datasets, and items as their records."""

import html
import json
from collections.abc import Sequence
from typing import Any, Literal

from medcurate.curate.review import forms
from medcurate.curate.review.corrections import QUESTION, TURN, box_names, boxes, without_untouched_text
from medcurate.curate.review.items import INVISIBLE, digest
from medcurate.curate.review.sections import Section, ShownTurn, sections
from medcurate.curate.review.wording import wording
from medcurate.store.base.errors import MedcurateError
from medcurate.store.review.reviews import Item, shown_record

from .client import Client

Access = Literal["review", "privacy", "adjudication"]

PAIR = ("first", "second")
NOTICE = "notice"
MARK = "background:#ffdf80;color:#1b2733;font-weight:600"
CELL = "width:50%;vertical-align:top;text-align:left;padding:4px 6px;border:1px solid #ccc;overflow-wrap:anywhere"
# Markdown leaves a block of HTML alone while it has no line break, and mathematics while it has no $ or backslash.
_ENTITIES = str.maketrans({"\n": "<br>", "\r": "", "$": "&#36;", "\\": "&#92;", "`": "&#96;"})


def dataset_of(item: Item) -> str:
    """A dataset's questions are fixed, so records that need more boxes lie in datasets of their own."""
    names = box_names(item)
    return f"{item.queue}-up-to-{len(names)}-turns" if names and names[0].startswith(TURN) else item.queue


def access_of(item: Item) -> Access:
    return "privacy" if item.form == "identifier" else "adjudication" if item.adjudicates else "review"


class Queues:
    """One workspace's datasets on a server. They lie in three Argilla workspaces, which say who may see them."""

    def __init__(self, client: Client, tag: str) -> None:
        self.client, self.tag = client, tag
        self._groups = {group["name"]: group["id"] for group in client.listed("/me/workspaces")}

    def _group_name(self, access: Access) -> str:
        return f"medcurate-{self.tag}" + ("" if access == "review" else f"-{access}")

    def existing_group(self, access: Access) -> str | None:
        return self._groups.get(self._group_name(access))

    def group(self, access: Access) -> str:
        """The id of an Argilla workspace, which is made if need be."""
        name = self._group_name(access)
        if name not in self._groups:
            self._groups[name] = self.client.call("POST", "/workspaces", {"name": name})["id"]
        return str(self._groups[name])

    def datasets(self) -> dict[str, dict[str, Any]]:
        """By the first word of their names, which a title may follow."""
        own = {self.existing_group(access) for access in ("review", "privacy", "adjudication")}
        found = self.client.listed("/me/datasets")
        return {dataset["name"].partition(" ")[0]: dataset for dataset in found if dataset["workspace_id"] in own}

    def create(self, item: Item) -> dict[str, Any]:
        """The dataset for this item's queue."""
        import argilla as rg

        self.group(access_of(item))
        name = dataset_of(item) + ("" if item.language == "en" else f" {forms.title(item)}")
        try:
            sdk = self.client.sdk  # First, since fields and questions use the client that was made last.
            rg.Dataset(name, self._group_name(access_of(item)), _settings(item), client=sdk).create()
        except Exception as error:  # The SDK's errors have no common base.
            raise MedcurateError(f"Argilla did not create the queue {item.queue}: {error}. Push again.") from error
        return self.datasets()[dataset_of(item)]


def _settings(item: Item) -> Any:
    import argilla as rg

    titles = {section.name: section.title for section in sections(item) if section.name != PAIR[1]}
    titles |= {PAIR[0]: forms.title(item)} if PAIR[0] in titles else {}
    fields = [rg.TextField(name, title=title, use_markdown=True, required=False) for name, title in titles.items()]
    questions = []
    for ask in forms.asks(item):
        look = {"name": ask.name, "title": ask.title, "required": ask.required}
        if ask.kind == "label":
            questions.append(rg.LabelQuestion(labels=ask.options, **look))
        elif ask.kind == "ranking":
            questions.append(rg.RankingQuestion(values=ask.options, **look))
        else:
            questions.append(rg.TextQuestion(use_markdown=False, **look))
    return rg.Settings(
        fields=fields,
        questions=questions,
        guidelines=forms.guidelines(item),
        metadata=[
            rg.IntegerMetadataProperty("order"),
            rg.TermsMetadataProperty("record_id", visible_for_annotators=False),
        ],
        allow_extra_metadata=True,
        distribution=rg.TaskDistribution(min_submitted=item.reviewers),
    )


def version(item: Item, notice: str) -> str:
    return digest([item.content, notice])


def as_record(item: Item, question_ids: dict[str, str], notice: str = "") -> dict[str, Any]:
    """One bad record fails its whole batch, so this one keeps within Argilla's limits whatever the item holds."""
    shown = {section.name: section for section in sections(item, notice)}
    fields = {name: _block(section.turns) for name, section in shown.items() if section.turns and name not in PAIR}
    if PAIR[0] in shown:
        fields[PAIR[0]] = _side_by_side(*(shown[name] for name in PAIR))
    # Only an owner is sent undeclared metadata. The embedded server checks each answer against `_form`.
    content = {name: item.content[name] for name in ("records", "original") if name in item.content}
    checkable = {"form": item.form, "language": item.language, "content": content}
    metadata = {
        "order": item.number,
        **({"record_id": item.content["id"]} if item.content.get("id") else {}),
        "_version": version(item, notice),
        "_scrubbed": item.hidden.get("scrubbed", 0),
        "_form": json.dumps({**checkable, "ruled": notice == wording(item.language)["notices"]["ruled"]}),
    }
    # Argilla preselects suggestions, so these are the only ones. A text box shows its text as typed.
    suggestions = [
        {"question_id": question_ids[name], "value": text}
        for name, place in boxes(item).items()
        if (text := _storable(shown_record(item).texts[place]))
    ]
    return {"external_id": item.item, "fields": fields, "metadata": metadata, "suggestions": suggestions}


def _block(turns: Sequence[ShownTurn]) -> str:
    return "".join(f'<div style="white-space:pre-wrap;margin-bottom:8px">{_turn(turn)}</div>' for turn in turns)


def _turn(turn: ShownTurn) -> str:
    text = "".join(
        f'<mark style="{MARK}">{_literal(run)}</mark>' if marked else _literal(run) for run, marked in turn.pieces()
    )
    return f'<small style="opacity:.7"><b>{_literal(turn.label)}</b></small><br>{text}' if turn.label else text


def _side_by_side(first: Section, second: Section) -> str:
    head = "".join(f'<th style="{CELL}">{_literal(each.title)}</th>' for each in (first, second))
    rows = (
        "".join(f'<td style="{CELL};white-space:pre-wrap">{_turn(turn)}</td>' for turn in turns)
        for turns in zip(first.turns, second.turns, strict=True)
    )
    body = "".join(f"<tr>{row}</tr>" for row in (head, *rows))
    return f'<table style="display:table;width:100%;table-layout:fixed;border-collapse:collapse">{body}</table>'


def _literal(text: str) -> str:
    return html.escape(_storable(text), quote=False).translate(_ENTITIES)


def _storable(text: str) -> str:
    """PostgreSQL refuses NUL, and the bidirectional overrides would reorder what is shown."""
    return INVISIBLE.sub("", text)


def as_answer(item: Item, values: dict[str, Any]) -> dict[str, Any]:
    """A response's values by question. A ranking becomes each letter's place."""
    answer = {name: given["value"] for name, given in values.items()}
    for name, value in answer.items():
        if name in forms.ASPECTS:
            answer[name] = {entry["value"]: entry.get("rank") for entry in value}
    # The page sends every box but an emptied one, while a script sends only those that it edits.
    own = boxes(item)
    if own.keys() & (answer.keys() - without_untouched_text(item, answer).keys()):
        answer = {name: "" for name in own if name != QUESTION} | answer
    return answer
