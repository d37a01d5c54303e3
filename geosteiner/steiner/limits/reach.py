"""What the limits leave within reach, and why a required vertex is not."""

import math
from typing import NamedTuple

import numpy as np

from geosteiner.errors import UnservedError
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, floats, where
from geosteiner.steiner.limits.labels import Labels, paths_from_root
from geosteiner.steiner.limits.network import Network, network_of
from geosteiner.steiner.problem import Problem, variant


class Nearest(NamedTuple):
    """By vertex, over all paths within the limits. Both are infinite where there is none."""

    hops: Floats
    length: Floats


def within_reach(problem: Problem) -> Bools:
    """The vertices that some one path from the root reaches within the hop and length limits.

    The budget plays no part. The problem must have a root.
    """
    reached: Bools = direct_paths(network_of(problem)).cheapest != NONE
    return reached


def direct_paths(network: Network, halt: Bools | None = None) -> Labels:
    """Each path that no other beats on both hops and length.

    Under both limits that takes seconds on a city. After `halt`, the hop limit is ignored instead.
    """
    if halt is not None and network.length.any() and network.hops.any():
        labels = paths_from_root(network, network.length, halt)
        if not halt[0]:
            return labels
        network = network._replace(hops=np.zeros_like(network.hops))
    if network.length.any():
        return paths_from_root(network, network.length)
    cheaper_among_equals = network.cost / (network.cost.sum() or 1.0)
    return paths_from_root(network, cheaper_among_equals + floats(network.hops))


def nearest(labels: Labels) -> Nearest:
    used = slice(labels.used[0])
    least = Nearest(*np.full((2, len(labels.first)), np.inf))
    np.minimum.at(least.hops, labels.vertex[used], floats(labels.hops[used]))
    np.minimum.at(least.length, labels.vertex[used], labels.length[used])
    return least


def usable_arcs(network: Network, least: Nearest) -> Bools:
    """Arcs that may lie on a path within the limits."""
    usable: Bools = (
        (least.hops[network.tail] + network.hops <= network.max_hops)
        & (least.length[network.tail] + network.length <= network.max_length)
        & (network.head != network.root)
    )
    return usable


def check_required(problem: Problem, reached: Bools) -> None:
    """Raise for required vertices that are out of reach, with the limit that would do."""
    missed = where(problem.required & ~reached)
    if not len(missed):
        return
    cut_off = missed[~within_reach(variant(problem, max_hops=None, max_length=None))[missed]]
    if len(cut_off):
        cause = "cannot be joined to the rest: no route leads there. Add one, or require less."
        raise UnservedError(cut_off.tolist(), cause)
    raise UnservedError(
        missed.tolist(),
        f"cannot be reached within {limits_in_words(problem)}. "
        f"It takes {_wider_limits(problem, missed)}.",
    )


def limits_in_words(problem: Problem) -> str:
    hops = [] if problem.max_hops is None else [f"--max-hops {problem.max_hops}"]
    length = [] if problem.max_length is None else [f"--max-length {problem.max_length:.12g}"]
    return " and ".join(hops + length)


def rounded_up(amount: float) -> str:
    """An amount to type as a limit: short, and never too small."""
    decimals = max(2, 3 - math.floor(math.log10(amount))) if amount > 0 else 0
    scaled = math.ceil(amount * 10**decimals * (1 - 1e-14))
    return f"{scaled / 10**decimals:.15g}"


def _wider_limits(problem: Problem, missed: Ints) -> str:
    """Each limit that would reach all of `missed` if it alone were raised, or else both."""
    any_hops = None if problem.max_hops is None else problem.vertex_count
    any_length = None if problem.max_length is None else math.inf
    hops = _nearest_within(problem, max_hops=any_hops).hops[missed].max()
    length = _nearest_within(problem, max_length=any_length).length[missed].max()
    cures = [f"--max-hops {hops:.0f}"] if hops < math.inf else []
    cures += [f"--max-length {rounded_up(length)}"] if length < math.inf else []
    if cures:
        return " or ".join(cures)
    loose = variant(problem, max_length=math.inf)
    hops = _nearest_within(loose, max_hops=any_hops).hops[missed].max()
    length = _nearest_within(loose, max_hops=int(hops)).length[missed].max()
    return f"--max-hops {hops:.0f} with --max-length {rounded_up(length)}"


def _nearest_within(problem: Problem, **limits: float | None) -> Nearest:
    return nearest(direct_paths(network_of(variant(problem, **limits))))
