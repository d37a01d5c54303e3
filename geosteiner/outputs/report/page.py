"""Put the report together, with its map library, as one file."""

from __future__ import annotations

import base64
import datetime
import hashlib
import io
import re
from importlib.resources import files
from pathlib import Path

import jinja2
from matplotlib.figure import Figure

from geosteiner._version import __version__
from geosteiner.outputs.headline import Units, credit, headline, title
from geosteiner.outputs.maps.legend import legend_of
from geosteiner.outputs.maps.marks import marks_of
from geosteiner.outputs.maps.picture import draw_sheet
from geosteiner.outputs.maps.shading import shade
from geosteiner.outputs.report import bill, left_out, money, proof
from geosteiner.outputs.report.map_data import data_address, map_data
from geosteiner.outputs.result import Result
from geosteiner.outputs.safe_files import replacing


def write_report(result: Result, path: Path) -> None:
    page = _page(result)
    with replacing(path) as draft:
        draft.write_bytes(page.encode(errors="replace"))


def _page(result: Result) -> str:
    units, groups, ground = Units.of(result), marks_of(result), result._backdrop.ground
    shading = None if ground is None else shade(ground)
    sections = [
        bill.materials(result, units),
        money.phases(result, units),
        left_out.left_out(result, units),
        left_out.data_issues(result),
        proof.proof(result, units),
        proof.inputs(result, units),
    ]
    scripts = [_leaflet("leaflet.js"), "\n".join(map(_asset, ("shapes.js", "popup.js", "map.js")))]
    today = datetime.date.today()
    templates = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    return templates.from_string(_asset("page.html")).render(
        title=title(result),
        date=f"{today.day} {today:%B %Y}",
        version=__version__,
        credit=credit(result),
        opening=money.opening(result, units),
        headline=headline(result),
        verdict=proof.verdict(result, units),
        key_figures=money.key_figures(result, units),
        definitions=money.definitions(result),
        legend=legend_of(result, groups, shading),
        groups=groups,
        still=_still_map(result),
        data=map_data(result, groups, shading) | {"currency": units.sign},
        sections=[section for section in sections if section is not None],
        styles=[_leaflet("leaflet.css"), _asset("page.css")],
        scripts=scripts,
        allowed_scripts=" ".join(map(_fingerprint, scripts)),
        leaflet_terms=_asset("leaflet_licence.txt"),
    )


def _still_map(result: Result) -> str:
    """For paper, and for viewers that run no scripts, as in a mail program's preview."""
    figure, file = Figure(), io.BytesIO()
    draw_sheet(result, figure, as_inset=True)
    figure.savefig(file, format="png", dpi=150, facecolor="white")
    return data_address(file.getvalue(), "image/png")


def _asset(name: str) -> str:
    return (files("geosteiner.outputs.report") / "assets" / name).read_text(encoding="utf-8")


def _leaflet(name: str) -> str:
    """Without its mentions of files that would have to lie beside the report."""
    text = (files("xstatic.pkg.leaflet") / "data" / name).read_text(encoding="utf-8")
    return re.sub(r"//# sourceMappingURL=.*|background-image: url\(images/.*?;", "", text)


def _fingerprint(script: str) -> str:
    """The page's security policy lets only these very scripts run."""
    return f"'sha256-{base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()}'"
