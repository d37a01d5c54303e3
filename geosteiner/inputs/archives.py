"""Zip and gzip files, opened only within the stated limits."""

from __future__ import annotations

import gzip
import zipfile
import zlib
from pathlib import Path

from geosteiner.errors import InputError
from geosteiner.inputs import size_limits
from geosteiner.inputs.size_limits import Limit

DAMAGE = (OSError, EOFError, zlib.error, zipfile.BadZipFile, NotImplementedError, ValueError)

_BLOCK_BYTES = 1 << 22


def read_bytes(path: Path, limit: Limit) -> bytes:
    """A file's content, unpacked if it is gzipped."""
    limit.check(path.stat().st_size, path.name)
    if not is_gzipped(path):
        return path.read_bytes()
    check_gzip(path, limit)
    return gzip.decompress(path.read_bytes())


def is_gzipped(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(2) == b"\x1f\x8b"


def check_gzip(path: Path, limit: Limit) -> None:
    """Count the unpacked bytes without keeping them: the size that a gzip file states may lie."""
    size = 0
    try:
        with gzip.open(path) as file:
            while size <= limit.most and (block := file.read(_BLOCK_BYTES)):
                size += len(block)
    except DAMAGE as error:
        raise damaged(path.name, error) from None
    limit.check(size, path.name)


def zip_members(path: Path) -> list[str]:
    """The names of the files in a zip, without those that operating systems add."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except DAMAGE as error:
        raise damaged(path.name, error) from None
    size_limits.ARCHIVE_FILES.check(len(members), path.name)
    size_limits.UNPACKED_BYTES.check(sum(member.file_size for member in members), path.name)
    if any(member.flag_bits & 1 for member in members):
        raise InputError(f"{path.name} needs a password. Unpack it, and give the file inside.")
    names = (member.filename for member in members if not member.is_dir())
    return [name for name in names if "__MACOSX/" not in name and "/._" not in f"/{name}"]


def damaged(name: str, error: Exception) -> InputError:
    cause = str(error).rstrip(". ")
    return InputError(f"{name} is damaged or cut short: {cause}. Download or export it again.")
