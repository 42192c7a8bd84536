"""Record ids and file names, which exports carry beside the text."""

import re
from collections.abc import Iterator
from itertools import pairwise

import polars as pl

from medcurate.store.db.database import Database
from medcurate.store.ledger.aliases import alias_files, alias_ids, file_names
from medcurate.store.records import text_lists

from .engine.words import words
from .redactor import Redactor
from .terms import is_a_word

# An e-mail address, a phone or resident number, a US social security number, or a labelled record number.
_PERSONAL = (
    r"[^\s@]+@\S+\.[A-Za-z]+|(?:\+?86[ -]?)?1[3-9][0-9](?:[0-9]{8}|[ -][0-9]{4}[ -][0-9]{4})"
    r"|(?:\+?1[ .-]?)?(?:\([2-9][0-9]{2}\) ?|[2-9][0-9]{2}[ .-])[0-9]{3}[ .-][0-9]{4}|0[0-9]{2,3}-[2-9][0-9]{6,7}"
    r"|\+[0-9](?:[ -]?[0-9]){8,14}|[0-9]{6}(?:19|20)[0-9]{2}[01][0-9][0-3][0-9]{4}[0-9Xx]"
    r"|[0-9]{3}-[0-9]{2}-[0-9]{4}|(?:MRN|mrn|住院号|门诊号|病案号)[ _:#-]?[0-9]{4,}"
)
# Alone or as a part, as in visit_13712345671, but not as a stretch of a hash. Python and RE2 both read this.
_HOLDS_ONE = rf"(?:^|[^0-9A-Za-z]|^[A-Za-z]*[G-Zg-z][A-Za-z]*)(?:{_PERSONAL})(?:$|[^0-9A-Za-z])"


def withhold_labels(db: Database, *, every_id: bool) -> Iterator[str]:
    """Give aliases to the ids and files that identify someone, and say so."""
    if count := alias_ids(db, "" if every_id else _HOLDS_ONE):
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
    # Its Chinese alone: a data set's Latin name reads like a person's, and has no sentence around it to tell.
    spaced = pl.DataFrame({"texts": text_lists([[re.sub(r"[_/\\A-Za-z.]+", " ", name)] for name in names])})
    by_rule = Redactor(("name", "hospital")).redact_batch(spaced)["found"].is_not_null()
    return by_rule | pl.Series(
        [bool(re.search(_HOLDS_ONE, name)) or _has_a_name(name) for name in names], dtype=pl.Boolean
    )


def _has_a_name(file_name: str) -> bool:
    """dana_whitlock, DanaWhitlock or Smith-John."""
    parts = [part.title() for part in re.findall("[A-Z]?[a-z]+|[A-Z]+", re.sub(r"\.\w{1,8}$", "", file_name))]
    given, surnames = words("given"), words("surnames")
    return any(
        (first in given and (second in surnames or (len(second) > 3 and not is_a_word(second))))
        or (first in surnames and second in given)
        or (first.lower() in ("dr", "mr", "mrs", "ms") and len(second) > 2 and not is_a_word(second))
        for first, second in pairwise(parts)
    )
