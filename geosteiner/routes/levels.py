"""Bridges, tunnels and layers: lines on different levels do not meet where they cross."""

from __future__ import annotations

import numpy as np
import pandas as pd

from geosteiner.graph.arrays import Ints, ints
from geosteiner.inputs.layer import Layer

_GROUND = ("", "no", "0", "0.0", "false", "f", "n", "none", "null")


def levels(layer: Layer) -> Ints:
    """A number for each row's level, 0 on the ground, that can be compared between layers."""
    # CAD drawings and merged layers keep names in a field "layer". Only a number is a level.
    height = pd.to_numeric(_text(layer, "layer").str.extract(r"^([+-]?\d{1,3})(?:$|[.;,])")[0])
    bridge, tunnel = (~_text(layer, name).isin(_GROUND) for name in ("bridge", "tunnel"))
    return ints(4 * height.fillna(0).to_numpy(float) + 2 * np.asarray(bridge) + np.asarray(tunnel))


def _text(layer: Layer, field: str) -> pd.Series:
    column = layer.find(field)
    if column is None:
        column = pd.Series("", range(len(layer)))
    return column.astype("string").fillna("").str.strip().str.lower()
