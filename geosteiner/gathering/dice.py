"""Random numbers for kernels, from a state that the caller owns."""

import numpy as np
from numpy.typing import NDArray

from geosteiner.graph.compiled import step

Dice = NDArray[np.int64]


def new_dice(random: np.random.Generator) -> Dice:
    return random.integers(2**62, size=1)


@step
def uniform(dice: Dice) -> float:
    """Strictly between 0 and 1, from the top bits of a linear congruential sequence."""
    dice[0] = dice[0] * 6364136223846793005 + 1442695040888963407
    return float(((dice[0] >> 33) & 0x7FFFFFFF) + 0.5) / 0x80000000


@step
def below(dice: Dice, end: int) -> int:
    return int(uniform(dice) * end)
