"""What an option may hold. Each kind turns a flag's text, a TOML value or a Python one into it."""

from __future__ import annotations

import codecs
import contextlib
import math
import numbers
import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from geosteiner.errors import InputError
from geosteiner.inputs.sources import Shape, local_path, parse_layer, parse_lon_lat
from geosteiner.inputs.spelling import did_you_mean, quoted

_LARGEST = 1e15


class Kind:
    metavar = "TEXT"

    def parse(self, value: Any, flag: str) -> Any:
        """The value in its one proper form. Parsing that again changes nothing."""
        raise NotImplementedError


def _refusal(flag: str, value: object, cure: str) -> InputError:
    is_plain = isinstance(value, (str, numbers.Number, list, tuple, os.PathLike))
    shown = quoted(value) if is_plain else f"a {type(value).__name__}"
    return InputError(f"{flag} cannot be {shown}. {cure}")


def _as_number(value: object) -> float | None:
    if isinstance(value, (str, numbers.Number)) and not isinstance(value, bool):
        with contextlib.suppress(ValueError, TypeError, OverflowError):
            return float(value)  # type: ignore[arg-type]
    return None


@dataclass(frozen=True)
class Number(Kind):
    least: float = 0
    most: float | None = None
    positive: bool = False
    metavar = "NUMBER"

    @property
    def range(self) -> str:
        if self.most is None:
            return "above 0" if self.positive else f"of {self.least:g} or more"
        if self.positive:
            return f"above 0, up to {self.most:g}"
        return f"from {self.least:g} to {self.most:g}"

    def parse(self, value: Any, flag: str) -> Any:
        number = _as_number(value)
        if number is None:
            hint = ", with a decimal point and no thousands marks" if "," in str(value) else ""
            raise _refusal(flag, value, f"Use a number {self.range}{hint}.")
        most = math.inf if self.most is None else self.most
        if not self.least <= number <= most or (self.positive and number == 0):
            raise _refusal(flag, value, f"Use a number {self.range}.")
        if number > _LARGEST:
            raise _refusal(flag, value, f"Use a number up to {_LARGEST:g}.")
        return number


@dataclass(frozen=True)
class Whole(Kind):
    least: int = 0
    most: int = 2**31 - 1
    metavar = "N"

    def parse(self, value: Any, flag: str) -> int:
        number = _as_number(value)
        if number is None or not number.is_integer() or not self.least <= number <= self.most:
            raise _refusal(flag, value, f"Use a whole number from {self.least} to {self.most:,}.")
        return int(number)


@dataclass(frozen=True)
class Numbers(Kind):
    positive: bool = False
    metavar = "A,B,..."

    def parse(self, value: Any, flag: str) -> tuple[float, ...]:
        if isinstance(value, str):
            value = value.split(",")
        items = list(value) if isinstance(value, Iterable) else [value]
        if not items:
            raise _refusal(flag, value, "Give at least one number.")
        return tuple(Number(positive=self.positive).parse(item, flag) for item in items)


class Variations(Kind):
    """The values that each of some options takes in turn."""

    metavar = "OPTION=A,B,C"

    def parse(self, value: Any, flag: str) -> dict[str, list[Any]]:
        cure = "Name an option and its values, as in budget=100000,200000."
        if isinstance(value, Mapping):
            pairs = list(value.items())
        else:
            texts = value if isinstance(value, (list, tuple)) else [value]
            pairs = [str(text).partition("=")[::2] for text in texts]
        variations: dict[str, list[Any]] = {}
        for name, values in pairs:
            if isinstance(values, str):
                values = [item.strip() for item in values.split(",") if item.strip()]
            if not isinstance(values, Iterable) or not (values := list(values)):
                raise _refusal(flag, str(name), cure)
            variations.setdefault(str(name).strip("- ").replace("-", "_"), []).extend(values)
        return variations


class Text(Kind):
    def parse(self, value: Any, flag: str) -> str:
        if not isinstance(value, str) or not value.strip():
            raise _refusal(flag, value, "Give a name.")
        return value


@dataclass(frozen=True)
class Field(Text):
    of: str  # the option that names the layer
    metavar = "FIELD"


