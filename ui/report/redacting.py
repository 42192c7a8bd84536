"""All that comes from the workspace as words passes through here on its way to the page."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import polars as pl

from ...curate.privacy import find_identifiers, redact, redact_batch
from ...curate.privacy.labels import _identifying as identifying
from ...store.database import Database
from ...store.overview import latest_versions
from ...store.records import Record, text_lists, to_records

STRETCH = 5_000
_FOLDERS = re.compile(r"(?<![\w/\\.<])(?:~|\.\.?|[A-Za-z]:)?[/\\](?:[^\s/\\]+[/\\])+")
_PATH = re.compile(r"(?:local:)?(?:[/\\~.]|[A-Za-z]:[/\\])")
_DATA_FILE = re.compile(r"(?i)\.(?:jsonl?|ndjson|[ct]sv|xlsx?|parquet|txt|md|gz)$")
_QUOTED = re.compile(r"“([^”]+)”|\"([^\"]+)\"|(?<!\w)'([^']+)'(?!\w)")
_LONG_NUMBER = re.compile(r"\d{6}")


class Names:
    """Short, safe names for files and models. Two different ones never get the same."""

    def __init__(self, withheld: str) -> None:
        self._withheld = withheld
        self._given: dict[str, str] = {}

    def file(self, name: str) -> str:
        short = name if name.startswith(("hf:", "withheld/")) and not _PATH.match(name[3:]) else _last_part(name)
        return self._distinct(name, self._withheld if _is_personal(short) else short)

    def model(self, name: str) -> str:
        """The dates and long numbers in a model's name are its version."""
        if _DATA_FILE.search(name):
            return self.file(name)
        short = _last_part(name) if _PATH.match(name) or name.count("/") > 1 else name
        personal = any(span.type not in ("date", "id") for span in find_identifiers(short))
        return self._distinct(name, self._withheld if personal else short)

    def sentence(self, text: str) -> str:
        """A note that may name the files and models met so far."""
        names = sorted(filter(None, self._given), key=len, reverse=True)
        pieces = re.split(rf"(?<!\w)({'|'.join(map(re.escape, names))})(?!\w)", text) if names else [text]
        pieces[::2] = redact([_FOLDERS.sub("", piece) for piece in pieces[::2]])
        pieces[1::2] = [self._given[name] for name in pieces[1::2]]
        return "".join(pieces)

    def _distinct(self, name: str, short: str) -> str:
        if name not in self._given:
            taken, numbered = set(self._given.values()), (f"{short} ({n})" for n in range(2, len(self._given) + 2))
            self._given[name] = next(each for each in (short, *numbered) if each not in taken)
        return self._given[name]


def redacted_records(
    db: Database, seqs: Sequence[int], remarks: Mapping[int, str]
) -> tuple[dict[int, Record], dict[int, str]]:
    """Records and the remarks about them, whether or not a privacy pass has seen them.

    A remark is redacted as a part of its record, since a name alone is only known for one from the record's text.
    """
    if not seqs:
        return {}, {}
    selection = latest_versions(db, seqs)
    # A batch reads all the text between its first record and its last.
    stretches = sorted({seq // STRETCH for seq in seqs})
    batch = pl.concat(selection.filter(pl.col("seq") // STRETCH == at).collect() for at in stretches)
    originals = list(to_records(batch))
    texts = [[*each.texts, _FOLDERS.sub("", remarks.get(each.seq or 0, ""))] for each in originals]
    cleaned = redact_batch(batch.with_columns(texts=text_lists(texts)))["texts"].to_list()
    records, safe_remarks = {}, {}
    for seq, original, (*own, remark) in zip(batch["seq"], originals, cleaned, strict=True):
        records[seq] = replace(original, texts=own, id=_safe_id(original, own), meta={}, source=None, generator=None)
        safe_remarks[seq] = _without_fragments(remark, own)
    return records, safe_remarks


def _without_fragments(remark: str, redacted: Sequence[str]) -> str:
    """A quotation may be a piece of an identifier, too short to be known for one: it must be in the redacted text."""
    text = _squeezed("".join(redacted))
    return _QUOTED.sub(lambda found: found[0] if _squeezed(found[0]) in text else "“…”", remark)


def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


def _safe_id(original: Record, redacted: Sequence[str]) -> str:
    """A long number may be a patient's, and so may an id that was redacted from the text."""
    name = original.id or ""
    stem, _, row = name.rpartition(":")
    from_file = stem == original.source and row.isdigit()
    own = _last_part(stem) if from_file else name
    was_redacted = any(own in text for text in original.texts) and not any(own in text for text in redacted)
    if _is_personal(own) or was_redacted or _LONG_NUMBER.search(own) or re.search(r"[/\\]|^.{49}", own):
        return f"record#{original.seq}"
    return f"{own}:{row}" if from_file else own


def _is_personal(name: str) -> bool:
    return bool(identifying([name])[0] or find_identifiers(name))


def _last_part(path: str) -> str:
    return re.split(r"[/\\]", path.rstrip("/\\"))[-1] or path
