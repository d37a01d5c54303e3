"""The `check` job: read a plan's inputs, and report their faults."""

from __future__ import annotations

from geosteiner.graph.arrays import Bools, where
from geosteiner.inputs.crs import crs_name
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.layer import Layer
from geosteiner.jobs.check_options import CheckOptions
from geosteiner.jobs.monitor import Monitor
from geosteiner.jobs.routing import lay_routes
from geosteiner.jobs.site import read_site
from geosteiner.outputs.result import Result
from geosteiner.routes.streets import StreetRoutes


def run_check(options: CheckOptions, monitor: Monitor) -> Result:
    findings = Findings()
    monitor.stage("reading")
    site = read_site(options, findings)
    monitor.stage("checking")
    routes = lay_routes(site, options, findings, one_piece=True)
    reason = routes.stops.reason
    if site.customers is not None:
        _report_required(site.customers, site.required & (reason != ""), findings)
    issues = findings.to_frame(site.crs)
    summary = {
        "issues": len(issues),
        "errors": (issues["severity"] == "error").sum(),
        "warnings": (issues["severity"] == "warning").sum(),
        "customers_total": len(reason),
        "customers_reachable": (reason == "").sum(),
        "crs": crs_name(site.crs),
    }
    if isinstance(routes, StreetRoutes):
        length = routes.coverage.streets.length
        summary["islands"] = (issues["code"] == "island").sum()
        summary["street_length_m"] = length.sum()
        summary["reachable_length_m"] = length[routes.coverage.reachable].sum()
    return Result({"issues": issues}, summary)


def _report_required(customers: Layer, unserved: Bools, findings: Findings) -> None:
    messages = [
        f"The customer in {customers.row_name(row)} is required but cannot be served, "
        "so no plan exists."
        for row in where(unserved)
    ]
    findings.add("required_unserved", "error", messages, customers.geometry[unserved], customers=1)
