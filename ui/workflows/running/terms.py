"""Starting a specialty, and growing its term list."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

import yaml

from medcurate.curate.base.context import Context
from medcurate.curate.generation.specialty.draft import DraftTerm, SpecialtyDraft, Tier, with_evidence
from medcurate.curate.generation.specialty.from_corpus import draft_from_corpus, seeds_from_corpus
from medcurate.curate.passes.keyword import Keyword
from medcurate.curate.pipeline.plan import stored_recipe
from medcurate.curate.privacy.gate import Gate
from medcurate.curate.rules.keywords.suggest import Suggestion, nearest_terms
from medcurate.curate.rules.keywords.terms import TermList, load_terms
from medcurate.store import Corpus, Monitor, Record, UsageError
from medcurate.store.base.files import atomic_path
from medcurate.store.corpus import STATUSES
from medcurate.store.readers import read_records

MOST_EXAMPLES = 50
LONG_QUESTION_WORDS = 60
TERMS_FROM_A_MODEL, TERMS_FROM_THE_CORPUS = 70, 20


@dataclass(frozen=True)
class SavedSpecialty:
    terms_file: Path
    seeds_file: Path | None
    """None when no record was fit to be a seed."""
    terms: int
    related: int
    seeds: int
    records: int
    """How many of the workspace's records ask about one of the drafted terms that were accepted."""


def draft_specialty(
    context: Context,
    name: str = "",
    examples: Sequence[str] = (),
    model: str | None = None,
    count: int | None = None,
) -> SpecialtyDraft:
    """Terms in both languages, about `count` in each. `examples` are files or ids. Nothing is written yet."""
    name, corpus = " ".join(name.split()), context.corpus
    if not re.search(r"\w", name) and not examples:
        raise UsageError("Name a specialty, as in 'medcurate terms draft endocrinology', or give example records.")
    records = [record for each in examples for record in _examples(corpus, each)][:MOST_EXAMPLES]
    if model:
        from medcurate.curate.generation.specialty.by_model import draft_by_model

        draft = draft_by_model(name, records, model, count or TERMS_FROM_A_MODEL, context)
    else:
        draft = draft_from_corpus(name, records, count or TERMS_FROM_THE_CORPUS, corpus, context.monitor)
    return with_evidence(draft, corpus, context.monitor)


def _examples(corpus: Corpus, file_or_id: str) -> list[Record]:
    if Path(file_or_id).exists():
        found = list(islice(read_records(Path(file_or_id)), MOST_EXAMPLES))
    else:
        quoted = file_or_id.replace("'", "''")
        found = list(corpus.select(*STATUSES, where=f"id = '{quoted}'"))
    if not found:
        raise UsageError(
            f"'{file_or_id}' is neither a file of records nor a record's id. 'medcurate sample' shows ids."
        )
    return found


def specialty_files(name: str, output: Path | None = None, *, replace: bool = False) -> tuple[Path, Path]:
    """Where the list and the seeds go. Refuses to lose a list that the user may have edited."""
    stem = re.sub(r"\W+", "-", name.lower()).strip("-") or "specialty"
    terms_file = output or Path(f"{stem}.terms.yaml")
    if terms_file.suffix.lower() not in (".yaml", ".yml"):
        raise UsageError(f"A drafted list is YAML. Name a file such as {stem}.terms.yaml.")
    seeds_file = terms_file.with_name(f"{terms_file.stem.removesuffix('.terms')}.seeds.jsonl")
    for path in (terms_file, seeds_file):
        if path.exists() and not replace:
            raise UsageError(f"{path} is there already. Name another list with -o, or add --replace.")
    return terms_file, seeds_file


def save_specialty(
    corpus: Corpus,
    draft: SpecialtyDraft,
    accepted: Mapping[str, Tier] | None = None,
    output: Path | None = None,
    *,
    replace: bool = False,
) -> SavedSpecialty:
    """Write the accepted terms, which may include the user's own, and the seeds. By default all are accepted."""
    terms_file, seeds_file = specialty_files(draft.name, output, replace=replace)
    accepted = draft.proposed() if accepted is None else accepted
    terms, related = ([term for term, tier in accepted.items() if tier == wanted] for wanted in ("term", "related"))
    if not terms:
        raise UsageError("No term was accepted, so there is no list to write.")
    parts = {"terms": terms, "related": related, "ignore": draft.ignore, "long_question_words": LONG_QUESTION_WORDS}
    listed = TermList.parse({"description": draft.name, **parts}, "the accepted terms")
    seeds = draft.seeds or seeds_from_corpus(draft, terms, corpus)
    origin = "from the workspace's records" if draft.drafted_by == "corpus" else f"by {draft.drafted_by}"
    content = yaml.safe_dump(listed.model_dump(exclude_defaults=True), allow_unicode=True, sort_keys=False)
    _write(terms_file, f"# Drafted {origin}. Edit it freely.\n{content}")
    if seeds:
        rows = ({"question": seed.texts[0], "answer": seed.texts[1], "generator": seed.generator} for seed in seeds)
        _write(seeds_file, "".join(json.dumps(row, ensure_ascii=False) + "\n" for row in rows))
    counts = len(listed.terms), len(listed.related), len(seeds), len(draft.found_by(terms))
    return SavedSpecialty(terms_file, seeds_file if seeds else None, *counts)


def _write(path: Path, text: str) -> None:
    with atomic_path(path) as unfinished:
        unfinished.write_text(text, encoding="utf-8")


def suggest_terms(
    corpus: Corpus, terms: str | None = None, count: int = 30, monitor: Monitor | None = None
) -> list[Suggestion]:
    """New terms for a list: by default, the last recipe's."""
    keyword = Keyword.parse({"terms": terms}, "terms") if terms else _last_keyword(corpus)
    return nearest_terms(corpus, load_terms(keyword.terms or []), count, monitor or Monitor(), Gate(corpus).rows)


def preview_terms(corpus: Corpus, terms: Sequence[str], monitor: Monitor | None = None) -> SpecialtyDraft:
    """Any terms, with the records that each would bring in."""
    draft = SpecialtyDraft("", "corpus", [DraftTerm(term, "term") for term in dict.fromkeys(terms)])
    return with_evidence(draft, corpus, monitor or Monitor())


def _last_keyword(corpus: Corpus) -> Keyword:
    recipe = stored_recipe(corpus)
    for step in recipe.steps() if recipe else []:
        if isinstance(step, Keyword) and step.terms:
            return step
    raise UsageError("No 'keyword' pass has run here. Name a list, as in 'medcurate terms suggest anesthesia'.")
