"""Make the engine's private environment. An earlier one stays in use until the new one works."""

from __future__ import annotations

import os
import shutil
import sys
import tempfile
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException, QgsProcessingMultiStepFeedback

from . import child, pythons
from .engine import SOURCE, Engine, home, pointer, python_in

_PREFIX = "env-"
_IS_NEW_ENOUGH = (
    "import sys; sys.exit(0 if sys.version_info >= (3, 10) else "
    "'It is Python %d.%d, and the engine needs 3.10 or later.' % sys.version_info[:2])"
)
_IS_SEPARATE = (
    "import ssl, sqlite3, sys; "
    "sys.exit(0 if sys.prefix != sys.base_prefix else 'Its environments are not separate from it.')"
)
_INSTALL = ("install", "--only-binary=:all:", "--no-user", "--no-input", "--progress-bar=off")
_USUAL_PACKAGES = 40  # only to move the progress bar
_ADVICE = (
    "If pip could not fetch the packages, check the connection; behind a proxy, set HTTPS_PROXY. "
    "If no Python suits, install Python 3.10 or later (on Debian or Ubuntu, the package "
    "python3-venv), and name it under Advanced if it is not found."
)


class CancelledError(Exception):
    """The user pressed Cancel."""


def install(bases: Sequence[Path], feedback: Any) -> Engine:
    """Build on the first of `bases` that gives a working engine."""
    home().mkdir(parents=True, exist_ok=True)
    failures = []
    for base in bases:
        feedback.pushInfo(f"Trying {base}")
        folder = Path(tempfile.mkdtemp(prefix=_PREFIX, dir=home()))
        try:
            engine = _build(base, folder, QgsProcessingMultiStepFeedback(2, feedback))
        except BaseException as error:
            shutil.rmtree(folder, ignore_errors=True)
            if not isinstance(error, QgsProcessingException):
                raise
            feedback.pushWarning(str(error))
            failures.append(f"{base}: {str(error).splitlines()[-1]}")
        else:
            _adopt(folder)
            return engine
    raise QgsProcessingException("\n".join([f"No engine could be made. {_ADVICE}", *failures]))


def self_test(engine: Engine, feedback: Any) -> None:
    feedback.setProgressText("Testing the engine, and compiling its solver. This takes minutes.")
    engine.verify(feedback)
    report = engine.run(["doctor"], feedback)
    if report is None or feedback.isCanceled():
        raise CancelledError
    if not report["ok"]:
        faults = [f"{each['name']}: {each['error']}" for each in report["checks"] if each["error"]]
        raise QgsProcessingException(f"The engine failed its self-test. {'; '.join(faults)}")


def _build(base: Path, folder: Path, steps: Any) -> Engine:
    python = python_in(folder)
    _python(base, ["-c", _IS_NEW_ENOUGH], steps)
    steps.setProgressText("Making the environment")
    _python(base, ["-m", "venv", "--without-pip", str(folder)], steps)
    _share_dlls(base, folder)
    _python(python, ["-c", _IS_SEPARATE], steps)
    pip = _pip(base, python, steps)
    steps.setProgressText("Fetching and installing the engine's packages")
    _python(pip[0], [*pip[1], *_INSTALL, str(SOURCE)], steps, _pip_listener(steps))
    steps.setCurrentStep(1)
    engine = Engine(python)
    self_test(engine, steps)
    return engine


def _pip(base: Path, python: Path, feedback: Any) -> tuple[Path, list[str]]:
    """A Python and the arguments that run pip for the new environment."""
    try:
        _python(python, ["-m", "ensurepip"], feedback)
    except QgsProcessingException:
        if wheels := pythons.pip_wheels():
            return python, [str(wheels[0] / "pip")]
        return base, ["-m", "pip", "--python", str(python)]
    return python, ["-m", "pip"]


def _share_dlls(base: Path, folder: Path) -> None:
    """OSGeo4W keeps the SSL and SQLite libraries of its Python in a folder of its own."""
    root = os.environ.get("OSGEO4W_ROOT")
    if sys.platform == "win32" and root and base.resolve().is_relative_to(Path(root).resolve()):
        line = f"import os; os.add_dll_directory({str(Path(root, 'bin'))!a})\n"
        (folder / "Lib" / "site-packages" / "osgeo4w.pth").write_text(line, "ascii")


def _pip_listener(feedback: Any) -> Callable[[str], None]:
    collected = []

    def hear(line: str) -> None:
        if line.startswith("Collecting"):
            collected.append(line)
            feedback.setProgress(60 * min(1, len(collected) / _USUAL_PACKAGES))
        if line.startswith(("Collecting", "Installing collected")):
            feedback.pushConsoleInfo(line)

    return hear


def _python(
    python: Path,
    arguments: Sequence[str],
    feedback: Any,
    on_line: Callable[[str], None] = lambda line: None,
) -> None:
    outcome = child.run(child.python_command(python, *arguments), feedback.isCanceled, on_line)
    if outcome.code is None:
        raise CancelledError
    if outcome.code:
        raise QgsProcessingException(outcome.last_words)


def _adopt(folder: Path) -> None:
    draft = pointer().with_suffix(".new")
    draft.write_text(folder.name, "utf-8")
    draft.replace(pointer())
    for other in home().glob(f"{_PREFIX}*"):
        if other != folder:
            shutil.rmtree(other, ignore_errors=True)
