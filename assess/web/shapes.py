"""The JSON API's rows, made from the public tables. Its OpenAPI description follows from them."""

from datetime import UTC, datetime
from functools import cache
from typing import Annotated, Any, Generic, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, create_model

from assess.views.table import Table

_Time = Annotated[datetime, AfterValidator(lambda moment: moment.replace(tzinfo=UTC))]
_IN_JSON: dict[Any, Any] = {datetime: _Time, datetime | None: _Time | None}
Item = TypeVar("Item")


class Shape(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Paged(Shape, Generic[Item]):
    items: list[Item]
    total: int
    """Rows on all pages."""
    page: int
    next: str | None
    """The path of the next page; null on the last."""


class Problem(Shape):
    detail: str
    """The cause and the remedy."""


@cache
def row_of(table: Table) -> Any:
    fields: dict[str, Any] = {
        name: (_IN_JSON.get(column.type, column.type), Field(description=column.description or None))
        for name, column in table.columns.items()
    }
    return create_model(table.name, **fields)


def page_of(table: Table) -> Any:
    return Paged[row_of(table)]  # type: ignore[misc]
