"""Verdicts, revisions and reports."""

from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from assess.api.base import Connected, log
from assess.store.moments import AsOf
from assess.views.estimates import revision_rows
from assess.views.verdicts import VerdictFilter, verdict_rows


class Reports(Connected):
    def verdicts(
        self,
        stock: str | None = None,
        *,
        all_years: bool = False,
        verdict: str | Sequence[str] | None = None,
        change: str | Sequence[str] | None = None,
        aspect: str | None = None,
        search: str | None = None,
        species: str | None = None,
        region: str | None = None,
        as_of: AsOf = None,
        accepted: bool = False,
    ) -> pd.DataFrame:
        """Judges each stock's size and fishing pressure, in its latest year or in all years.

        `verdict` is within, beyond-target, beyond-limit or not-judged, and `change` is better, worse or same. `search`
        takes words of a stock's code, name, species or region.
        """
        wanted = VerdictFilter(stock, all_years, verdict, change, aspect, search, species, region, as_of, accepted)
        with self._store.read() as connection:
            return verdict_rows(self._store, connection, wanted)

    def revisions(self, stock: str | None = None, *, quantity: str | None = None) -> pd.DataFrame:
        """Ranks stocks by how far their latest assessment revised the one before, with Mohn's rho and the trend."""
        with self._store.read() as connection:
            return revision_rows(connection, stock, quantity)

    def report(self, stock: str, output: str | Path, *, as_of: AsOf = None, accepted: bool = False) -> None:
        """Writes a stock's status, estimates, changes, analyses and provenance to one HTML file."""
        from assess.report.document import write_report

        write_report(self._store, stock, Path(output), as_of=as_of, accepted=accepted)
        log.info("Wrote %s.", output)
