"""A search engine for Argilla that reads Argilla's own SQLite tables, in place of Elasticsearch.

A queue holds thousands of records at most, so they are filtered in memory.
"""

import json
from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import Any, Self

import xxhash
from argilla_server.database import AsyncSessionLocal
from argilla_server.errors.future import UnprocessableEntityError
from argilla_server.models import Question, Record, Response, Suggestion
from argilla_server.search_engine import base
from sqlalchemy import literal_column, select

SHUFFLED_TOGETHER = 10


@dataclass
class _Row:
    place: int
    record: Any
    responses: list[Any]
    suggestions: dict[str, Any]

    def values(self, scope: Any) -> list[Any]:
        """What a filter or an order with this scope looks at."""
        if isinstance(scope, base.RecordFilterScope):
            found = [getattr(self.record, scope.property)]
        elif isinstance(scope, base.MetadataFilterScope):
            found = [(self.record.metadata_ or {}).get(scope.metadata_property)]
        elif isinstance(scope, base.SuggestionFilterScope):
            found = [getattr(self.suggestions.get(scope.question), scope.property, None)]
        else:
            own = [each for each in self.responses if scope.user is None or each.user_id == scope.user.id]
            if scope.question:
                found = [(each.answers or {}).get(scope.question, {}).get("value") for each in own]
            else:
                found = [each.status for each in own] or ["pending"]
        return [one for value in found for one in (value if isinstance(value, list) else [value]) if one is not None]

    def passes(self, test: Any) -> bool:
        if isinstance(test, base.AndFilter):
            return all(map(self.passes, test.filters))
        if isinstance(test, base.TermsFilter):
            return any(str(value) in map(str, test.values) for value in self.values(test.scope))
        return any(
            (test.ge is None or value >= test.ge) and (test.le is None or value <= test.le)
            for value in self.values(test.scope)
        )

    def mentions(self, query: Any) -> bool:
        fields = self.record.fields
        text = json.dumps(fields.get(query.field) if query.field else list(fields.values()), ensure_ascii=False)
        return all(word in text.casefold() for word in query.q.casefold().split())


async def _fetch(query: Any) -> list[Any]:
    async with AsyncSessionLocal() as db:
        return list(await db.execute(query))


async def _rows(dataset_id: Any, *, with_text: bool = False) -> list[_Row]:
    own = Record.dataset_id == dataset_id
    columns = [Record.id, Record.external_id, Record.status, Record.metadata_, Record.inserted_at, Record.updated_at]
    records = select(*columns, *([Record.fields] if with_text else [])).where(own).order_by(literal_column("rowid"))
    given = select(Response.record_id, Response.user_id, Response.status, Response.values.label("answers"))
    offered = select(Suggestion.record_id, Question.name, Suggestion.score, Suggestion.agent, Suggestion.type)
    responses, suggestions = defaultdict[Any, list[Any]](list), defaultdict[Any, dict[str, Any]](dict)
    for response in await _fetch(given.join(Record).where(own)):
        responses[response.record_id].append(response)
    for suggestion in await _fetch(offered.join(Question).where(Question.dataset_id == dataset_id)):
        suggestions[suggestion.record_id][suggestion.name] = suggestion
    found = await _fetch(records)
    return [_Row(place, record, responses[record.id], suggestions[record.id]) for place, record in enumerate(found)]


def _tally(statuses: list[Any]) -> dict[str, int]:
    return {"total": len(statuses), **Counter(str(status) for (status,) in statuses)}


class SQLiteSearch:
    """Has the methods of Argilla's SearchEngine."""

    @classmethod
    async def new_instance(cls) -> Self:
        return cls()

    async def _nothing_to_index(self, *arguments: Any, **named: Any) -> None:
        """The tables are the index."""

    close = create_index = delete_index = index_records = delete_records = partial_record_update = _nothing_to_index
    update_record_response = delete_record_response = configure_metadata_property = _nothing_to_index
    update_record_suggestion = delete_record_suggestion = configure_index_vectors = _nothing_to_index

    async def ping(self) -> bool:
        return True

    async def info(self) -> dict[str, str]:
        return {"name": "sqlite"}

    async def get_dataset_progress(self, dataset: Any) -> dict[str, int]:
        return _tally(await _fetch(select(Record.status).where(Record.dataset_id == dataset.id)))

    async def get_dataset_user_progress(self, dataset: Any, user: Any) -> dict[str, int]:
        own = select(Response.status).join(Record).where(Record.dataset_id == dataset.id, Response.user_id == user.id)
        return _tally(await _fetch(own))

    async def search(
        self,
        dataset: Any,
        query: Any = None,
        filter: Any = None,
        sort: list[Any] | None = None,
        offset: int = 0,
        limit: int = 100,
        user_id: Any = None,
    ) -> Any:
        query = base.TextQuery(q=query) if isinstance(query, str) else query
        rows = await _rows(dataset.id, with_text=query is not None)
        rows = [row for row in rows if (filter is None or row.passes(filter)) and (not query or row.mentions(query))]
        if user_id and not sort:
            # The most informative still come first, but two reviewers at work seldom have the same record open.
            rows.sort(
                key=lambda row: (
                    row.place // SHUFFLED_TOGETHER,
                    xxhash.xxh64_intdigest(f"{user_id}{row.record.id}".encode()),
                )
            )
        for order in reversed(sort or []):
            rows.sort(key=lambda row: row.values(order.scope)[:1], reverse=order.order == "desc")
        items = [base.SearchResponseItem(record_id=row.record.id) for row in rows[offset : offset + limit]]
        return base.SearchResponses(items=items, total=len(rows))

    async def compute_metrics_for(self, metadata_property: Any) -> Any:
        scope = base.MetadataFilterScope(metadata_property.name)
        values = [value for row in await _rows(metadata_property.dataset_id) for value in row.values(scope)]
        if metadata_property.type == "terms":
            counts = [{"term": str(term), "count": count} for term, count in Counter(values).most_common()]
            return base.TermsMetrics(total=len(values), values=counts)
        metrics = base.IntegerMetadataMetrics if metadata_property.type == "integer" else base.FloatMetadataMetrics
        return metrics(min=min(values, default=None), max=max(values, default=None))

    async def similarity_search(self, **arguments: Any) -> Any:
        raise UnprocessableEntityError("This server has no search by vector.")
