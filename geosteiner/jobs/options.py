"""Options are declared once. Flags, scenario keys, keywords and the reference come from that."""

from __future__ import annotations

import dataclasses
import functools
import inspect
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from geosteiner.errors import InputError
from geosteiner.inputs.spelling import did_you_mean, quoted
from geosteiner.jobs.kinds import Choice, Kind

AnyOptions = TypeVar("AnyOptions", bound="Options")


@dataclass(frozen=True)
class Option:
    """All that is known about one option."""

    name: str
    kind: Kind
    help: str
    default: Any
    unit: str
    advanced: bool
    required: bool

    @property
    def flag(self) -> str:
        return flag_of(self.name)

    @property
    def explanation(self) -> str:
        """The help, with the choices where they are too many for the flag's usage."""
        if isinstance(self.kind, Choice) and self.kind.metavar == "NAME":
            return f"{self.help} One of: {', '.join(self.kind.choices)}."
        return self.help

    @property
    def default_text(self) -> str:
        if self.default is None or self.default is False:
            return ""
        return f"{self.default:g}" if isinstance(self.default, float) else str(self.default)


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def option(
    kind: Kind,
    help: str,
    default: Any = None,
    *,
    unit: str = "",
    advanced: bool = False,
    required: bool = False,
) -> Any:
    """Declare a field of an `Options` dataclass."""
    declaration = Option("", kind, help, default, unit, advanced, required)
    return dataclasses.field(default=default, metadata={"option": declaration})


@dataclass(frozen=True, kw_only=True)
class Options:
    """Values are checked and brought to their proper form on creation. None means the default."""

    def __post_init__(self) -> None:
        for each in declared(type(self)):
            value = getattr(self, each.name)
            if value is None and each.required:
                raise InputError(f"{each.flag} is missing. {each.help}")
            value = each.default if value is None else each.kind.parse(value, each.flag)
            object.__setattr__(self, each.name, value)
        self.check()

    def check(self) -> None:
        """Refuse options that do not go together."""


def declared(options: type[Options]) -> list[Option]:
    """The options of a job: those of the class that names its inputs first, the advanced last."""
    return list(_declared(options))  # type: ignore[arg-type, unused-ignore]


@functools.cache
def _declared(options: type[Any]) -> list[Option]:
    depth = {
        name: depth
        for depth, base in enumerate(options.__mro__)
        for name in inspect.get_annotations(base)
    }
    found = [
        dataclasses.replace(field.metadata["option"], name=field.name)
        for field in dataclasses.fields(options)
    ]
    leading = {depth[each.name] for each in found if each.required}
    return sorted(
        found, key=lambda each: (each.advanced, depth[each.name] not in leading, depth[each.name])
    )


def build(options: type[AnyOptions], values: Mapping[str, Any], where: str) -> AnyOptions:
    """Make options from names that may be mistyped. `where` says whose they are."""
    refuse_unknown(options, values, where)
    return options(**values)


def refuse_unknown(options: type[Options], values: Mapping[str, Any], where: str) -> None:
    names = [each.name for each in declared(options)]
    for name in values:
        if name not in names:
            cure = did_you_mean(name, names) or f" The options are: {', '.join(names)}."
            raise InputError(f"{where}: there is no option {quoted(name)}.{cure}")
