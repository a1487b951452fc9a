"""The Python interface. Each module holds the methods for the commands in the module of the same name in `cli`."""

import pandas as pd

from assess.api.analyses import Analyses
from assess.api.data import Data
from assess.api.explaining import Explaining
from assess.api.exports import Exports
from assess.api.maintenance import Maintenance
from assess.api.reports import Reports
from assess.api.results import Results
from assess.api.schedules import Schedules
from assess.examples.study import run_studies


class Database(Analyses, Data, Explaining, Exports, Maintenance, Reports, Results, Schedules):
    """An open database, from `assess.open`. Its methods are public; its constructor and base classes are not.

    A method mirrors a command, and a keyword its flag. Tables are DataFrames, refusals raise AssessError, and
    messages go to the logger `assess`.
    """

    def demo(self, study: str | None = None) -> pd.DataFrame:
        """Loads and assesses the bundled studies. Returns computed beside published values."""
        return run_studies(self, study)
