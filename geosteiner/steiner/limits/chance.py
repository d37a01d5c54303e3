"""Random numbers for kernels. Their state is an array, so threads cannot disturb each other."""

import numpy as np
from numpy.typing import NDArray

from geosteiner.graph.compiled import step

Dice = NDArray[np.uint64]


def new_dice(*seeds: int) -> Dice:
    entropy = [seed % 2**64 for seed in seeds]
    return np.array(np.random.SeedSequence(entropy).generate_state(1, np.uint64), np.uint64)


@step
def roll(dice: Dice) -> float:
    """Uniform in [0, 1): the high bits of a 64-bit linear congruential generator."""
    dice[0] = dice[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return float(np.int64(dice[0] >> np.uint64(11))) * 2.0**-53
