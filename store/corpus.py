"""The workspace as users of the Python API see it."""

from collections.abc import Iterable
from typing import Any, Literal, get_args

import duckdb
import polars as pl

from .base.errors import UsageError, did_you_mean
from .db.database import Database
from .db.user_sql import bad_query, check_query
from .ledger import sources
from .queries.delivery.conditions import meeting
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

        `where` is a SQL condition on the view `standings`, and on `file`, `text`, `question`, `answer` and `meta`.
        """
        for status in set(statuses) - set(STATUSES):
            raise UsageError(f"There is no status '{status}'. {did_you_mean(status, STATUSES)}")
        query = """
            SELECT seq, digest, size, kind, lang, status, score FROM standings
            WHERE status IN (SELECT unnest(?)) ORDER BY seq
        """
        records = Selection(self, self.frame(query, [list(statuses or ["kept"])]))
        return records if where == "true" else records.only(meeting(self, where))

    def status(self) -> Funnel:
        return funnel(self)

    def explain(self, record_id: str) -> Story:
        return story(self, record_id)

    def sql(self, query: str) -> list[dict[str, Any]]:
        """The rows of one SELECT. A second column named `a` becomes `a_1`."""
        check_query(query)
        try:
            return self.objects(query)
        except duckdb.ConnectionException:
            raise
        except duckdb.Error as error:
            raise bad_query(error) from error
