"""A specialty as a language model drafts it: one call for each language."""

import re
from collections.abc import Sequence
from typing import Any

from medcurate.curate.base.context import Context
from medcurate.curate.llm import LLM, Unreadable, load_prompt
from medcurate.curate.llm.parse_reply import find_object
from medcurate.curate.llm.prompts import LANGUAGES, transcript
from medcurate.curate.llm.redact_outgoing import gate, must_redact
from medcurate.store import MedcurateError, Record

from .draft import DraftTerm, SpecialtyDraft, Tier

MOST_EXAMPLES, EXAMPLE_CHARACTERS = 8, 800
LONGEST_TERM = 60


def draft_by_model(name: str, examples: Sequence[Record], model: str, count: int, context: Context) -> SpecialtyDraft:
    examples = examples[:MOST_EXAMPLES]
    if must_redact(context, [model], kept_records=False):
        examples = gate(context).records(examples)
    subject = "\n\n".join([name, *(transcript(each)[:EXAMPLE_CHARACTERS] for each in examples)]).strip()
    # The workspace's records are named, so that forgetting one erases what was made of it.
    seq = next((each.seq for each in examples if each.seq is not None), None)
    options: dict[str, Any] = {"read": read_draft, "max_tokens": 4096 + 20 * count, "seq": seq}
    prompt = load_prompt("specialty")
    requests = [
        prompt.request(model, lang, {"subject": subject}, {"count": str(count)}, **options) for lang in LANGUAGES
    ]
    replies = LLM.of(context).ask(requests, "drafting")
    for reply in replies:
        if not reply.ok:
            raise MedcurateError(f"{reply.problem}. Try again or with a larger model, or leave out the model.")
    parts = [reply.value for reply in replies]
    tiers: dict[str, Tier] = {term: "term" for part in parts for term in part["terms"]}
    tiers |= {term: "related" for part in parts for term in part["related"] if term not in tiers}
    return SpecialtyDraft(
        name,
        model,
        [DraftTerm(term, tier) for term, tier in tiers.items()],
        [phrase for part in parts for phrase in part["ignore"] if phrase not in tiers],
        [Record.qa(*seed, generator=model) for part in parts for seed in part["seeds"]],
    )


def read_draft(reply: str) -> dict[str, list[Any]]:
    fields = find_object(reply, ["terms"]) or {}
    lists: dict[str, list[Any]] = {name: _terms(fields.get(name)) for name in ("terms", "related", "ignore")}
    if not lists["terms"]:
        raise Unreadable("it holds no JSON list of terms")
    seeds = fields["seeds"] if isinstance(fields.get("seeds"), list) else []
    pairs = [(seed.get("question"), seed.get("answer")) for seed in seeds if isinstance(seed, dict)]
    return {**lists, "seeds": [pair for pair in pairs if all(isinstance(text, str) and text.strip() for text in pair)]}


def _terms(value: Any) -> list[str]:
    """Models put a synonym in brackets, or several terms in one string."""
    entries = [entry for entry in (value if isinstance(value, list) else [value]) if isinstance(entry, str)]
    pieces = (" ".join(piece.split()) for entry in entries for piece in re.split(r", |[，、;；()（）\n]", entry))
    usable = (piece for piece in pieces if re.match(r"\w", piece) and 1 < len(piece.rstrip("*")) <= LONGEST_TERM)
    return list(dict.fromkeys(usable))
