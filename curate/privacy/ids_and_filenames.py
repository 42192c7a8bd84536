"""Record ids, file names and generators, which exports carry beside the text."""

import re
from collections.abc import Iterator, Sequence
from itertools import compress, pairwise
from typing import Literal

import polars as pl

from medcurate.store.db.database import Database
from medcurate.store.ledger import aliases
from medcurate.store.records import text_lists

from .engine.folding import fold, fold_all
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
# Models, and sizes of them, that read like people's names.
_MODELS = r"(?i)\b(?:claude|sonnet|opus|haiku|gemma|kimi|hermes|ernie|bard)\b|通义千问|讯飞星火|文心一言|智谱清言"
# A few words and no more: a title or a random string would read like a name too often.
_FEW_WORDS = r"^(?: ?(?:[A-Z][a-z]+|[a-z]{2,}|[A-Z]{2,})\b| ?[A-Z][a-z]+[A-Z][a-z]+\b){1,4}$"


def withhold_labels(db: Database, ids: Literal["check", "replace", "keep"]) -> Iterator[str]:
    """Give aliases to the generators, ids and files that identify someone, and say so."""
    if writers := personal_generators(aliases.generator_names(db)):
        aliases.alias_generators(db, writers)
        yield (
            f"privacy: replaced {len(writers):,} generators that name a person. To match them: SELECT * FROM aliases"
        )
    if ids != "keep":
        own = aliases.own_ids(db)
        if count := aliases.alias_ids(db, own if ids == "replace" else own.filter(personal_ids(own["id"]))):
            why = " that look like names, phone numbers, e-mail addresses or personal numbers" * (ids == "check")
            yield f"privacy: replaced {count:,} record ids{why}. To match them: SELECT * FROM aliases"
        files = aliases.file_names(db)
        if sources := files.filter(identifying(files["name"].to_list()))["source"].to_list():
            aliases.alias_files(db, sources)
            yield (
                f"privacy: withheld {len(sources):,} file names with identifiers. To match them: SELECT * FROM aliases"
            )
    aliases.note_screened(db)


def personal_ids(ids: pl.Series) -> pl.Series:
    """For each id, whether it holds a personal number or a person's name. Of millions, few differ in words."""
    folded = fold_all(ids)
    stems = (
        folded.str.replace_all("_", " ")
        .str.replace_all(_MODELS, " ")
        .str.replace_all(r"\b[0-9a-f]{8,}\b|\P{L}+", " ")
        .str.strip_chars()
    )
    distinct = stems.unique()
    chinese = distinct.str.contains(r"\p{Han}") & (distinct.str.len_chars() <= 24)
    worded = distinct.filter(chinese | distinct.str.contains(_FEW_WORDS) & distinct.str.contains("[g-zG-Z]"))
    return folded.str.contains(_HOLDS_ONE) | stems.is_in(worded.filter(identifying(worded.to_list())).implode())


def personal_generators(names: Sequence[str]) -> list[str]:
    """Those that name a person and not a model. The dates and long numbers in a model's name are its version."""
    if not names:
        return []
    rests = [re.sub(_MODELS, " ", fold(name).replace("_", "-")) for name in names]
    personal = []
    for rest, spans, named in zip(rests, Redactor().find_all(rests), identifying(rests), strict=True):
        types = {span.type for span in spans} - {"date", "id"}
        is_a_model = re.fullmatch(r"(?:openai|anthropic|local):.*|[\w.-]+/[\w. -]+", rest)
        personal.append(bool(types & {"email", "phone"} if is_a_model else types or named))
    return list(compress(names, personal))


def identifying(names: list[str]) -> pl.Series:
    """For each id or file name, whether it holds a person, a hospital or a personal number."""
    names = [fold(name) for name in names]
    found = pl.Series([bool(re.search(_HOLDS_ONE, name)) or _has_a_name(name) for name in names], dtype=pl.Boolean)
    if all(map(str.isascii, names)):
        return found
    # Its Chinese alone: a data set's Latin name reads like a person's, and has no sentence around it to tell.
    spaced = pl.DataFrame({"texts": text_lists([[re.sub(r"[_/\\A-Za-z.]+", " ", name)] for name in names])})
    return found | Redactor(("name", "hospital")).redact_batch(spaced)["found"].is_not_null()


def _has_a_name(file_name: str) -> bool:
    """dana_whitlock, DanaWhitlock or Smith-John."""
    written = re.findall("[A-Z]?[a-z]+|[A-Z]+", re.sub(r"\.\w{1,8}$", "", file_name))
    parts = [part if part in ("MS", "MR", "DR") else part.title() for part in written]  # Those are medicine's.
    given, surnames = words("given"), words("surnames")
    return any(
        (first in given and (second in surnames or (len(second) > 3 and not is_a_word(second))))
        or (first in surnames and second in given)
        or (first in ("Dr", "Mr", "Mrs", "Ms") and len(second) > 2 and not is_a_word(second))
        for first, second in pairwise(parts)
    )
