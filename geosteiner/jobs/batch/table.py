"""The table of a batch: a row for each run."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from geosteiner.jobs.batch.runs import Run

HEADER_START = "run,scenario,"

_LEADING = ("status", "error", "profit", "revenue", "cost")
_LAST = ("version", "format_version", "output")
_TAKEN = ("gap", "crs", "objective")  # both options and keys of a summary


def varied_column(option: str) -> str:
    return f"{option}_option" if option in _TAKEN else option


def results_table(runs: Sequence[Run], folder: Path) -> pd.DataFrame:
    labels = pd.DataFrame([_labels(run) for run in runs], dtype=object)
    figures = pd.DataFrame([_figures(run, folder) for run in runs], dtype=object)
    rank = {name: -len(_LEADING) + at for at, name in enumerate(_LEADING)} | dict.fromkeys(_LAST, 1)
    ordered = sorted(
        figures.columns.difference(labels.columns, sort=False), key=lambda name: rank.get(name, 0)
    )
    return pd.concat([labels, figures[ordered]], axis=1).convert_dtypes()


def _labels(run: Run) -> dict[str, Any]:
    labels: dict[str, Any] = {"run": run.name, "scenario": run.scenario.stem}
    labels |= {varied_column(name): value for name, value in run.varied.items()}
    if run.part is not None:
        labels |= {"area": run.area, "free_standing": run.part.free_standing, "note": run.part.note}
    return labels


def _figures(run: Run, folder: Path) -> dict[str, Any]:
    status = "error" if "error" in run.outcome else "done" if run.outcome else "not_run"
    figures = {"status": status, "error": None} | {
        key: value
        for key, value in run.outcome.items()
        if key != "fingerprint" and not isinstance(value, (list, dict))
    }
    if (output := figures.get("output")) and Path(output).parent == folder.resolve():
        figures["output"] = Path(output).name
    return figures
