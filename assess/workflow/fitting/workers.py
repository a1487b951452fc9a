"""Where jobs are fitted: in this process, in local processes, or on a Dask cluster."""

import math
from collections.abc import Collection
from concurrent import futures
from concurrent.futures import Future
from dataclasses import dataclass

from assess.errors import AssessError
from assess.workflow.fitting.fitting_process import Fitted, FittingProcesses
from assess.workflow.job import Job, execute
from assess.workflow.software import code_hash, software

LONGEST_TIMEOUT = 30 * 86_400
_GLANCE_SECONDS = 0.2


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

    def workers(self, timeout: float | None = None) -> "Workers":
        if timeout is not None:
            check_timeout(timeout)
        if self.cluster:
            from assess.workflow.fitting.cluster import ClusterWorkers

            return ClusterWorkers(self.cluster, timeout)
        return LocalWorkers(self.jobs, timeout) if self.jobs > 1 or timeout else Workers()


class Workers:
    """Fits each job at once, in this process. Subclasses send it elsewhere."""

    room = 1
    """How many jobs to hand over at a time. Each holds its inputs in memory."""

    def submit(self, job: Job) -> Future[Fitted]:
        future: Future[Fitted] = Future()
        future.set_result(Fitted(execute(job), software()))
        return future

    def finished(self, submitted: Collection[Future[Fitted]]) -> list[Future[Fitted]]:
        """Those that are done, in the order given. Waits only a moment, so that the caller can notice a stop."""
        done = futures.wait(submitted, _GLANCE_SECONDS, futures.FIRST_COMPLETED).done
        return [future for future in submitted if future in done]

    def result(self, future: Future[Fitted]) -> Fitted:
        return future.result()

    def close(self) -> None:
        """Abandons the fits that are under way."""


class LocalWorkers(Workers):
    def __init__(self, count: int, timeout: float | None) -> None:
        # A job waits behind each, so that no process idles while a result is stored.
        self.room = 2 * count
        self._timeout = timeout
        self._processes = FittingProcesses()
        self._threads = futures.ThreadPoolExecutor(count)

    def submit(self, job: Job) -> Future[Fitted]:
        if job.problem:
            return super().submit(job)
        return self._threads.submit(self._processes.fit, job, self._timeout, code_hash())

    def close(self) -> None:
        self._processes.close()
        self._threads.shutdown(cancel_futures=True)
