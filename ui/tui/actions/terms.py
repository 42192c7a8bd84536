"""Starting a specialty: drafting its terms, and accepting them while seeing what each brings in."""

from collections import Counter
from dataclasses import replace
from pathlib import Path
from typing import Any

from rich.console import Group
from rich.text import Text

from medcurate.curate.base.context import Context
from medcurate.curate.base.llm_settings import ModelName
from medcurate.curate.generation.specialty.draft import DraftTerm, SpecialtyDraft
from medcurate.curate.passes.keyword import Keyword
from medcurate.curate.pipeline.recipe import Recipe
from medcurate.store import Corpus, Monitor, UsageError
from medcurate.store.base.config import Config
from medcurate.ui.text import counted
from medcurate.ui.tui.dialogs import may_write
from medcurate.ui.tui.draft import options_in, with_pass
from medcurate.ui.tui.forms.checklist import Checklist, ChecklistItem
from medcurate.ui.tui.forms.fields import Field, fields_of
from medcurate.ui.tui.forms.form import Form
from medcurate.ui.tui.shell import Shell
from medcurate.ui.tui.theme import FAINT, one_line
from medcurate.ui.workflows.running.terms import draft_specialty, preview_terms, save_specialty, specialty_files

NOTE = "Before each term: the records that ask about it, and how many of them no other ticked term finds."
ANOTHER = Field("term", "A word or a phrase, in Chinese or English.")
BEFORE = ("values", "dedup", "deita", "judge", "cross_filter")


class Drafting(Config):
    name: str = ""
    """The specialty, in English or Chinese, such as endocrinology."""
    examples: list[str] = []  # noqa: RUF012
    """Records on the subject, with or without a name: their ids, or files."""
    model: ModelName | None = None
    """A language model that drafts the terms and the seeds, as openai:NAME. Without one, the corpus gives them."""
    output: Path | None = None
    """The list to write. By default NAME.terms.yaml, with NAME.seeds.jsonl beside it."""


class TermChecklist(Checklist):
    def __init__(self, draft: SpecialtyDraft, corpus: Corpus) -> None:
        super().__init__(f"Terms: {draft.name}", NOTE, list(map(_item, draft.terms)), draft.proposed(), ANOTHER)
        self.corpus, self.terms = corpus, {each.term: each for each in draft.terms}

    def _finders(self) -> Counter[int]:
        accepted = (self.terms[name] for name in self.ticked)
        return Counter(seq for each in accepted if each.tier == "term" for seq in each.asked)

    def facts(self) -> list[str]:
        finders, facts = self._finders(), []
        for term in (self.terms[item.value] for item in self.items):
            alone = sum(finders[seq] == (term.term in self.ticked) for seq in term.asked)
            facts.append(f"{len(term.asked):>6,} {f'+{alone:,}' if term.tier == 'term' else 'related':>7}")
        return facts

    def tally(self) -> str:
        return f"{counted(len(self._finders()), 'record')} in all."

    def item_for(self, typed: str) -> ChecklistItem:
        """A term that the user types counts in full, though it was drafted as related."""
        self.terms[typed] = preview_terms(self.corpus, [typed]).terms[0]
        return _item(self.terms[typed])


def _item(term: DraftTerm) -> ChecklistItem:
    remark = "A related term adds to a score, and keeps no record alone. " * (term.tier == "related")
    mentions = Text(f"{remark}{term.mentions:,} more only mention it.", FAINT)
    return ChecklistItem(term.term, more=Group(*map(one_line, term.examples), mentions))


async def start_specialty(app: Shell, recipe: Recipe, entered: dict[str, Any]) -> tuple[Recipe, int] | None:
    """The recipe with a `keyword` pass on the accepted terms, and its place. The form starts with `entered`."""
    corpus = app.workspace.corpus

    def check(values: dict[str, Any]) -> Drafting:
        config = Drafting.parse(values, "terms")
        if not (config.name or config.examples):
            raise UsageError("Name a specialty, or give example records.")
        specialty_files(config.name, config.output, replace=True)
        entered.clear()
        entered.update(values)
        return config

    form = Form("Start a specialty", fields_of(Drafting), dict(entered), check, accept="Draft")
    if not (config := await app.push_screen_wait(form)):
        return None

    def work(monitor: Monitor) -> SpecialtyDraft:
        with Context(corpus, monitor, recipe.llm) as context:
            return draft_specialty(context, config.name, config.examples, config.model)

    draft = await app.perform("Drafting the terms", work)
    for path in specialty_files(draft.name, config.output, replace=True):
        if not await may_write(app, path):
            return None
    checklist = TermChecklist(draft, corpus)
    if not (ticked := await app.push_screen_wait(checklist)):
        return None
    draft = replace(draft, terms=list(checklist.terms.values()))
    accepted = {name: checklist.terms[name].tier for name in ticked}
    saved = await app.perform(
        "Saving the terms", lambda _: save_specialty(corpus, draft, accepted, config.output, replace=True)
    )
    seeds = f", and {counted(saved.seeds, 'seed')} to {saved.seeds_file}" if saved.seeds_file else ""
    app.notify(
        said := f"Wrote {counted(saved.terms, 'term')} to {saved.terms_file}{seeds}. r runs the recipe with them."
    )
    app.tell(said)
    options = options_in(recipe, Keyword.name) | {"terms": str(saved.terms_file)}
    return with_pass(recipe, Keyword.parse(options, Keyword.name), BEFORE)
