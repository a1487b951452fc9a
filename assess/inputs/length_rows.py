"""What both ways of reading lengths, as loaded and raised to the landings, do to the stored rows."""

import pandas as pd

from assess.inputs.seasons import bare_year_cautions, part_years, straddling_cautions, whole_in_seasons
from assess.store.stocks import Stock
from assess.support.text import some


def placed(stored: pd.DataFrame, stock: Stock) -> tuple[pd.DataFrame, list[str]]:
    """The rows in their seasons, with the stock's type of length where they name none; and what had to be assumed."""
    rows = whole_in_seasons(stored, stock.season_start)
    cautions = bare_year_cautions(stored, stock.season_start, "lengths")
    cautions += straddling_cautions(rows, stock.season_start, "lengths")
    if stock.season_start != 1:
        # Samples of whole calendar years leave a part season at each end, which the user has no reason to expect.
        cautions += [f"The lengths of {fault}, so they may stand for part of a season." for fault in part_years(rows)]
    if stock.length_type:
        rows["length_type"] = rows["length_type"].fillna(stock.length_type)
        if len(rows) and stock.length_type not in (types := set(rows["length_type"])):
            cautions.append(
                f"{stock.code} is measured as {stock.length_type} length, but its lengths are {some(sorted(types))}. "
                "They are not converted, so linf and other lengths must be of their type."
            )
    return rows, cautions
