"""The embedded server's check of a form before the page saves it: the same check that a pull makes."""

import json
from typing import Annotated, Any
from uuid import UUID

from argilla_server.api.policies.v1 import RecordPolicy, authorize
from argilla_server.database import get_async_db
from argilla_server.models import Record
from argilla_server.security import auth
from fastapi import APIRouter, Body, Depends, Security
from sqlalchemy.orm import selectinload

from medcurate.curate.review.outcomes import refusal
from medcurate.curate.review.wording import wording
from medcurate.store.review.reviews import Item

router = APIRouter()


@router.post("/medcurate/records/{record_id}/check")
async def check(
    record_id: UUID,
    answer: Annotated[dict[str, str], Body()],
    db: Annotated[Any, Depends(get_async_db)],
    user: Annotated[Any, Security(auth.get_current_user)],
) -> dict[str, str | None]:
    """The `refusal`, in the language of the form, or null."""
    record = await Record.get_or_raise(db, record_id, options=[selectinload(Record.dataset)])
    await authorize(user, RecordPolicy.get(record))
    if not (form := json.loads((record.metadata_ or {}).get("_form", "null"))):
        return {"refusal": None}
    if form["ruled"]:
        return {"refusal": wording(form["language"])["notices"]["ruled"]}
    item = Item("", "", form["form"], "quality", form["language"], form["content"])
    refused = refusal(item, answer) if item.form in ("quality", "identifier") else None
    return {"refusal": refused.worded(item.language) if refused else None}
