"""Stocks, loads and observations."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from assess.api.base import Connected, log, row_filter, whole
from assess.ingest.kind import OPTION_OF_KEYWORD, ReadOptions, kind_named
from assess.inputs.listing import listing_named
from assess.inputs.snapshot import Snapshot, select
from assess.jobs.tasks import LoadArchive, LoadFiles
from assess.loading.aliases import load_aliases
from assess.loading.files import Order
from assess.loading.publishing import retract
from assess.runs.definition import standard_sex
from assess.store import aliases, stocks
from assess.store.loads import get_load, rejected_rows
from assess.store.moments import AsOf, moment_of
from assess.support.errors import AssessError
from assess.views.coverage import coverage
from assess.views.loads import REJECTS, load_rows, note_rows, published_rows
from assess.views.stocks import LIKELY_ALIASES, stock_rows
from assess.views.view import scope_of
from assess.vocabulary.species import completed_codes


class Data(Connected):
    def add_stock(
        self,
        stock: str,
        *,
        species: str | None = None,
        aphia: int | None = None,
        tsn: int | None = None,
        survey: str | Sequence[str] = (),
        area: str | Sequence[str] = (),
        length_unit: str = "cm",
        length_type: str | None = None,
        season_start: int = 1,
    ) -> None:
        """Defines a stock. From archives it picks the rows of its species, within its surveys and areas if given."""
        aphia, tsn = completed_codes(species, aphia and whole(aphia), tsn and whole(tsn))
        new = stocks.Stock(
            stock, species, aphia, tsn, length_unit, length_type, whole(season_start), _many(survey), _many(area)
        )
        with self._store.write() as connection:
            stocks.add_stock(connection, new)

    def stocks(
        self, *, search: str | None = None, species: str | None = None, region: str | None = None
    ) -> pd.DataFrame:
        """Every stock, with its definition and aliases. `search` takes words of its code, name, species or region."""
        with self._store.read() as connection:
            return stock_rows(connection, search=search, species=species, region=region)

    def suggest_aliases(self) -> pd.DataFrame:
        """The codes under which imported stocks seem to have been assessed before, going by their landings."""
        with self._store.read() as connection:
            return LIKELY_ALIASES.frame(aliases.likely_aliases(connection, moment_of(connection, None)))

    def load_aliases(self, file: str | Path) -> None:
        """Adds the aliases in a table with the columns stock and alias: all of them, or none."""
        log.info("Aliases in force from the file: %d.", len(load_aliases(self._store, Path(file))))

    def alias_stock(self, stock: str, *codes: str, remove: bool = False) -> None:
        """Gives a stock other codes. Past assessments under them join its history, and commands accept them."""
        with self._store.write() as connection:
            for code in codes:
                if remove:
                    aliases.remove_alias(connection, stock, code)
                elif not aliases.add_alias(connection, stock, code):
                    log.info("No assessment is loaded under the code %s yet.", code)

    def load(
        self,
        kind: str,
        *files: str | Path,
        stock: str | None = None,
        dataset: str | None = None,
        replace: bool = False,
        dry_run: bool = False,
        map: Mapping[str, str] | None = None,
        unit: str | None = None,
        class_width: float | None = None,
        length_type: str | None = None,
        survey: str | None = None,
        constant: Mapping[str, object] | None = None,
        where: Mapping[str, object] | None = None,
        recode: Mapping[str, Mapping[Any, str]] | None = None,
        sheet: str | None = None,
        encoding: str | None = None,
        decimal: str | None = None,
        date_order: str | None = None,
        layout: str | None = None,
        first_year: int | None = None,
        midpoints: bool = False,
        measure: str | None = None,
        skip_bad_rows: bool = False,
    ) -> pd.DataFrame:
        """Loads every file, or none. Returns a row for each."""
        first_year, map = first_year and whole(first_year), dict(map or {})
        given = locals()
        if not files:
            raise AssessError("Name a file to load.")
        if dataset and len(files) > 1:
            raise AssessError("--dataset names one file's dataset. Load the files one at a time, or leave it out.")
        options = ReadOptions.of({name: given[name] for name in OPTION_OF_KEYWORD})
        if kind != "archive":
            orders = [Order(kind_named(kind), Path(file), options, dataset, replace) for file in files]
            return published_rows(self._perform(LoadFiles(orders, dry_run)), dry_run=dry_run)
        if dataset or options.given() or len(files) != 1:
            raise AssessError("Load one archive at a time, and put the options for its files in its manifest.")
        return published_rows(self._perform(LoadArchive(Path(files[0]), replace, dry_run)), dry_run=dry_run)

    def loads(self, load: int | None = None, *, rejects: bool = False) -> pd.DataFrame:
        """Every load; or one load's options and notes; or, with `rejects`, the faults in the rows that it skipped."""
        if load is None and rejects:
            raise AssessError("Name the load whose skipped rows to show.")
        with self._store.read() as connection:
            if load is None:
                return load_rows(connection)
            found = get_load(connection, whole(load))
            return REJECTS.frame(rejected_rows(connection, found.id)) if rejects else note_rows(connection, found)

    def retract(self, load: int, *, reason: str | None = None) -> None:
        """Withdraws a load. Its rows stay on record, and the dataset's version before it comes back into force."""
        with self._store.write() as connection:
            in_force = retract(connection, whole(load), reason)
        rest = f"Version {in_force.version} (load {in_force.id}) is in force." if in_force else "Its dataset is empty."
        log.info("Load %d is retracted. %s", load, rest)

    def data(
        self,
        kind: str,
        stock: str | None = None,
        *,
        year: int | None = None,
        quarter: int | None = None,
        sex: str | None = None,
        bin: float | None = None,
        as_of: AsOf = None,
        where: Mapping[str, object] | None = None,
    ) -> pd.DataFrame:
        """A stock's observations. `where` chooses rows by other columns, such as gear or survey.

        The kind "coverage" counts what the database holds by stock, kind and year, and needs no stock.
        """
        wanted = row_filter(where, year=year, quarter=quarter, sex=standard_sex(sex))
        if kind == "coverage":
            with self._store.read() as connection:
                held = coverage(scope_of(self._store, connection, stock, as_of))
            for name in sorted(wanted.keys() - set(held.columns)) + ["bin"] * (bin is not None):
                raise AssessError(f"coverage is by stock, kind, survey and year, and has no {name}. Leave it out.")
            return select(held, wanted).reset_index(drop=True)
        listing = listing_named(kind)
        if stock is None:
            raise AssessError(f"Say which stock's {kind} to show: give --stock.")
        with self._store.read() as connection:
            snapshot = Snapshot(self._store, stocks.get_stock(connection, stock), moment_of(connection, as_of))
        for caution in listing.source.cautions(snapshot):
            log.warning(caution)
        return listing.rows(snapshot, wanted, bin)


def _many(codes: str | Sequence[str]) -> tuple[str, ...]:
    listed = [codes] if isinstance(codes, str) else codes
    return tuple(code.strip() for item in listed for code in item.split(",") if code.strip())
