"""The folder of a batch: what it already holds, and what is written beside the results."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from geosteiner.errors import InputError
from geosteiner.inputs.stored_run import read_stored_run
from geosteiner.jobs.batch.fingerprints import Fingerprints
from geosteiner.jobs.batch.options import BatchOptions
from geosteiner.jobs.batch.runs import Run
from geosteiner.jobs.batch.table import HEADER_START, results_table, varied_column
from geosteiner.jobs.batch.task import Outcome, Task
from geosteiner.jobs.files import input_files, output_files, stored_options
from geosteiner.outputs.csv_files import write_csv
from geosteiner.outputs.safe_files import check_writable, reason

_ISSUES_START = "code,severity,message,customers,lon,lat"


class Folder:
    def __init__(self, options: BatchOptions) -> None:
        self._options = options
        self._path = options.output
        self._table, self._issues = self._path / "results.csv", self._path / "issues.csv"
        self._curve = self._path / "curve.png"
        self._is_ours = _starts_with(self._table, HEADER_START)
        if self._path.exists() and not self._path.is_dir():
            raise InputError(f"--output: {self._path} is a file. Give a folder.")

    def missing_tasks(self, runs: Sequence[Run]) -> list[tuple[Run, Task]]:
        """The work still to do, the largest first. A finished run gets its earlier outcome."""
        self._check_files(runs)
        fingerprints, tasks = Fingerprints(), []
        for run in runs:
            if run.options is None:
                continue
            outputs = output_files(run.options)
            fingerprint = fingerprints.of(run.job, run.options)
            earlier = _earlier(outputs["--output"])
            if (
                earlier.get("fingerprint") == fingerprint
                and earlier.get("stop_reason") != "cancelled"
                and all(path.exists() for path in outputs.values())
            ):
                run.outcome, run.reused = earlier | {"output": str(outputs["--output"])}, True
                continue
            for path in outputs.values():
                self._refuse_foreign(path, is_ours="fingerprint" in earlier)
            values = stored_options(run.options) | {"overwrite": True}
            values |= {flag[2:].replace("-", "_"): str(path) for flag, path in outputs.items()}
            tasks.append((run, Task(run.job, values, fingerprint)))
        return sorted(tasks, key=lambda pair: -_size(pair[0]))

    def write_table(self, runs: Sequence[Run]) -> pd.DataFrame:
        table = results_table(runs, self._path)
        write_csv(table, self._table)
        return table

    def finish(self, table: pd.DataFrame, issues: pd.DataFrame) -> list[Path]:
        """Write what is left to write, and return the files that speak of the whole batch."""
        written = [self._table]
        if len(issues):
            places = {"lon": issues.geometry.x, "lat": issues.geometry.y}
            write_csv(pd.DataFrame(issues.drop(columns="geometry")).assign(**places), self._issues)
            written.append(self._issues)
        elif _starts_with(self._issues, _ISSUES_START):
            self._issues.unlink()
        if self._options.vary:
            from geosteiner.outputs.curve import draw_curve

            if draw_curve(table, [*map(varied_column, self._options.vary)], self._curve):
                written.append(self._curve)
        return written

    def _check_files(self, runs: Sequence[Run]) -> None:
        try:
            self._path.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(f"--output: {self._path} cannot be made: {reason(error)}.") from None
        check_writable(self._table, "--output", overwrite=True)
        written, read = [self._table], [run.scenario for run in runs]
        self._refuse_foreign(self._table, is_ours=self._is_ours)
        if self._options.areas is not None:
            written.append(self._issues)
            self._refuse_foreign(self._issues, is_ours=_starts_with(self._issues, _ISSUES_START))
        if self._options.vary:
            written.append(self._curve)
            self._refuse_foreign(self._curve, is_ours=self._is_ours)
        read += input_files(self._options).values()
        for run in runs:
            written += output_files(run.options).values() if run.options else []
            read += run.inputs
        for path in {path.resolve() for path in read} & {path.resolve() for path in written}:
            raise InputError(
                f"--output: the batch would replace its input {path}. Give another folder."
            )

    def _refuse_foreign(self, path: Path, *, is_ours: bool) -> None:
        if path.exists() and not is_ours and not self._options.overwrite:
            raise InputError(
                f"--output: {path} exists, and no batch wrote it. Add --overwrite, or give "
                "another folder."
            )


def _starts_with(path: Path, start: str) -> bool:
    with contextlib.suppress(OSError), path.open(encoding="utf-8-sig", errors="replace") as file:
        return file.read(len(start)) == start
    return False


def _earlier(path: Path) -> Outcome:
    try:
        return read_stored_run(path).summary if path.is_file() else {}
    except InputError:
        return {}


def _size(run: Run) -> int:
    """Starting with the largest areas keeps all workers busy until the end."""
    paths = run.part.layers.values() if run.part else []
    return sum(path.stat().st_size for path in paths if path)
