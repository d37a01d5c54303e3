"""Past a stated limit, reading ends with our error before the memory is taken."""

import gzip
import subprocess
import sys
import zipfile

import openpyxl
import pytest

from geosteiner import InputError
from geosteiner.inputs import size_limits
from tests.inputs.reading import HOMES, read
from tests.inputs.test_tables import CLEAN


@pytest.mark.parametrize(
    ("limit", "name"),
    [
        *(("FEATURES", name) for name in ("a.gpkg", "a.geojson", "a.csv", "a.parquet")),
        *(("VERTICES", name) for name in ("a.gpkg", "a.csv", "a.parquet")),
        *(("UNPACKED_BYTES", name) for name in ("a.zip", "a.geojson.gz", "a.parquet")),
        *((limit, "a.csv") for limit in ("TABLE_BYTES", "TABLE_LINES", "CELLS", "COLUMNS")),
        ("ATTRIBUTE_BYTES", "a.gpkg"),
        ("GEOMETRY_BYTES", "a.gpkg"),
    ],
)
def test_each_limit_holds_in_each_reader(tmp_path, monkeypatch, limit, name):
    HOMES.to_file(tmp_path / "a.gpkg")
    HOMES.to_file(tmp_path / "a.geojson")
    HOMES.to_parquet(tmp_path / "a.parquet")
    (tmp_path / "a.csv").write_text(CLEAN, encoding="utf-8")
    (tmp_path / "a.geojson.gz").write_bytes(gzip.compress((tmp_path / "a.geojson").read_bytes()))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(tmp_path / "a.gpkg", "a.gpkg")
    monkeypatch.setattr(size_limits, limit, size_limits.Limit(1, "things"))
    with pytest.raises(InputError, match="past the limit of 1 things"):
        read(tmp_path / name)


def test_one_cell_in_the_far_corner_of_a_sheet(tmp_path):
    """Read as a grid, this small file would take half a terabyte."""
    book = openpyxl.Workbook()
    book.active["A1"], book.active["XFD1048576"] = "lon", 1
    book.save(tmp_path / "a.xlsx")
    with pytest.raises(InputError, match="cells in a sheet"):
        read(tmp_path / "a.xlsx")


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on address space")
def test_a_gzip_bomb_under_a_cap_of_2_gb(tmp_path):
    (bomb := tmp_path / "bomb.stp.gz").write_bytes(gzip.compress(b" " * 10_000_000) * 500)
    capped = ["sh", "-c", 'ulimit -v 2000000; exec "$@"', "sh", sys.executable, "-m", "geosteiner"]
    done = subprocess.run([*capped, "solve", bomb], capture_output=True, text=True)
    assert done.returncode == 2
    assert "past the limit" in done.stderr
