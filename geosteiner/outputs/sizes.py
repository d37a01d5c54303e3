"""Give each line of a finished plan its size from a catalogue."""

from __future__ import annotations

import geopandas as gpd
import numpy as np
import pandas as pd

from geosteiner.graph.arrays import NONE
from geosteiner.inputs.catalogue import Catalogue
from geosteiner.inputs.findings import Findings
from geosteiner.inputs.spelling import quoted


def with_sizes(
    network: gpd.GeoDataFrame, catalogue: Catalogue, findings: Findings
) -> gpd.GeoDataFrame:
    """Add `size` and `catalogue_cost`. A load above the largest size takes several side by side."""
    load = network["demand"].to_numpy()
    size = catalogue.cheapest(load)
    too_big = size == NONE
    largest = catalogue.cheapest(catalogue.capacity[-1:])[0]
    size[too_big] = largest
    runs = np.where(too_big, np.ceil(load / catalogue.capacity[largest]), 1)
    names = catalogue.size[size]
    names[too_big] = [f"{count:.0f} × {catalogue.size[largest]}" for count in runs[too_big]]
    findings.add(
        "over_capacity",
        "warning",
        [
            f"This line carries {demand:,g}, more than {quoted(catalogue.size[largest])}, the "
            f"largest size in {catalogue.name}. It is billed as {count:.0f} side by side."
            for demand, count in zip(load[too_big], runs[too_big], strict=True)
        ],
        np.asarray(network.geometry)[too_big],
        customers=network["customers"].to_numpy()[too_big],
    )
    cost = runs * catalogue.cost_per_m[size] * network["length_m"].to_numpy()
    return network.assign(size=pd.array(names, "string"), catalogue_cost=cost)
