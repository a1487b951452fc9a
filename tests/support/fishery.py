"""A stock whose tables are given as columns, for tests of the catch and effort methods."""

import pandas as pd


class Fishery:
    def __init__(self, db, folder, **definition):
        self.db, self.folder, self.run_id = db, folder, None
        db.add_stock("prawn", **definition)

    def load(self, kind, dataset=None, options=None, **columns):
        path = self.folder / f"{dataset or kind}.csv"
        pd.DataFrame(columns).to_csv(path, index=False)
        owner = {"survey": "S"} if kind in ("hauls", "strata") else {"stock": "prawn"}
        self.db.load(kind, path, **owner, **(options or {}))

    def run(self, method, *, name=None, by=(), year=None, sex=None, **settings):
        """The values, by quantity and then whichever of year, sex and label a row has."""
        self.rows = self.db.run(method, "prawn", name=name, by=by, year=year, sex=sex, settings=settings)
        self.run_id = int(self.rows["run"].iloc[0])
        found = {}
        for row in self.rows.itertuples():
            key = tuple(part for part in (row.quantity, row.year, row.sex, row.label) if not pd.isna(part))
            found[key if len(key) > 1 else key[0]] = row.value
        return found

    def row(self, quantity):
        return self.rows[self.rows["quantity"] == quantity].iloc[0]

    @property
    def diagnostics(self):
        """The last run's messages, by code."""
        return self.db.show(self.run_id, part="diagnostics").groupby("code")["message"].agg(" ".join).to_dict()

    def drawn(self, figure=None):
        """Whether every axes of the last run's figure shows something."""
        return all(axes.has_data() for axes in self.db.plot(self.run_id, figure=figure).axes)
