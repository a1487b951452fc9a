"""What a scenario gives, and how it is loaded and assessed."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from assess.ingest.kind import all_kinds
from assess.methods.registry import method_named
from assess.vocabulary.parameters import SETTING_UNITS
from assess.vocabulary.units import conversion


def scenario(simulate):
    simulate.is_scenario = True
    return simulate


def scatter(rng, sd, size=None):
    """Lognormal factors with a mean of one."""
    return rng.lognormal(-(sd**2) / 2, sd, size)


@dataclass(frozen=True)
class Made:
    tables: dict
    """By kind, in the order of loading. Catches are in kg."""
    truth: dict
    """By quantity, or by quantity and year, or by quantity and label."""
    parameters: dict = field(default_factory=dict)
    errors: dict = field(default_factory=dict)
    """The parameters' coefficients of variation."""
    length_unit: str = "cm"
    splittable: tuple = ("lengths", "recaptures", "catches", "effort")
    """The kinds whose rows are only totals, so that one may be split in two."""

    def load(self, db, stock, folder, length_unit=None):
        db.add_stock(stock, length_unit=length_unit or self.length_unit, survey=stock if "hauls" in self.tables else ())
        tables = self.tables | ({"parameters": self._parameter_table()} if self.parameters else {})
        for kind, rows in tables.items():
            rows.to_csv(path := folder / f"{stock}-{kind}.csv", index=False)
            offered = {"stock": stock, "survey": stock if "hauls" in tables else None, "unit": self.length_unit}
            db.load(kind, path, **{name: value for name, value in offered.items() if name in all_kinds()[kind].options})

    def _parameter_table(self):
        errors = [value * self.errors.get(name, np.nan) for name, value in self.parameters.items()]
        return pd.DataFrame({"name": list(self.parameters), "value": list(self.parameters.values()), "se": errors})

    def run(self, db, stock, name, length_unit=None):
        """A method's example, after those that it draws on."""
        example, factor = method_named(name).example, conversion(self.length_unit, length_unit or self.length_unit)
        for source in {value["from"] for value in example.settings.values() if isinstance(value, dict)}:
            self.run(db, stock, source, length_unit)
        settings = {
            setting: value * factor if SETTING_UNITS.get(setting) == "mm" and not isinstance(value, dict) else value
            for setting, value in example.settings.items()
        }
        return db.run(name, stock, by=example.by, settings=settings)
