"""All that comes from the workspace as words passes through here on its way to the page."""

import re
from collections.abc import Mapping, Sequence

from medcurate.curate.privacy import find_identifiers
from medcurate.curate.privacy.gate import Gate
from medcurate.curate.privacy.ids_and_filenames import identifying, personal_generators
from medcurate.store.db.database import Database
from medcurate.store.records import Record

_FOLDERS = re.compile(r"(?<![\w/\\.<])(?:~|\.\.?|[A-Za-z]:)?[/\\](?:[^\s/\\]+[/\\])+")
_PATH = re.compile(r"(?:local:)?(?:[/\\~.]|[A-Za-z]:[/\\])")
_DATA_FILE = re.compile(r"(?i)\.(?:jsonl?|ndjson|[ct]sv|xlsx?|parquet|txt|md|gz)$")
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
        if _DATA_FILE.search(name):
            return self.file(name)
        short = _last_part(name) if _PATH.match(name) or name.count("/") > 1 else name
        return self._distinct(name, self._withheld if personal_generators([short]) else short)

    def sentence(self, text: str) -> str:
        """A note that may name the files and models met so far."""
        names = sorted(filter(None, self._given), key=len, reverse=True)
        pieces = re.split(rf"(?<!\w)({'|'.join(map(re.escape, names))})(?!\w)", text) if names else [text]
        pieces[::2] = Gate().rows([[_FOLDERS.sub("", piece) for piece in pieces[::2]]])[0]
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
    """Records and the remarks about them, whether or not a privacy pass has seen them."""
    said = {seq: _FOLDERS.sub("", remarks.get(seq, "")) for seq in seqs}
    screened = Gate(db, strict=True).screen(seqs, said, as_read=as_read)
    records = {seq: each.record for seq, each in screened.items()}
    return (
        {
            seq: Record(each.kind, each.roles, each.texts, id=_short_id(each), lang=each.lang)
            for seq, each in records.items()
        },
        {seq: each.remarks for seq, each in screened.items()},
    )


def _short_id(record: Record) -> str:
    """A long number may be a patient's, and a folder's name is this machine's."""
    name = record.id or ""
    stem, _, row = name.rpartition(":")
    from_file = stem == record.source and row.isdigit()
    own = _last_part(stem) if from_file else name
    if _is_personal(own) or _LONG_NUMBER.search(own) or re.search(r"[/\\]|^.{49}", own):
        return f"record#{record.seq}"
    return f"{own}:{row}" if from_file else own


def _is_personal(name: str) -> bool:
    return bool(identifying([name])[0] or find_identifiers(name))


def _last_part(path: str) -> str:
    return re.split(r"[/\\]", path.rstrip("/\\"))[-1] or path
