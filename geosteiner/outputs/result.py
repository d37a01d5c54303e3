"""What a job on a map returns."""

from __future__ import annotations

import json
import math
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd
import shapely

from geosteiner._version import __version__
from geosteiner.errors import InputError
from geosteiner.inputs.sources import PathSource, local_path
from geosteiner.inputs.stored_run import FORMAT_VERSION
from geosteiner.outputs.backdrop import Backdrop
from geosteiner.outputs.geopackage import write_geopackage
from geosteiner.outputs.safe_files import check_writable

if TYPE_CHECKING:
    import geopandas as gpd
    import networkx as nx
    from matplotlib.axes import Axes


class Result:
    """A plan, a gathering network or a check of inputs.

    Each layer is an attribute, as in `result.network`, and is also in `layers`.

    Attributes:
        layers: A GeoDataFrame for each layer, or a DataFrame for one without geometry.
        summary: The figures of the run, as `--json` prints them.
        command: The job that made it, such as "plan".
        options: The options that it ran with.
        path: The file that it was last written to or read from, if any.
    """

    def __init__(
        self,
        layers: Mapping[str, pd.DataFrame],
        summary: Mapping[str, Any],
        backdrop: Backdrop | None = None,
    ) -> None:
        self.layers = dict(layers)
        self.summary: dict[str, Any] = plain(summary)
        self.command = ""
        self.options: dict[str, Any] = {}
        self.path: Path | None = None
        self._inputs: list[Path] = []
        self._backdrop = backdrop or Backdrop()

    def __getattr__(self, name: str) -> gpd.GeoDataFrame:
        layers = vars(self).get("layers", {})
        if name not in layers:
            raise AttributeError(f"this result has no {name}. Its layers: {', '.join(layers)}.")
        return layers[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.layers]

    def __repr__(self) -> str:
        from geosteiner.outputs.summary_text import summary_rows

        rows = [f"  {label}: {text}" for label, text in summary_rows(self.summary)]
        layers = ", ".join(f"{name} ({len(frame):,})" for name, frame in self.layers.items())
        return "\n".join([f"Result of {self.command}", *rows, f"  Layers: {layers}"])

    def to_file(self, path: PathSource, *, overwrite: bool = False) -> Path:
        """Write a GeoPackage, and return its path.

        With `overwrite`, layers that were added to an earlier result are kept. If `path` is in use
        or its disk is full, the result is written elsewhere, with a warning.
        """
        target = local_path(path)
        if target.suffix.lower() != ".gpkg":
            raise InputError(f"{target} must end in .gpkg. For other formats, write one layer.")
        if target.exists() and any(one.exists() and target.samefile(one) for one in self._inputs):
            raise InputError(f"{target} is an input of this run. Give another name.")
        check_writable(target, "to_file", overwrite=overwrite)
        self.path, trouble = write_geopackage(target, self.layers | {"summary": self._record()})
        if trouble:
            warnings.warn(trouble, stacklevel=2)
        return self.path

    def plot(self, ax: Axes | None = None) -> Axes:
        """Draw the map on `ax`, or on a new figure, in the result's CRS.

        Streets, outlines and terrain are inputs, so a result read from a file is drawn without.
        """
        from geosteiner.outputs.maps.picture import plot

        return plot(self, ax)

    def to_networkx(self) -> nx.DiGraph:
        """The network, directed from the root outward.

        A node is the `id` of the line that ends at it, and has `x` and `y`. The places where trees
        start are numbered -1, -2 and so on. An edge has its line's columns and `geometry`.
        """
        import networkx as nx

        if "network" not in self.layers:
            raise InputError(f"the result of {self.command} has no network.")
        network = self.layers["network"]
        lines = np.asarray(network.geometry.array)
        starts, ends = (shapely.get_coordinates(shapely.get_point(lines, at)) for at in (0, -1))
        is_first = network["parent"].isna().to_numpy()
        roots, root_of = np.unique(starts[is_first], axis=0, return_inverse=True)
        tails = network["parent"].fillna(0).to_numpy(np.int64, copy=True)
        tails[is_first] = -1 - root_of.ravel()
        heads = network["id"].tolist()
        graph = nx.DiGraph(crs=network.crs)
        nodes = [*range(-1, -1 - len(roots), -1), *heads]
        places = np.concatenate([roots, ends]).tolist()
        graph.add_nodes_from(zip(nodes, ({"x": x, "y": y} for x, y in places), strict=True))
        graph.add_edges_from(zip(tails.tolist(), heads, network.to_dict("records"), strict=True))
        return graph

    def _record(self) -> pd.DataFrame:
        """The `summary` layer: one row, with enough to repeat the run."""
        record = {"version": __version__} | self.summary
        record |= {
            "format_version": FORMAT_VERSION,
            "command": self.command,
            "options": self.options,
            "layers": list(self.layers),
        }
        return pd.DataFrame({key: [_cell(value)] for key, value in record.items()})


def plain(value: Any) -> Any:
    """A value as JSON has it: no numpy types, and null for what is not a finite number."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple, np.ndarray)):
        return [plain(item) for item in value]
    value = value.item() if isinstance(value, np.generic) else value
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _cell(value: Any) -> Any:
    if value is None:
        return math.nan  # so that the column is numeric, as it is when there is a value
    return json.dumps(value) if isinstance(value, (dict, list)) else value
