from itertools import combinations
from typing import TYPE_CHECKING, Annotated, Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from assess.estimators.core import DAYS_PER_YEAR, NotEstimable, Value
from assess.estimators.tagging import two_experiment as siddeek
from assess.inputs.tag_tables import Tags
from assess.methods.contract import Amendment, Case, Example, Method, Panel, Plot, Result
from assess.methods.tagging.parts import (
    SURVIVAL_REPORTING,
    TAG_INPUTS,
    TagSettings,
    add_rate,
    chosen_cohorts,
    loss_quantities,
    natural_loss,
    within_area,
)
from assess.support.text import inert_in_figure
from assess.vocabulary.quantities import RATIO

if TYPE_CHECKING:
    from matplotlib.figure import SubFigure

SENSITIVITY = {"Z 5% lower": 0.95, "Z 5% higher": 1.05}
MANY_WITHOUT_ROOT = 0.05


class TwoExperimentSettings(TagSettings):
    experiments: Annotated[list[str], Field(min_length=2, max_length=2)] | None = Field(
        None, description="Two cohorts or batches; by default every pair within a sex is screened"
    )
    period_days: int = Field(20, ge=1, le=3650, description="Days in each period at large")
    periods: int = Field(7, ge=3, le=1000, description="Periods used; later recaptures are not")
    first_period: int = Field(2, ge=1, description="First period of the regression for Z")
    resamples: int = Field(1000, ge=0, le=100_000, description="Bootstrap resamples; 0 for no interval")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.periods - self.first_period < 2:
            raise ValueError("The regression needs three periods from first_period to periods")
        if self.experiments and len(set(self.experiments)) == 1:
            raise ValueError("experiments must name two different cohorts or batches")
        return self


class _Analysis:
    """Gathers the experiments, then the pairs, into one result."""

    def __init__(self, settings: TwoExperimentSettings) -> None:
        self.settings, self.result = settings, Result()
        self.periods_a_year = DAYS_PER_YEAR / settings.period_days
        self.experiments: dict[str, siddeek.Experiment] = {}
        self.z: dict[str, float] = {}
        self.sex: dict[str, str | None] = {}

    def append(self, table: str, **columns: object) -> None:
        self.result.tables[table] = pd.concat([self.result.tables.get(table), pd.DataFrame(columns)], ignore_index=True)

    def add_experiment(self, name: str, tags: Tags) -> None:
        settings = self.settings
        counts = tags.by_time_at_large(settings.period_days, settings.periods)
        try:
            decline = siddeek.fit_decline(counts, settings.first_period)
        except NotEstimable as error:
            if settings.experiments:
                raise NotEstimable(f"{name}: {error}", error.code) from None
            self.result.warn(error.code, f"{name} was left out. {error}")
            return
        if decline.empty_periods:
            listed = ", ".join(map(str, decline.empty_periods))
            self.result.warn("empty-periods", f"{name} has no recaptures in period {listed}, which its Z leaves out.")
        if tags.recaptures["days_to"].fillna(np.inf).max() <= (settings.periods - 1) * settings.period_days:
            self.result.warn(
                "past-the-record",
                f"The record of {name} ends before period {settings.periods}, which counts as searched in vain. "
                "If it was not searched, M and SB are wrong: lower periods.",
            )
        sexes = tags.releases["sex"].unique()
        self.sex[name] = sexes[0] if len(sexes) == 1 and pd.notna(sexes[0]) else None
        self.experiments[name], self.z[name] = siddeek.Experiment(tags.released, counts), decline.z.value
        self.add_rate("Z", decline.z, name, self.sex[name])
        period = np.arange(1.0, settings.periods + 1)
        fitted = np.where(period >= settings.first_period, np.exp(decline.line.at(period)), np.nan)
        self.append("periods", experiment=name, period=period, recaptured=counts, fitted=fitted)

    def add_rate(self, quantity: str, per_period: Value, label: str | None, sex: str | None) -> None:
        add_rate(self.result, quantity, per_period.scaled(1 / self.settings.period_days), label, sex=sex)

    def add_root(self, m: Value, sb: Value, label: str | None, sex: str | None) -> None:
        self.add_rate(natural_loss(self.settings), m, label, sex)
        self.result.add("SB", sb, RATIO, label, sex=sex)

    def roots(self, pair: tuple[str, str], z_factor: float = 1) -> tuple[siddeek.Root, ...]:
        first, second = pair
        return siddeek.solve(self.experiments[first], self.experiments[second], self.settings.first_period, z_factor)

    def sex_of(self, pair: tuple[str, str]) -> str | None:
        return self.sex[pair[0]] if self.sex[pair[0]] == self.sex[pair[1]] else None

    def add_pair(self, pair: tuple[str, str], *, headline: bool, seed: int) -> None:
        name, sex = " and ".join(pair), self.sex_of(pair)
        prefix = "" if headline else f"{name}, "
        lowest, *others = self.roots(pair)
        first, second = (self.experiments[each] for each in pair)
        rng = np.random.default_rng(seed)
        spread = siddeek.bootstrap(first, second, self.settings.first_period, lowest, self.settings.resamples, rng)
        self.add_root(spread.m, spread.sb, None if headline else name, sex)
        for number, root in enumerate(others, start=2):
            self.add_root(Value(root.m), Value(root.sb), f"{prefix}root {number}", sex)
            self.result.warn(
                "several-roots",
                f"{name} also agree at a second or higher root, M = {root.m * self.periods_a_year:.3g} a "
                f"year with SB = {root.sb:.3g}. The lowest root is reported, but the data do not choose between them.",
            )
        for label, factor in SENSITIVITY.items():
            if shifted := self.roots(pair, factor):
                self.add_root(Value(shifted[0].m), Value(shifted[0].sb), prefix + label, sex)
            else:
                self.result.warn("sensitive-to-z", f"{name} have no root with {label}.")
        if spread.resamples:
            self.result.add(
                "resamples_without_root", spread.without_root, "number", None if headline else name, sex=sex
            )
            many = spread.without_root > MANY_WITHOUT_ROOT * spread.resamples
            (self.result.warn if many else self.result.note)(
                "resamples-without-root",
                f"{spread.without_root:,} of {spread.resamples:,} resamples of {name} had no root. "
                "The interval describes only the others.",
            )
        trial = np.linspace(0, min(self.z[each] for each in pair), 200, endpoint=False)
        for each in pair:
            sb = siddeek.survival_times_reporting(self.experiments[each], self.z[each], trial)
            self.append("sb", experiment=each, pair=name, m=trial * self.periods_a_year, sb=sb)


