"""The plugin's zip. These need no QGIS; the tests that do are in qgis_plugin/tests."""

import ast
import configparser
import json
import sys
import zipfile

import pytest

from geosteiner import __version__
from geosteiner.jobs.options import declared
from geosteiner.jobs.registry import MAP_JOBS, options_of
from qgis_plugin.build import build
from qgis_plugin.describe import LABELS, LEADING


@pytest.fixture(scope="module")
def zipped(tmp_path_factory):
    path = tmp_path_factory.mktemp("dist") / "plugin.zip"
    build(path)
    return path


@pytest.fixture(scope="module")
def files(zipped):
    with zipfile.ZipFile(zipped) as archive:
        assert {name.split("/")[0] for name in archive.namelist()} == {"geosteiner_qgis"}
        return {name.split("/", 1)[1]: archive.read(name) for name in archive.namelist()}


def test_the_zip_keeps_the_repositorys_rules(zipped, files):
    """The repository refuses an upload that breaks one."""
    assert zipped.stat().st_size < 25_000_000
    assert not [name for name in files if name.endswith((".pyc", ".so", ".dll", ".nbc", ".nbi"))]
    metadata = configparser.ConfigParser()
    metadata.read_string(files["metadata.txt"].decode())
    assert metadata["general"]["version"] == __version__
    assert {"__init__.py", "LICENSE", metadata["general"]["icon"]} <= set(files)


def test_the_zip_carries_the_engine_and_each_samples_files(files):
    """Neither can be fetched from anywhere else."""
    assert {"engine/pyproject.toml", "engine/geosteiner/__main__.py"} <= set(files)
    samples = json.loads(files["engine.json"])["samples"].values()
    values = [value for sample in samples for value in sample["values"].values()]
    named = {f"sample/{value['file']}" for value in values if isinstance(value, dict)}
    assert "sample/kotka.gpkg" in named
    assert named <= set(files)


@pytest.mark.parametrize("job", MAP_JOBS)
def test_every_option_is_described_with_its_own_label(files, job):
    """The parameters are made from this description."""
    described = json.loads(files["engine.json"])["jobs"][job]["options"]
    names = {each.name for each in declared(options_of(job))}
    assert {each["name"] for each in described} == names
    assert len({each["label"] for each in described}) == len(names)
    assert set(LEADING[job]) <= names


def test_no_label_outlives_its_option():
    """A renamed option would quietly lose its label."""
    assert set(LABELS) <= {each.name for job in MAP_JOBS for each in declared(options_of(job))}


def test_the_plugin_is_python_39_and_imports_only_qgis_and_the_standard_library(files):
    """It runs in QGIS's Python, which may be old and into which nothing is installed."""
    imported = set()
    for name in (name for name in files if name.endswith(".py") and "/" not in name):
        for node in ast.walk(ast.parse(files[name], feature_version=(3, 9))):
            if isinstance(node, ast.Import):
                imported |= {alias.name.split(".")[0] for alias in node.names}
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.split(".")[0])
    assert imported - sys.stdlib_module_names == {"qgis", "processing"}
