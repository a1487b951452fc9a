"""The von Bertalanffy growth curve with a seasonal oscillation (Somers 1988)."""

from dataclasses import dataclass

import numpy as np

from assess.estimators.core import Floats, NotEstimable

_BISECTIONS = 42


@dataclass(frozen=True)
class GrowthCurve:
    """Times are calendar years, with 1 January at .0."""

    linf: float
    k: float
    t_anchor: float = 0.0
    """The time of year at which the curve passes through length zero."""
    c: float = 0.0
    """The amplitude of the oscillation: 0 for none, 1 when growth stops once a year."""
    ts: float = 0.0
    """The time of year of the fastest growth."""
    second_anchor: float | None = None
    """As t_anchor, for a second cohort each year."""

    def __post_init__(self) -> None:
        if not (self.linf > 0 and self.k > 0 and 0 <= self.c <= 1):
            raise NotEstimable(
                f"A growth curve needs Linf and K above 0 and C from 0 to 1, not Linf {self.linf:g}, "
                f"K {self.k:g} and C {self.c:g}.",
                "impossible-growth",
            )

    @property
    def phi_prime(self) -> float:
        """Pauly and Munro's (1984) growth performance, log10 K + 2 log10 Linf, in the unit of Linf."""
        return float(np.log10(self.k) + 2 * np.log10(self.linf))

    @property
    def anchors(self) -> tuple[float, ...]:
        return (self.t_anchor,) if self.second_anchor is None else (self.t_anchor, self.second_anchor)

    @property
    def years_followed(self) -> int:
        """The whole years needed to reach 95% of Linf, which is as long as ELEFAN follows a cohort."""
        return int(np.ceil(np.log(20) / self.k))

    def growing_time(self, time: Floats | float) -> Floats:
        """A clock that runs with the season, t + C sin(2 pi (t - ts)) / 2 pi. By it, growth is not seasonal."""
        return np.asarray(time + self.c * np.sin(2 * np.pi * (time - self.ts)) / (2 * np.pi))

    def calendar_time(self, growing_time: Floats) -> Floats:
        """The inverse of `growing_time`, by bisection because the clock stands still at the winter point if C is 1."""
        if self.c == 0:
            return growing_time
        time, step = growing_time, self.c / (4 * np.pi)
        for _ in range(_BISECTIONS):
            time = time + np.where(self.growing_time(time) < growing_time, step, -step)
            step /= 2
        return time

    def length(self, time: Floats | float, birth: Floats | float) -> Floats:
        """The length at `time` of a cohort that had length zero at `birth`."""
        return np.asarray(-self.linf * np.expm1(-self.k * (self.growing_time(time) - self.growing_time(birth))))

    def birth(self, time: Floats | float, length: Floats) -> Floats:
        """When an animal seen at `time` had length zero. Lengths must be below Linf."""
        return self.calendar_time(self.growing_time(time) + np.log1p(-length / self.linf) / self.k)
