"""The ways in which a user may name a layer. This module imports nothing heavy."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Literal, TypeAlias, Union

from geosteiner.errors import InputError

if TYPE_CHECKING:
    from geopandas import GeoDataFrame

PathSource: TypeAlias = str | os.PathLike[str]
LayerSource: TypeAlias = Union[PathSource, "GeoDataFrame", tuple[float, float]]
Shape = Literal["point", "line", "polygon"]

_NUMBER = r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"
_LON_LAT = re.compile(f"{_NUMBER},{_NUMBER}")
_REMOTE = re.compile(r"[a-z][a-z0-9+]+://|[/\\]vsi[a-z0-9_]+[/\\?]", re.IGNORECASE)
_AFTER_SUFFIX = re.compile(r"(.*?\.\w{2,10}):(.+)", re.DOTALL)


@dataclass(frozen=True)
class LayerPath:
    """A file, and the layer in it if one was named."""

    path: Path
    layer: str | None = None

    def __str__(self) -> str:
        return str(self.path) if self.layer is None else f"{self.path}|layername={self.layer}"

    @property
    def name(self) -> str:
        """What messages call it."""
        return self.path.name if self.layer is None else f"{self.path.name}:{self.layer}"


def parse_lon_lat(text: str) -> tuple[float, float] | None:
    match = _LON_LAT.fullmatch(text)
    return (float(match[1]), float(match[2])) if match else None


def parse_layer(source: PathSource, folder: Path | None = None) -> LayerPath:
    """Split PATH, PATH:LAYER or PATH|layername=LAYER. A relative path starts at `folder`."""
    text = os.fspath(source)
    if _exists(whole := local_path(text, folder)):
        return LayerPath(whole)
    if "|" in text:
        path, *settings = text.split("|")
        return LayerPath(local_path(path, folder), _named_layer(text, settings))
    # The colon may be one of several: in a drive, a folder's name or the layer's own.
    for colon in re.finditer(":", text[:4096]):
        path, layer = text[: colon.start()], text[colon.end() :]
        if len(path) > 1 and _exists(local_path(path, folder)):
            return LayerPath(local_path(path, folder), layer or None)
    match = _AFTER_SUFFIX.fullmatch(text)
    return LayerPath(local_path(match[1], folder), match[2]) if match else LayerPath(whole)


def local_path(source: PathSource, folder: Path | None = None) -> Path:
    """A path on this machine, with ~ expanded. Addresses on a network are refused."""
    text = os.fspath(source)
    if _REMOTE.match(text):
        raise InputError(f'"{text}" is not a local file. Download or unpack it, and give its path.')
    if not text.strip() or "\0" in text:
        raise InputError(f"{text!r} is not a file's name. Give a path.")
    path = Path(os.path.expanduser(text))  # noqa: PTH111 (pathlib's fails on an unknown user)
    return path if folder is None else folder / path


def existing_file(source: PathSource, flag: str, *, folder_too: bool = False) -> Path:
    """The path, once it is known to lead to something that can be read."""
    path = local_path(source)
    if not _exists(path):
        raise InputError(f"{flag}: there is no file {path}.{_neighbour(path)} Check the path.")
    if not (path.is_file() or (folder_too and path.is_dir())):
        what = "a folder" if path.is_dir() else "a pipe or a device"
        raise InputError(f"{flag}: {path} is {what}. Give a file.")
    if not os.access(path, os.R_OK):
        raise InputError(f"{flag}: {path} may not be read. Check its permissions.")
    if path.is_file() and not path.stat().st_size:
        raise InputError(f"{flag}: {path} is empty. Export or download it again.")
    return path


def _exists(path: Path) -> bool:
    return os.path.exists(path)  # noqa: PTH110 (pathlib's fails on a name that is too long)


def _neighbour(path: Path) -> str:
    from geosteiner.inputs.spelling import did_you_mean

    try:
        return did_you_mean(path.name, [other.name for other in path.parent.iterdir()], 0.8)
    except (OSError, ValueError):
        return ""


def _named_layer(text: str, settings: list[str]) -> str | None:
    layer = None
    for setting in settings:
        key, _, value = setting.partition("=")
        if key.lower() != "layername":
            raise InputError(
                f'"{text}" has the setting "{key}", and only "layername" is understood. '
                "Export the features that you mean, and give that file."
            )
        layer = value
    return layer
