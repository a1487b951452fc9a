"""The rows of the JSON API, from which its OpenAPI description is made. Columns are named as on the command line."""

from datetime import UTC, datetime
from typing import Annotated, Generic, TypeVar

from pydantic import AfterValidator, BaseModel, ConfigDict

Time = Annotated[datetime, AfterValidator(lambda moment: moment.replace(tzinfo=UTC))]
Item = TypeVar("Item")


class Shape(BaseModel):
    model_config = ConfigDict(use_attribute_docstrings=True)


class Paged(Shape, Generic[Item]):
    items: list[Item]
    total: int
    """Rows on all pages."""
    page: int
    next: str | None
    """The path of the next page; null on the last."""


class Problem(Shape):
    detail: str
    """The cause and the remedy."""


class StockRow(Shape):
    stock: str
    species: str | None
    stock_size: str | None
    """Against its reference point, in words; null if it cannot be judged."""
    stock_size_tone: str | None
    """good, bad or unsure."""
    fishing_pressure: str | None
    fishing_pressure_tone: str | None
    state: str | None
    """The worst of its analyses: failed, blocked, stale or current."""
    analyses: int
    out_of_date: int
    """Analyses that are not current."""
    last_run: int | None
    last_run_time: Time | None


class StandingRow(Shape):
    stock: str
    analysis: str
    method: str
    state: str
    run: int | None
    version: int | None
    reason: str | None


class CoverageRow(Shape):
    stock: str
    kind: str
    survey: str | None
    year: int | None
    rows: int
    animals: float | None
    datasets: str


class EstimateRow(Shape):
    run: int | None
    """Null for an imported estimate."""
    stock: str
    analysis: str
    method: str | None
    version: int | None
    """Of the analysis; for an imported estimate, the year of its assessment."""
    quantity: str
    year: int | None
    """The year estimated."""
    sex: str | None
    label: str | None
    """Tells a quantity's parts apart; null on the headline value."""
    value: float
    se: float | None
    lower: float | None
    """Of the 95% interval, or of an imported estimate's published one."""
    upper: float | None
    unit: str | None


class StockStatusRow(EstimateRow):
    reference_point: str
    reference_value: float
    """In the estimate's unit."""
    reference_source: str | None
    """Null if it is the analysis's own."""
    side: str
    """above, below or at."""
    uncertain: bool | None
    """Whether the estimate's interval includes the reference point; null if it has none."""


class HistoryRow(EstimateRow):
    status: str
    """succeeded, unconverged or imported."""
    accepted: bool
    load: int | None
    purpose: str | None
    description: str | None
    reported_unit: str | None
    alias: str | None
    flag: str | None
    """Set where a jump between assessments suggests a wrong unit."""
    state: str | None
    """current, stale, retired or superseded. Null if it is imported, unconverged, or as of an earlier time."""


class RunRow(Shape):
    run: int
    stock: str
    analysis: str
    method: str
    version: int
    status: str
    accepted: bool
    user: str
    time: Time
    error: str | None


class SettingRow(Shape):
    year: int | None
    sex: str | None
    setting: str
    value: str | None
    se: float | None
    source: str
    detail: str | None
    from_load: int | None
    from_run: int | None


class DiagnosticRow(Shape):
    year: int | None
    sex: str | None
    level: str
    code: str
    message: str


class TraceRow(Shape):
    run: int
    depth: int
    role: str
    """run, input or load."""
    id: int | None
    name: str
    version: int | None
    file: str | None
    sha256: str
    state: str | None
    user: str | None
    time: Time | None


class DifferenceRow(Shape):
    part: str
    name: str
    item: str | None
    field: str | None
    change: str
    before: bool | int | float | str | None
    after: bool | int | float | str | None
    difference: float | None


class LoadRow(Shape):
    load: int
    kind: str
    stock: str | None
    dataset: str
    version: int
    state: str
    """current, replaced or retracted."""
    file: str
    rows: int
    sha256: str
    user: str
    time: Time
    warning_count: int


class LoadDetails(LoadRow):
    warnings: list[str]
    notes: list[str]
    options: dict[str, object]
    row_counts: dict[str, int]
    retraction_reason: str | None
    replaces: int | None
    """The load of its dataset that was in force before it."""
    differences: list[str]
    """From that load, by year."""


class RejectRow(Shape):
    line: int
    column: str
    value: str
    reason: str


class ScheduleRow(Shape):
    schedule: str
    state: str
    cron: str
    time_zone: str
    stock: str | None
    last_fired: Time | None
    last_status: str | None
    next_due: Time | None
    timeout: float
    threshold: float
    webhook: bool
    """Whether it has one. Its address is never shown."""
    inbox: str | None
    report: str | None


class FiringRow(Shape):
    firing: int
    schedule: str
    status: str
    due: Time
    started: Time
    finished: Time | None
    host: str
    takeovers: int
    delivery: str | None
    delivery_error: str | None
    summary: str | None


class DigestRow(Shape):
    event: str
    stock: str | None
    analysis: str | None
    run: int | None
    load: int | None
    quantity: str | None
    year: int | None
    sex: str | None
    old: float | None
    new: float | None
    unit: str | None
    message: str
