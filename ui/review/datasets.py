"""Queues as Argilla datasets, and items as their records."""

import html
from typing import Any, Literal

from medcurate.curate.review import forms
from medcurate.curate.review.corrections import editable_text
from medcurate.curate.review.items import INVISIBLE
from medcurate.store.base.errors import MedcurateError
from medcurate.store.review.reviews import Item

from .client import Client

Access = Literal["review", "privacy", "adjudication"]

LONGEST_MESSAGE, MOST_MESSAGES = 20_000, 500
AS_TEXT = "_text"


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
        """By queue. A dataset's name is its queue's, perhaps followed by a title."""
        own = {self.existing_group(access) for access in ("review", "privacy", "adjudication")}
        found = self.client.listed("/me/datasets")
        return {dataset["name"].partition(" ")[0]: dataset for dataset in found if dataset["workspace_id"] in own}

    def create(self, item: Item) -> dict[str, Any]:
        """The dataset for this item's queue."""
        import argilla as rg

        self.group(access_of(item))
        name = item.queue if item.language == "en" else f"{item.queue} {forms.title(item)}"
        try:
            sdk = self.client.sdk  # First, since fields and questions use the client that was made last.
            rg.Dataset(name, self._group_name(access_of(item)), _settings(item), client=sdk).create()
        except Exception as error:  # The SDK's errors have no common base.
            raise MedcurateError(f"Argilla did not create the queue {item.queue}: {error}. Push again.") from error
        return self.datasets()[item.queue]


def _settings(item: Item) -> Any:
    import argilla as rg

    fields = []
    for section in forms.sections(item):
        look = {"title": section.title, "use_markdown": False, "required": False}
        if section.holds_record:
            fields += [rg.ChatField(section.name, **look), rg.TextField(section.name + AS_TEXT, **look)]
        else:
            fields.append(rg.TextField(section.name, **look))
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
        distribution=rg.TaskDistribution(min_submitted=item.reviewers),
    )


def as_record(item: Item, question_ids: dict[str, str]) -> dict[str, Any]:
    """One bad record fails its whole batch, so this one keeps within Argilla's limits whatever the item holds."""
    fields: dict[str, Any] = {}
    for section in forms.sections(item):
        turns = [{"role": speaker, "content": _literal(text)} for speaker, text in section.turns]
        if 0 < len(turns) <= MOST_MESSAGES and all(len(turn["content"]) <= LONGEST_MESSAGE for turn in turns):
            fields[section.name] = turns
        elif text := section.as_text():
            fields[section.name + AS_TEXT * section.holds_record] = _literal(text)
    metadata = {"order": item.number, **({"record_id": item.content["id"]} if item.content.get("id") else {})}
    record: dict[str, Any] = {"external_id": item.item, "fields": fields, "metadata": metadata}
    if "corrected_text" in question_ids:
        # Argilla preselects suggestions, so this is the only one. A text box shows its text as typed.
        record["suggestions"] = [
            {"question_id": question_ids["corrected_text"], "value": _storable(editable_text(item))}
        ]
    return record


def _literal(text: str) -> str:
    """Argilla renders a field as HTML even without Markdown."""
    return html.escape(_storable(text), quote=False) or " "


def _storable(text: str) -> str:
    """PostgreSQL refuses NUL, and the bidirectional overrides would reorder what is shown."""
    return INVISIBLE.sub("", text)


def as_answer(values: dict[str, Any]) -> dict[str, Any]:
    """A response's values by question. A ranking becomes each letter's place."""
    answer = {name: given["value"] for name, given in values.items()}
    for name, value in answer.items():
        if name in forms.ASPECTS:
            answer[name] = {entry["value"]: entry["rank"] for entry in value}
    return answer
