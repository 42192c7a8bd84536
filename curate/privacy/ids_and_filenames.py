"""Record ids and file names, which exports carry beside the text."""

import re
from collections.abc import Iterator
from itertools import pairwise

import polars as pl

from medcurate.store.db.database import Database
from medcurate.store.ledger.aliases import alias_files, alias_ids, file_names
from medcurate.store.records import text_lists

from .en.words import COMMON, GIVEN, SURNAMES
from .engine.words import in_dictionary
from .redactor import Redactor

# An e-mail address, a Chinese mobile or resident number, a US social security number, or a labelled record number.
_PERSONAL = (
    r"\S+@\S+\.[a-z]+|(?:\+?86[ -]?)?1[3-9][0-9]{9}|[0-9]{6}(?:19|20)[0-9]{2}[01][0-9][0-3][0-9]{4}[0-9Xx]"
    r"|[0-9]{3}-[0-9]{2}-[0-9]{4}|(?:MRN|mrn|住院号|门诊号|病案号)[ _:#-]?[0-9]{4,}"
)
_IN_A_FILE_NAME = re.compile(rf"(?<![^\W_])(?:{_PERSONAL})(?![^\W_])", re.ASCII)


def withhold_labels(db: Database, *, every_id: bool) -> Iterator[str]:
    """Give aliases to the ids and files that identify someone, and say so."""
    if count := alias_ids(db, "" if every_id else f"^(?:{_PERSONAL})$"):
        why = "" if every_id else " that look like phone numbers, e-mail addresses or personal numbers"
        yield f"privacy: replaced {count:,} record ids{why}. To match them: SELECT id, own_id FROM records"
    files = file_names(db)
    if sources := files.filter(identifying(files["name"].to_list()))["source"].to_list():
        alias_files(db, sources)
        yield (
            f"privacy: withheld {len(sources):,} file names with identifiers. "
            "To match them: SELECT name, path FROM sources"
        )


def identifying(names: list[str]) -> pl.Series:
    """For each id or file name, whether it holds a person, a hospital or a personal number."""
    # In small letters, so that the name of a data set is not taken for a person's.
    spaced = pl.DataFrame({"texts": text_lists([[re.sub(r"[_/\\]", " ", name).lower()] for name in names])})
    by_rule = Redactor(("name", "hospital")).redact_batch(spaced)["found"].is_not_null()
    return by_rule | pl.Series(
        [bool(_IN_A_FILE_NAME.search(name)) or _has_a_name(name) for name in names], dtype=pl.Boolean
    )


def _has_a_name(file_name: str) -> bool:
    """dana_whitlock, DanaWhitlock or Smith-John."""
    parts = [part.title() for part in re.findall("[A-Z]?[a-z]+|[A-Z]+", re.sub(r"\.\w{1,8}$", "", file_name))]
    return any(
        (
            first in GIVEN
            and (second in SURNAMES or (len(second) > 3 and not in_dictionary(second) and second.lower() not in COMMON))
        )
        or (first in SURNAMES and second in GIVEN)
        for first, second in pairwise(parts)
    )
