"""Spot files that are not what they seem, where GDAL would read on in silence."""

from __future__ import annotations

import re
from pathlib import Path

from geosteiner.errors import InputError
from geosteiner.inputs.archives import damaged

_POINTERS = re.compile(
    rb"<OGRVRTDataSource|<OGRWFSDataSource|WFS_Capabilities|gdal_streamed_alg|<GDAL_WM", re.I
)
_XML_ROOT = re.compile(rb"<([A-Za-z_][\w:.-]*)[^>]*?(/?)>")
_XML_COMMENT = re.compile(rb"<!--.*?(?:-->|\Z)", re.DOTALL)
_BLOCK_SIZE = re.compile(rb"\x18([\x80-\xff]{0,4}[\0-\x7f])\Z")  # a varint, last in its header
_PEEK_BYTES = 16_384


def check_whole(path: Path) -> None:
    """Refuse a file that was cut short, or that only points to other data."""
    size, suffix = path.stat().st_size, path.suffix.lower()
    with path.open("rb") as file:
        start = file.read(_PEEK_BYTES)
        file.seek(max(0, size - _PEEK_BYTES))
        end = file.read()
    opening = start.lstrip(b"\xef\xbb\xbf \t\r\n")[:1]
    if opening in (b"<", b"{") and _POINTERS.search(start):
        raise InputError(
            f"{path.name} holds no data, and only points to data elsewhere, which is not "
            "followed. Export the layer to a GeoPackage, and give that."
        )
    if suffix == ".shp":
        is_cut = size < 2 * int.from_bytes(start[24:28], "big")
    elif suffix == ".pbf" and b"OSMHeader" in start[:20]:
        is_cut = _end_of_last_block(path, size) != size
    elif opening == b"<" and (root := _XML_ROOT.search(_XML_COMMENT.sub(b"", start))):
        is_cut = not root[2] and b"</" + root[1] not in end
    else:
        is_cut = suffix == ".dxf" and b"EOF" not in end[-100:].upper()
    if is_cut:
        raise damaged(path.name, EOFError("its end is missing"))


def _end_of_last_block(path: Path, size: int) -> int:
    """An OpenStreetMap PBF file is a chain of blocks, each after a header that gives its size."""
    position = 0
    with path.open("rb") as file:
        while position < size:
            file.seek(position)
            length = int.from_bytes(file.read(4), "big")
            position += 4 + length
            if position > size or length > _PEEK_BYTES * 4:
                break
            if not (stated := _BLOCK_SIZE.search(file.read(length))):
                return size  # a header of another layout: GDAL must judge
            position += sum((byte & 0x7F) << 7 * place for place, byte in enumerate(stated[1]))
    return position
