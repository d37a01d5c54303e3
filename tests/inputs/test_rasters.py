"""A cost raster's faults are named, since nobody can find one cell by eye."""

import numpy as np
import pytest
import rasterio
from rasterio.transform import Affine

import geosteiner
from tests.maps import CRS, ORIGIN, points


def check(path, nodata):
    cells = np.ones((20, 20))
    cells[4, 7] = -9999
    place = Affine(10, 0, ORIGIN[0], 0, -10, ORIGIN[1] + 200)
    shape = {"height": 20, "width": 20, "count": 1, "dtype": "float64"}
    with rasterio.open(path, "w", crs=CRS, transform=place, nodata=nodata, **shape) as file:
        file.write(cells, 1)
    return geosteiner.check(customers=points((180, 180)), source=points((25, 25)), cost_raster=path)


def test_a_negative_cell_is_refused_with_its_value_and_place(tmp_path):
    with pytest.raises(geosteiner.InputError, match=r"-9999 at x 500075, y 6000155.*nodata"):
        check(tmp_path / "ground.tif", nodata=None)


def test_negative_nodata_is_masked_first(tmp_path):
    assert check(tmp_path / "ground.tif", nodata=-9999).summary["customers_reachable"] == 1
