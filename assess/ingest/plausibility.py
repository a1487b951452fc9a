"""Warnings about values that could be right, but probably are not. Nothing here changes what is loaded."""

import re

import numpy as np
import pandas as pd

from assess.ingest.columns import SCALE, read_header
from assess.ingest.dates import ORDERS, standard_date
from assess.ingest.fields import JOINING_CODE, NUMBER, TEXT
from assess.ingest.numbers import is_number
from assess.ingest.rows import Rows
from assess.ingest.table import Cells
from assess.ingest.vocabulary import COLUMN_NAMES, SPECIES_COLUMNS
from assess.store.loads import latest_change
from assess.store.queries import query
from assess.store.stocks import Stock
from assess.vocabulary.finding import Remedy

LONGEST_FISH_MM = 20_000
OUTLIER_RATIO = 3
"""Times the length that nine tenths of the file's animals do not exceed."""
UNIT_SLIP_RATIO = 5
"""Half of the tenfold step between mm and cm."""
_MISSING_MARKERS = (-99, -999, -9999)
_SPECIES_KEYS = {read_header(name).key for name in SPECIES_COLUMNS}


def warn_of_any_table(rows: Rows, stocks: "pd.Series[str] | None") -> None:
    """`stocks` is each row's stock code, if the kind has stocks."""
    for field in rows.fields:
        if rows.has(field.name) and field.type is NUMBER:
            remedy = Remedy("If that number marks a missing value, empty it.", "recode", f"{field.name}:NUMBER=")
            rows.warn(
                rows[field.name].isin(_MISSING_MARKERS),
                "missing-marker",
                f"The {field.name} is -99, -999 or -9999",
                remedy,
            )
        elif (
            rows.has(field.name)
            and field.type in (TEXT, JOINING_CODE)
            and field.name not in ("stock", "name", "quantity", "unit", "kind")
        ):
            _warn_of_codes(rows, field.name)
    _warn_of_scale_in_title(rows)
    undated = any(field.name == "date" for field in rows.fields) and not rows.has("date") and not rows.has("start")
    for header, cells in rows.unused.items():
        key = read_header(str(header)).key
        if key in ("unit", *COLUMN_NAMES["unit"]):
            rows.notes.warn(
                "unit-not-applied",
                f"The column {header} was not used, so its units were not applied.",
                Remedy(option="map"),
            )
        elif stocks is not None and key in _SPECIES_KEYS:
            _warn_of_second_species(rows, str(header), cells, stocks)
        elif undated and header and all(map(_is_day, cells.head(50))):
            rows.notes.note(
                "unused-dates",
                f"{header} holds dates.",
                Remedy("If they are those of the rows, say so.", "map", f"date={header}"),
            )


def _warn_of_scale_in_title(rows: Rows) -> None:
    scale = re.search(rf"(?:\bin |\ben |\bem |[(x\u00d7] ?)(?:{SCALE}|tonnes|toneladas)\b", rows.table.title, re.I)
    if scale and not any(field.name.endswith("_unit") and rows.has(field.name) for field in rows.fields):
        rows.notes.warn(
            "title-unit",
            f"The title says {scale[0].lstrip('(')!r}, which was not applied. A unit counts in a column's "
            "header, as in Count (thousands), or in a row under the header.",
        )


def _warn_of_codes(rows: Rows, name: str) -> None:
    alike: dict[str, list[str]] = {}
    for code in rows[name].dropna().unique():
        alike.setdefault(code.lower().rstrip("."), []).append(code)
    if twins := next((codes for codes in alike.values() if len(codes) > 1), None):
        rows.notes.warn(
            "twin-codes",
            f"The {name} codes {twins[0]!r} and {twins[1]!r} look like one, but were kept apart.",
            Remedy("You can join them.", "recode", f"{name}:{twins[1]}={twins[0]}"),
        )
    if len(alike) > 1 and (totals := alike.get("total")):
        rows.warn(
            rows[name].isin(totals),
            "total-row",
            f"The {name} is {totals[0]!r}",
            Remedy("If it sums other rows, they count twice."),
        )


def _is_day(text: str) -> bool:
    return len(text) >= 6 and not is_number(text) and any(standard_date(text, order) for order in ORDERS)


