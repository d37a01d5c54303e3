"""A job and its options, from a scenario file or from a result that is to be repeated."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from geosteiner.errors import InputError
from geosteiner.inputs.scenario_files import read_scenario_file
from geosteiner.inputs.sources import PathSource, existing_file, local_path, parse_lon_lat
from geosteiner.inputs.spelling import did_you_mean
from geosteiner.inputs.stored_run import read_stored_run
from geosteiner.jobs import kinds
from geosteiner.jobs.common_options import MapOptions
from geosteiner.jobs.execute import execute
from geosteiner.jobs.files import IN_MEMORY, input_path
from geosteiner.jobs.monitor import Monitor
from geosteiner.jobs.options import Option, declared, refuse_unknown
from geosteiner.jobs.registry import MAP_JOBS, options_of

if TYPE_CHECKING:
    from geosteiner.outputs.result import Result


@dataclass(frozen=True)
class Scenario:
    path: Path
    job: str
    values: dict[str, Any]
    is_repeat: bool

    def options(self, overrides: Mapping[str, Any]) -> MapOptions:
        """The scenario's options, with `overrides` in their place. Their paths stay as given."""
        declaration = options_of(self.job)
        refuse_unknown(declaration, overrides, self.job)
        values = {
            each.name: self._value(each)
            for each in declared(declaration)
            if each.name in self.values and each.name not in overrides
        }
        return declaration(**values, **overrides)

    def _value(self, option: Option) -> Any:
        value, folder = self.values[option.name], self.path.parent
        try:
            is_position = isinstance(value, str) and parse_lon_lat(value)
            named = None if is_position else input_path(option, value, folder)
            if value == IN_MEMORY or (self.is_repeat and named and not named.path.exists()):
                was = f"{named.path}, which is gone" if named else "not a lasting file"
                raise InputError(f"its {option.flag} was {was}. Give {option.flag} again.")
            if isinstance(option.kind, kinds.OutputFile) and isinstance(value, str):
                value = local_path(value, folder)
            return option.kind.parse(str(named) if named else value, option.flag)
        except InputError as error:
            raise InputError(f"{self.path.name}: {error}") from None


def load_scenario(source: PathSource) -> Scenario:
    path = existing_file(source, "the scenario")
    is_repeat = path.suffix.lower() == ".gpkg"
    if is_repeat:
        stored = read_stored_run(path)
        values = stored.options | {"command": stored.command}
    else:
        values = read_scenario_file(path)
    if "command" not in values:
        near = did_you_mean("command", values, 0.7).replace("Did you mean", "Is it mistyped as")
        raise InputError(f'{path.name} has no key "command".{near} Add command = "plan".')
    job = kinds.Choice(*MAP_JOBS).parse(values.pop("command"), f"{path.name}: command")
    refuse_unknown(options_of(job), values, path.name)
    return Scenario(path, job, values, is_repeat)


def run(scenario: PathSource, **overrides: Any) -> Result:
    """Run a scenario file, or repeat the run that wrote a result.

    Args:
        scenario: A TOML file with `command = "plan"`, `"gather"` or `"check"` and that job's
            options, whose paths start at the file's folder. Or a GeoPackage that a job wrote.
        overrides: Options that replace the scenario's. None restores an option's default.
    """
    loaded = load_scenario(scenario)
    return execute(loaded.job, loaded.options(overrides), Monitor(), [loaded.path])
