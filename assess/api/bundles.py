"""A run as one file that can be handed on, and computed again anywhere."""

from pathlib import Path

import pandas as pd

from assess.api.base import Connected, log
from assess.api.results import replay_rows
from assess.methods.registry import method_named
from assess.progress import report_progress
from assess.workflow.bundles import read_bundle, write_bundle
from assess.workflow.provenance import compare_with_refit
from assess.workflow.records import read_record


class Bundles(Connected):
    def bundle(self, run: int, file: str | Path | None = None) -> Path:
        """Writes a run's inputs, settings, upstream runs and results to a zipped RO-Crate. Returns the file."""
        with self._store.read() as connection:
            record = read_record(connection, run)
        path = Path(file or f"run-{record.run.id}.zip")
        write_bundle(record, path)
        log.info("Saved %s, with run %s.", path, ", ".join(str(source.run.id) for source in reversed(record.chain())))
        return path


def replay_bundle(path: Path) -> pd.DataFrame:
    bundled = read_bundle(path)
    for run in bundled:
        method_named(run.job.method)
    parts, identical = [], True
    for done, run in enumerate(bundled):
        report_progress("Replaying", done, len(bundled))
        rows = replay_rows(compare_with_refit(run.job, run.outcome, run.software))
        identical &= rows.attrs["identical"]
        rows.insert(0, "run", run.id)
        rows.insert(1, "analysis", run.analysis)
        parts.append(rows)
    rows = pd.concat([part for part in parts if len(part)] or parts[-1:], ignore_index=True)
    rows.attrs["identical"] = identical
    return rows
