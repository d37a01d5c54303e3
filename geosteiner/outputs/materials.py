"""The bill of materials: what a network is made of, in sums that add up to the map."""

from __future__ import annotations

import pandas as pd

_GROUPS = ("kind", "street_class", "size", "phase")
_SUMS = ("length_m", "cost", "catalogue_cost")


def materials(network: pd.DataFrame) -> pd.DataFrame:
    """Count and sum the lines by whichever of kind, street class, size and phase they have."""
    groups = [name for name in _GROUPS if name in network]
    sums = [name for name in _SUMS if name in network]
    lines = pd.DataFrame(network[groups + sums]).assign(lines=1)
    return lines.groupby(groups, dropna=False, observed=True).sum().reset_index()
