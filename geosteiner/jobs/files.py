"""The files that a set of options reads and writes."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from geosteiner.errors import InputError
from geosteiner.inputs.sources import LayerPath, parse_layer
from geosteiner.jobs import kinds
from geosteiner.jobs.options import Option, Options, declared
from geosteiner.outputs.earlier_file import is_in_use
from geosteiner.outputs.safe_files import check_writable

IN_MEMORY = {"in_memory": True}  # stored in place of a layer that was no file


def input_files(options: Options) -> dict[str, Path]:
    """By flag."""
    return {
        each.flag: named.path
        for each in declared(type(options))
        if (named := input_path(each, getattr(options, each.name)))
    }


def output_files(options: Options) -> dict[str, Path]:
    """By flag."""
    return {
        each.flag: getattr(options, each.name)
        for each in declared(type(options))
        if isinstance(each.kind, kinds.OutputFile) and getattr(options, each.name)
    }


def input_path(option: Option, value: Any, folder: Path | None = None) -> LayerPath | None:
    """The file that an option's value reads, if it reads one."""
    is_input = isinstance(option.kind, (kinds.Layer, kinds.InputFile))
    return (
        parse_layer(value, folder) if is_input and isinstance(value, (str, os.PathLike)) else None
    )


def check_outputs(options: Options, also_read: Iterable[Path] = ()) -> None:
    """Refuse, before any work, an output that could not be written or would harm a file."""
    taken = input_files(options)
    taken |= {f"this run ({path.name})": path for path in also_read}
    for flag, path in output_files(options).items():
        for other, used in taken.items():
            if is_same_file(path, used):
                raise InputError(
                    f"{flag}: {path} is also the file of {other}, and is never replaced. Give "
                    "another name."
                )
        check_writable(path, flag, overwrite=getattr(options, "overwrite", False))
        if path.suffix.lower() == ".gpkg" and is_in_use(path):
            raise InputError(
                f"{flag}: {path} is open in another program, such as QGIS. Close it there, or "
                "give another name."
            )
        taken[flag] = path


def is_same_file(one: Path, other: Path) -> bool:
    try:
        return one.samefile(other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)


def stored_options(options: Options) -> dict[str, Any]:
    """The options as a result keeps them: JSON values, full paths, and nothing about outputs."""
    stored: dict[str, Any] = {}
    for each in declared(type(options)):
        value = getattr(options, each.name)
        if value is None or isinstance(each.kind, kinds.OutputFile) or each.name == "overwrite":
            continue
        if named := input_path(each, value):
            value = str(LayerPath(named.path.resolve(), named.layer))
        elif isinstance(value, tuple):
            value = list(value)
        elif isinstance(each.kind, kinds.Layer):
            value = IN_MEMORY
        stored[each.name] = value
    return stored
