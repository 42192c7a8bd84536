"""All that comes from the workspace as words passes through here on its way to the page."""

import re
from collections.abc import Mapping, Sequence

from medcurate.curate.privacy import find_identifiers, redact
from medcurate.curate.privacy.ids_and_filenames import identifying
from medcurate.curate.privacy.redactor import Redactor
from medcurate.curate.privacy.workspace import SourceRedactor
from medcurate.store.db.database import Database
from medcurate.store.queries.overview import first_and_last_versions
from medcurate.store.records import Record, text_lists, to_records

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
    db: Database, seqs: Sequence[int], remarks: Mapping[int, str], *, as_read: bool = False
) -> tuple[dict[int, Record], dict[int, str]]:
    """Records and the remarks about them, whether or not a privacy pass has seen them.

    Both are redacted together with the record as it was read, which may be all that shows a word to be a name.
    """
    if not seqs:
        return {}, {}
    first, last = first_and_last_versions(db, seqs)
    originals, latest = list(to_records(first)), list(to_records(first if as_read else last))
    texts = [
        [*now.texts, _FOLDERS.sub("", remarks.get(seq, "")), *original.texts]
        for seq, original, now in zip(first["seq"], originals, latest, strict=True)
    ]
    cleaned = (
        SourceRedactor.of(db, Redactor())
        .redact_batch(first.with_columns(texts=text_lists(texts)))
        .select(first["seq"], "texts", "meta")
        .rows()
    )
    records, safe_remarks = {}, {}
    for (seq, redacted, meta), original, now, raw_meta in zip(cleaned, originals, latest, first["meta"], strict=True):
        own, remark = redacted[: len(now.texts)], redacted[len(now.texts)]
        name = _safe_id(original, before="\n".join([*original.texts, raw_meta]), after="\n".join([*redacted, meta]))
        records[seq] = Record(now.kind, now.roles, own, id=name, lang=now.lang)
        safe_remarks[seq] = _without_fragments(remark, own)
    return records, safe_remarks


def _without_fragments(remark: str, redacted: Sequence[str]) -> str:
    """A quotation may be a piece of an identifier, too short to be known for one: it must be in the redacted text."""
    text = _squeezed("".join(redacted))
    return _QUOTED.sub(lambda found: found[0] if _squeezed(found[0]) in text else "“…”", remark)


def _squeezed(text: str) -> str:
    return re.sub(r"[\W_]", "", text).casefold()


def _safe_id(original: Record, *, before: str, after: str) -> str:
    """A long number may be a patient's, and so may an id that was redacted from the record."""
    name = original.id or ""
    stem, _, row = name.rpartition(":")
    from_file = stem == original.source and row.isdigit()
    own = _last_part(stem) if from_file else name
    was_redacted = len(own) > 3 and own in before and own not in after
    if _is_personal(own) or was_redacted or _LONG_NUMBER.search(own) or re.search(r"[/\\]|^.{49}", own):
        return f"record#{original.seq}"
    return f"{own}:{row}" if from_file else own


def _is_personal(name: str) -> bool:
    return bool(identifying([name])[0] or find_identifiers(name))


def _last_part(path: str) -> str:
    return re.split(r"[/\\]", path.rstrip("/\\"))[-1] or path
