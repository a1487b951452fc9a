"""The Python interface. It mirrors the commands, returns DataFrames, and sends messages to the logger `assess`."""

import pandas as pd

from assess.api.bundles import Bundles
from assess.api.data import Data
from assess.api.explaining import Explaining
from assess.api.exports import Exports
from assess.api.maintenance import Maintenance
from assess.api.results import Results
from assess.api.schedules import Schedules
from assess.examples.study import run_studies


class Database(
    Bundles,
    Data,
    Explaining,
    Exports,
    Maintenance,
    Results,
    Schedules,
):
    """An open database. Use `assess.open` to get one."""

    def demo(self, study: str | None = None) -> pd.DataFrame:
        """Loads and assesses the bundled studies. Returns computed beside published values."""
        return run_studies(self, study)
