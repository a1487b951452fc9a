"""Why two runs differ, and how far one run depends on its last years and its settings."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from assess.api.base import Connected, log
from assess.errors import AssessError, choices
from assess.tables import typed_frame
from assess.workflow.definition import standard_sex
from assess.workflow.explaining.differences import differences
from assess.workflow.explaining.explanation import shared_estimates, shares_of, stages_between
from assess.workflow.explaining.refitting import Refitter
from assess.workflow.explaining.retrospective import comparisons, peels_of
from assess.workflow.explaining.sensitivity import trials_of
from assess.workflow.records import Key, Record, read_record, values_of

_KEY = {"quantity": "text", "year": "int", "sex": "text", "label": "text", "unit": "text"}
_DIFFERENCE = dict.fromkeys(("part", "name", "item", "field", "change", "before", "after"), "text")
_DIFFERENCE |= {"difference": "float"}
_SHARE = {"step": "int", "cause": "text", "name": "text", "value": "float", "change": "float", "share": "float"}
_SHARE |= {"detail": "text", "note": "text"}
_PEEL = {"peel": "int", "last_year": "int", **dict.fromkeys(("value", "full", "relative", "mohn_rho"), "float")}
_TRIAL = {"setting": "text", "setting_value": "text", **_KEY, **dict.fromkeys(("value", "base", "relative"), "float")}


class Explaining(Connected):
    def diff(self, old: int, new: int) -> pd.DataFrame:
        """All that differs between two runs: versions, loads, input rows, settings, upstream runs and results."""
        rows = [(*found, found.difference) for found in differences(*self._records(old, new))]
        return typed_frame(rows, _DIFFERENCE)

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
        shared = shared_estimates(first, second)
        keys = _chosen(shared, quantity, year, sex, f"Runs {old} and {new} share") if shared else []
        stages = stages_between(first, second)
        for record, explained in ((first, set(shared.values())), (second, set(shared))):
            if alone := [key.title for key in values_of(record.outcome) if key not in explained]:
                rest = f" and {len(alone) - 3} more" if len(alone) > 3 else ""
                log.info("Only run %d estimates %s%s; see `assess diff`.", record.run.id, ", ".join(alone[:3]), rest)
        shares = [(*key, *share) for key in keys for share in shares_of(key, shared[key], stages)]
        rows = typed_frame(shares, _KEY | _SHARE)
        rows.attrs["title"] = f"{second.run.stock}: {second.run.analysis}, from run {old} to run {new}"
        rows.attrs["end"] = f"run {new}"
        if plot:
            from assess.report.figures import save_figure
            from assess.report.waterfall import waterfall_figure

            save_figure(waterfall_figure(rows), Path(plot))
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
        record.require_estimates("peel")
        keys = _chosen(values_of(record.outcome), quantity, None, sex, f"Run {run} has")
        refitter = Refitter(record)
        cuts = list(peels_of(refitter, peels))
        found = list(comparisons(keys, refitter.base(), cuts))
        _log_cautions(refitter)
        every_year = typed_frame([(*row.key, *row[1:-1]) for row in found], _KEY | _PEEL)
        every_year.attrs["title"] = f"{record.run.stock}: {record.run.analysis}, retrospective of run {run}"
        if plot:
            from assess.report.figures import save_figure
            from assess.report.refits import retrospective_figure

            save_figure(retrospective_figure(every_year), Path(plot))
        return every_year if all_years else every_year.loc[[row.terminal for row in found]].reset_index(drop=True)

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
        record.require_estimates("vary")
        keys = _chosen(values_of(record.outcome), quantity, year, sex, f"Run {run} has")
        refitter = Refitter(record)
        trials = list(trials_of(refitter, vary))
        base = refitter.base()
        _log_cautions(refitter)
        rows = typed_frame([trial.row(key, base.get(key)) for key in keys for trial in trials], _TRIAL)
        rows.attrs["title"] = f"{record.run.stock}: {record.run.analysis}, sensitivity of run {run}"
        if plot:
            from assess.report.figures import save_figure
            from assess.report.refits import sensitivity_figure

            save_figure(sensitivity_figure(rows), Path(plot))
        return rows

    def _records(self, *runs: int) -> list[Record]:
        with self._store.read() as connection:
            return [read_record(connection, run) for run in runs]


def _log_cautions(refitter: Refitter) -> None:
    for note in refitter.notes:
        log.info(note)
    for caution in dict.fromkeys(refitter.cautions):
        log.warning(caution)


def _check_figure_name(plot: str | Path | None) -> None:
    """Before the refits, which may take minutes."""
    if plot:
        from assess.report.figures import check_figure_name

        check_figure_name(Path(plot))


def _chosen(keys: Iterable[Key], quantity: str | None, year: int | None, sex: str | None, subject: str) -> list[Key]:
    kept = list(keys)
    for part, wanted in (("quantity", quantity), ("year", year), ("sex", standard_sex(sex))):
        held = {str(value) for key in kept if (value := getattr(key, part)) is not None}
        if wanted is not None:
            # K and k, or N and n, may be different quantities, so case is ignored only if nothing matches with it.
            names = {str(wanted)} & held or {name for name in held if name.lower() == str(wanted).lower()}
            if not names:
                hint = choices(str(wanted), held) if held else f"Leave out --{part}."
                raise AssessError(f"{subject} no estimate with {part} {wanted}. {hint}")
            kept = [key for key in kept if str(getattr(key, part)) in names]
    return kept
