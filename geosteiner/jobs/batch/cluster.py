"""The workers of a Dask cluster, behind the same two calls as the local pool."""

from __future__ import annotations

import warnings
from concurrent.futures import Future

from geosteiner.errors import InputError
from geosteiner.jobs.batch.task import Outcome, Task, run_task

_CONNECT_SECONDS = 10


class Cluster:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                "--scheduler needs Dask. Install it with: pip install 'geosteiner[cluster]'."
            ) from None
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"--scheduler: no Dask scheduler answers at {address} ({error}). Start one with "
                "`dask scheduler`, and give the address that it prints."
            ) from None
        if not self._client.nthreads():
            warnings.warn(f"waiting for a first worker to join {address}.", stacklevel=1)
        self._executor = self._client.get_executor(pure=False)

    def submit(self, task: Task) -> Future[Outcome]:
        future: Future[Outcome] = self._executor.submit(run_task, task)
        return future

    def close(self) -> None:
        self._executor.shutdown(wait=False)
        self._client.close()
