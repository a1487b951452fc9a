"""Two methods simple enough to work by hand, and a stock for them, to test what must hold for any method."""

from dataclasses import replace

from pydantic import Field

from assess.estimators.core import NotEstimable, Value
from assess.inputs.lengths import LENGTHS
from assess.methods.contract import Amendment, FromRun, Method, Result, Settings
from assess.methods.registry import all_methods


class AverageSettings(Settings):
    scale: float = Field(1.0, gt=0, description="Multiplies the result.")


def _average(case, settings):
    rows = case.tables["lengths"]
    totals = rows.groupby("year", as_index=False)["count"].sum()
    result = Result(tables={"totals": totals})
    result.add("level", Value(settings.scale * totals["count"].mean(), 1.0), "number")
    return result


class SeriesSettings(Settings):
    scale: float = Field(1.0, gt=0, description="Multiplies each year's count.")
    level: float = Field(0.0, description="Is added to it.")
    limit: float = Field(1e9, description="No year's count may exceed it.")


def _series(case, settings):
    totals = case.tables["lengths"].groupby("year")["count"].sum()
    if totals.max() > settings.limit:
        raise NotEstimable("A count is over the limit.")
    result = Result()
    for year, total in totals.items():
        result.add("N", settings.scale * total + settings.level, "number", year=year)
    if len(earlier := case.tables["totals"]):
        result.add("total", earlier["count"].sum(), "number")
    return result


_COMMON = {"version": 1, "summary": "A toy.", "citation": "None.", "plots": ()}
AVERAGE = Method(
    name="average",
    settings=AverageSettings,
    inputs={"lengths": LENGTHS},
    fit=_average,
    quantities={"level": "scale x the mean yearly count"},
    **_COMMON,
)
SERIES = Method(
    name="series",
    settings=SeriesSettings,
    inputs={"lengths": LENGTHS, "totals": FromRun("totals", split_by=(), optional=True)},
    fit=_series,
    quantities={"N": "scale x count + level", "total": "Sum of the linked table"},
    **_COMMON,
)


class Toy:
    def __init__(self, db, folder, monkeypatch):
        self.db, self.folder, self.monkeypatch = db, folder, monkeypatch
        db.add_stock("toy")
        for method in (AVERAGE, SERIES):
            self.install(method)

    def install(self, method, **changes):
        versions = range(2, changes.get("version", 1) + 1)
        changes.setdefault("amendments", tuple(Amendment(version, f"Mend {version}.") for version in versions))
        self.monkeypatch.setitem(all_methods(), method.name, replace(method, **changes))

    def load(self, counts):
        """Each year gets its count, of which one animal is in a class of its own."""
        rows = [f"{year},10,11,{count - 1}\n{year},11,12,1\n" for year, count in counts.items()]
        path = self.folder / "toy.csv"
        path.write_text("year,length_from,length_to,count\n" + "".join(rows))
        self.db.load("lengths", path, stock="toy", replace=True)

    def run(self, method, *, by=(), year=None, seed=None, **settings):
        return int(self.db.run(method, "toy", by=by, year=year, seed=seed, settings=settings)["run"].iloc[0])
