"""A real QGIS, with the built zip in a clean profile. `make test-qgis` runs these."""

import os
import tempfile
from pathlib import Path

import pytest
from helpers import ENGINE, ZIP, command_line
from qgis.core import QgsProject

from qgis_plugin.headless import start
from qgis_plugin.profile import Profile

_scratch = tempfile.TemporaryDirectory(prefix="geosteiner é ")
PROFILE = Profile(Path(_scratch.name)).create(ZIP)
os.environ.update(PROFILE.environment(GEOSTEINER_PYTHON=ENGINE))


@pytest.fixture(scope="session")
def profile():
    return PROFILE


@pytest.fixture(scope="session")
def compiled():
    """As after `setup`. An engine that is still compiling cannot answer Cancel in time."""
    command_line("doctor")


@pytest.fixture(scope="session")
def sample():
    return PROFILE.plugins / "geosteiner_qgis" / "sample"


@pytest.fixture(scope="session")
def application():
    with start(PROFILE) as application:
        yield application


@pytest.fixture
def project(application):
    yield QgsProject.instance()
    QgsProject.instance().clear()


@pytest.fixture
def kotka(sample):
    """The parameters that match the scenario kotka.toml."""
    layers = {"STREETS": "streets", "CUSTOMERS": "buildings"}
    layers |= {"EXISTING": "backbone", "SOURCE": "exchange"}
    return {
        **{key: f"{sample}/kotka.gpkg|layername={name}" for key, name in layers.items()},
        "DEMAND_FIELD": "homes",
        "PRIZE_PER_DEMAND": 1300,
        "COST_TABLE": str(sample / "kotka_prices.csv"),
        "DROP_COST_PER_M": 15,
    }
