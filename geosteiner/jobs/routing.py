"""The routes that a site offers: along its streets, or else across country."""

from __future__ import annotations

import pandas as pd

from geosteiner.graph.arrays import ints
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.layer import Layer
from geosteiner.inputs.spelling import folded
from geosteiner.jobs.site import Site, shapes_of
from geosteiner.jobs.site_options import SiteOptions
from geosteiner.routes.faults import Namer, report_streets
from geosteiner.routes.levels import levels
from geosteiner.routes.noding import node
from geosteiner.routes.prices import Prices
from geosteiner.routes.streets import Reach, StreetRoutes, street_routes
from geosteiner.routes.ways import Routes

_LONGEST_NAME = 60


def lay_routes(
    site: Site,
    options: SiteOptions,
    findings: Findings,
    *,
    one_piece: bool,
    max_length: float | None = None,
) -> Routes:
    """With no root, `one_piece` lets the connected piece with most demand stand in for it."""
    if site.streets is not None:
        return _on_streets(site, options, findings, one_piece)
    from geosteiner.jobs.country import routes_across_country

    return routes_across_country(
        site, options, findings, one_piece=one_piece, max_length=max_length
    )


def _on_streets(
    site: Site, options: SiteOptions, findings: Findings, one_piece: bool
) -> StreetRoutes:
    assert site.streets is not None
    ground = None
    if options.has_terrain:
        from geosteiner.jobs.country import ground_for

        ground = ground_for(site, options, findings)
    level, join_crossings = levels(site.streets), options.crossings == "auto"
    noded = node(
        site.streets.geometry,
        level=level,
        price=site.street_price,
        snap=options.snap,
        join_crossings=join_crossings,
    )
    reach = Reach(options.max_drop, options.snap, options.tie_distance)
    routes = street_routes(
        noded.lines,
        shapes_of(site.customers),
        site.root,
        level=level,
        prices=Prices(site.street_price, options.drop_cost_per_m, ground),
        reach=reach,
        demand_to_follow=site.demand if one_piece else None,
    )
    rows = ints([] if site.customers is None else site.customers.input_rows)
    report_streets(
        noded,
        routes,
        reach,
        findings,
        name=_namer(site.streets),
        customer_rows=rows,
        join_crossings=join_crossings,
    )
    return routes


def _namer(streets: Layer) -> Namer:
    """Its row from 1, as in an attribute table, and its name if it has one."""
    rows = streets.input_rows + 1
    fields = [field for field in streets.frame.columns if folded(field) == "name"]
    column = streets.frame[fields[0]] if fields else pd.Series("", index=streets.frame.index)
    names = column.to_numpy(object, na_value="")

    def name(street: int) -> str:
        text = str(names[street]).strip()[:_LONGEST_NAME]
        return f"{rows[street]} ({text})" if text else str(rows[street])

    return name
