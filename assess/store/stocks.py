"""Defining and finding stocks."""

import re
from dataclasses import asdict, dataclass, replace

import pyarrow as pa
import sqlalchemy as sa

from assess.store.descriptions import codes_matching
from assess.store.schema import metadata
from assess.store.schema.biology import parameter
from assess.store.schema.catalog import stock, stock_alias, stock_area, stock_description, stock_survey
from assess.store.schema.results import estimate
from assess.support.errors import AssessError, NotFound, choices
from assess.support.text import some
from assess.vocabulary.units import conversion

_NOT_AN_ALIAS = stock.c.code.not_in(sa.select(stock_alias.c.alias))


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


def check_code(code: str) -> None:
    if not code.strip() or code != code.strip() or re.search(r"[\x00-\x1f]", code):
        raise AssessError(f"{code!r} cannot be a stock code. Use a short name such as baltic-cod.")


def _check(new: Stock) -> None:
    check_code(new.code)
    if new.length_unit not in ("mm", "cm"):
        raise AssessError(f"The length unit must be mm or cm, not {new.length_unit!r}.")
    if not 1 <= new.season_start <= 12:
        raise AssessError(f"The season must start in a month from 1 to 12, not {new.season_start}.")
    if any(code is not None and not 0 < code < 2**31 for code in (new.aphia_id, new.tsn)):
        raise AssessError("An AphiaID or TSN is a positive whole number of at most nine digits.")


def add_stock(connection: sa.Connection, new: Stock) -> Stock:
    """Adding the same definition again changes nothing. A stock that past assessments created is filled in."""
    _check(new)
    new = replace(new, surveys=tuple(sorted(set(new.surveys))), areas=tuple(sorted(set(new.areas))))
    existing = find_stock(connection, new.code)
    if existing and existing.code != new.code:
        raise AssessError(f"{new.code!r} is an alias of the stock {existing.code}. Choose another code.")
    if existing and replace(existing, id=0) == new:
        return existing
    if existing and not _only_named(connection, existing):
        raise AssessError(f"The stock {new.code!r} exists with another definition; see `assess stock list`.")
    columns = {name: value for name, value in asdict(new).items() if name not in ("id", "surveys", "areas")}
    saving = stock.update().where(stock.c.id == existing.id) if existing else stock.insert()
    stock_id = connection.execute(saving.values(columns).returning(stock.c.id)).scalar_one()
    for survey in new.surveys:
        connection.execute(stock_survey.insert(), {"stock_id": stock_id, "survey": survey})
    for area in new.areas:
        connection.execute(stock_area.insert(), {"stock_id": stock_id, "area": area})
    return replace(new, id=stock_id)


def _only_named(connection: sa.Connection, existing: Stock) -> bool:
    assessed = connection.scalar(sa.select(sa.exists().where(estimate.c.stock_id == existing.id)))
    bare = existing == Stock(existing.code, id=existing.id)
    return bare and bool(assessed) and holds_only_past_assessments(connection, existing.id)


def holds_only_past_assessments(connection: sa.Connection, stock_id: int) -> bool:
    others = [
        table
        for table in metadata.sorted_tables
        if "stock_id" in table.c and table not in (estimate, stock_alias, stock_description)
    ]
    picks = sa.exists().where(stock.c.id == stock_id, stock.c.aphia_id.is_not(None) | stock.c.tsn.is_not(None))
    signs = [picks, *(sa.exists().where(table.c.stock_id == stock_id) for table in others)]
    return not connection.scalar(sa.select(sa.or_(*signs)))


def with_stock_ids(connection: sa.Connection, rows: pa.Table) -> pa.Table:
    """Swaps the column `stock` for `stock_id`. Every code gets a stock of its own, even one that is an alias."""
    codes = rows["stock"].to_pylist()
    ids = {row.code: row.id for row in connection.execute(sa.select(stock.c.code, stock.c.id))}
    for code in sorted(set(codes) - ids.keys()):
        check_code(code)
        bare = {name: value for name, value in asdict(Stock(code)).items() if name in stock.c and name != "id"}
        ids[code] = connection.execute(stock.insert().returning(stock.c.id), bare).scalar_one()
    return rows.drop_columns("stock").append_column("stock_id", pa.array([ids[code] for code in codes], pa.int64()))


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
    return _stocks_where(connection, _NOT_AN_ALIAS)


def find_stock(connection: sa.Connection, code: str) -> Stock | None:
    aliased = sa.select(stock_alias.c.stock_id).where(stock_alias.c.alias == code).scalar_subquery()
    return next(
        iter(_stocks_where(connection, _NOT_AN_ALIAS & ((stock.c.code == code) | (stock.c.id == aliased)))), None
    )


def get_stock(connection: sa.Connection, code: str) -> Stock:
    if not isinstance(code, str | int):
        raise AssessError(f"A stock is named by one code, and {code!r} is not one. Ask for one stock at a time.")
    if found := find_stock(connection, code):
        return found
    if (named := sorted(codes_matching(connection, search=code))) and code.strip():
        remedy = "Give its code" if len(named) == 1 else "Give one of their codes"
        raise NotFound(f"There is no stock {code!r}, but those words describe {some(named, 12)}. {remedy}.")
    known = choices(code, connection.scalars(sa.select(stock.c.code)))
    raise NotFound(f"There is no stock {code!r}. {known} Define one with `assess stock add`.")


def stocks_with_parameters(connection: sa.Connection) -> set[int]:
    return set(connection.scalars(sa.select(parameter.c.stock_id).distinct()))
