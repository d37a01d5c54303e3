"""The ground as a pale picture: tinted where digging is dear, and shaded by its relief."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np
from matplotlib.colors import LightSource, to_hex, to_rgb
from numpy.typing import NDArray

from geosteiner.outputs.backdrop import Ground

PAPER = "#fbfaf7"
_DEAR = "#dcc9a3"
_FORBIDDEN = "#c3d0da"
_MOST_CELLS_ACROSS = 1200


class Shading(NamedTuple):
    pixels: NDArray[np.uint8]
    key: list[tuple[str, str]]  # labels and colours


def shade(ground: Ground) -> Shading:
    step = math.ceil(max(ground.multiplier.shape) / _MOST_CELLS_ACROSS)
    multiplier = ground.multiplier[::step, ::step]
    allowed = np.isfinite(multiplier)
    colours, key = _tint(multiplier, allowed)
    if not allowed.all():
        colours[~allowed] = to_rgb(_FORBIDDEN)
        key.append(("Forbidden, or no data", _FORBIDDEN))
    if ground.height is not None:
        colours *= _light(ground.height[::step, ::step], ground.bounds)[..., None]
    return Shading((colours.clip(0, 1) * 255).round().astype(np.uint8), key)


def _tint(
    multiplier: NDArray[Any], allowed: NDArray[Any]
) -> tuple[NDArray[Any], list[tuple[str, str]]]:
    paper, dear = np.array(to_rgb(PAPER)), np.array(to_rgb(_DEAR))
    known = multiplier[allowed] if allowed.any() else np.ones(1)
    low, high = known.min(), np.quantile(known, 0.99)
    high = high if high > low else known.max()
    if high <= low:
        return np.tile(paper, (*multiplier.shape, 1)), []
    share = ((np.where(allowed, multiplier, low) - low) / (high - low)).clip(0, 1)
    key = [
        (_times(low), PAPER),
        (_times((low + high) / 2), to_hex(tuple((paper + dear) / 2))),
        (_times(high) + " or more" * bool(known.max() > high), _DEAR),
    ]
    return paper + share[..., None] * (dear - paper), key


def _times(multiplier: float) -> str:
    return f"Price × {float(f'{multiplier:.3g}'):,g}"


def _light(height: NDArray[Any], bounds: tuple[float, float, float, float]) -> NDArray[Any]:
    """1 on slopes that face north-west, and less on the others."""
    known = np.isfinite(height)
    if min(height.shape) < 2 or not known.any():
        return np.ones(height.shape)
    west, south, east, north = bounds
    dx, dy = (east - west) / height.shape[1], (north - south) / height.shape[0]
    level = np.where(known, height, np.median(height[known]))
    light = LightSource().hillshade(level, dx=dx, dy=dy)
    return np.asarray(
        np.where(known, 1 + 0.5 * (np.minimum(light - np.median(light), 0.15) - 0.15), 1)
    )