@dataclass(frozen=True)
class NumberOrField(Number):
    of: str = ""
    metavar = "NUMBER|FIELD"

    def parse(self, value: Any, flag: str) -> Any:
        is_name = isinstance(value, str) and value.strip("0123456789.,+- ")
        return value if is_name and _as_number(value) is None else super().parse(value, flag)


class Choice(Kind):
    def __init__(self, *choices: str) -> None:
        self.choices = choices
        self.metavar = "|".join(choices) if len(choices) < 4 else "NAME"

    def parse(self, value: Any, flag: str) -> str:
        name = str(value).strip().lower()
        if name not in self.choices:
            cure = f"{did_you_mean(name, self.choices)} Use one of: {', '.join(self.choices)}."
            raise _refusal(flag, value, cure.strip())
        return name


class Switch(Kind):
    metavar = ""

    def parse(self, value: Any, flag: str) -> bool:
        word = str(value).lower()
        if word not in ("true", "false"):
            raise _refusal(flag, value, "Use true or false.")
        return word == "true"


class Encoding(Kind):
    metavar = "NAME"

    def parse(self, value: Any, flag: str) -> str:
        try:
            "a".encode(str(value))
        except (LookupError, ValueError):
            raise _refusal(flag, value, "Use a name such as utf-8, cp1252 or cp1251.") from None
        return codecs.lookup(str(value)).name


class Crs(Kind):
    metavar = "CRS"

    def parse(self, value: Any, flag: str) -> str:
        import pyproj

        try:
            crs = pyproj.CRS.from_user_input(value)
        except (pyproj.exceptions.CRSError, ValueError, TypeError):
            raise _refusal(flag, value, "Use a code such as EPSG:25832, or WKT.") from None
        return value if isinstance(value, str) else str(crs.srs)


class InputFile(Kind):
    metavar = "PATH"

    def __init__(self, content: Literal["table", "raster", "graph"]) -> None:
        self.content = content
        self.metavar = "CSV" if content == "table" else "PATH"

    def parse(self, value: Any, flag: str) -> Any:
        return _path(value, flag)


class OutputFile(Kind):
    metavar = "PATH"

    def __init__(self, *suffixes: str) -> None:
        self.suffixes = suffixes

    def parse(self, value: Any, flag: str) -> Any:
        path = _path(value, flag)
        if self.suffixes and not path.name.lower().endswith(self.suffixes):
            raise _refusal(flag, value, f"Use a name that ends in {' or '.join(self.suffixes)}.")
        return path


class OutputFolder(Kind):
    metavar = "FOLDER"

    def parse(self, value: Any, flag: str) -> Any:
        return _path(value, flag)


def _path(value: Any, flag: str) -> Any:
    if not isinstance(value, (str, os.PathLike)):
        raise _refusal(flag, value, "Give a file's path.")
    try:
        return local_path(value)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None


class Layer(Kind):
    def __init__(self, *shapes: Shape, lon_lat: bool = False) -> None:
        self.shapes = shapes
        self.lon_lat = lon_lat
        self.metavar = "LAYER|LON,LAT" if lon_lat else "LAYER"

    def parse(self, value: Any, flag: str) -> Any:
        if self.lon_lat and isinstance(value, str):
            value = parse_lon_lat(value) or value
        if self.lon_lat and isinstance(value, (tuple, list)):
            return self._position(value, flag)
        if isinstance(value, (str, os.PathLike)):
            try:
                parse_layer(value)
            except InputError as error:
                raise InputError(f"{flag}: {error}") from None
            return os.fspath(value)
        if not hasattr(value, "to_crs"):
            position = ", or (longitude, latitude)" if self.lon_lat else ""
            raise _refusal(flag, value, f"Give a file's path or a GeoDataFrame{position}.")
        return value

    @staticmethod
    def _position(value: Any, flag: str) -> tuple[float, float]:
        lon, lat = map(_as_number, value) if len(value) == 2 else (None, None)
        if lon is None or lat is None or not (abs(lon) <= 180 and abs(lat) <= 90):
            raise _refusal(flag, value, "Give LON,LAT in degrees, longitude first, or a layer.")
        return lon, lat
