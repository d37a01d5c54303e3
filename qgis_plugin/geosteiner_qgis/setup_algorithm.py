"""The `setup` algorithm."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputString,
    QgsProcessingParameterFile,
)
from qgis.PyQt.QtGui import QIcon

from . import installer, pythons
from .description import ICON
from .engine import chosen_engine, home
from .parameters import make_advanced

_HELP = """geosteiner's solver, the engine, runs in a Python environment of its own. Press Run to \
make it. That is needed once, and again after the plugin is updated.
It fetches numpy, numba, geopandas and other packages with pip, compiles the solver and tests it. \
Allow a few minutes and about 1 GB in your QGIS profile. Nothing is installed into QGIS's Python.
If you have named a Python in the provider's settings or in GEOSTEINER_PYTHON, that one is tested, \
and nothing is installed."""


class SetupAlgorithm(QgsProcessingAlgorithm):
    def name(self) -> str:
        return "setup"

    def displayName(self) -> str:
        return "Set up the engine"

    def shortHelpString(self) -> str:
        return _HELP

    def icon(self) -> Any:
        return QIcon(ICON)

    def createInstance(self) -> SetupAlgorithm:
        return SetupAlgorithm()

    def initAlgorithm(self, config: Any = None) -> None:
        base = QgsProcessingParameterFile(
            "BASE_PYTHON", "Python to build on", optional=True, fileFilter="All files (*)"
        )  # the default filter wants a dot in the name
        base.setHelp("Python 3.10 or later. It is not changed. Default: the first that works.")
        make_advanced(base)
        self.addParameter(base)
        self.addOutput(QgsProcessingOutputString("PYTHON", "The engine's Python"))

    def processAlgorithm(self, values: Any, context: Any, feedback: Any) -> dict[str, Any]:
        engine = chosen_engine()
        base = self.parameterAsFile(values, "BASE_PYTHON", context)
        try:
            if engine is not None and engine.chosen_by:
                feedback.pushInfo(f"Only testing {engine.python}, named by {engine.chosen_by}.")
                installer.self_test(engine, feedback)
            else:
                engine = installer.install([Path(base)] if base else pythons.candidates(), feedback)
        except installer.CancelledError:
            raise QgsProcessingException("Cancelled. Nothing was changed.") from None
        except OSError as error:
            raise QgsProcessingException(f"{home()} cannot be written: {error.strerror}.") from None
        feedback.setProgress(100)
        feedback.pushInfo("The engine is ready. To try it: Plugins ▸ geosteiner ▸ Sample: Kotka.")
        return {"PYTHON": str(engine.python)}
