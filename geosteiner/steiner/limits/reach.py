"""What the limits leave within reach, and why a required vertex is not."""

import math
from typing import NamedTuple

import numpy as np

from geosteiner.errors import UnservedError
from geosteiner.graph.arrays import NONE, Bools, Floats, Ints, floats, ints, where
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


def direct_paths(network: Network) -> Labels:
    """Each path that no other beats on both hops and length."""
    by_length = network.length.any()
    return paths_from_root(network, network.length if by_length else floats(network.hops))


def nearest(network: Network) -> Nearest:
    labels = direct_paths(network)
    used = slice(labels.used[0])
    least = Nearest(*np.full((2, len(network.prize)), np.inf))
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
    hops = nearest(network_of(variant(problem, max_hops=any_hops))).hops[missed].max()
    length = nearest(network_of(variant(problem, max_length=any_length))).length[missed].max()
    cures = [f"--max-hops {hops:.0f}"] if hops < math.inf else []
    cures += [f"--max-length {rounded_up(length)}"] if length < math.inf else []
    if cures:
        return " or ".join(cures)
    loose = variant(problem, max_length=math.inf)
    hops = nearest(network_of(variant(loose, max_hops=any_hops))).hops[missed].max()
    length = nearest(network_of(variant(loose, max_hops=int(hops)))).length[missed].max()
    return f"--max-hops {hops:.0f} with --max-length {rounded_up(length)}"


class Part(NamedTuple):
    """Some of a problem, renumbered."""

    problem: Problem
    edges: Ints  # the whole problem's number for each edge
    forgone: float  # the prizes outside it


def part_of(problem: Problem, vertices: Ints, edges: Ints) -> Part:
    """The problem on `vertices`, in their order, and on those of `edges` that join them."""
    number = np.full(problem.vertex_count, NONE, np.int32)
    number[vertices] = np.arange(len(vertices))
    edges = ints(edges[(number[problem.tail[edges]] >= 0) & (number[problem.head[edges]] >= 0)])
    part = variant(
        problem,
        vertex_count=len(vertices),
        tail=number[problem.tail[edges]],
        head=number[problem.head[edges]],
        cost=problem.cost[edges],
        length=problem.length[edges],
        hops=problem.hops[edges],
        prize=problem.prize[vertices],
        required=problem.required[vertices],
        root=None if problem.root is None else int(number[problem.root]),
    )
    return Part(part, edges, float(problem.prize[number == NONE].sum()))
