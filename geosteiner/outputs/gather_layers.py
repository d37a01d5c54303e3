"""The layers and the summary of a gathering network."""

from __future__ import annotations

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geosteiner.gathering.problem import SINK, Design
from geosteiner.graph.arrays import NONE, Floats, Ints, ints, nones, where
from geosteiner.inputs.catalogue import Catalogue
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.layer import Layer
from geosteiner.outputs.frames import with_attributes
from geosteiner.outputs.materials import materials
from geosteiner.outputs.sizes import with_sizes
from geosteiner.routes.drawing import Network, draw
from geosteiner.routes.ways import CROSS_COUNTRY, KINDS, Ways


def pipes(design: Design, rows: Ints, flow: Floats) -> Network:
    """The lines of a design whose producers come from these rows of a layer."""
    forest = design.forest
    count = len(forest.parent) - 1
    vertex = nones(len(flow))
    vertex[rows] = forest.stop[1:]
    ways = Ways(
        points=forest.xy,
        tail=forest.parent[1:],
        head=ints(np.arange(1, count + 1)),
        kind=np.full(count, CROSS_COUNTRY, np.int32),
        cost=design.cost[1:],
        length=forest.lengths[1:],
        hops=np.zeros((count, 2), np.int32),
        street=nones(count),
        root=SINK,
        customer=vertex,
    )
    return draw(ways, flow)


def gather_layers(
    network: Network,
    sink: Floats,
    producers: Layer,
    flow: Floats,
    catalogue: Catalogue | None,
    findings: Findings,
) -> dict[str, pd.DataFrame]:
    crs, served = producers.crs, network.served
    columns = {
        "id": np.arange(1, len(network) + 1),
        "parent": _line_ids(network.parent),
        "kind": pd.array(KINDS, "string").take(network.kind),
        "length_m": network.length,
        "cost": network.cost,
        "flow": network.carried(flow),
        "producers": network.carried(np.ones(len(flow))).astype(np.int64),
        "distance_m": network.distance,
    }
    lines = gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(network.geometry, crs=crs))
    if catalogue is not None:
        loads = lines.assign(demand=lines["flow"], customers=lines["producers"])
        lines.insert(len(columns), "size", with_sizes(loads, catalogue, findings)["size"])
    ours = {
        "connected": served.connected,
        "flow": flow,
        "distance_m": served.distance,
        "line": _line_ids(served.line),
    }
    return {
        "network": lines,
        "producers": with_attributes(ours, producers.frame, producers.geometry, crs),
        "nodes": _nodes(network, lines, sink, flow),
        "materials": materials(lines),
        "issues": findings.to_frame(crs),
    }


def gather_summary(network: Network, design: Design, flow: Floats, star: float) -> dict[str, Any]:
    connected = network.served.connected
    return {
        "status": "feasible",
        "stop_reason": design.stop_reason,
        "cost": float(network.cost.sum()),
        "star_cost": star,
        "length_m": float(network.length.sum()),
        "longest_path_m": float(network.distance.max(initial=0)),
        "flow": float(flow[connected].sum()),
        "producers_connected": int(connected.sum()),
        "producers_total": len(flow),
        "solve_seconds": design.solve_seconds,
    }


def _nodes(network: Network, lines: gpd.GeoDataFrame, sink: Floats, flow: Floats) -> pd.DataFrame:
    """The sink, then the places where lines meet."""
    forks = where(np.bincount(network.parent + 1, minlength=len(network) + 1)[1:] > 1)
    connected = network.served.connected
    columns = {
        "kind": pd.array(["sink", *["branch"] * len(forks)], "string"),
        "line": _line_ids(ints(np.r_[NONE, forks])),
        "flow": np.r_[flow[connected].sum(), lines["flow"].to_numpy()[forks]],
        "producers": np.r_[connected.sum(), lines["producers"].to_numpy()[forks]],
        "distance_m": np.r_[0.0, network.distance[forks]],
    }
    spots = shapely.points(np.r_[[sink], network.end[forks]])
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(spots, crs=lines.crs))


def _line_ids(lines: Ints) -> Any:
    return pd.arrays.IntegerArray(lines.astype(np.int64) + 1, lines == NONE)
