"""Read a place to plan."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from pyproj import CRS

from geosteiner.errors import InputError, listing
from geosteiner.graph.arrays import Bools, Floats
from geosteiner.inputs.crs import project_layers
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.layer import Layer
from geosteiner.inputs.prices import read_prices
from geosteiner.inputs.spelling import quoted
from geosteiner.jobs.site_options import SiteOptions
from geosteiner.routes.faults import report_root
from geosteiner.routes.levels import levels
from geosteiner.routes.linework import Geometries
from geosteiner.routes.root import Root, build_root

_CLASS_FIELDS = ("highway", "fclass", "class")  # as OpenStreetMap, Geofabrik and Overture name it


@dataclass(frozen=True)
class Site:
    """The layers in the working CRS, and the values that the options take from their rows."""

    crs: CRS
    streets: Layer | None
    customers: Layer | None
    existing: Layer | None
    root: Root | None
    demand: Floats
    prize: Floats | None
    required: Bools
    street_price: Floats  # of a metre; infinite where forbidden
    street_class: pd.Series | None


def read_site(options: SiteOptions, findings: Findings) -> Site:
    names = "streets", "customers", "existing", "source"
    crs, (streets, customers, existing, source) = project_layers(
        [options.read(name, findings) for name in names], options.crs, findings
    )
    values = _Values()
    demand, prize, required = _customer_values(options, customers, values)
    price, street_class = _street_values(options, streets, values, findings)
    values.refuse_faults()
    root = _root(options, existing, source, findings)
    return Site(
        crs, streets, customers, existing, root, demand, prize, required, price, street_class
    )


class _Values:
    """Reads fields, and holds back their faults so that one run shows them all."""

    def __init__(self) -> None:
        self._faults: list[str] = []

    def read(self, reader: Callable[[], Floats | Bools], count: int) -> Floats:
        try:
            return np.asarray(reader(), np.float64)
        except InputError as fault:
            self._faults.append(str(fault))
            return np.zeros(count)

    def refuse_faults(self) -> None:
        if self._faults:
            raise InputError("\n".join(self._faults))


def _customer_values(
    options: SiteOptions, customers: Layer | None, values: _Values
) -> tuple[Floats, Floats | None, Bools]:
    if customers is None:
        return np.empty(0), None, np.empty(0, bool)
    count, given_prize, field = len(customers), options.prize, options.required
    demand = values.read(lambda: customers.amounts(options.demand, "--demand"), count)
    prize, required = None, np.zeros(count, bool)
    if given_prize is not None:
        prize = values.read(lambda: customers.amounts(given_prize, "--prize"), count)
    elif options.prize_per_demand is not None:
        prize = options.prize_per_demand * demand
    if field is not None:
        required = values.read(lambda: customers.flags(field, "--required"), count) > 0
    return demand, prize, required


def _street_values(
    options: SiteOptions, streets: Layer | None, values: _Values, findings: Findings
) -> tuple[Floats, pd.Series | None]:
    if streets is None:
        return np.empty(0), None
    if options.cost_table is None:
        price = values.read(
            lambda: streets.amounts(options.cost_per_m, "--cost-per-m"), len(streets)
        )
        found = (streets.find(name) for name in _CLASS_FIELDS)
        return price, next((column for column in found if column is not None), None)

    table = read_prices(
        options.cost_table,
        "--cost-table",
        "cost_per_m",
        encoding=options.encoding,
        findings=findings,
    )
    street_class = streets.column(table.attribute, "--cost-table")
    listed = table.lookup(street_class)
    unlisted = np.isnan(listed)

    def other_prices() -> Floats:
        price = streets.amounts(options.cost_per_m, "--cost-per-m", blank=np.nan)
        if np.isnan(price[unlisted]).any():
            streets.refuse(
                streets.column(str(options.cost_per_m)),
                np.isnan(price) & unlisted,
                "--cost-per-m",
                "is empty",
                f"Give the street a price there or in {table.name}.",
            )
        return price

    if unlisted.any():
        classes = street_class[unlisted].astype("string").fillna("").value_counts().index
        findings.add(
            "unlisted_class",
            "warning" if options.cost_per_m == 1 or unlisted.all() else "info",
            f"{unlisted.sum():,} streets take --cost-per-m, as {table.name} has no price for "
            f"their {quoted(table.attribute)}: {listing([quoted(name) for name in classes])}.",
        )
    return np.where(unlisted, values.read(other_prices, len(streets)), listed), street_class


def _root(
    options: SiteOptions, existing: Layer | None, source: Layer | None, findings: Findings
) -> Root | None:
    if existing is None and source is None:
        return None
    root = build_root(
        shapes_of(existing),
        shapes_of(source),
        level=None if existing is None else levels(existing),
        snap=options.snap,
        tie_distance=options.tie_distance,
    )
    if not len(root.lines):
        given = " and ".join(layer.name for layer in (existing, source) if layer is not None)
        raise InputError(
            f"there is nothing to start from in {given}. Give --existing or --source a layer "
            "with geometry, or leave them out to plan a free-standing network."
        )
    report_root(root, findings)
    return root


def shapes_of(layer: Layer | None) -> Geometries:
    return np.empty(0, object) if layer is None else layer.geometry
