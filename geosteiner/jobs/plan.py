"""The `plan` job: files → inputs → routes → steiner → outputs."""

from __future__ import annotations

import numpy as np
import pandas as pd
import shapely

from geosteiner.control import RunControl
from geosteiner.graph.arrays import Ints
from geosteiner.inputs.catalogue import Catalogue, read_catalogue
from geosteiner.inputs.crs import crs_name
from geosteiner.inputs.findings import Findings
from geosteiner.jobs.monitor import Monitor
from geosteiner.jobs.phases import phase_lines
from geosteiner.jobs.plan_options import PlanOptions
from geosteiner.jobs.plan_search import Search, prizes, search
from geosteiner.jobs.routing import lay_routes
from geosteiner.jobs.site import Site, read_site
from geosteiner.outputs import plan_layers
from geosteiner.outputs.backdrop import Backdrop
from geosteiner.outputs.materials import materials
from geosteiner.outputs.plan import Plan
from geosteiner.outputs.plan_summary import explain_outcome, explain_phases, plan_summary
from geosteiner.outputs.result import Result
from geosteiner.outputs.sizes import with_sizes
from geosteiner.outputs.stp import write_stp
from geosteiner.routes.drawing import Network, draw
from geosteiner.routes.prospects import prospects
from geosteiner.routes.ways import Routes

_SHARE_BEFORE_PHASES = 0.7  # of the time limit
_GAP_WITHOUT_PROOF = 0.02  # the bound is lost when lines are straightened, so it need not be tight


def run_plan(options: PlanOptions, monitor: Monitor) -> Result:
    findings = Findings()
    monitor.stage("reading")
    site = read_site(options, findings)
    catalogue = None
    if options.catalogue is not None:
        catalogue = read_catalogue(options.catalogue, encoding=options.encoding, findings=findings)

    monitor.stage("building the graph")
    one_piece = options.goal == "everyone"
    routes = lay_routes(site, options, findings, one_piece=one_piece, max_length=options.max_length)

    control = monitor.control(options)
    found = search(site, routes, options, _for_the_search(control, routes, options))
    solve_seconds = control.elapsed
    network = draw(routes.chosen(found.solution), site.demand)
    drawn_at = control.elapsed
    phase = _phases(network, site, options, control)
    solve_seconds += control.elapsed - drawn_at

    monitor.stage("making layers")
    plan = _plan(site, routes, found, network, phase, options)
    layers = _layers(plan, site, options, catalogue, findings)
    summary = plan_summary(plan, found.solution, options.goal, proved=routes.proves)
    if catalogue is not None:
        summary["catalogue_cost"] = float(layers["network"]["catalogue_cost"].sum())
    if options.export_stp is not None:
        write_stp(found.problem, options.export_stp)
    summary |= {"crs": crs_name(site.crs), "solve_seconds": solve_seconds}
    return Result(layers, summary, _backdrop(site, routes))


def _backdrop(site: Site, routes: Routes) -> Backdrop:
    root = site.root
    backdrop = Backdrop(
        streets=None if site.streets is None else site.streets.geometry,
        buildings=None if site.customers is None else site.customers.geometry,
        sources=None if root is None else shapely.points(root.lines.points[root.sources]),
    )
    if routes.terrain is None:
        return backdrop
    from geosteiner.jobs.terrain import with_terrain

    return with_terrain(backdrop, routes.terrain)


def _for_the_search(control: RunControl, routes: Routes, options: PlanOptions) -> RunControl:
    return control.share(
        _SHARE_BEFORE_PHASES if options.phases else 1.0,
        gap=options.gap if routes.proves else max(options.gap, _GAP_WITHOUT_PROOF),
        speaks=True,
    )


def _phases(network: Network, site: Site, options: PlanOptions, control: RunControl) -> Ints | None:
    if not options.phases:
        return None
    prize = site.demand if site.prize is None else site.prize
    control.report("phasing")
    return phase_lines(
        network, prize, options.phases, "profit" if options.goal == "profit" else "revenue", control
    )


def _plan(
    site: Site,
    routes: Routes,
    found: Search,
    network: Network,
    phase: Ints | None,
    options: PlanOptions,
) -> Plan:
    connected = network.served.connected
    prospect = prospects(routes, found.solution, connected)
    reason = np.where(connected, "", found.reason)
    if options.budget is not None and (options.max_hops, options.max_length) == (None, None):
        # A plan without the budget may run elsewhere, but on this one they would pay.
        would_pay = prizes(site, options) > prospect.break_even
        reason[(reason == "unprofitable") & would_pay] = "over_budget"
    return Plan(
        network=network,
        stops=routes.stops,
        prospects=prospect,
        reason=reason,
        demand=site.demand,
        prize=None if options.goal == "everyone" else prizes(site, options),
        on_streets=site.streets is not None,
        phase=phase,
    )


def _layers(
    plan: Plan, site: Site, options: PlanOptions, catalogue: Catalogue | None, findings: Findings
) -> dict[str, pd.DataFrame]:
    assert site.customers is not None
    rooted = site.root is not None
    network = plan_layers.network_layer(plan, site.streets, site.street_class, site.crs)
    if catalogue is not None:
        network = with_sizes(network, catalogue, findings)
    layers = {
        "network": network,
        "customers": plan_layers.customers_layer(plan, site.customers),
        "nodes": plan_layers.nodes_layer(plan, site.crs, rooted=rooted),
        "materials": materials(network),
    }
    if site.root is not None and site.existing is not None:
        layers["existing"] = plan_layers.existing_layer(plan, site.root, site.existing)
    if options.phases:
        layers["phases"] = plan_layers.phases_table(plan, options.phases)
        explain_phases(plan, options.phases, findings)
    explain_outcome(plan, findings, rooted=rooted)
    return layers | {"issues": findings.to_frame(site.crs)}
