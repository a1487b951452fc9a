"""Matches length samples to the landings of their own gear and area."""

import pandas as pd

from assess.support.text import some

_PARTS = (("gear", ("gear", "fleet")), ("area", ("area",)))
"""Each column of the samples, and the columns of the landings that may hold the same names."""


def in_strata(
    samples: pd.DataFrame, reports: pd.DataFrame, daily: pd.DataFrame, cautions: list[str]
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """Gives each table a `stratum`. A part counts in the years in which all samples and landings name it alike.

    `daily` holds the same landings as `reports`, as they were recorded.
    """
    tables = [rows.assign(stratum="") for rows in (samples, reports, daily)]
    for part, columns in _PARTS:
        unmatched = []
        for year, own in samples.groupby("year"):
            landed = reports[(reports["year"] == year) & (reports["catch"] > 0)]
            if column := next((name for name in columns if _match(own[part], landed[name])), None):
                days = daily["start_date"].between(landed["start_date"].min(), landed["end_date"].max())
                chosen = (samples["year"] == year, reports["year"] == year, days)
                for rows, name, where in zip(tables, (part, column, column), chosen, strict=True):
                    rows.loc[where, "stratum"] = (rows["stratum"] + " " + _plain(rows[name]).fillna("")).str.strip()
            elif len(landed) and _is_mixed(part, own[part].nunique(), landed[part].nunique()):
                unmatched.append(year)
        if unmatched:
            cautions.append(
                f"The samples or landings of {some(unmatched)} are from several {part}s, but the two do not name the "
                f"same ones, so the samples were pooled by weight. Give the {part} in both tables, spelt alike."
            )
    return tables[0], tables[1], tables[2]


def _is_mixed(part: str, sampled: int, landed: int) -> bool:
    """Gears always differ in the sizes that they catch, whereas areas are often not recorded since they do not."""
    return max(sampled, landed) > 1 if part == "gear" else min(sampled, landed) > 1


def _plain(names: "pd.Series[str]") -> "pd.Series[str]":
    return names.astype("string").str.casefold()


def _match(sampled: "pd.Series[str]", landed: "pd.Series[str]") -> bool:
    """With one name on both sides there is nothing to tell apart."""
    ours, theirs = set(_plain(sampled).dropna()), set(_plain(landed).dropna())
    return bool(sampled.notna().all() and landed.notna().all() and ours & theirs and len(ours | theirs) > 1)