def fit(case: Case, settings: TwoExperimentSettings) -> Result:
    analysis = _Analysis(settings)
    tags = within_area(chosen_cohorts(case, settings), settings, analysis.result)
    named = settings.experiments
    for name, group in ({name: tags.named([name]) for name in named} if named else tags.groups()).items():
        analysis.add_experiment(name, group)
    pairs = [pair for pair in combinations(analysis.z, 2) if named or analysis.sex[pair[0]] == analysis.sex[pair[1]]]
    if named and len(set(analysis.sex.values())) > 1:
        analysis.result.warn("unlike-sexes", "The two experiments differ in sex, and so perhaps in M.")
    if not pairs:
        raise NotEstimable("The method needs two experiments of one sex whose recaptures decline.", "too-few-releases")
    solved = [pair for pair in pairs if analysis.roots(pair)]
    rootless = "; ".join(" and ".join(pair) for pair in pairs if pair not in solved)
    if not solved:
        short = [each.message for each in analysis.result.diagnostics if each.code == "past-the-record"]
        cause = short[0] if short else "They may not share M and SB."
        raise NotEstimable(f"No M gives both experiments the same SB of at most 1 ({rootless}). {cause}", "no-root")
    if not named:
        found = "; ".join(" and ".join(pair) for pair in solved)
        analysis.result.note("screened", f"Pairs with a root: {found}. Pairs without: {rootless or 'none'}.")
    sexes = [analysis.sex_of(pair) for pair in solved]
    if len(set(sexes)) < len(sexes):
        analysis.result.warn("several-pairs", "Several pairs have a root. Name one in experiments for a headline M.")
    for pair, sex in zip(solved, sexes, strict=True):
        analysis.add_pair(pair, headline=sexes.count(sex) == 1, seed=case.seed)
    return analysis.result


def draw(figure: "SubFigure", panel: Panel) -> None:
    left, right = figure.subplots(1, 2)
    periods, curves = panel.tables["periods"], panel.tables["sb"]
    colours = {name: f"C{at}" for at, name in enumerate(curves["experiment"].unique())}
    for name, colour in colours.items():
        rows = periods[(periods["experiment"] == name) & (periods["recaptured"] > 0)]
        left.semilogy(rows["period"], rows["recaptured"], "o", color=colour, fillstyle="none")
        used = rows[rows["fitted"].notna()]
        left.semilogy(used["period"], used["recaptured"], "o", color=colour, label=inert_in_figure(name))
        left.semilogy(rows["period"], rows["fitted"], color=colour)
    left.set(xlabel=f"Period at large ({panel.settings['period_days']} days)", ylabel="Recaptures")
    for ticks in (left.yaxis.set_major_formatter, left.yaxis.set_minor_formatter):
        ticks(lambda count, _: f"{count:g}" if f"{count:e}"[0] in "125" else "")
    left.legend()
    for _, rows in curves.groupby(["pair", "experiment"]):
        right.plot(rows["m"], rows["sb"], color=colours[rows["experiment"].iloc[0]])
    roots = panel.estimates[~panel.estimates["label"].astype(str).str.contains("5%")]
    m, sb = (roots.loc[roots["quantity"].isin(names), "value"] for names in (["M", "M_plus_emigration"], ["SB"]))
    right.plot(m, sb, "ko", fillstyle="none", label="Roots: " + ", ".join(f"{each:.3g}" for each in m.head(4)))
    right.set(xlabel="Trial M (per year)", ylabel="Tagging survival x reporting (SB)", ylim=(0, 1.05))
    right.legend(loc="upper left")


METHOD = Method(
    name="two-experiment-m",
    version=2,
    amendments=(Amendment(2, "The interval of an experiment's Z could be negative."),),
    summary="M from two tagging experiments that share their initial survival and reporting but differ in Z",
    citation="Siddeek, Estimating natural mortality of Kuwait's Penaeus semisulcatus using a new tag-recapture method",
    settings=TwoExperimentSettings,
    inputs=TAG_INPUTS,
    fit=fit,
    example=Example("two-experiments", {"period_days": 7, "first_period": 1, "resamples": 200}),
    quantities=loss_quantities("Z")
    | {
        "SB": SURVIVAL_REPORTING,
        "resamples_without_root": "Bootstrap resamples in which the experiments never agreed",
    },
    plots=(Plot("roots", draw, (8.5, 3.8)),),
)
