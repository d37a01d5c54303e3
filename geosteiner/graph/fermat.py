"""The weighted three-point problem, in closed form."""

import math

from geosteiner.graph.compiled import step

Weighted = tuple[float, float, float]  # x, y and a weight


@step
def norm(x: float, y: float) -> float:
    """Several times as fast as `math.hypot`, whose care about overflow is not needed."""
    return math.sqrt(x * x + y * y)


@step
def meeting_cost(x: float, y: float, a: Weighted, b: Weighted, c: Weighted) -> float:
    return (
        a[2] * norm(a[0] - x, a[1] - y)
        + b[2] * norm(b[0] - x, b[1] - y)
        + c[2] * norm(c[0] - x, c[1] - y)
    )


@step
def meeting_point(a: Weighted, b: Weighted, c: Weighted) -> tuple[float, float]:
    """The point with the least weighted sum of distances to three others.

    The weights form a triangle whose outer angles are those at which the lines meet. A corner
    that is at least as wide as its angle is the answer; else cotangents give barycentric weights.
    """
    ax, ay, wa = a
    bx, by, wb = b
    cx, cy, wc = c
    if wa >= wb + wc:
        return ax, ay
    if wb >= wa + wc:
        return bx, by
    if wc >= wa + wb:
        return cx, cy
    heron = math.sqrt((wa + wb + wc) * (wb + wc - wa) * (wa + wc - wb) * (wa + wb - wc))
    area = abs((bx - ax) * (cy - ay) - (by - ay) * (cx - ax))
    squares = wa * wa + wb * wb + wc * wc
    at_a = ((bx - ax) * (cx - ax) + (by - ay) * (cy - ay)) * heron + (squares - 2 * wa * wa) * area
    at_b = ((ax - bx) * (cx - bx) + (ay - by) * (cy - by)) * heron + (squares - 2 * wb * wb) * area
    at_c = ((ax - cx) * (bx - cx) + (ay - cy) * (by - cy)) * heron + (squares - 2 * wc * wc) * area
    if at_a <= 0:
        return ax, ay
    if at_b <= 0:
        return bx, by
    if at_c <= 0:
        return cx, cy
    total = at_b * at_c + at_a * at_c + at_a * at_b
    to_b, to_c = at_a * at_c / total, at_a * at_b / total
    return ax + to_b * (bx - ax) + to_c * (cx - ax), ay + to_b * (by - ay) + to_c * (cy - ay)
