"""Natural and fishing mortality, growth and selectivity from tag releases and recaptures by length."""

from dataclasses import dataclass

import numpy as np

from assess.estimators.core import Flags, Floats, NotEstimable, Value
from assess.estimators.inference.parameters import Controls
from assess.estimators.length_structured import curves
from assess.estimators.length_structured.data import Caution, Integers, TagDesign, TagRecaptures, TagReleases
from assess.estimators.length_structured.fitting import Fit, fit
from assess.estimators.length_structured.size_transition import parameters_with_intercept
from assess.estimators.length_structured.tag_model import TagModel

FLAT_SELECTIVITY = 0.9
# In simulations the lognormal estimate was 2% high with 22 recaptures a pooled cell, and 13% high with 3.
FEW_PER_LOGNORMAL_CELL = 10
OVERDISPERSED = 2.0
FEWEST_EXPECTED = 5.0


@dataclass(frozen=True)
class RecaptureFit:
    """One entry for each year of release, year of recapture, fate and class that can hold recaptures."""

    release_year: Integers
    year: Integers
    retained: Flags
    length_class: Integers
    observed: Floats
    expected: Floats

    @property
    def residual(self) -> Floats:
        """Pearson's residual."""
        return (self.observed - self.expected) / np.sqrt(self.expected + 1e-10)


@dataclass(frozen=True)
class TagMortality:
    """`late` recaptures fell beyond the time followed, and `impossible` ones in cells that the model rules out."""

    m: Value
    f: dict[int, Value]
    parameters: dict[str, Value]
    growth: curves.Growth
    selectivity: Floats
    retention: Floats
    recaptures: RecaptureFit
    late: float
    impossible: float
    fit: Fit
    cautions: tuple[Caution, ...]


def tag_mortality(
    releases: TagReleases, recaptures: TagRecaptures, design: TagDesign, controls: Controls | None = None
) -> TagMortality:
    model = TagModel(releases, design, controls or Controls())
    returned = np.bincount(recaptures.group, recaptures.count, len(releases.count))
    if np.any(excess := returned > releases.count * (1 + 1e-9)):
        group = int(np.argmax(excess))
        raise NotEstimable(
            f"{returned[group]:g} tags came back of {releases.count[group]:g} released in {releases.year[group]} in "
            f"the class from {releases.classes.edges[releases.length_class[group]]:g}. Check both files.",
            "more-recaptures-than-releases",
        )
    counts = model.tabulate(recaptures)
    if not counts[1:][model.possible[1:]].any():
        raise NotEstimable("No tag followed came back after its first season, so none shows survival.", "no-recaptures")
    fitted = fit(model.problem(counts))
    table = _recapture_fit(model, counts, model.in_cells(fitted.evaluate(model.expected)))
    selectivity = fitted.evaluate(model.selectivity).ravel()
    impossible = float(counts[~model.possible].sum())
    return TagMortality(
        m=fitted.parameters["m"],
        f=dict(zip(model.years.tolist(), fitted.estimate({"f": model.f})["f"], strict=True)),
        parameters=parameters_with_intercept(releases.classes, fitted),
        growth=curves.growth_at(releases.classes, fitted.values),
        selectivity=selectivity,
        retention=fitted.evaluate(model.retention).ravel(),
        recaptures=table,
        late=float(recaptures.count.sum() - counts.sum()),
        impossible=impossible,
        fit=fitted,
        cautions=design_cautions(model, selectivity) + _fit_cautions(model, table, impossible),
    )


def design_cautions(model: TagModel, selectivity: Floats) -> tuple[Caution, ...]:
    """The ways in which a programme cannot tell M apart, however many tags come back."""
    cautions = []
    held = {key for key, free in zip(model.layout.keys, model.layout.free, strict=True) if not free}
    cohorts_at_large = max(len(set(model.releases.year[(model.year == year).any(axis=0)])) for year in model.years)
    free_f = model.design.effort is None and not held & {f"f_{year}" for year in model.years}
    if free_f and cohorts_at_large < 2 and "m" not in held:
        remedy = "Use effort data, or follow the tags for more seasons so that releases overlap."
        if selectivity[model.releases.length_class.min()] > FLAT_SELECTIVITY:
            message = (
                "With an F for each year, no releases at large together and flat selectivity, M is not identified."
            )
            cautions.append(Caution("m-not-identifiable", f"{message} {remedy}"))
        else:
            message = "With an F for each year, M comes from releases at large in the same year, and there are none."
            cautions.append(Caution("releases-do-not-overlap", f"{message} {remedy}"))
    if model.design.discard_mortality is not None and not {"sel_l50", "sel_width"} <= held:
        message = "Retained animals alone say little of selectivity, which has local optima. Fix sel_l50 and sel_width."
        cautions.append(Caution("selectivity-not-identifiable", message))
    return tuple(cautions)


def _recapture_fit(model: TagModel, counts: Floats, expected: Floats) -> RecaptureFit:
    season, fate, group, length_class = np.nonzero(model.possible)
    keys = np.column_stack([model.releases.year[group], model.year[season, group], fate, length_class])
    rows, row_of = np.unique(keys, axis=0, return_inverse=True)
    observed, fitted = (np.bincount(row_of.ravel(), cells[model.possible]) for cells in (counts, expected))
    return RecaptureFit(
        rows[:, 0], rows[:, 1], rows[:, 2] == 0, rows[:, 3], observed.astype(float), fitted.astype(float)
    )


def _fit_cautions(model: TagModel, table: RecaptureFit, impossible: float) -> tuple[Caution, ...]:
    cautions = []
    if impossible:
        message = (
            f"{impossible:g} recaptures cannot occur in the model: they shrank, changed class in the season of "
            "release, came in a year without effort, or were discards when only retained animals are reported. "
            "They count as never recaptured, which raises M."
        )
        cautions.append(Caution("impossible-recaptures", message))
    if model.design.likelihood == "lognormal" and table.observed.mean() < FEW_PER_LOGNORMAL_CELL:
        message = "With so few recaptures the lognormal likelihood overestimates M. Use the multinomial."
        cautions.append(Caution("lognormal-bias", message))
    well_filled = table.residual[table.expected >= FEWEST_EXPECTED]
    if len(well_filled) >= 10 and (dispersion := float(np.mean(well_filled**2))) > OVERDISPERSED:
        message = (
            f"Recaptures vary {dispersion:.1f} times as much as chance allows, as when tagged animals do not mix "
            "with the stock. The intervals are too narrow."
        )
        cautions.append(Caution("overdispersed", message))
    return tuple(cautions)
