"""The `check` job: read a plan's inputs, and report their faults."""

from __future__ import annotations

import numpy as np

from geosteiner.inputs.crs import crs_name
from geosteiner.inputs.findings import Findings
from geosteiner.jobs.check_options import CheckOptions
from geosteiner.jobs.monitor import Monitor
from geosteiner.jobs.site import read_site, routes_on_streets
from geosteiner.outputs.result import Result


def run_check(options: CheckOptions, monitor: Monitor) -> Result:
    findings = Findings()
    monitor.stage("reading")
    site = read_site(options, findings)
    monitor.stage("checking")
    routes = routes_on_streets(site, options, findings, one_piece=True)
    reason, coverage = routes.stops.reason, routes.coverage
    unserved = site.required & (reason != "")
    findings.add(
        "required_unserved",
        "error",
        [
            f"The customer in row {row + 1} is required but cannot be served ({reason[row]}), "
            "so no plan exists."
            for row in np.flatnonzero(unserved)
        ],
        None if site.customers is None else site.customers.geometry[unserved],
        customers=1,
    )
    issues = findings.to_frame(site.crs)
    length = coverage.streets.length
    summary = {
        "issues": len(issues),
        "errors": (issues["severity"] == "error").sum(),
        "warnings": (issues["severity"] == "warning").sum(),
        "customers_total": len(reason),
        "customers_reachable": (reason == "").sum(),
        "islands": (issues["code"] == "island").sum(),
        "street_length_m": length.sum(),
        "reachable_length_m": length[coverage.reachable].sum(),
        "crs": crs_name(site.crs),
    }
    return Result({"issues": issues}, summary)
