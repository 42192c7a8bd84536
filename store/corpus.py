"""The workspace as users of the Python API see it."""

from collections.abc import Iterable
from typing import Any, Literal, get_args

import duckdb
import polars as pl

from .base.errors import UsageError, did_you_mean
from .db.database import Database
from .ledger import sources
from .queries.explain import Story, story
from .queries.funnel import Funnel, funnel
from .records import Record, to_frame
from .selection import Selection

Status = Literal["kept", "dropped", "review", "failed", "pending"]
STATUSES: tuple[Status, ...] = get_args(Status)


class Corpus(Database):
    """A workspace: records, and every decision about them."""

    def add(self, records: Iterable[Record], source: str = "python") -> int:
        """Store records under a source name, after any that it has, and return how many they were."""
        frame = to_frame(records)
        with self.transaction():
            number = sources.find_source(self, source) or sources.begin_source(self, source)
            rows = pl.int_range(1, pl.len() + 1) + sources.last_row(self, number)
            sources.append(self, number, frame.with_columns(row=rows))
            sources.finish_source(self, number)
        return frame.height

    def select(self, *statuses: Status, where: str = "true") -> Selection:
        """Records at their current text, in input order: the kept ones, unless statuses are given.

        `where` is a SQL condition on the view `standings`.
        """
        for status in set(statuses) - set(STATUSES):
            raise UsageError(f"There is no status '{status}'. {did_you_mean(status, STATUSES)}")
        query = f"""
            SELECT seq, digest, size, kind, lang, status, score FROM standings
            WHERE status IN (SELECT unnest(?)) AND ({where}\n) ORDER BY seq
        """
        _check_reads_only(query)
        try:
            return Selection(self, self.frame(query, [list(statuses or ["kept"])]))
        except duckdb.Error as error:
            raise _bad_query(error) from error

    def status(self) -> Funnel:
        return funnel(self)

    def explain(self, record_id: str) -> Story:
        return story(self, record_id)

    def sql(self, query: str) -> list[dict[str, Any]]:
        """The rows of one SELECT."""
        _check_reads_only(query)
        try:
            return self.objects(query)
        except duckdb.Error as error:
            raise _bad_query(error) from error


def _check_reads_only(query: str) -> None:
    try:
        statements = duckdb.extract_statements(query)
    except duckdb.Error as error:
        raise _bad_query(error) from error
    if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
        raise UsageError("SQL is read-only here: give one SELECT, for example 'SELECT * FROM decisions LIMIT 10'.")


def _bad_query(error: duckdb.Error) -> UsageError:
    return UsageError(f"The query failed: {error}\n'SHOW TABLES' lists the tables and views.")
