"""Finds the step to which lengths were really measured, where their file claims a finer one or none.

Whole centimetres taken as exact put the mean half a class too near Lc, which can raise Z by a third.
"""

import numpy as np
import pandas as pd

from assess.estimators.core import Floats
from assess.estimators.length_classes import MOST_OWN_CLASSES

_TICKS = 10_000
"""To a unit of length, so that steps are whole numbers."""
_ON_GRID = 0.97
_FEWEST_LENGTHS = 4
_CHANCE = 1e-3


def with_real_widths(rows: pd.DataFrame, mm_per_unit: float) -> pd.DataFrame:
    """A length on a coarse step becomes the class from it up; one half way along each step becomes its midpoint.

    Each load is tried whole, and then its cruises and samples, since one vessel or person may have been coarser.
    """
    # An archive's length code can be wrong. Classes that a table spells out cannot.
    suspect = (rows["width"] == 0) | (rows["haul"].notna() & (rows["width"] * mm_per_unit < 10))
    if not (chosen := suspect & (rows["count"] > 0)).any():
        return rows
    doubtful = rows[chosen]
    vessel = doubtful["haul"].astype("string").str.extract(r"^(\d+:\d:[^:]*:[^:]*):", expand=False)
    whole = [doubtful["load_id"], doubtful["width"]]
    parts = [*whole, doubtful["year"], doubtful["survey"], vessel, *([doubtful["gear"]] if "gear" in rows else [])]
    samples = [*parts, *(doubtful[name] for name in ("haul", "name", "start_date", "sex") if name in rows)]
    lengths, widths = (rows[name].to_numpy(dtype=float, copy=True) for name in ("length", "width"))
    ticks, places = np.rint(doubtful["length"].to_numpy() * _TICKS), rows.index.get_indexer(doubtful.index)
    animals = doubtful["count"].to_numpy().clip(max=100)
    rulers = [round(mm / mm_per_unit * _TICKS) for mm in (10, 5, 1)]
    # The smaller the part, the more easily its lengths fall on some step by chance.
    for keys, steps, fewest in ((whole, rulers, 4), (parts, rulers, 9), (samples, rulers[:2], 13)):
        for own in doubtful.groupby(keys, dropna=False).indices.values():
            finest = max(round(widths[places[own]].max() * _TICKS), 1)
            if (keys is not samples or finest < rulers[0]) and (
                grid := _grid(ticks[own], animals[own], finest, steps, fewest)
            ):
                step, origin = grid
                start = origin - step / 2 if 2 * origin == step else origin
                lengths[places[own]] = np.round((start + (ticks[own] - start) // step * step).clip(min=0) / _TICKS, 7)
                widths[places[own]] = step / _TICKS
    empty = (suspect & (rows["count"] == 0)).to_numpy() & (widths > rows["width"].to_numpy()).any()
    return rows.assign(length=lengths, width=widths)[~empty]


def _grid(ticks: Floats, animals: Floats, finest: int, rulers: list[int], fewest: int) -> tuple[int, float] | None:
    """The step and the origin on which nearly all the animals lie. None if it is no coarser, or too fine to matter.

    A step that is on no ruler needs `fewest` lengths that nearly adjoin.
    """
    distinct, places = np.unique(ticks, return_inverse=True)
    if len(distinct) < _FEWEST_LENGTHS:
        return None
    weights = np.bincount(places, animals)
    gaps, repeats = np.unique(np.diff(distinct), return_counts=True)
    usual = int(gaps[repeats.argmax()])
    for step in sorted({usual, *rulers}, reverse=True):
        origin = distinct[weights.argmax()] % step
        on_grid = distinct % step == origin
        if step <= finest or weights[on_grid].sum() < _ON_GRID * weights.sum():
            continue
        steps = np.diff(distinct[on_grid]) / step
        # Either most neighbours adjoin, or so many lengths would not fall on a ruler's marks by chance.
        adjoining = len(steps) >= fewest - 1 and np.mean(steps == 1) >= 0.75
        if adjoining or (step in rulers and 0.2 ** len(steps) < _CHANCE):
            return (step, origin) if steps.clip(max=10).sum() <= MOST_OWN_CLASSES else None
    return None
