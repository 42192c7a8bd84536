"""The one gate for whatever shows or sends a workspace's text, ids or names."""

import json
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import polars as pl

from medcurate.store.db.database import Database
from medcurate.store.ledger import aliases
from medcurate.store.queries.overview import first_and_last_versions
from medcurate.store.records import Record, text_lists, to_records
from medcurate.store.selection import Selection

from .engine.folding import fold
from .ids_and_filenames import identifying, personal_generators, personal_ids
from .placeholders import PLACEHOLDER
from .redactor import Redactor
from .workspace import SourceRedactor, WorkspaceRedactor, privacy_options

WITHHELD = "(withheld)"
SHORTEST_FRAGMENT = 3
_QUOTED = re.compile(r"“([^”]+)”|\"([^\"]+)\"|(?<!\w)'([^']+)'(?!\w)")


@dataclass(frozen=True)
class Screened:
    """A record and the remarks about it, fit to show."""

    record: Record
    remarks: Any
    hidden: bool
    """Whether the gate hid something that no pass has redacted."""


class Gate:
    """Redacts by the workspace's settings and with the phrases that people pointed out; without one, by default.

    A `strict` gate is for pages that get passed around: it spares nothing that the recipe spares.
    """

    def __init__(self, db: Database | None = None, *, strict: bool = False) -> None:
        self._db, self._strict = db, strict
        self._redactor: Redactor | SourceRedactor | WorkspaceRedactor = Redactor()
        if db:
            self._redactor = SourceRedactor.of(db, Redactor()) if strict else WorkspaceRedactor(db)
        self._keeps_ids = bool(db and not strict and privacy_options(db).get("ids") == "keep")

    def texts(self, texts: Sequence[str], seqs: Sequence[int | None] | None = None) -> list[str]:
        """Unrelated texts. One that quotes the record of its `seq` keeps that record's shifted dates."""
        return [text for (text,) in self.rows([[text] for text in texts], seqs)]

    def rows(self, rows: Sequence[Sequence[str]], seqs: Sequence[int | None] | None = None) -> list[list[str]]:
        """Within a row, an identifier has one placeholder."""
        if not rows:
            return []
        batch = text_lists(rows).to_frame("texts")
        if seqs is not None:
            batch = batch.with_columns(seq=pl.Series(seqs, dtype=pl.Int64))
        return self._redactor.redact_batch(batch)["texts"].to_list()

    def records(self, records: Iterable[Record]) -> list[Record]:
        """With their texts redacted, for a reader that gets nothing else of them."""
        records = list(records)
        rows = self.rows([each.texts for each in records], [each.seq for each in records])
        return [replace(record, texts=texts) for record, texts in zip(records, rows, strict=True)]

    def quotations(self, lines: Sequence[str], among: Selection) -> list[str]:
        """Lines cut from these records, each read beside one that holds it: a cut can part a name from its title."""
        wanted = {place: max(line.lower().split("…"), key=len).strip() for place, line in enumerate(lines)}
        quoted: dict[int, dict[int, str]] = {}
        for batch in among.batches() if lines else ():
            texts = batch["texts"].list.join("\n").str.to_lowercase()
            for place, piece in list(wanted.items()):
                if len(holders := batch["seq"].filter(texts.str.contains(piece, literal=True))):
                    quoted.setdefault(holders[0], {})[place] = lines[place]
                    del wanted[place]
            if not wanted:
                break
        shown = dict(zip(wanted, self.texts([lines[place] for place in wanted]), strict=True))
        for each in self.screen(list(quoted), quoted, as_read=True).values():
            shown |= each.remarks
        return [shown[place] for place in range(len(lines))]

    def files(self, names: Iterable[str]) -> dict[str, str]:
        """For each source's name, itself or the alias that `privacy` would give it."""
        shown = {name: name for name in names}
        known = aliases.sources_named(self._workspace, list(shown))
        private = [name for name in shown if known.get(name, True) and not name.startswith(("hf:", aliases.FILE))]
        if private and not self._keeps_ids:
            for name in pl.Series(private).filter(identifying(private)):
                shown[name] = f"{aliases.FILE}{known[name]}" if name in known else WITHHELD
        return shown

    def ids(self, ids: Iterable[str | None]) -> dict[str, str]:
        """For each id, itself or an alias that `explain` and `forget` take."""
        names = pl.Series("name", list(dict.fromkeys(filter(None, ids))), pl.String)
        if self._keeps_ids or names.is_empty():
            return {name: name for name in names}
        known = aliases.records_named(self._workspace, names)
        stem = pl.col("name").str.extract(r"^(.+):[0-9]+(?:#[0-9a-z]+)*$")
        files = self.files(known.select(stem.drop_nulls().unique()).to_series())
        withheld = pl.Series([name for name, shown in files.items() if name != shown], dtype=pl.String)
        personal = stem.is_in(withheld.implode()).fill_null(personal_ids(known["name"]))
        alias = (aliases.RECORD + pl.col("seq").cast(pl.String)).fill_null(WITHHELD)
        return dict(
            known.select("name", shown=pl.when(personal | pl.col("aliased")).then(alias).otherwise("name")).rows()
        )

    def generators(self, names: Iterable[str | None]) -> dict[str, str]:
        """A `generator` column may name a person where a model is expected."""
        distinct = sorted(set(filter(None, names)))
        personal = {name: f"{WITHHELD} {number}" for number, name in enumerate(personal_generators(distinct), 1)}
        return {name: personal.get(name, name) for name in distinct}

    def screen(
        self, seqs: Sequence[int], remarks: Mapping[int, Any] = {}, *, as_read: bool = False
    ) -> dict[int, Screened]:
        """Stored records in every field, and the remarks about each, which may be any JSON value.

        A record that `privacy` has covered is shown just as it would be exported, so that a missed name is seen.
        The rest is redacted together with the record as it was read, which may be all that shows a word to be a name.
        """
        if not seqs:
            return {}
        first, last = first_and_last_versions(self._workspace, seqs)
        covered = set() if as_read or self._strict else aliases.covered(self._workspace, seqs)
        originals, current = list(to_records(first)), list(to_records(first if as_read else last))
        order = first["seq"].to_list()
        own = [[] if seq in covered else list(each.texts) for seq, each in zip(order, current, strict=True)]
        said = [_strings(remarks.get(seq)) for seq in order]
        rows = [[*ours, *was.texts, *about] for ours, was, about in zip(own, originals, said, strict=True)]
        meta = pl.when(pl.col("seq").is_in(list(covered))).then("meta").otherwise((first if as_read else last)["meta"])
        batch = first.select("seq", texts=text_lists(rows), meta="meta" if self._strict else meta)
        metas = dict(batch.select("seq", "meta").rows())
        cleaned = self._redactor.redact_batch(batch).select("texts", "meta").rows()
        shown = {}
        for seq, record, row, ours, about, (texts, clean_meta) in zip(
            order, self._relabelled(current), rows, own, said, cleaned, strict=True
        ):
            body = len(row) - len(about)
            safe = _without_fragments(texts[body:], before=row[:body], after=texts[:body])
            clean = record if seq in covered else replace(record, texts=texts[: len(ours)], meta=json.loads(clean_meta))
            hidden = (list(clean.texts), clean.meta) != (list(record.texts), record.meta)
            if not (seq in covered or self._keeps_ids) and _was_redacted(
                record.id or "", before=[*row[:body], metas[seq]], after=[*texts[:body], clean_meta]
            ):
                clean = replace(clean, id=f"{aliases.RECORD}{seq}")
            shown[seq] = Screened(clean, _with_strings(remarks.get(seq), safe), hidden)
        return shown

    def _relabelled(self, records: Sequence[Record]) -> list[Record]:
        ids, generators = self.ids(each.id for each in records), self.generators(each.generator for each in records)
        files = self.files(each.source for each in records if each.source)
        return [
            replace(
                each,
                id=ids.get(each.id or ""),
                source=files.get(each.source or ""),
                generator=generators.get(each.generator or ""),
            )
            for each in records
        ]

    @property
    def _workspace(self) -> Database:
        assert self._db is not None, "Only a workspace's gate knows its records."
        return self._db


