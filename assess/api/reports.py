"""Reports."""

from pathlib import Path

from assess.api.base import Connected, log
from assess.store.connection import Store
from assess.store.moments import AsOf


class Reports(Connected):
    def report(self, stock: str, output: str | Path, *, as_of: AsOf = None, accepted: bool = False) -> None:
        """Writes a stock's status, estimates, changes, analyses and provenance to one HTML file."""
        save_report(self._store, stock, Path(output), as_of=as_of, accepted=accepted)


def save_report(store: Store, stock: str, path: Path, *, as_of: AsOf = None, accepted: bool = False) -> None:
    from assess.report.document import write_report

    write_report(store, stock, path, as_of=as_of, accepted=accepted)
    log.info("Wrote %s.", path)
