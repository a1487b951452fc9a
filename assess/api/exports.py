"""Getting data out: as files, or through SQL."""

from collections.abc import Mapping
from contextlib import ExitStack
from pathlib import Path

import pandas as pd

from assess.api.base import Connected, log, row_filter
from assess.inputs.snapshot import Snapshot
from assess.runs.definition import standard_sex
from assess.store.moments import AsOf
from assess.support.errors import AssessError
from assess.views.catalog import view_named
from assess.views.files import check_destination, free_name, write_file
from assess.views.sheets import Sheet, filled_sheets, query_sheet, view_sheet
from assess.views.sql import as_frame, run_sql
from assess.views.table import Table
from assess.views.tropfishr import tropfishr_table
from assess.views.view import Scope, scope_of


class Exports(Connected):
    def sql(self, query: str, stock: str | None = None, *, as_of: AsOf = None) -> pd.DataFrame:
        """Runs one DuckDB query on the views, which `FROM views` lists. It cannot write, or reach files or networks."""
        with self._store.read() as connection:
            return as_frame(run_sql(scope_of(self._store, connection, stock, as_of), query))

    def export(
        self,
        *views: str,
        output: str | Path | None = None,
        stock: str | None = None,
        query: str | None = None,
        year: int | None = None,
        sex: str | None = None,
        where: Mapping[str, object] | None = None,
        bin: float | None = None,
        as_of: AsOf = None,
    ) -> pd.DataFrame:
        """Writes views, a query's result, or the length table "tropfishr", as .csv, .xlsx or .parquet.

        With none named, a workbook gets every view that has rows. With no `output`, the file gets a new name in the
        current folder. Returns the file and the number of rows of each table.
        """
        names = list(dict.fromkeys(name if name == "tropfishr" else view_named(name).name for name in views))
        tables = names + ["query"] * (query is not None)
        path = free_name(tables) if output is None else Path(output).expanduser()
        check_destination(path, len(tables))
        if path.resolve() == self._store.path:
            raise AssessError(f"{path} is the database itself. Give --output another name.")
        if bin is not None and "tropfishr" not in names:
            raise AssessError("--bin applies only to tropfishr. `assess data lengths --bin` prints merged classes.")
        wanted = row_filter(where, year=year, sex=standard_sex(sex))
        saved = "Replaced" if path.exists() else "Saved"
        with self._store.read() as connection, ExitStack() as open_queries:
            scope = scope_of(self._store, connection, stock, as_of)
            sheets = [
                self._tropfishr(scope, wanted, bin) if name == "tropfishr" else view_sheet(scope, name, wanted)
                for name in names
            ]
            if query is not None:
                sheets.append(open_queries.enter_context(query_sheet(scope, query, wanted)))
            sheets = sheets or filled_sheets(scope, wanted)
            write_file(path, sheets, replace=output is not None)
        log.info("%s %s.", saved, path)
        if not any(sheet.rows for sheet in sheets):
            log.warning("No rows matched, so %s has only a header.", path)
        written = [(str(path), sheet.name, sheet.rows) for sheet in sheets]
        return Table("", file=str, table=str, rows=int).frame(written)

    def _tropfishr(self, scope: Scope, wanted: Mapping[str, object], bin_width: float | None) -> Sheet:
        if scope.stock is None:
            raise AssessError("A TropFishR table is of one stock. Give --stock.")
        table, notes = tropfishr_table(Snapshot(self._store, scope.stock, scope.moment), wanted, bin_width)
        for note in notes:
            log.info(note)
        return Sheet("tropfishr", table.schema, [table])
