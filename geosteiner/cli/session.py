"""One run of a command: its terminal, its ways of being stopped, and its exit code.

A program that starts the command, as the QGIS plugin does, may set two environment variables,
which work where signals do not. The run is cancelled as soon as a file exists at
GEOSTEINER_CANCEL_FILE, and the process ends as soon as GEOSTEINER_PARENT_PID has.
"""

from __future__ import annotations

import contextlib
import os
import signal
import threading
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NoReturn

import click

from geosteiner.cli.terminal import Terminal
from geosteiner.control import clock
from geosteiner.errors import GeosteinerError, InputError
from geosteiner.jobs.monitor import Monitor
from geosteiner.jobs.processes import end_now, watch_parent

CANCELLED = 130
TERMINATED = 143

_POLL_SECONDS = 0.1
_SECOND_PRESS_SECONDS = 1.0  # sooner than this, it is the same Ctrl-C passed on by a wrapper


@contextlib.contextmanager
def session(progress: str, as_json: bool) -> Iterator[tuple[Terminal, Monitor]]:
    terminal = Terminal(progress, as_json)
    monitor = Monitor(terminal.progress)
    try:
        with _Stopper(terminal, monitor).watching(), warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: terminal.say("warning", str(message))
            yield terminal, monitor
    except GeosteinerError as error:
        _fail(terminal, str(error), error.exit_code)
    except MemoryError:
        message = "there is not enough memory. Cut out a smaller area, or use batch --areas."
        _fail(terminal, message, InputError.exit_code)
    except KeyboardInterrupt as interrupt:
        _fail(terminal, f"cancelled. {str(interrupt) or 'Nothing was written.'}", CANCELLED)
    finally:
        terminal.clear()


def _fail(terminal: Terminal, message: str, code: int) -> NoReturn:
    terminal.say("error", message, exit_code=code)
    raise click.exceptions.Exit(code) from None


class _Stopper:
    def __init__(self, terminal: Terminal, monitor: Monitor) -> None:
        self._terminal = terminal
        self._monitor = monitor
        self._pressed_at: float | None = None
        self._done = threading.Event()

    @contextlib.contextmanager
    def watching(self) -> Iterator[None]:
        before = {}
        if threading.current_thread() is threading.main_thread():
            before[signal.SIGINT] = signal.signal(signal.SIGINT, self._interrupted)
            before[signal.SIGTERM] = signal.signal(signal.SIGTERM, lambda *_: self._end(TERMINATED))
        if (parent := os.environ.get("GEOSTEINER_PARENT_PID", "")).isdecimal():
            watch_parent(int(parent))
        threading.Thread(target=self._poll, daemon=True).start()
        try:
            yield
        finally:
            self._done.set()
            for number, handler in before.items():
                signal.signal(number, handler)

    def _interrupted(self, *_: object) -> None:
        if not self._monitor.has_begun_solving:
            self._end(CANCELLED)
        if self._pressed_at is None:
            self._pressed_at = time.monotonic()
            self._monitor.cancel()
        elif time.monotonic() - self._pressed_at > _SECOND_PRESS_SECONDS:
            self._end(CANCELLED)

    def _poll(self) -> None:
        cancel_file = os.environ.get("GEOSTEINER_CANCEL_FILE")
        said_stopping = False
        while not self._done.wait(_POLL_SECONDS):
            if clock.paused:
                self._terminal.compiling()
            if cancel_file and not self._monitor.cancelled and Path(cancel_file).exists():
                self._interrupted()
            if self._monitor.cancelled and not said_stopping:
                said_stopping = True
                again = "" if cancel_file else " Press Ctrl-C again to give it up."
                self._terminal.say("note", f"Stopping, with the best result so far.{again}")

    def _end(self, code: int) -> NoReturn:
        with contextlib.suppress(Exception):
            self._terminal.say("error", "cancelled before the result was written.", exit_code=code)
        end_now(code)
