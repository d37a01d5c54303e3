"""From the path that a user gives to the files that GDAL is handed, and the rules it reads by."""

from __future__ import annotations

import contextlib
import gzip
import os
import re
import shutil
import threading
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

import pyogrio

from geosteiner.errors import InputError
from geosteiner.inputs import size_limits
from geosteiner.inputs.archives import DAMAGE, check_gzip, damaged, is_gzipped, zip_members
from geosteiner.inputs.osm_order import in_order
from geosteiner.inputs.tables import is_table
from geosteiner.inputs.wholeness import check_whole

_VECTOR_SUFFIXES = (
    *(".shp", ".gpkg", ".geojson", ".json", ".geojsonl", ".fgb", ".kml", ".gml", ".dxf"),
    *(".tab", ".mif", ".sqlite", ".gpx", ".osm", ".pbf", ".parquet"),
)
_SHAPEFILE_PARTS = (".shp", ".shx", ".dbf", ".prj", ".cpg")
_URL_MARKS = re.compile(r"[!#?;\t\r\n\udc80-\udcff]")  # pyogrio takes a path for a URL

_gdal_settings_lock = threading.RLock()


@dataclass(frozen=True)
class Dataset:
    path: Path  # for GDAL
    name: str  # for people: the file's name, or its place in an archive or a folder


def gdal_offline(scratch: Path) -> contextlib.AbstractContextManager[None]:
    """Keep GDAL off the network and out of the user's folders, whatever a file asks of it."""
    settings = {
        "GDAL_HTTP_PROXY": "offline://offline",  # no such scheme, so no request is ever sent
        "GDAL_HTTPS_PROXY": "offline://offline",
        "GML_DOWNLOAD_SCHEMA": "NO",
        "GML_DOWNLOAD_WFS_SCHEMA": "NO",
        "GML_SKIP_RESOLVE_ELEMS": "ALL",
        "CPL_TMPDIR": str(scratch),
    }
    return gdal_set(settings)


@contextlib.contextmanager
def gdal_set(settings: dict[str, str]) -> Iterator[None]:
    """GDAL with other settings for a while, and without its warnings."""
    with _gdal_settings_lock, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # what matters is found by our own checks, and reported
        before = {name: pyogrio.get_gdal_config_option(name) for name in settings}
        pyogrio.set_gdal_config_options(settings)
        try:
            yield
        finally:
            pyogrio.set_gdal_config_options(before)


def find_datasets(path: Path, scratch: Path) -> list[Dataset]:
    """The vector files at `path`, which may be an archive or a folder."""
    if path.suffix.lower() in (".zip", ".kmz", ".shz") and path.is_file():
        return _within(_unzipped(path, scratch / "unpacked"), scratch)
    if path.is_dir() and not _is_geodatabase(path):
        return _within(path, scratch)
    if path.is_file() and is_gzipped(path):
        check_gzip(path, size_limits.UNPACKED_BYTES)
        unpacked = scratch / f"unpacked{Path(path.stem).suffix}"
        with gzip.open(path) as packed, unpacked.open("wb") as file:
            shutil.copyfileobj(packed, file)
        return [Dataset(_readable(unpacked, scratch), path.name)]
    if path.suffix.lower() in _SHAPEFILE_PARTS:
        path = shapefile_parts(path).get(".shp", path)
    return [Dataset(_readable(path, scratch), path.name)]


def shapefile_parts(path: Path) -> dict[str, Path]:
    """The files of a shapefile by suffix, whatever their letter case."""
    siblings = sorted(path.parent.iterdir(), key=lambda other: other.stem == path.stem)
    return {
        other.suffix.lower(): other
        for other in siblings
        if other.stem.lower() == path.stem.lower() and other.suffix.lower() in _SHAPEFILE_PARTS
    }


def is_plain_path(path: Path) -> bool:
    return not _URL_MARKS.search(str(path.absolute()))


def plain_path(path: Path, scratch: Path) -> Path:
    """The same file under a name that nothing will take for a URL or a connection string."""
    path = path.absolute()
    if is_plain_path(path):
        return path
    return _linked(path, _new_folder(scratch) / _URL_MARKS.sub("_", path.name))


def _is_geodatabase(path: Path) -> bool:
    return path.suffix.lower() == ".gdb"


def _unzipped(path: Path, folder: Path) -> Path:
    members = zip_members(path)
    folder.mkdir()
    try:
        with zipfile.ZipFile(path) as archive:
            for member in members:
                parts = PurePosixPath(member.replace("\\", "/").replace(":", "_")).parts
                target = folder.joinpath(*(part for part in parts if part.strip("./ ")))
                target.parent.mkdir(parents=True, exist_ok=True)
                with archive.open(member) as packed, target.open("wb") as file:
                    shutil.copyfileobj(packed, file)
    except DAMAGE as error:
        raise damaged(path.name, error) from None
    return folder


def _within(folder: Path, scratch: Path) -> list[Dataset]:
    vectors: list[Path] = []
    tables: list[Path] = []
    seen = 0
    for parent, folders, names in os.walk(folder):
        seen += len(names) + len(folders)
        size_limits.ARCHIVE_FILES.check(seen, folder.name)
        vectors += [Path(parent, name) for name in folders if _is_geodatabase(Path(name))]
        folders[:] = [name for name in folders if not _is_geodatabase(Path(name))]
        files = [Path(parent, name) for name in names if not name.startswith(".")]
        vectors += [file for file in files if file.suffix.lower() in _VECTOR_SUFFIXES]
        tables += [file for file in files if is_table(file) and file.suffix.lower() != ".txt"]
    return [
        Dataset(_readable(path, scratch), path.relative_to(folder).as_posix())
        for path in sorted(vectors or tables)
        if path.is_file() or path.is_dir()
    ]


def _readable(path: Path, scratch: Path) -> Path:
    if path.is_file():
        check_whole(path)
    if path.suffix.lower() == ".osm" and path.is_file() and path.stat().st_size:
        path = in_order(path, _new_folder(scratch) / "ordered.osm")
    if path.suffix.lower() != ".shp":
        return plain_path(path, scratch)
    parts = shapefile_parts(path)
    if ".shx" not in parts:
        raise InputError(
            f"{path.name} has no {path.stem}.shx beside it. A shapefile is several files: copy "
            "its .shp, .shx, .dbf and .prj together."
        )
    is_tidy = all(part == path.with_suffix(suffix) for suffix, part in parts.items())
    if is_tidy and is_plain_path(path):
        return path.absolute()
    folder, stem = _new_folder(scratch), _URL_MARKS.sub("_", path.stem)
    for suffix, part in parts.items():
        _linked(part.absolute(), folder / f"{stem}{suffix}")
    return folder / f"{stem}.shp"


def _new_folder(scratch: Path) -> Path:
    folder = scratch / str(len(list(scratch.iterdir())))
    folder.mkdir()
    return folder


def _linked(path: Path, link: Path) -> Path:
    try:
        link.symlink_to(path)
    except OSError:  # Windows grants few users the right to link
        (shutil.copytree if path.is_dir() else shutil.copyfile)(path, link)
    return link
