"""Write beside a file and swap, so that it is always whole: the old one, or the new."""

from __future__ import annotations

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from geosteiner.errors import InputError

_unfinished: set[Path] = set()


def check_writable(path: Path, flag: str, *, overwrite: bool) -> None:
    """Refuse now what would fail after a long run."""
    try:
        if path.exists() and not path.is_file():
            raise InputError(f"{flag}: {path} is not a file. Give a file's name.")
        if path.exists() and not overwrite:
            raise InputError(f"{flag}: {path} exists. Add --overwrite, or give another name.")
        if path.exists() and not (os.access(path, os.W_OK) and path.stat().st_mode & 0o222):
            raise InputError(f"{flag}: {path} is read-only. Give another name.")
        if not path.resolve().parent.is_dir():
            raise InputError(f"{flag}: there is no folder {path.parent}. Make it first.")
        with draft_beside(path):
            pass
    except OSError as error:
        raise InputError(
            f"{flag}: {path} cannot be written: {reason(error)}. Give another place."
        ) from None


def reason(error: BaseException) -> str:
    return str(getattr(error, "strerror", None) or error).rstrip(". ")


@contextlib.contextmanager
def draft_beside(path: Path) -> Iterator[Path]:
    """A name to write to, in a hidden folder beside `path` that is removed afterwards."""
    folder = Path(tempfile.mkdtemp(prefix=".geosteiner-", dir=path.resolve().parent))
    _unfinished.add(folder)
    try:
        yield folder / f"draft{path.suffix}"
    finally:
        shutil.rmtree(folder, ignore_errors=True)
        _unfinished.discard(folder)


def swap(draft: Path, path: Path) -> None:
    """Put `draft` in the place of `path`, or of the file that it links to, in one step."""
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    if path.exists():
        shutil.copymode(path, draft)
    draft.replace(path.resolve())


@contextlib.contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A name to write to. It becomes `path` if all goes well, and vanishes if not."""
    try:
        with draft_beside(path) as draft:
            yield draft
            swap(draft, path)
    except OSError as error:
        raise InputError(
            f"{path} could not be written: {reason(error)}. Any earlier file is unchanged."
        ) from None


def free_name(path: Path) -> Path:
    """A name like that of `path`, which nothing has yet."""
    number = 2
    while (other := path.with_name(f"{path.stem}-{number}{path.suffix}")).exists():
        number += 1
    return other


def remove_drafts() -> None:
    """For a process that is about to end at once."""
    for folder in list(_unfinished):
        shutil.rmtree(folder, ignore_errors=True)
