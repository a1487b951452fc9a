"""Fits jobs on a Dask cluster. Workers get a job and return its outcome; they never see the database."""

import time
from collections.abc import Collection
from concurrent.futures import Future
from typing import Any

from assess.runs.fitting.fitting_process import Fitted, FittingProcesses, crashed
from assess.runs.fitting.workers import Workers
from assess.runs.job import Job
from assess.runs.software import code_hash
from assess.support.errors import AssessError

CONNECT_SECONDS = 10.0
PATIENCE_SECONDS = 120.0
"""How long the cluster may be without a worker."""
_CENSUS_SECONDS = 1.0

# A Dask worker cannot stop one of its own threads, so it too fits in child processes.
_processes_of_this_worker = FittingProcesses()


def _fit_on_worker(job: Job, timeout: float | None, code: str) -> Fitted:
    return _processes_of_this_worker.fit(job, timeout, code)


class ClusterWorkers(Workers):
    def __init__(self, address: str, timeout: float | None) -> None:
        try:
            import distributed
        except ImportError:
            raise AssessError('--cluster needs Dask. Install it with: pip install "fishery-assess[cluster]"') from None
        self._address, self._timeout = address, timeout
        self._killed_worker = distributed.KilledWorker
        try:
            self._client: Any = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise AssessError(
                f"No Dask scheduler answers at {address} ({error}). Give the address that `dask scheduler` prints, "
                "such as tcp://HOST:8786."
            ) from None
        self._executor = self._client.get_executor(pure=False)
        self._counted_at = self._staffed_at = time.monotonic()
        self._count_workers()

    def submit(self, job: Job) -> Future[Fitted]:
        if job.problem:
            return super().submit(job)
        try:
            future: Future[Fitted] = self._executor.submit(_fit_on_worker, job, self._timeout, code_hash())
        except Exception as error:
            raise self._lost(error) from None
        return future

    def finished(self, submitted: Collection[Future[Fitted]]) -> list[Future[Fitted]]:
        done = super().finished(submitted)
        if time.monotonic() - self._counted_at > _CENSUS_SECONDS:
            self._count_workers()
        return done

    def result(self, future: Future[Fitted]) -> Fitted:
        """Dask itself sends a dead worker's jobs to another, and gives up on a job that outlives several."""
        try:
            return future.result()
        except self._killed_worker:
            return crashed("Each Dask worker that took this job died. It may need more memory than they have.")
        except Exception as error:
            raise self._lost(error) from None

    def close(self) -> None:
        self._client.close()

    def _count_workers(self) -> None:
        try:
            threads = sum(self._client.sync(self._client.scheduler.ncores, callback_timeout=CONNECT_SECONDS).values())
        except TimeoutError:
            threads = 0
        except Exception as error:
            raise self._lost(error) from None
        self.room, self._counted_at = 2 * max(threads, 1), time.monotonic()
        if threads:
            self._staffed_at = self._counted_at
        elif self._counted_at - self._staffed_at > PATIENCE_SECONDS:
            raise AssessError(
                f"The cluster at {self._address} has had no worker for {PATIENCE_SECONDS:g} s. Finished runs are "
                f"stored. Start one with `dask worker {self._address}`, and reassess again."
            )

    def _lost(self, error: Exception) -> AssessError:
        return AssessError(
            f"The cluster at {self._address} failed ({type(error).__name__}: {error}). Finished runs are stored. "
            "Check that it is running, with this version of fishery-assess on each machine, and reassess again."
        )
