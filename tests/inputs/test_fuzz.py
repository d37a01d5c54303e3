"""Whatever is fed to a parser of ours, it gives a result or our own error.

GEOSTEINER_FUZZ sets how many inputs each parser gets.
"""

import contextlib
import os
import random

import pytest

from geosteiner import InputError
from geosteiner.inputs.catalogue import read_catalogue
from geosteiner.inputs.prices import read_prices
from geosteiner.inputs.stp import read_stp
from geosteiner.jobs.scenario import load_scenario
from tests.inputs.reading import HOMES, read
from tests.inputs.test_stp import SMALL
from tests.inputs.test_tables import CLEAN

ROUNDS = int(os.environ.get("GEOSTEINER_FUZZ", 40))
PIECES = [
    *(bytes([byte]) for byte in b"\0\t\n\r \"#',-./:;=[\\]{|}~09e\x1a\x1c\x85\xa0\xc3\xff"),
    *(b"1e999", b"nan", b"-0", b"9" * 400, b"\xff\xfe", b"\xef\xbb\xbf", b"\x1f\x8b", b"[" * 2000),
    *(b"END", b"true", b"1979-05-27", b"layername=", b"forbid", b"lon", b"wkt", "٣²".encode()),
]
SCENARIO = """command = "plan"
streets = "a.gpkg:b"
customers = 'c.csv'
source = [15.0, 54.1]
prize = "worth"
phases = [1, 2]
crs = "EPSG:32633"
encoding = "cp1252"
overwrite = true
max_hops = 3
"""
PARSERS = {
    "a.stp": (SMALL, read_stp),
    "long.stp": (SMALL.replace("Edges 2", "").replace("E 1 2 4\n", "E 1 2 4\n" * 70), read_stp),
    "points.csv": (CLEAN, lambda path: read(path)[0].amounts("worth", "--prize")),
    "wkt.csv": (HOMES.to_wkt().to_csv(), lambda path: read(path, input_crs="EPSG:32633")),
    "prices.csv": (
        "class;cost_per_m\na;1,5\nb;forbid\n",
        lambda path: read_prices(path, "--cost-table", "cost_per_m").lookup(["a"]),
    ),
    "sizes.csv": ("size,capacity,cost_per_m\na,1,2\nb,3,4\n", read_catalogue),
    "a.toml": (SCENARIO, lambda path: load_scenario(path).options({})),
}


def mutants(text):
    chance = random.Random(text)
    for _ in range(ROUNDS):
        data = text.encode()
        for _ in range(chance.randint(1, 4)):
            start, other = chance.randrange(len(data) + 1), chance.randrange(len(data) + 1)
            piece = chance.choice([b"", chance.choice(PIECES), data[other : other + 12]])
            data = data[:start] + piece + data[start + chance.choice([0, 0, 1, 1, 5, 40]) :]
        yield data


@pytest.mark.filterwarnings("ignore:.*is not valid UTF-8")
@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize("name", PARSERS)
def test_files(tmp_path, name):
    text, parse = PARSERS[name]
    path = tmp_path / name
    path.write_text(text, encoding="utf-8")
    parse(path)
    for data in mutants(text):
        path.write_bytes(data)
        with contextlib.suppress(InputError):
            parse(path)


@pytest.mark.parametrize("text", ["a.gpkg:homes", "a.gpkg|layername=homes"])
def test_layer_strings(tmp_path, text):
    (folder := tmp_path / "in/here").mkdir(parents=True)
    HOMES.to_file(folder / "a.gpkg", layer="homes")
    for data in mutants(text):
        with contextlib.suppress(InputError):
            assert len(read(f"{folder}/{data.decode('utf-8', 'surrogateescape')}")[0]) == 3
