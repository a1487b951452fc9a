"""Stocks, loads and observations."""

import logging
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from assess.api.base import Connected, log
from assess.errors import AssessError
from assess.ingest.kind import ReadOptions, kind_named
from assess.ingest.problems import WARNING
from assess.inputs.listing import listing_named
from assess.inputs.snapshot import Snapshot, select
from assess.species import completed_codes
from assess.store import aliases, loads, stocks
from assess.store.loads import Load
from assess.store.moments import AsOf, moment_of
from assess.tables import typed_frame
from assess.views.coverage import coverage
from assess.views.view import scope_of
from assess.workflow.archives import load_archive
from assess.workflow.definition import standard_sex
from assess.workflow.loading import Order, load_files
from assess.workflow.provenance import load_state
from assess.workflow.publishing import Published, changes_by_year, retract

_STOCK_COLUMNS = {"stock": "text", "species": "text", "aphia": "int", "tsn": "int", "surveys": "text", "areas": "text"}
_STOCK_COLUMNS |= {"length_unit": "text", "length_type": "text", "season_start": "int", "aliases": "text"}
_LOAD_COLUMNS = {"load": "int", "kind": "text", "stock": "text", "dataset": "text", "version": "int", "state": "text"}
_LOAD_COLUMNS |= {"file": "text", "rows": "int", "sha256": "text", "user": "text", "time": "time"}


class Data(Connected):
    def add_stock(
        self,
        code: str,
        *,
        species: str | None = None,
        aphia: int | None = None,
        tsn: int | None = None,
        surveys: str | Sequence[str] = (),
        areas: str | Sequence[str] = (),
        length_unit: str = "cm",
        length_type: str | None = None,
        season_start: int = 1,
    ) -> None:
        """Defines a stock. From archives it picks the rows of its species, within its surveys and areas if given."""
        aphia, tsn = completed_codes(species, aphia, tsn)
        new = stocks.Stock(
            code, species, aphia, tsn, length_unit, length_type, season_start, _many(surveys), _many(areas)
        )
        with self._store.write() as connection:
            stocks.add_stock(connection, new)

    def stocks(self) -> pd.DataFrame:
        with self._store.read() as connection:
            found, others = stocks.all_stocks(connection), aliases.aliases_by_stock(connection)
        rows = [(*_stock_row(stock), ", ".join(others.get(stock.code, ())) or None) for stock in found]
        return typed_frame(rows, _STOCK_COLUMNS)

    def alias(self, stock: str, *others: str, remove: bool = False) -> None:
        """Gives a stock other codes. Past assessments under them join its history, and commands accept them."""
        with self._store.write() as connection:
            for other in others:
                if remove:
                    aliases.remove_alias(connection, stock, other)
                elif not aliases.add_alias(connection, stock, other):
                    log.info("No assessment is loaded under the code %s yet.", other)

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
        constants: Mapping[str, object] | None = None,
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
        if dataset and len(files) > 1:
            raise AssessError("--dataset names one file's dataset. Load the files one at a time, or leave it out.")
        options = ReadOptions(
            stock=stock,
            mapping=dict(map or {}),
            unit=unit,
            class_width=class_width,
            length_type=length_type,
            survey=survey,
            constants={name: str(value) for name, value in (constants or {}).items()},
            filters={column: _texts(values) for column, values in (where or {}).items()},
            recodes={name: {str(a): b for a, b in codes.items()} for name, codes in (recode or {}).items()},
            sheet=sheet,
            encoding=encoding,
            decimal=decimal,
            date_order=date_order,
            layout=layout,
            first_year=first_year,
            midpoints=midpoints,
            measure=measure,
            skip_bad_rows=skip_bad_rows,
        )
        if kind == "archive":
            if dataset or options.given() or len(files) != 1:
                raise AssessError("Load one archive at a time, and put the options for its files in its manifest.")
            outcome = load_archive(self._store, Path(files[0]), replace=replace, dry_run=dry_run)
            for old in outcome.withdrawn:
                verb = "would be" if dry_run else "is"
                log.warning("%s VANISHED from the archive, so load %d %s retracted.", old.dataset, old.id, verb)
            return report_loads(outcome.published, dry_run)
        orders = [Order(kind_named(kind), Path(file), options, dataset, replace) for file in files]
        return report_loads(load_files(self._store, orders, dry_run=dry_run), dry_run)

    def loads(self) -> pd.DataFrame:
        with self._store.read() as connection:
            current = loads.current_load_ids(connection)
            rows = [_load_row(load, load_state(load, current)) for load in loads.published_loads(connection)]
        return typed_frame(rows, _LOAD_COLUMNS)

    def load_notes(self, load: int) -> pd.DataFrame:
        """The options that a load was given, and the warnings and defaults that it printed."""
        with self._store.read() as connection:
            found = loads.get_load(connection, load)
            warnings = loads.warnings_of(connection, found.id)
        rows = [("option", f"{name} = {value}") for name, value in found.options.items()]
        rows += [("rows", f"{table}: {count}") for table, count in found.row_counts.items()]
        rows += [("note", note) for note in (*found.notes, *(WARNING + warning for warning in warnings))]
        rows += [("retraction", found.retraction_reason)] if found.retraction_reason else []
        return typed_frame(rows, {"part": "text", "text": "text"})

    def rejects(self, load: int) -> pd.DataFrame:
        """The faults in the rows that a load skipped."""
        with self._store.read() as connection:
            found = loads.rejected_rows(connection, loads.get_load(connection, load).id)
        return typed_frame(found, {"line": "int", "column": "text", "value": "text", "reason": "text"})

    def retract(self, load: int, *, reason: str | None = None) -> None:
        """Withdraws a load. Its rows stay on record, and the dataset's version before it comes back into force."""
        with self._store.write() as connection:
            standing = retract(connection, load, reason)
        rest = f"Version {standing.version} (load {standing.id}) is in force." if standing else "Its dataset is empty."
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
        wanted = {"year": year, "quarter": quarter, "sex": standard_sex(sex), **(where or {})}
        wanted = {name: value for name, value in wanted.items() if value is not None}
        if kind == "coverage":
            with self._store.read() as connection:
                held = coverage(scope_of(connection, stock, as_of))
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


