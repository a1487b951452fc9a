"""Gives joint draws to every uncertain input of a job, whether it was loaded or comes from another run."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd
import sqlalchemy as sa

from assess.estimators.core import Floats, Value
from assess.estimators.inference.draws import DRAW_COUNT, even_deviates, stream_for, values_at
from assess.estimators.inference.intervals import log_interval
from assess.methods.contract import FromRun
from assess.runs.draws import draws_hash
from assess.runs.job import GROUP_COLUMNS, Group, cell_name, rows_of_group
from assess.runs.settings import Sources
from assess.store import runs
from assess.store.runs import Run
from assess.support.errors import AssessError
from assess.support.tables import plain_records
from assess.vocabulary.estimate import Estimate, by_key
from assess.vocabulary.finding import Finding, Remedy
from assess.vocabulary.parameters import GROWTH_CORRELATION, SETTING_UNITS
from assess.vocabulary.quantities import RATIO

_MAY_BE_NEGATIVE = ("t0", "intercept", "growth_b")
_DIGITS = 7
"""Of a draw, beyond the first of its standard error."""
_LEAST_SHARE = 1e-3
"""Of a positive setting's value. An interval that reaches zero must not give draws that no method will take."""


def input_draws(sources: Sources, groups: Sequence[Group], tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame | None:
    """Draw i of every input belongs with draw i of every other, which is what keeps two paths from one run paired."""
    named: list[tuple[Group, str, Floats]] = []
    for group in groups:
        uncertain = {} if group.problem else dict([*_settings(sources, group), *_cells(sources, group, tables)])
        count = min((len(each.draws) for each in uncertain.values() if each.draws is not None), default=DRAW_COUNT)
        named += [(group, name, _draws(sources, group, name, each, count)) for name, each in uncertain.items()]
    if not named:
        return None
    counts = [len(draws) for *_, draws in named]
    labels = {column: [getattr(group, part) for group, *_ in named] for part, column in GROUP_COLUMNS.items()}
    labels["setting"] = [name for _, name, _ in named]
    table = pd.DataFrame(
        {name: pd.Series(np.array(own, object).repeat(counts), dtype=object) for name, own in labels.items()}
    )
    draw = np.concatenate([np.arange(1, count + 1) for count in counts])
    return table.assign(draw=draw, value=np.concatenate([draws for *_, draws in named]))


def _is_uncertain(estimate: Estimate) -> bool:
    return bool(estimate.se or (estimate.draws is not None and np.ptp(estimate.draws) != 0))


def _settings(sources: Sources, group: Group) -> Iterator[tuple[str, Estimate]]:
    for name, setting in group.settings.items():
        if setting.source in ("analysis", "parameter") and name not in sources.method.not_drawn:
            row = sources.row_for(name, group)
            if row and _is_uncertain(row):
                yield name, row.scaled(setting.value / row.value, row.unit) if row.value else row


def _cells(sources: Sources, group: Group, tables: Mapping[str, pd.DataFrame]) -> Iterator[tuple[str, Estimate]]:
    """The uncertain parts of the tables that come from other runs."""
    for name, declared in sources.method.inputs.items():
        if not isinstance(declared, FromRun) or name not in sources.definition.links or name not in tables:
            continue
        upstream = sources.upstream[sources.definition.links[name]]
        rows = rows_of_group(tables[name], group, {p: p for p in sources.definition.by if p in declared.split_by})
        if declared.table is None:
            known = by_key(upstream.estimates)
            for place, row in enumerate(plain_records(rows)):
                if row["label"] is None and _is_uncertain(estimate := known[Estimate(**row).key]):
                    # The years of one fit share its parameters. Without their joint draws, they are taken to err alike.
                    one_fit = all(each.year is None for each in upstream.groups)
                    yield cell_name(name, "value", place), replace(estimate, year=None) if one_fit else estimate
        elif declared.drawn and len(rows):
            (first,) = plain_records(rows[["year", "sex"]].head(1))
            own = upstream.setting_draws(first["year"], first["sex"])
            for column, setting in declared.drawn.items():
                if setting in own:
                    yield cell_name(name, column), Estimate(column, draws=own[setting])


def _draws(sources: Sources, group: Group, name: str, source: Estimate, count: int) -> Floats:
    if source.draws is not None:
        draws = source.draws[:count]
    else:
        deviates = _deviates(source, count)
        if name == "k" and source.load and (linf := sources.row_for("linf", group)) and linf.load and linf.se:
            together = _growth_correlation(sources, group)
            deviates = together * _deviates(linf, count) + (1 - together**2) ** 0.5 * deviates
        skewed = source.lower is None and source.value > 0 and name not in _MAY_BE_NEGATIVE
        spread: Estimate | Value = log_interval(source.value, source.se or 0.0) if skewed else source
        # The last bits differ between machines, and the draws are part of the job's fingerprint.
        draws = values_at(spread, deviates).round(_DIGITS - int(np.floor(np.log10(source.se or 1.0))))
    if name in SETTING_UNITS and name not in _MAY_BE_NEGATIVE and source.value > 0:
        draws = draws.clip(_LEAST_SHARE * source.value, 1 - _LEAST_SHARE if SETTING_UNITS[name] == RATIO else None)
    return draws


def _deviates(source: Estimate, count: int) -> Floats:
    """They follow from the source's name alone, so that all its users get the same, in any unit."""
    return stream_for(source.source.analysis, *source.key[:4]).permutation(even_deviates(count))


def _growth_correlation(sources: Sources, group: Group) -> float:
    known = replace(sources, definition=replace(sources.definition, settings={})).row_for(GROWTH_CORRELATION, group)
    if known and not -1 <= known.value <= 1:
        raise AssessError(f"{GROWTH_CORRELATION} is {known.value:g}, and must be from -1 to 1. Load it again.")
    return known.value if known else 0.0


def pairing_warnings(connection: sa.Connection, linked: Iterable[Run]) -> list[Finding]:
    versions: dict[str, dict[str, int]] = {}
    queue = [run.id for run in linked]
    for run_id in queue if len(queue) > 1 else ():
        if sha256 := draws_hash(connection, run_id):
            run = runs.get_run(connection, run_id)
            versions.setdefault(run.analysis, {})[sha256] = run.version
            queue += [other for other in runs.upstream_ids_of(connection, run_id) if other not in queue]
    return [
        Finding(
            "warning",
            "unpaired-draws",
            f"The settings rest on versions {' and '.join(map(str, sorted(found.values())))} of {name}, whose draws "
            "do not pair, so the intervals are wrong.",
            Remedy("Reassess the stock.", command=("reassess",)),
        )
        for name, found in versions.items()
        if len(found) > 1
    ]
