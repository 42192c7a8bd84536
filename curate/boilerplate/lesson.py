"""One source's boilerplate, learned from a sample of it and applied to all of its records."""

import json
from collections.abc import Iterator, Sequence
from dataclasses import astuple, dataclass
from typing import Any, Self

import polars as pl
import xxhash

from medcurate.store import Selection
from medcurate.store.columns import text_of
from medcurate.store.ledger.steps import FINDINGS

from .clauses import SLOT, TOKEN, clauses_of, folded, readable
from .lines import GLUED_HEADING, RecurringClause, recurring_lines
from .stripping import Frames

STRIPPED_ROLES = frozenset({"assistant", "masked", "chosen", "rejected", "text"})
_LEARNED_ROLES = STRIPPED_ROLES - {"rejected", "masked"}
SAMPLE_RECORDS, SAMPLE_BYTES = 10_000, 4_000_000
GLUED_SHARE = 0.02
"""Only a greeting or heading this common is looked for inside a clause."""
SHORTEST_SALES_PASSAGE = 6
"""In characters or half words, each times the chance that it sells. 见效快 alone advertises nothing."""
_FINDINGS = pl.Schema({name: FINDINGS[name] for name in ("verdict", "code", "details", "texts")})


def _exchanges(records: Selection) -> Iterator[tuple[str, list[str]]]:
    # By the content's hash, so that the sample is the same in any order and hardly moves as the source grows.
    drawn = records.index.sort("digest").head(SAMPLE_RECORDS)
    drawn = drawn.filter(pl.col("size").cast(pl.Int64).cum_sum() - pl.col("size") <= SAMPLE_BYTES).sort("seq")
    for batch in Selection(records.db, drawn).batches():
        for question, roles, texts in batch.select(text_of("user"), roles_="roles", texts_="texts").iter_rows():
            answers = [text for role, text in zip(roles, texts, strict=True) if role in STRIPPED_ROLES]
            yield question or "".join(answers), answers


def keys_of(lines: Sequence[str]) -> set[str]:
    """A user's lines as keys, a clause each. … or ... between words marks a slot."""
    marked = (line.strip().rstrip(".").replace("...", SLOT).replace(SLOT, " “x” ") for line in lines)
    marked_end = [line + " “x”" * given.rstrip().endswith("...") for line, given in zip(marked, lines, strict=True)]
    return {clause.key for line in marked_end for clause in clauses_of(line) if clause.key}


@dataclass(frozen=True)
class SourceLesson:
    lines: list[RecurringClause]
    """All that recurs in the sample, content included."""
    questions: int
    frames: Frames
    sales: dict[str, float]
    """How much each line of sales talk weighs."""
    on_sales: str

    @classmethod
    def learn(cls, records: Selection, fewest: int, add: Sequence[str], spare: Sequence[str], on_sales: str) -> Self:
        lines, questions = recurring_lines(_exchanges(records), fewest)
        added, spared = keys_of(add), keys_of(spare)
        for line in lines:
            line.kind = "content" if line.key in spared else "frame" if line.key in added else line.kind
        frames = [line for line in lines if line.kind == "frame"]
        added -= spared
        common = [line for line in frames if len(line.askers) >= GLUED_SHARE * questions and not line.key.isascii()]
        headings = (
            line.key for line in common if 2 * line.heads > line.uses and len(line.key.split()) >= GLUED_HEADING
        )
        slotted = {
            key
            for key in {line.key for line in frames} | added
            if SLOT in key and len(key.partition(SLOT)[0].split()) > 1
        }
        greetings = [line for line in frames if line.is_greeting and not line.is_template]
        found = Frames(
            lines=frozenset({line.key for line in frames if not line.is_template} | added),
            greetings=frozenset({line.key for line in greetings} | added),
            glued_greetings=tuple(sorted(line.key for line in common if line.is_greeting)),
            glued_headings=tuple(sorted(map(readable, headings))),
            templates=tuple(sorted(slotted)),
            spared=frozenset(spared),
        )
        return cls(
            lines, questions, found, {line.key: _weight(line) for line in lines if line.kind == "sales"}, on_sales
        )

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "lines": []}  # Workers need none of the counts.

    @property
    def digest(self) -> str:
        parts = (*astuple(self.frames), self.sales)
        return xxhash.xxh3_64_hexdigest(json.dumps([sorted(part) for part in parts]).encode())

    def measure(self, batch: pl.DataFrame) -> pl.DataFrame:
        if not (self.frames.lines or self.frames.templates or self.sales):
            return pl.DataFrame([("keep", "none", None, None)] * batch.height, schema=_FINDINGS, orient="row")
        rows = [self._finding(*row) for row in batch.select("roles", "texts").iter_rows()]
        return pl.DataFrame(rows, schema=_FINDINGS, orient="row")

    def _finding(self, roles: list[str], texts: list[str]) -> tuple[str, str, str | None, list[str] | None]:
        revised, question, cuts, selling, has_content = list(texts), "", 0, 0.0, False
        for place, (role, text) in enumerate(zip(roles, texts, strict=True)):
            if role not in STRIPPED_ROLES:
                question = text if role == "user" else question
                continue
            clauses = clauses_of(text)
            if self.sales and role not in ("rejected", "masked"):
                selling += sum(self.sales.get(key, 0) for key in {clause.key for clause in clauses})
            left, gone = self.frames.strip(clauses, question)
            # A turn of a dialogue that is all courtesy stays, since the turns must alternate.
            if TOKEN.search(folded(left)) or not gone:
                has_content |= role not in ("rejected", "masked") or _LEARNED_ROLES.isdisjoint(roles)
                if gone:
                    revised[place], cuts = left, cuts + len(gone)
        stripped = revised if cuts else None
        if selling >= SHORTEST_SALES_PASSAGE and self.on_sales != "keep":
            return self.on_sales, "advertising", None, stripped
        if not has_content and not STRIPPED_ROLES.isdisjoint(roles):
            return "drop", "only_boilerplate", None, None
        return ("keep", "stripped", f'{{"lines": {cuts}}}', stripped) if cuts else ("keep", "none", None, None)


def _weight(line: RecurringClause) -> float:
    return line.selling * min(len(line.key.split()) * (2 if line.key.isascii() else 1), 14)
