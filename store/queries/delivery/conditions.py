"""A user's SQL condition on records: what it may name, and which records meet it."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated

import duckdb
import polars as pl
from pydantic import AfterValidator

from medcurate.store.base.errors import UsageError
from medcurate.store.columns import ANSWER_ROLES, QUESTION_ROLES
from medcurate.store.db import migrations
from medcurate.store.db.database import Database
from medcurate.store.db.user_sql import check_expression, words_of
from medcurate.store.records import NEW_RECORDS

STANDINGS = "SELECT s.*, f.name AS file FROM standings s JOIN sources f USING (source)"
VERSIONS = """
    SELECT seq, digest, roles, texts, meta FROM records UNION ALL SELECT seq, digest, roles, texts, meta FROM revisions
    UNION ALL SELECT seq, digest, roles, texts, meta FROM withdrawn_records
"""
BATCH_COLUMNS = "id, file, kind, lang, generator, text, question, answer and meta"
_COLUMNS = f"the columns of the view 'standings', and {BATCH_COLUMNS.removeprefix('id, ')}"
_NEEDS_TEXT = {"text", "question", "answer", "meta"}


def _said_by(roles: tuple[str, ...]) -> str:
    return f"coalesce(array_to_string(list_where(texts, [r IN {roles!r} FOR r IN roles]), chr(10)), '')"


_TEXTS = f"""
    array_to_string(texts, chr(10)) AS text, {_said_by(QUESTION_ROLES)} AS question,
    {_said_by(ANSWER_ROLES)} AS answer, meta::JSON AS meta
"""


def _checked(condition: str) -> str:
    try:
        check_expression(condition or "true")
    except UsageError as error:
        raise ValueError(str(error)) from error
    return condition


Condition = Annotated[str, AfterValidator(_checked)]
"""The type of an option that holds a SQL condition."""


def meeting(db: Database, condition: str, rows: str = STANDINGS) -> pl.Series:
    """The seqs of those of the `rows` that meet the condition."""
    with _explained(_COLUMNS):
        return db.frame(_query(condition, rows))["seq"]


def check_condition(condition: str) -> None:
    """Refuse a condition that no workspace could answer."""
    with _explained(_COLUMNS), duckdb.connect(config={"autoload_known_extensions": False}) as empty:
        migrations.migrate(empty)
        empty.execute(_query(condition, STANDINGS))


def _query(condition: str, rows: str) -> str:
    check_expression(condition)
    if _NEEDS_TEXT.intersection(words_of(condition)):
        rows = f"SELECT s.*, {_TEXTS} FROM ({VERSIONS}) v JOIN ({rows}) s USING (seq, digest)"
    return f"SELECT DISTINCT seq FROM ({rows}) standings WHERE ({condition}\n)"


def rows_meeting(condition: str, batch: pl.DataFrame | None = None) -> pl.Series:
    """Whether each record of a batch meets a condition that sees that record alone. Without a batch, only a check."""
    check_expression(condition)
    if batch is None:
        batch = pl.DataFrame(schema={**NEW_RECORDS, "source": pl.String, "lang": pl.String})
    given = batch.select("id", "kind", "lang", "generator", "roles", "texts", "meta", file="source")
    query = f"""
        SELECT place FROM (SELECT * EXCLUDE (roles, texts, meta), {_TEXTS} FROM batch) WHERE ({condition}\n)
    """
    with _explained(BATCH_COLUMNS), duckdb.connect(config={"enable_external_access": False}) as scratch:
        scratch.register("batch", given.with_row_index("place").to_arrow())
        places = pl.DataFrame(scratch.sql(query).to_arrow_table())["place"]
    return pl.int_range(batch.height, dtype=pl.UInt32, eager=True).is_in(places.implode())


@contextmanager
def _explained(columns: str) -> Iterator[None]:
    try:
        yield
    except duckdb.InterruptException:
        raise
    except duckdb.Error as error:
        problem = str(error).partition("\n")[0]
        raise UsageError(f"The condition failed: {problem}\nIt can name {columns}.") from error
