"""Describe the engine's options as JSON, since the plugin cannot import the engine."""

from __future__ import annotations

import inspect
import os
from pathlib import Path
from typing import Any

from geosteiner import __version__
from geosteiner.inputs.sources import parse_layer
from geosteiner.jobs import kinds
from geosteiner.jobs.options import Option, declared
from geosteiner.jobs.registry import MAP_JOBS, options_of
from geosteiner.jobs.scenario import load_scenario

# A dialog opens with these, in this order. Every other option is under Advanced.
LEADING = {
    "plan": (
        *("streets", "customers", "existing", "source", "prize", "prize_per_demand", "demand"),
        *("cost_per_m", "cost_table", "budget", "time_limit", "overwrite"),
    ),
    "gather": (
        *("producers", "sink", "flow", "cost_per_m", "alpha", "catalogue", "cost_raster"),
        *("dem", "barriers", "time_limit", "overwrite"),
    ),
    "check": ("streets", "customers", "existing", "source", "overwrite"),
}

# Where an option's name is a poor label.
LABELS = {
    "alpha": "Economy of scale (alpha)",
    "cost_per_m": "Cost per metre",
    "crs": "Working CRS",
    "dem": "Elevation model",
    "drop_cost_per_m": "Drop cost per metre",
    "existing": "Existing network",
    "export_stp": "Graph as an STP file",
    "fixed_cost_per_m": "Fixed cost per metre",
    "input_crs": "CRS of inputs that state none",
    "max_drop": "Longest drop",
    "max_hops": "Most hops",
    "max_length": "Longest path",
    "max_slope": "Steepest slope",
    "output": "Result",
    "overwrite": "Overwrite an earlier result",
    "prize_per_demand": "Prize per unit of demand",
    "required": "Required customers",
    "snap": "Snap distance",
}

# The model designer must know the outputs before a run.
_SOLVED = ("cost", "length_m", "longest_path_m", "seconds", "solve_seconds")
NUMBERS = {
    "plan": (
        *("profit", "profit_bound", "revenue", "objective", "bound", "gap", "catalogue_cost"),
        *("customers_connected", "customers_total", "customers_unprofitable", "customers_island"),
        *("customers_over_budget", "customers_beyond_limit", "customers_too_far"),
        *("customers_no_geometry", "demand_passed", "demand_connected", "demand_total"),
        *("cost_per_passed", "cost_per_connected", *_SOLVED),
    ),
    "gather": ("star_cost", "flow", "producers_connected", "producers_total", *_SOLVED),
    "check": (
        *("issues", "errors", "warnings", "islands", "customers_total", "customers_reachable"),
        *("street_length_m", "reachable_length_m", "seconds"),
    ),
}
TEXTS = {
    "plan": ("status", "stop_reason", "goal", "crs"),
    "gather": ("status", "stop_reason", "crs"),
    "check": ("crs",),
}
LAYERS = {
    "plan": ("network", "customers", "nodes", "issues"),
    "gather": ("network", "producers", "nodes", "issues"),
    "check": ("issues",),
}


def describe(scenarios: list[Path]) -> dict[str, Any]:
    return {
        "version": __version__,
        "jobs": {job: _job(job) for job in MAP_JOBS},
        "samples": {path.stem: _sample(path) for path in scenarios},
    }


def _job(job: str) -> dict[str, Any]:
    leading = LEADING[job]
    options = sorted(
        declared(options_of(job)),
        key=lambda each: leading.index(each.name) if each.name in leading else len(leading),
    )
    return {
        "help": inspect.getdoc(options_of(job)),
        "options": [_option(each, each.name in leading) for each in options],
        "numbers": NUMBERS[job],
        "texts": TEXTS[job],
        "layers": LAYERS[job],
    }


def _option(option: Option, leads: bool) -> dict[str, Any]:
    return {
        "name": option.name,
        "label": LABELS.get(option.name, option.name.replace("_", " ").capitalize()),
        "help": option.help,
        "default": option.default,
        "unit": option.unit,
        "required": option.required or option.name == "output",
        "advanced": not (leads or option.required or option.name == "output"),
        **_kind(option.kind),
    }


def _kind(kind: kinds.Kind) -> dict[str, Any]:
    if isinstance(kind, kinds.Layer):
        return {"kind": "layer", "shapes": kind.shapes, "clickable": kind.lon_lat}
    if isinstance(kind, (kinds.Number, kinds.Whole)):
        name = "whole" if isinstance(kind, kinds.Whole) else "number"
        return {"kind": name, "least": kind.least, "most": kind.most, "of": getattr(kind, "of", "")}
    if isinstance(kind, kinds.Field):
        return {"kind": "field", "of": kind.of}
    if isinstance(kind, kinds.Choice):
        return {"kind": "choice", "choices": kind.choices}
    if isinstance(kind, kinds.InputFile):
        return {"kind": "raster" if kind.content == "raster" else "table"}
    if isinstance(kind, kinds.OutputFile):
        return {"kind": "output", "suffixes": kind.suffixes}
    return {"kind": {kinds.Switch: "switch", kinds.Crs: "crs"}.get(type(kind), "text")}


def _sample(path: Path) -> dict[str, Any]:
    """A scenario's options. A file is given by its name, and the layer in it if there is one."""
    scenario = load_scenario(path)
    options = scenario.options({})
    values: dict[str, Any] = {}
    for each in declared(type(options)):
        value = getattr(options, each.name)
        if value == each.default or isinstance(each.kind, kinds.OutputFile):
            continue
        if isinstance(each.kind, (kinds.Layer, kinds.InputFile)) and not isinstance(value, tuple):
            named = parse_layer(os.fspath(value))
            value = {"file": named.path.name, "layer": named.layer}
        values[each.name] = value
    return {"job": scenario.job, "values": values}
