"""Run another Python, clear of QGIS's environment, and never leave it behind."""

from __future__ import annotations

import contextlib
import os
import queue
import signal
import subprocess  # nosec B404
import sys
import threading
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from qgis.PyQt.QtCore import QCoreApplication, QThread

# These lead a Python to QGIS's own libraries and data, or pip to a folder that is not ours.
_DROPPED = (
    *("PYTHON", "__PYVENV", "VIRTUAL_ENV", "PROJ_", "GDAL_", "OGR_", "GEOTIFF_", "QT_", "QGIS_"),
    *("LD_LIBRARY_PATH", "LD_PRELOAD", "DYLD_", "MPLBACKEND"),
    *("PIP_TARGET", "PIP_PREFIX", "PIP_ROOT", "PIP_USER", "PIP_PYTHON"),
)
_POLL_SECONDS = 0.02
_TIDY_SECONDS = 0.2  # for a process that is told to end, before it is killed
_LINES_SHOWN = 12


@dataclass(frozen=True)
class Outcome:
    code: int | None  # None if it had to be stopped
    stdout: str
    stderr: str

    @property
    def last_words(self) -> str:
        lines = (self.stderr.strip() or self.stdout.strip()).splitlines()
        return "\n".join(lines[-_LINES_SHOWN:]) or f"It ended with code {self.code}."


def python_command(python: Path, *arguments: str) -> list[str]:
    return [str(python), "-I", "-X", "utf8", *arguments]


def run(
    command: Sequence[str],
    must_stop: Callable[[], bool],
    on_line: Callable[[str], None] = lambda line: None,
    variables: Mapping[str, str] | None = None,
) -> Outcome:
    """Wait for a command. `on_line` hears both of its streams, on the calling thread."""
    try:
        process = _start(command, variables or {})
    except OSError as error:
        return Outcome(1, "", f"{command[0]} cannot be started: {error.strerror}.")
    lines: queue.SimpleQueue[str] = queue.SimpleQueue()
    stdout: list[str] = []
    stderr: list[str] = []
    readers = [_reader(process.stdout, stdout, lines), _reader(process.stderr, stderr, lines)]
    try:
        while process.poll() is None and not must_stop():
            _keep_alive()
            with contextlib.suppress(queue.Empty):
                on_line(lines.get(timeout=_POLL_SECONDS))
    finally:
        code = process.poll()
        if code is None:
            _stop(process)
    for reader in readers:
        reader.join(1)
    while not lines.empty():
        on_line(lines.get())
    return Outcome(code, "\n".join(stdout), "\n".join(stderr))


def _start(command: Sequence[str], variables: Mapping[str, str]) -> subprocess.Popen[str]:
    kept = {key: value for key, value in os.environ.items() if not key.upper().startswith(_DROPPED)}
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NO_WINDOW | subprocess.CREATE_NEW_PROCESS_GROUP
    # A list of arguments and no shell, so no text of the user's can become a command.
    return subprocess.Popen(  # nosec B603
        command,
        stdin=subprocess.DEVNULL,  # on Windows, an open one can hang the import of numpy
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=kept | dict(variables),
        encoding="utf-8",
        errors="replace",
        start_new_session=True,
        creationflags=flags,
    )


def _reader(
    stream: IO[str] | None, kept: list[str], lines: queue.SimpleQueue[str]
) -> threading.Thread:
    def read() -> None:
        if stream is not None:
            with stream:
                for line in map(str.rstrip, stream):
                    kept.append(line)
                    lines.put(line)

    thread = threading.Thread(target=read, daemon=True)
    thread.start()
    return thread


def _keep_alive() -> None:
    """On the main thread, as in qgis_process, Cancel and Ctrl-C arrive only as events."""
    application = QCoreApplication.instance()
    if application is not None and QThread.currentThread() == application.thread():
        application.processEvents()


def _stop(process: subprocess.Popen[str]) -> None:
    if sys.platform == "win32":
        process.kill()
    else:
        for number in (signal.SIGTERM, signal.SIGKILL):
            with contextlib.suppress(OSError, subprocess.TimeoutExpired):
                os.killpg(process.pid, number)  # the group that `_start` made for it
                process.wait(_TIDY_SECONDS)
    process.wait()
