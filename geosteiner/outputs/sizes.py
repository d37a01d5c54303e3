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
    if too_big.any():
        heaviest = network.iloc[load.argmax()]
        findings.add(
            "over_capacity",
            "warning",
            f"{network['length_m'][too_big].sum():,.0f} m of lines carry more than "
            f"{quoted(catalogue.size[largest])}, the largest size in {catalogue.name}, and are "
            f"billed as several side by side. This one carries the most: {load.max():,g}.",
            heaviest.geometry,
            customers=heaviest["customers"],
        )
    cost = runs * catalogue.cost_per_m[size] * network["length_m"].to_numpy()
    return network.assign(size=pd.array(names, "string"), catalogue_cost=cost)
