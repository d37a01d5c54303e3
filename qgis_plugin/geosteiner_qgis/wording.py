"""The engine speaks of flags and files. A dialog has labels and layers."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from .description import Option

_FIGURES = {
    "profit": "Profit",
    "profit_bound": "No plan earns over",
    "revenue": "Revenue",
    "cost": "Cost",
    "star_cost": "Cost of a line from each producer",
    "catalogue_cost": "Catalogue cost",
    "customers_total": "Customers",
    "customers_connected": "Connected",
    "customers_reachable": "Within reach",
    "length_m": "New lines (m)",
    "longest_path_m": "Longest path (m)",
    "errors": "Errors",
    "warnings": "Warnings",
}
_STOPPED = {"time_limit": "Stopped at the time limit.", "cancelled": "Stopped on request."}


class Wording:
    def __init__(self, options: Sequence[Option]) -> None:
        self._names = {option.flag: f"“{option.label}”" for option in options}

    def call(self, engine_name: str, layer_name: str) -> None:
        self._names[engine_name] = f"the layer “{layer_name}”"

    def __call__(self, message: str) -> str:
        longest_first = sorted(self._names, key=len, reverse=True)
        pattern = rf"(?<![\w/\\-])({'|'.join(map(re.escape, longest_first))})(?![\w-])"
        text = re.sub(pattern, lambda match: self._names[match[0]], message)
        return "T" + text[1:] if text.startswith("the ") else text


def as_command(words: Sequence[str]) -> str:
    """The words as they would be typed in this system's shell: on Windows, PowerShell."""
    if os.name != "nt":
        return shlex.join(words)
    return " ".join(["&", *("'" + word.replace("'", "''") + "'" for word in words)])


def progress_text(event: Mapping[str, Any]) -> str:
    parts = [str(event["stage"]).capitalize()]
    if event.get("objective") is not None:
        parts.append(f"best {_amount(event['objective'])}")
    if event.get("gap") is not None:
        parts.append(f"gap {event['gap']:.3%}")
    return ", ".join(parts)


def summary_lines(summary: Mapping[str, Any]) -> Iterator[str]:
    earns = summary.get("goal") in ("profit", "revenue")
    for key, label in _FIGURES.items():
        if summary.get(key) is not None and (earns or key not in ("profit", "revenue")):
            yield f"{label}: {_amount(summary[key])}"
    if summary.get("status") == "optimal":
        yield "Optimal: no better plan exists."
    elif summary.get("gap") is not None and summary.get("profit_bound") is None:
        # For profit the gap counts forgone prizes too, and would promise more than is proved.
        yield f"Proved to be within {summary['gap']:.3%} of the best."
    if summary.get("stop_reason") in _STOPPED:
        yield _STOPPED[summary["stop_reason"]]


def _amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