def _texts(values: object) -> list[str]:
    return sorted(map(str, values)) if isinstance(values, list | tuple | set | range) else [str(values)]


def _stock_row(stock: stocks.Stock) -> tuple[object, ...]:
    picks = (stock.aphia_id, stock.tsn, ", ".join(stock.surveys) or None, ", ".join(stock.areas) or None)
    return stock.code, stock.species, *picks, stock.length_unit, stock.length_type, stock.season_start


def _load_row(load: Load, state: str) -> tuple[object, ...]:
    what = (load.id, load.kind, load.scope or None, load.dataset, load.version, state, load.file_name)
    return *what, sum(load.row_counts.values()), load.sha256, load.user_name, load.published_at


def load_fields(load: Load, state: str) -> dict[str, Any]:
    return dict(zip(_LOAD_COLUMNS, _load_row(load, state), strict=True))


def report_loads(outcomes: Sequence[Published], dry_run: bool) -> pd.DataFrame:
    rows = []
    for outcome in outcomes:
        load = outcome.load
        if outcome.unchanged:
            log.info("%s is already loaded, as load %d. Nothing changed.", load.file_name, load.id)
            rows.append(_load_row(load, "unchanged"))
            continue
        counts = ", ".join(f"{count:,} {table}" for table, count in load.row_counts.items())
        log.info("%s %s: rows of %s.", "Would load" if dry_run else "Loaded", load.file_name, counts)
        for line in outcome.understanding if dry_run else ():
            log.info("  %s", line)
        doubts = [note.removeprefix(WARNING) for note in load.notes if note.startswith(WARNING)]
        for note in load.notes:
            if not note.startswith(WARNING):
                log.info("  %s", note)
        for warning in (*doubts, *outcome.warnings):
            log.warning(warning)
        if earlier := outcome.replaced:
            log.info("It replaces version %d of %r (load %d):", earlier.version, earlier.dataset, earlier.id)
            for line in changes_by_year(earlier.totals, load.totals):
                log.log(logging.WARNING if "VANISHED" in line else logging.INFO, "  %s", line)
        rows.append((None, *_load_row(load, "dry run")[1:]) if dry_run else _load_row(load, "current"))
    return typed_frame(rows, _LOAD_COLUMNS)
