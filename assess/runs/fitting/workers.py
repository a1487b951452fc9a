"""Fits jobs in this process, or in local processes."""

from collections.abc import Collection
from concurrent import futures
from concurrent.futures import Future

from assess.runs.execution import execute
from assess.runs.fitting.fitting_process import Fitted, FittingProcesses
from assess.runs.job import Job
from assess.runs.software import code_hash, software

_GLANCE_SECONDS = 0.2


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
        self._processes = FittingProcesses(count)
        self._threads = futures.ThreadPoolExecutor(count)

    def submit(self, job: Job) -> Future[Fitted]:
        if job.problem:
            return super().submit(job)
        return self._threads.submit(self._processes.fit, job, self._timeout, code_hash())

    def close(self) -> None:
        self._processes.close()
        self._threads.shutdown(cancel_futures=True)
