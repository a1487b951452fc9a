"""Chooses where jobs are fitted, from what the user has offered."""

import math
from dataclasses import dataclass

from assess.runs.fitting.cluster import ClusterWorkers
from assess.runs.fitting.workers import LocalWorkers, Workers
from assess.support.errors import AssessError

LONGEST_TIMEOUT = 30 * 86_400


def check_timeout(seconds: float) -> None:
    if not (math.isfinite(seconds) and 0 < seconds <= LONGEST_TIMEOUT):
        raise AssessError(f"--timeout is a number of seconds above zero and up to {LONGEST_TIMEOUT}, not {seconds:g}.")


@dataclass(frozen=True)
class Capacity:
    """What the user has offered for fitting."""

    jobs: int = 1
    cluster: str | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.jobs, int) or self.jobs < 1:
            raise AssessError(f"--jobs is a whole number of processes, 1 or more, not {self.jobs!r}.")
        if self.cluster and self.jobs > 1:
            raise AssessError("A cluster uses all of its workers. Give --jobs or --cluster, not both.")

    def workers(self, timeout: float | None = None) -> Workers:
        if timeout is not None:
            check_timeout(timeout)
        if self.cluster:
            return ClusterWorkers(self.cluster, timeout)
        return LocalWorkers(self.jobs, timeout) if self.jobs > 1 or timeout else Workers()
