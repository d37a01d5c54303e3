"""The list of runs: scenarios × values × areas, each with its name and its options."""

from __future__ import annotations

import dataclasses
import itertools
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from geosteiner.errors import InputError
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.layer import Layer
from geosteiner.inputs.sources import PathSource
from geosteiner.jobs import kinds
from geosteiner.jobs.batch import areas
from geosteiner.jobs.batch.options import BatchOptions
from geosteiner.jobs.batch.task import Outcome
from geosteiner.jobs.common_options import MapOptions
from geosteiner.jobs.files import IN_MEMORY, input_files, stored_options
from geosteiner.jobs.options import declared, flag_of
from geosteiner.jobs.scenario import load_scenario

_LONGEST_PART = 40  # bytes of a file's name
_LONGEST_NAME = 200


@dataclass
class Run:
    scenario: Path
    varied: dict[str, Any]
    job: str = ""
    options: MapOptions | None = None
    inputs: list[Path] = field(default_factory=list)  # before any were cut
    area: str | None = None
    part: areas.Part | None = None
    name: str = ""
    outcome: Outcome = field(default_factory=dict)  # empty until it is known
    reused: bool = False


def list_runs(
    scenarios: Sequence[PathSource],
    batch: BatchOptions,
    overrides: Mapping[str, Any],
    findings: Findings,
) -> list[Run]:
    """A run that cannot be set up has its error as its outcome."""
    vary = batch.vary or {}
    for name in vary.keys() & {*overrides, "output", "overwrite"}:
        raise InputError(f"--vary cannot vary {name}, which {flag_of(name)} sets for all runs.")
    runs = [
        _set_up(Run(Path(scenario), dict(zip(vary, values, strict=True))), overrides)
        for scenario in scenarios
        for values in itertools.product(*vary.values())
    ]
    if batch.areas is not None:
        runs = list(_by_area(runs, batch, findings))
    used = {"curve"}
    for run in runs:
        run.name = _free_name(run, used)
        if run.options is not None:
            run.options = _with_outputs(run.options, batch.output.resolve(), run.name)
    return runs


def _set_up(run: Run, overrides: Mapping[str, Any]) -> Run:
    try:
        scenario = load_scenario(run.scenario)
        options = scenario.options({**overrides, **run.varied})
        for name, value in stored_options(options).items():
            if value == IN_MEMORY:
                raise InputError(f"{flag_of(name)} must be a file in a batch. Save the layer.")
    except InputError as error:
        run.outcome = {"error": str(error)}
        return run
    run.job, run.options, run.inputs = scenario.job, options, [*input_files(options).values()]
    run.varied = {name: _shown(getattr(options, name)) for name in run.varied}
    return run


def _shown(value: Any) -> Any:
    if isinstance(value, tuple):
        return ",".join(str(_shown(item)) for item in value)
    if isinstance(value, float) and value.is_integer():
        return int(value)
    return os.fspath(value) if isinstance(value, Path) else value


def _by_area(runs: list[Run], batch: BatchOptions, findings: Findings) -> Iterator[Run]:
    polygons: Layer | None = None
    names: list[str] = []
    cuts: dict[str, list[areas.Part] | InputError] = {}
    for run in runs:
        if run.options is None:
            yield run
            continue
        if polygons is None:
            polygons, names = areas.read_areas(batch, run.options, findings)
        if (key := areas.cutting_key(run.options)) not in cuts:
            try:
                cuts[key] = areas.cut(run.options, polygons, batch, findings)
            except InputError as error:
                cuts[key] = error
        if isinstance(parts := cuts[key], InputError):
            yield dataclasses.replace(run, options=None, outcome={"error": str(parts)})
        else:
            yield from (_in_area(run, name, part) for name, part in zip(names, parts, strict=True))


def _in_area(whole: Run, area: str, part: areas.Part) -> Run:
    assert whole.options is not None
    run = dataclasses.replace(whole, options=None, area=area, part=part, outcome={})
    if part.is_empty:
        run.outcome = {"status": "empty"}
    elif part.problem:
        run.outcome = {"error": part.problem}
    else:
        try:
            run.options = dataclasses.replace(whole.options, **part.layers)  # type: ignore[arg-type]
        except InputError as error:
            run.outcome = {"error": f"no root is within --margin of this area, and {error}"}
    return run


def _free_name(run: Run, used: set[str]) -> str:
    """Letters, digits, dots and hyphens only, so that no name leads out of the folder."""
    parts = [run.scenario.stem, *(f"{name}-{value}" for name, value in run.varied.items())]
    parts += [] if run.area is None else [run.area]
    words = (re.sub(r"[^\w.]+|\.{2,}", "-", part).strip("-.") or "x" for part in parts)
    stem = _cut("_".join(_cut(word, _LONGEST_PART) for word in words), _LONGEST_NAME)
    numbered = (stem if number == 1 else f"{stem}-{number}" for number in itertools.count(1))
    name = next(name for name in numbered if name.casefold() not in used)
    used.add(name.casefold())
    return name


def _cut(text: str, size: int) -> str:
    return text.encode("utf-8", "ignore")[:size].decode("utf-8", "ignore")


def _with_outputs(options: MapOptions, folder: Path, name: str) -> MapOptions:
    """Each file that the scenario asks for is written for each run, under the run's name."""
    paths: dict[str, Any] = {
        each.name: folder / f"{name}{each.kind.suffixes[0]}"
        for each in declared(type(options))
        if isinstance(each.kind, kinds.OutputFile)
        and (each.name == "output" or getattr(options, each.name))
    }
    return dataclasses.replace(options, **paths, overwrite=True)
