"""Defining and finding stocks."""

import re
from dataclasses import asdict, dataclass, replace

import sqlalchemy as sa

from assess.errors import AssessError, choices
from assess.store.schema.catalog import stock, stock_alias, stock_area, stock_survey
from assess.units import conversion


@dataclass(frozen=True)
class Stock:
    code: str
    species: str | None = None
    aphia_id: int | None = None
    tsn: int | None = None
    length_unit: str = "cm"
    length_type: str | None = None
    season_start: int = 1
    surveys: tuple[str, ...] = ()
    areas: tuple[str, ...] = ()
    id: int = 0

    @property
    def mm_per_unit(self) -> float:
        return conversion(self.length_unit, "mm")


def _check(new: Stock) -> None:
    if not new.code.strip() or new.code != new.code.strip() or re.search(r"[\x00-\x1f]", new.code):
        raise AssessError(f"{new.code!r} cannot be a stock code. Use a short name such as baltic-cod.")
    if new.length_unit not in ("mm", "cm"):
        raise AssessError(f"The length unit must be mm or cm, not {new.length_unit!r}.")
    if not 1 <= new.season_start <= 12:
        raise AssessError(f"The season must start in a month from 1 to 12, not {new.season_start}.")
    if any(code is not None and not 0 < code < 2**31 for code in (new.aphia_id, new.tsn)):
        raise AssessError("An AphiaID or TSN is a positive whole number of at most nine digits.")


def add_stock(connection: sa.Connection, new: Stock) -> Stock:
    """Adding the same definition again changes nothing."""
    _check(new)
    new = replace(new, surveys=tuple(sorted(set(new.surveys))), areas=tuple(sorted(set(new.areas))))
    if existing := find_stock(connection, new.code):
        if replace(existing, id=0) != new:
            raise AssessError(f"The stock {new.code!r} exists with another definition; see `assess stock list`.")
        return existing
    columns = {name: value for name, value in asdict(new).items() if name not in ("id", "surveys", "areas")}
    stock_id = connection.execute(stock.insert().returning(stock.c.id), columns).scalar_one()
    for survey in new.surveys:
        connection.execute(stock_survey.insert(), {"stock_id": stock_id, "survey": survey})
    for area in new.areas:
        connection.execute(stock_area.insert(), {"stock_id": stock_id, "area": area})
    return replace(new, id=stock_id)


def _stocks_where(connection: sa.Connection, condition: sa.ColumnElement[bool]) -> list[Stock]:
    def listed(column: sa.Column[str]) -> dict[int, list[str]]:
        found: dict[int, list[str]] = {}
        for stock_id, value in connection.execute(sa.select(stock.c.id, column).join(column.table).where(condition)):
            found.setdefault(stock_id, []).append(value)
        return found

    surveys, areas = listed(stock_survey.c.survey), listed(stock_area.c.area)
    return [
        Stock(**row, surveys=tuple(sorted(surveys.get(row["id"], ()))), areas=tuple(sorted(areas.get(row["id"], ()))))
        for row in connection.execute(sa.select(stock).where(condition).order_by(stock.c.code)).mappings()
    ]


def all_stocks(connection: sa.Connection) -> list[Stock]:
    return _stocks_where(connection, sa.true())


def find_stock(connection: sa.Connection, code: str) -> Stock | None:
    aliased = sa.select(stock_alias.c.stock_id).where(stock_alias.c.alias == code).scalar_subquery()
    return next(iter(_stocks_where(connection, (stock.c.code == code) | (stock.c.id == aliased))), None)


def get_stock(connection: sa.Connection, code: str) -> Stock:
    if found := find_stock(connection, code):
        return found
    known = choices(code, connection.scalars(sa.select(stock.c.code)))
    raise AssessError(f"There is no stock {code!r}. {known} Define one with `assess stock add`.")