def _warn_of_second_species(rows: Rows, header: str, species: "pd.Series[str]", stocks: "pd.Series[str]") -> None:
    for code, names in species[species != ""].groupby(stocks):
        main = names.value_counts().index[0]
        other = names.str.lower() != str(main).lower()
        listed = ", ".join(map(repr, names[other].unique()[:5]))
        unnamed = ", and add an empty value for the rows that name none" * bool((species == "").any())
        remedy = Remedy(
            f"All were loaded as {code}. To keep one species, choose its rows{unnamed}.", "where", f"{header}={main}"
        )
        rows.warn(other, "second-species", f"{header} is not {main!r} but {listed}", remedy)


def warn_of_lengths(rows: Rows, length_mm: "pd.Series[float]", count: "pd.Series[float]") -> None:
    stocks = rows.stocks()
    animals = pd.DataFrame({"length": length_mm, "count": count, "stock": stocks.map(lambda stock: stock.code)})
    for _, group in animals[animals["count"] > 0].groupby("stock"):
        stock: Stock = stocks[group.index[0]]
        ordered = group.sort_values("length")
        share = ordered["count"].cumsum() / ordered["count"].sum()
        # A sample of a few animals has no ninth tenth below its largest.
        usual = min(ordered["length"][share >= 0.9].iloc[0], ordered["length"].iloc[max(len(ordered) - 2, 0)])
        common = ordered["count"] > max(2.0, ordered["count"].sum() / 100)
        giant = ((ordered["length"] > OUTLIER_RATIO * usual) & ~common) | (ordered["length"] > LONGEST_FISH_MM)
        largest = _shown(ordered["length"].iloc[-1], stock)
        finding = f"The length is implausibly great (up to {largest})"
        rows.warn(giant.sort_index(), "giant", finding, Remedy("It was loaded; check it."))
        _compare_with_stock(rows, stock, float(ordered["length"][share >= 0.5].iloc[0]))


def _shown(length_mm: float, stock: Stock) -> str:
    return f"{length_mm / stock.mm_per_unit:,.4g} {stock.length_unit}"


def _compare_with_stock(rows: Rows, stock: Stock, median_mm: float) -> None:
    with rows.request.store.read() as connection:
        codes = {"stock_id": stock.id, "aphia_id": stock.aphia_id, "tsn": stock.tsn}
        known = query(connection, "inputs/usual_length", latest_change(connection), **codes).iloc[0]
    if median_mm > 0 and known["mean_mm"] > 0:
        odd = not 1 / UNIT_SLIP_RATIO < median_mm / known["mean_mm"] < UNIT_SLIP_RATIO
        usual = f"those loaded for {stock.code} average {_shown(known['mean_mm'], stock)}"
    else:
        odd = not 0.1 < median_mm / known["linf_mm"] < 1.5 and known["linf_mm"] > 0
        usual = f"{stock.code} has a linf of {_shown(known['linf_mm'], stock)}"
    if odd:
        rows.notes.warn(
            "unusual-lengths",
            f"The median length is {_shown(median_mm, stock)}, but {usual}.",
            Remedy("If the file is in another unit, load it again as a replacement, and name the unit.", "unit"),
        )


def warn_of_padding(table: Cells, block: np.ndarray, blank: np.ndarray, headers: list[str]) -> None:
    """R fills a short column by repeating it, which multiplies the sample."""
    padded = {}
    for at, header in enumerate(headers):
        if period := _repeat_length(list(block[~blank[:, at], at])):
            padded[header] = period
    if padded:
        header, period = next(iter(padded.items()))
        table.notes.warn(
            "padded-columns",
            f"{len(padded)} columns repeat their values in order, as {header} does every {period:,} rows. "
            "All cells were loaded, so the sample sizes are probably overstated.",
        )


def _repeat_length(values: list[str], least_evidence: int = 20) -> int | None:
    """The shortest period, by the prefix function of Knuth, Morris and Pratt."""
    borders = [0] * len(values)
    for at in range(1, len(values)):
        border = borders[at - 1]
        while border and values[at] != values[border]:
            border = borders[border - 1]
        borders[at] = border + (values[at] == values[border])
    repeated = borders[-1] if values else 0
    return len(values) - repeated if repeated >= least_evidence and len(set(values[:repeated])) > 2 else None
