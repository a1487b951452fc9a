"""Why two runs differ, and how far one run depends on its last years and its settings."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from assess.api.base import Connected, telling
from assess.results.records import Record, read_record
from assess.views.probes import (
    Wanted,
    difference_rows,
    explanation_rows,
    retrospective_rows,
    sensitivity_rows,
)


class Explaining(Connected):
    def diff(self, old: int, new: int) -> pd.DataFrame:
        """All that differs between two runs: versions, loads, input rows, settings, upstream runs and results."""
        return difference_rows(*self._records(old, new))

    def explain(
        self,
        old: int,
        new: int,
        *,
        quantity: str | None = None,
        year: int | None = None,
        sex: str | None = None,
        plot: str | Path | None = None,
    ) -> pd.DataFrame:
        """Refits from one run to another a step at a time. Returns a row for each shared estimate and step."""
        first, second = self._records(old, new)
        _check_figure_name(plot)
        with telling() as findings:
            rows = explanation_rows(first, second, Wanted(quantity, year, sex), findings)
        if plot:
            from assess.report.figures import save_figure
            from assess.report.waterfall import waterfall_figure

            title = _title(second, f"from run {old} to run {new}")
            save_figure(waterfall_figure(rows, title, f"run {new}"), Path(plot))
        return rows

    def retro(
        self,
        run: int,
        *,
        peels: int = 5,
        quantity: str | None = None,
        sex: str | None = None,
        all_years: bool = False,
        plot: str | Path | None = None,
    ) -> pd.DataFrame:
        """Refits without the last 1, 2, ... years. Returns each peel's last estimates, and Mohn's rho."""
        (record,) = self._records(run)
        _check_figure_name(plot)
        with telling() as findings:
            every_year, last_years = retrospective_rows(record, peels, Wanted(quantity, None, sex), findings)
        if plot:
            from assess.report.figures import save_figure
            from assess.report.refits import retrospective_figure

            save_figure(retrospective_figure(every_year, _title(record, f"retrospective of run {run}")), Path(plot))
        return every_year if all_years else last_years

    def sensitivity(
        self,
        run: int,
        vary: Mapping[str, Sequence[Any]],
        *,
        quantity: str | None = None,
        year: int | None = None,
        sex: str | None = None,
        plot: str | Path | None = None,
    ) -> pd.DataFrame:
        """Refits with each value of each setting in turn. `ANALYSIS.SETTING` names one of an upstream analysis."""
        (record,) = self._records(run)
        _check_figure_name(plot)
        with telling() as findings:
            rows = sensitivity_rows(record, vary, Wanted(quantity, year, sex), findings)
        if plot:
            from assess.report.figures import save_figure
            from assess.report.refits import sensitivity_figure

            save_figure(sensitivity_figure(rows, _title(record, f"sensitivity of run {run}")), Path(plot))
        return rows

    def _records(self, *runs: int) -> list[Record]:
        with self._store.read() as connection:
            return [read_record(connection, run) for run in runs]


def _title(record: Record, what: str) -> str:
    return f"{record.run.stock}: {record.run.analysis}, {what}"


def _check_figure_name(plot: str | Path | None) -> None:
    """Before the refits, which may take minutes."""
    if plot:
        from assess.report.figures import check_figure_name

        check_figure_name(Path(plot))
