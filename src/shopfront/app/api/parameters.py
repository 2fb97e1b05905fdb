"""Path, query and header parameters that several routes have."""

from typing import Annotated, Literal

from fastapi import Header, Path, Query

Format = Literal["json", "csv", "xlsx", "svg"]

JobId = Annotated[str, Path(alias="id", description="The job's id.")]
StudyId = Annotated[str, Path(alias="id", description="The study's id.")]
PointNumber = Annotated[int, Path(alias="n", description="The point's id, from 1. Stable once the job has ended.")]
Cursor = Annotated[str | None, Query(description="The `next_cursor` of the page before.")]
PageSize = Annotated[int, Query(ge=1, le=500, description="The most items on a page.")]
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        min_length=1,
        max_length=255,
        description="Your own name for this submission. A retry with the same one gets the first reply's id.",
    ),
]
