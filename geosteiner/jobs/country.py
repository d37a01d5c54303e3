"""Terrain for `plan` and `check`: under the streets, or in place of them."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import shapely

from geosteiner.errors import InfeasibleError, InputError
from geosteiner.graph.arrays import Floats
from geosteiner.inputs.crs import crs_name
from geosteiner.inputs.findings import Findings
from geosteiner.jobs.terrain import TerrainReader
from geosteiner.routes.country import CountryRoutes, country_routes, customer_spots, sharpened
from geosteiner.routes.linework import single_parts
from geosteiner.routes.terrain import Terrain

if TYPE_CHECKING:
    from geosteiner.jobs.site import Site
    from geosteiner.jobs.site_options import SiteOptions


def ground_for(site: Site, options: SiteOptions, findings: Findings) -> Terrain | None:
    """The terrain under streets, drops and links, if the options name any."""
    if not options.has_terrain:
        return None
    assert site.streets is not None
    shapes = [layer.geometry for layer in (site.streets, site.customers) if layer is not None]
    points = shapely.get_coordinates(np.concatenate(shapes))
    if site.root is not None:
        points = np.r_[points, site.root.lines.points]
    terrain = TerrainReader(options, site.crs, points, findings).under_streets()
    if terrain.is_nodata.any():
        _report_nodata(site, terrain, findings)
    return terrain


def _report_nodata(site: Site, terrain: Terrain, findings: Findings) -> None:
    assert site.streets is not None
    parts, row = single_parts(site.streets.geometry)
    corners, part = shapely.get_coordinates(parts, return_index=True)
    piece = np.flatnonzero(part[:-1] == part[1:])
    start, end = corners[piece], corners[piece + 1]
    metres = terrain.share_of_nodata(start, end) * np.hypot(*(end - start).T)
    metres = np.bincount(row[part[piece]], metres, len(site.streets))
    rows = np.flatnonzero(metres > 0.01)
    messages = [
        f"{length:,.0f} m of this street lie over nodata or outside a raster, and keep their "
        "plain price."
        for length in metres[rows]
    ]
    findings.add("nodata", "warning", messages, site.streets.geometry[rows])


def routes_across_country(
    site: Site,
    options: SiteOptions,
    findings: Findings,
    *,
    one_piece: bool,
    max_length: float | None = None,
) -> CountryRoutes:
    """With no root, `one_piece` lets the open ground with most demand stand in for it."""
    if isinstance(options.cost_per_m, str) or options.cost_table is not None:
        raise InputError(
            "a field for --cost-per-m, like --cost-table, prices streets. Give --streets, or "
            "price the ground with a number and --cost-raster."
        )
    assert site.customers is not None
    spots, root = customer_spots(site.customers.geometry, site.root), site.root
    points = spots[~np.isnan(spots[:, 0])]
    sources = np.empty((0, 2)) if root is None else root.lines.points[root.sources]
    if root is not None:
        points = np.r_[points, sources, root.nearest(shapely.points(points)).on_root]
    for terrain in TerrainReader(options, site.crs, points, findings).ever_wider():
        _refuse_stranded(terrain, sources, crs_name(site.crs))
        routes = country_routes(
            terrain,
            spots,
            root,
            price=options.cost_per_m,
            max_length=max_length,
            demand_to_follow=site.demand if one_piece else None,
        )
        if not terrain.may_go_round(routes.stops.point[routes.cut_off]):
            break
    _report_islands(routes, findings)
    return routes if one_piece else sharpened(routes)


def _refuse_stranded(terrain: Terrain, sources: Floats, crs: str) -> None:
    stranded = sources[np.isnan(terrain.footing(sources)[:, 0])]
    if len(stranded):
        x, y = stranded[0]
        raise InfeasibleError(
            f"--source: the source at x {x:.0f}, y {y:.0f} in {crs} stands on forbidden ground, on "
            "nodata or outside a raster. Move it, or open the ground there."
        )


def _report_islands(routes: CountryRoutes, findings: Findings) -> None:
    island = routes.stops.reason == "island"
    messages = np.where(
        routes.cut_off[island],
        "Forbidden ground cuts this customer off.",
        "This customer stands on forbidden ground, on nodata or outside a raster.",
    )
    findings.add(
        "island", "warning", messages, shapely.points(routes.stops.point[island]), customers=1
    )
