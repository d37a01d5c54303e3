"""The life of a process that is ours alone: the command's, or a worker's."""

from __future__ import annotations

import atexit
import gc
import os
import sys
import threading
import time
from typing import NoReturn

from geosteiner.outputs.safe_files import remove_drafts

_POLL_SECONDS = 0.1
_ORPHANED = 129


def tune_process() -> None:
    """Call this before the libraries are loaded."""
    # Arrow's own allocator reserves a gigabyte of addresses, which counts against `ulimit -v`.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # The libraries load a million lasting objects, which the collector would sift many times.
    gc.set_threshold(100_000, 20, 20)
    atexit.register(gc.freeze)


def end_now(code: int) -> NoReturn:
    """Leave at once: a kernel, the compiler or GDAL may be busy for a long time yet."""
    remove_drafts()
    os._exit(code)


def watch_parent(parent: int) -> None:
    is_direct = os.getppid() == parent

    def watch() -> None:
        _wait_for_end(parent, is_direct)
        end_now(_ORPHANED)

    threading.Thread(target=watch, daemon=True).start()


if sys.platform == "win32":

    def _wait_for_end(process: int, is_direct: bool) -> None:
        import _winapi

        try:
            handle = _winapi.OpenProcess(_winapi.SYNCHRONIZE, False, process)
        except OSError:
            return
        _winapi.WaitForSingleObject(handle, _winapi.INFINITE)

else:

    def _wait_for_end(process: int, is_direct: bool) -> None:
        # A dead parent that nobody has waited for still answers, but has lost its children.
        while os.getppid() == process if is_direct else _is_alive(process):
            time.sleep(_POLL_SECONDS)

    def _is_alive(process: int) -> bool:
        try:
            os.kill(process, 0)
        except ProcessLookupError:
            return False
        except PermissionError:
            pass
        return True
