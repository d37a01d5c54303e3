"""Write a QGIS style (QML), in the form that QGIS 3.22 and later read."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from html import escape


@dataclass(frozen=True)
class Category:
    value: str
    label: str
    colour: str
    size: float  # mm: a line's width or a marker's
    marker: str = ""  # a shape that QGIS knows; empty for a line
    hollow: bool = False
    width: str = ""  # an expression that takes the place of a line's size
    shown: bool = True


def categorized(expression: str, categories: Sequence[Category]) -> str:
    """A style that draws each value of `expression` in its own way, the first on top."""
    listed, symbols = [], []
    for number, each in enumerate(categories):
        render = str(each.shown).lower()
        listed.append(
            _tag("category", value=each.value, label=each.label, symbol=number, render=render)
        )
        symbols.append(_symbol(each, number, level=len(categories) - number))
    inner = _tag("categories", *listed) + _tag("symbols", *symbols)
    renderer = _tag("renderer-v2", inner, type="categorizedSymbol", attr=expression, symbollevels=1)
    return _tag("qgis", renderer, version="3.22.0", styleCategories="Symbology")


def _symbol(category: Category, number: int, level: int) -> str:
    if category.marker:
        kind, settings = "marker", _marker(category)
    else:
        kind, settings = "line", _line(category)
    inner = _options(settings)
    if category.width:
        width = {"active": "true", "expression": category.width, "type": 3}
        defined = {"properties": {"outlineWidth": width}, "type": "collection"}
        inner += _tag("data_defined_properties", _options(defined))
    drawing = {"class": f"Simple{kind.title()}", "pass": level, "enabled": 1}
    return _tag("symbol", _tag("layer", inner, **drawing), type=kind, name=number, alpha=1)


def _marker(category: Category) -> dict[str, object]:
    colour, white = category.colour, "#ffffff"
    fill, outline = (white, colour) if category.hollow else (colour, white)
    return {
        "name": category.marker,
        "size": category.size,
        "color": fill,
        "outline_color": outline,
        "outline_width": 0.3 if category.hollow else 0.1,
    }


def _line(category: Category) -> dict[str, object]:
    return {
        "line_color": category.colour,
        "line_width": category.size,
        "capstyle": "round",
        "joinstyle": "round",
    }


def _options(values: Mapping[str, object], **named: str) -> str:
    items = (
        _options(value, name=name)
        if isinstance(value, Mapping)
        else _tag("Option", name=name, value=value, type="QString")
        for name, value in values.items()
    )
    return _tag("Option", *items, type="Map", **named)


def _tag(tag: str, /, *inner: str, **attributes: object) -> str:
    written = "".join(f' {key}="{escape(str(value))}"' for key, value in attributes.items())
    return f"<{tag}{written}>{''.join(inner)}</{tag}>"
