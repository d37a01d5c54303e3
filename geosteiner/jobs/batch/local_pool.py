"""Worker processes on this machine. Tasks and outcomes pass as lines of JSON.

Unlike multiprocessing's pool, it loses only one task when a worker dies, and it never imports the
user's script again.
"""

from __future__ import annotations

import contextlib
import json
import os
import queue
import signal
import subprocess  # nosec B404
import sys
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from geosteiner.control import Progress
from geosteiner.jobs.batch.task import Outcome, Task, run_task, warm_up
from geosteiner.jobs.processes import end_now, tune_process, watch_parent

_START = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    f"from {__name__} import serve; serve(int(sys.argv[2]))"
)
_COMPILING = '"compiling"\n'
_DIED = "the worker ended in the middle of this run, perhaps for lack of memory."


class LocalPool:
    def __init__(self, workers: int, on_compiling: Callable[[], None]) -> None:
        self._threads = ThreadPoolExecutor(workers)
        self._idle: queue.SimpleQueue[subprocess.Popen[str]] = queue.SimpleQueue()
        self._started: list[subprocess.Popen[str]] = []
        self._on_compiling = on_compiling
        self._closed = False

    def start(self, count: int) -> None:
        """Start workers ahead of their tasks. Any others start when they are needed."""
        for _ in range(count):
            self._idle.put(self._new_worker())

    def submit(self, task: Task) -> Future[Outcome]:
        return self._threads.submit(self._run, task)

    def close(self) -> None:
        self._closed = True
        self._threads.shutdown(wait=False, cancel_futures=True)
        for worker in self._started:
            worker.terminate()
        self._threads.shutdown()
        for worker in self._started:
            worker.terminate()
            with contextlib.suppress(OSError), worker:  # closes its pipes, and waits for it
                pass

    def _run(self, task: Task) -> Outcome:
        worker = self._worker()
        assert worker.stdin
        assert worker.stdout
        with contextlib.suppress(OSError, ValueError):
            if not self._closed:
                print(json.dumps(vars(task)), file=worker.stdin, flush=True)
                while (line := worker.stdout.readline()) == _COMPILING:
                    self._on_compiling()
                outcome: Outcome = json.loads(line)
                self._idle.put(worker)
                return outcome
        return {"error": _DIED}

    def _worker(self) -> subprocess.Popen[str]:
        with contextlib.suppress(queue.Empty):
            while (worker := self._idle.get_nowait()).poll() is not None:
                pass
            return worker
        return self._new_worker()

    def _new_worker(self) -> subprocess.Popen[str]:
        paths = json.dumps([str(path) for path in sys.path])
        worker = subprocess.Popen(  # nosec B603
            [sys.executable, "-c", _START, paths, str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,  # Ctrl-C is for the batch, which then ends its workers
        )
        self._started.append(worker)
        return worker


def serve(parent: int) -> None:
    """The life of a worker."""
    watch_parent(parent)
    tune_process()
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, lambda *_: end_now(0))
    replies = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)  # so that nothing a library prints is taken for a reply

    def tell(progress: Progress) -> None:
        if progress.stage == "compiling":
            replies.write(_COMPILING)

    warm_up()
    for line in sys.stdin:
        print(json.dumps(run_task(Task(**json.loads(line)), tell)), file=replies)