def _changed(value: Any, change: Callable[[str], str]) -> Any:
    if isinstance(value, dict):
        return {key: _changed(item, change) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_changed(item, change) for item in value]
    return change(value) if isinstance(value, str) else value


def _strings(value: Any) -> list[str]:
    found: list[str] = []

    def note(text: str) -> str:
        found.append(text)
        return text

    _changed(value, note)
    return found


def _with_strings(value: Any, strings: Iterable[str]) -> Any:
    remaining = iter(strings)
    return _changed(value, lambda _: next(remaining))


def _was_redacted(record_id: str, *, before: Sequence[str], after: Sequence[str]) -> bool:
    return len(record_id) > SHORTEST_FRAGMENT and record_id in "\n".join(before) and record_id not in "\n".join(after)


def _without_fragments(remarks: Sequence[str], *, before: Sequence[str], after: Sequence[str]) -> list[str]:
    """A quotation may be a piece of an identifier, too short to be known for one: redaction took it from the text."""
    if not remarks or list(before) == list(after):
        return list(remarks)
    was, now = _squeezed("".join(before)), _squeezed("".join(after))

    def is_fragment(quotation: str) -> bool:
        pieces = map(_squeezed, re.sub(PLACEHOLDER, "…", quotation).split("…"))
        return any(len(piece.encode()) >= SHORTEST_FRAGMENT and piece in was and piece not in now for piece in pieces)

    return [
        "…" if is_fragment(each) else _QUOTED.sub(lambda found: "“…”" if is_fragment(found[0]) else found[0], each)
        for each in remarks
    ]


def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", fold(text)).casefold()
