"""The routes that a site offers: along its streets, or else across country."""

from __future__ import annotations

from geosteiner.graph.arrays import ints
from geosteiner.inputs.findings import Findings
from geosteiner.jobs.site import Site, shapes_of
from geosteiner.jobs.site_options import SiteOptions
from geosteiner.routes.faults import report_streets
from geosteiner.routes.levels import levels
from geosteiner.routes.noding import node
from geosteiner.routes.prices import Prices
from geosteiner.routes.streets import Reach, StreetRoutes, street_routes
from geosteiner.routes.ways import Routes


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
    level = levels(site.streets)
    noded = node(
        site.streets.geometry,
        level=level,
        price=site.street_price,
        snap=options.snap,
        join_crossings=options.crossings == "auto",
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
    street_ids = ints(site.streets.input_rows)
    rows = ints([] if site.customers is None else site.customers.input_rows)
    report_streets(noded, routes, reach, findings, street_ids=street_ids, customer_rows=rows)
    return routes
