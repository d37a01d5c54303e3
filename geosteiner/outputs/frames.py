"""Join our columns to the user's own."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import geopandas as gpd
import pandas as pd
from pyproj import CRS

# A GeoPackage has the first two, and a repeated "fid" would silently cost rows.
RESERVED = ("fid", "geom", "geometry")


def with_attributes(
    ours: Mapping[str, Any], attributes: pd.DataFrame, geometry: Any, crs: CRS
) -> gpd.GeoDataFrame:
    """Our columns, then the user's. One of theirs whose name is taken gets `_input` added."""
    theirs = attributes.reset_index(drop=True)
    theirs.columns = free_names(theirs.columns, [*ours, *RESERVED])
    frame = pd.concat([pd.DataFrame(ours, index=theirs.index), theirs], axis=1)
    return gpd.GeoDataFrame(frame, geometry=gpd.GeoSeries(geometry, crs=crs).array)


def free_names(wanted: Iterable[object], taken: Iterable[str]) -> list[str]:
    """Names that differ from each other and from those taken, whatever their letter case."""
    names = [str(name).replace("\0", "").strip() or "column" for name in wanted]
    used = {name.lower() for name in taken}
    others = {name.lower() for name in names}
    for position, name in enumerate(names):
        free, attempt = name, 0
        while free.lower() in used or (attempt and free.lower() in others):
            attempt += 1
            free = f"{name}_input" if attempt == 1 else f"{name}_input_{attempt}"
        names[position] = free
        used.add(free.lower())
    return names
