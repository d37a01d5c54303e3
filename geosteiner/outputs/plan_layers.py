"""The layers of a plan."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from pyproj import CRS

from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, ints, where
from geosteiner.inputs.layer import Layer
from geosteiner.outputs.frames import with_attributes
from geosteiner.outputs.plan import Plan
from geosteiner.routes.linework import Geometries, distinct, group_of
from geosteiner.routes.root import Root
from geosteiner.routes.ways import DROP, KINDS


def network_layer(
    plan: Plan, streets: Layer | None, street_class: pd.Series | None, crs: CRS
) -> gpd.GeoDataFrame:
    network = plan.network
    classes = pd.Series([] if street_class is None else street_class).astype("string").array
    street = network.street if len(classes) else np.full(len(network), NONE)
    street_ids = np.r_[[] if streets is None else streets.input_rows, NONE]
    columns = {
        "id": np.arange(1, len(network) + 1),
        "parent": _whole(network.parent + 1, network.parent != NONE),
        "kind": _named(KINDS, network.kind),
        "length_m": network.length,
        "cost": network.cost,
        "customers": network.carried(np.ones(len(plan.demand))).astype(np.int64),
        "demand": network.carried(plan.demand),
        "distance_m": network.distance,
        "hops": _whole(network.hops, plan.on_streets),
        "street_id": _whole(street_ids[network.street], network.street != NONE),
        "street_class": classes.take(street, allow_fill=True),
    }
    if plan.phase is not None:
        columns["phase"] = plan.phase.astype(np.int64)
    return _frame(columns, network.geometry, crs)


def customers_layer(plan: Plan, customers: Layer) -> gpd.GeoDataFrame:
    served, connected = plan.network.served, plan.connected
    columns = {
        "connected": connected,
        "reason": pd.Series(plan.reason, dtype="string").mask(connected),
        "prize": np.full(len(connected), np.nan) if plan.prize is None else plan.prize,
        "demand": plan.demand,
        "passed": plan.prospects.passed,
        "break_even": plan.prospects.break_even,
        "drop_m": plan.stops.drop_m,
        "distance_m": served.distance,
        "hops": _whole(served.hops, connected & plan.on_streets),
        "line": _whole(served.line + 1, served.line != NONE),
    }
    if plan.phase is not None:
        columns["phase"] = _whole(plan.customer_phase, connected)
    points = shapely.points(plan.stops.point)
    points[np.isnan(plan.stops.point[:, 0])] = None
    return with_attributes(columns, customers.frame, points, customers.crs)


def nodes_layer(plan: Plan, crs: CRS, *, rooted: bool) -> gpd.GeoDataFrame:
    """Tie-ins, then the places where lines part. Where only drops leave a line, it is a tap."""
    network = plan.network
    spots, demand, customers, distance = _tie_ins(plan)
    fed_by = network.parent + 1
    leaving = np.bincount(fed_by, minlength=len(network) + 1)[1:]
    mains = np.bincount(fed_by, network.kind != DROP, len(network) + 1)[1:]
    forks = where(leaving > 1)
    kind = np.r_[np.full(len(spots), 0 if rooted else 1), np.where(mains[forks] > 1, 2, 3)]
    carried = network.carried(np.ones(len(plan.demand)))[forks]
    columns = {
        "kind": _named(("tie_in", "start", "branch", "tap"), ints(kind)),
        "line": _whole(np.r_[np.zeros(len(spots)), forks + 1], kind > 1),
        "customers": np.r_[customers, carried].astype(np.int64),
        "demand": np.r_[demand, network.carried(plan.demand)[forks]],
        "distance_m": np.r_[distance, network.distance[forks]],
    }
    return _frame(columns, shapely.points(np.r_[spots, network.end[forks]]), crs)


def existing_layer(plan: Plan, root: Root, existing: Layer) -> gpd.GeoDataFrame:
    """The existing network, split wherever the demand that the plan adds to it changes."""
    spots, demand, _, _ = _tie_ins(plan)
    lines, added = root.carrying(spots, demand)
    is_point = lines.tail == lines.head
    group = group_of(lines.feature[~is_point], np.nan_to_num(added[~is_point], nan=-1).round(9))
    order = np.argsort(group, kind="stable")
    segments = where(~is_point)[order]
    shapes, first = lines.geometries[is_point], where(is_point)
    if len(segments):
        bundles = shapely.multilinestrings(lines.geometries[segments], indices=group[order])
        runs, bundle = shapely.get_parts(shapely.line_merge(bundles), return_index=True)
        shapes = np.r_[runs, shapes]
        first = np.r_[segments[np.searchsorted(group[order], bundle)], first]
    columns = {"demand": added[first], "length_m": shapely.length(shapes)}
    return with_attributes(columns, existing.frame.take(lines.feature[first]), shapes, existing.crs)


def phases_table(plan: Plan, money: Sequence[float]) -> pd.DataFrame:
    """A row for each phase, and one without a budget for whatever is left over."""
    assert plan.phase is not None
    count = max(len(money), int(plan.phase.max(initial=0)))
    phase, network = plan.phase - 1, plan.network
    joins_in = np.where(plan.connected, plan.customer_phase, 0)

    def joined(amount: Floats | None) -> Any:
        return np.bincount(joins_in, amount, count + 1)[1:]

    cost = np.bincount(phase, network.cost, count).astype(float)
    revenue = np.zeros(count) if plan.prize is None else joined(plan.prize)
    columns = {
        "phase": np.arange(1, count + 1),
        "budget": np.r_[money, np.nan][:count],
        "cost": cost,
        "revenue": revenue,
        "profit": revenue - cost,
        "length_m": np.bincount(phase, network.length, count).astype(float),
        "customers": joined(None),
        "demand": joined(plan.demand),
    }
    return pd.DataFrame(columns)


def _tie_ins(plan: Plan) -> tuple[Floats, Floats, Floats, Floats]:
    """Each place where load meets the root: the spot, its demand, customers and distance."""
    network = plan.network
    first = network.parent == NONE
    direct = plan.connected & (network.served.line == NONE)
    spots = np.r_[network.start[first], plan.stops.point[direct]]
    place, one = distinct(spots)
    demand, customers = (
        np.bincount(place, np.r_[network.carried(load)[first], load[direct]]).astype(float)
        for load in (plan.demand, np.ones(len(direct)))
    )
    distance = np.r_[(network.distance - network.length)[first], network.served.distance[direct]]
    return spots[one], demand, customers, distance[one].clip(0)


def _whole(values: Floats | Ints, present: Bools | bool) -> Any:
    present = np.broadcast_to(present, len(values))
    return pd.arrays.IntegerArray(np.where(present, values, 0).astype(np.int64), ~present)


def _named(names: Sequence[str], codes: Ints) -> Any:
    return pd.array(names, "string").take(codes)


def _frame(columns: dict[str, Any], shapes: Geometries, crs: CRS) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(columns, geometry=gpd.array.GeometryArray(shapes, crs=crs))
