"""Build wells.gpkg and jacksboro_dem.tif from the elevation sample that ships in matplotlib.

python sample_data/build_wells.py
"""

from pathlib import Path

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from matplotlib.cbook import get_sample_data
from rasterio.transform import from_origin

FOLDER = Path(__file__).parent
CRS = "EPSG:26916"
# The archive calls this latitude its ymax and a higher one its ymin, but it is the top edge.
WEST, NORTH, STEP = -84.41375, 36.44625, 1 / 1200

# All that follows is invented.
PADS = [(-84.335, 36.355, 14), (-84.265, 36.385, 10), (-84.30, 36.27, 12), (-84.235, 36.30, 9)]
PAD_SPREAD_DEGREES = 0.016
PLANT = (-84.185, 36.325)
RESERVE = [
    (-84.285, 36.335),
    (-84.255, 36.35),
    (-84.235, 36.34),
    (-84.25, 36.315),
    (-84.275, 36.315),
]


def write_dem() -> None:
    with get_sample_data("jacksboro_fault_dem.npz") as archive:
        height = archive["elevation"].astype(np.int16)
    rows, columns = height.shape
    with rasterio.open(
        FOLDER / "jacksboro_dem.tif",
        "w",
        driver="GTiff",
        height=rows,
        width=columns,
        count=1,
        dtype="int16",
        crs="EPSG:4326",
        transform=from_origin(WEST, NORTH, STEP, STEP),
        compress="deflate",
        predictor=2,
    ) as dem:
        dem.write(height, 1)


def write_layers() -> None:
    random = np.random.default_rng(7)
    spots = np.concatenate(
        [random.normal((lon, lat), PAD_SPREAD_DEGREES, (count, 2)) for lon, lat, count in PADS]
    )
    reserve = shapely.Polygon(RESERVE)
    wells = shapely.points(spots)
    wells = wells[~shapely.dwithin(reserve, wells, 0.002)]
    columns = {
        "name": [f"W-{number:02}" for number in range(1, len(wells) + 1)],
        "rate": random.lognormal(3.3, 0.6, len(wells)).round(),
    }
    layers = {
        "wells": gpd.GeoDataFrame(columns, geometry=wells, crs=4326),
        "plant": gpd.GeoDataFrame(geometry=[shapely.Point(PLANT)], crs=4326),
        "reserve": gpd.GeoDataFrame(geometry=[reserve], crs=4326),
    }
    path = FOLDER / "wells.gpkg"
    path.unlink(missing_ok=True)
    for name, layer in layers.items():
        layer.to_crs(CRS).to_file(path, layer=name, SPATIAL_INDEX="NO", VERSION="1.2")


if __name__ == "__main__":
    write_dem()
    write_layers()
