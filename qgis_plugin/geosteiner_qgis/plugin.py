"""What QGIS loads: the provider, a menu and a toolbar button."""

from __future__ import annotations

import functools
from pathlib import Path
from typing import Any

import processing
from qgis.core import QgsApplication, QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QMenu, QPushButton, QToolButton

from . import results
from .description import ICON, jobs, samples
from .engine import chosen_engine
from .job_algorithm import TITLES
from .provider import Provider
from .sample import load_sample, title_of

_SETUP = "geosteiner:setup"


class Plugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface
        self._provider: Provider | None = None
        self._menu: Any = None
        self._button: Any = None
        self._dialogs: list[Any] = []

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()
        self._menu = self._make_menu()
        self._iface.pluginMenu().addMenu(self._menu)
        button = QToolButton()
        button.setObjectName("geosteiner")
        button.setIcon(QIcon(ICON))
        button.setToolTip("geosteiner")
        button.setMenu(self._menu)
        button.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self._button = self._iface.addToolBarWidget(button)
        results.rescuer.cancelled.connect(self._keep_cancelled, Qt.ConnectionType.QueuedConnection)

    def unload(self) -> None:
        if self._menu is not None:
            results.rescuer.cancelled.disconnect(self._keep_cancelled)
            for dialog in self._dialogs:
                dialog.close()
            self._iface.removeToolBarIcon(self._button)
            self._iface.pluginMenu().removeAction(self._menu.menuAction())
            self._button.deleteLater()
            self._menu.deleteLater()
            self._menu = None
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider("geosteiner")
            self._provider = None

    def _make_menu(self) -> Any:
        menu = QMenu("geosteiner", self._iface.mainWindow())
        menu.setIcon(QIcon(ICON))
        for job in jobs():
            menu.addAction(f"{TITLES[job]}…", functools.partial(self._open, f"geosteiner:{job}"))
        menu.addSeparator()
        for name in samples():
            menu.addAction(f"Sample: {title_of(name)}…", functools.partial(self._try, name))
        menu.addSeparator()
        menu.addAction("Set up the engine…", functools.partial(self._open, _SETUP))
        return menu

    def _open(self, algorithm: str, values: dict[str, Any] | None = None) -> None:
        dialog = processing.createAlgorithmDialog(algorithm, values or {})
        self._dialogs.append(dialog)  # or else Python would let go of its half of the dialog
        dialog.destroyed.connect(lambda: self._dialogs.remove(dialog))
        dialog.show()
        if algorithm != _SETUP and chosen_engine() is None:
            self._offer_setup(dialog.messageBar())

    def _offer_setup(self, bar: Any) -> None:
        message = bar.createMessage("The engine is not set up yet.")
        button = QPushButton("Set up the engine…")
        button.clicked.connect(lambda: self._open(_SETUP))
        button.clicked.connect(lambda: bar.popWidget(message))
        message.layout().addWidget(button)
        bar.pushWidget(message)

    def _try(self, name: str) -> None:
        algorithm, values, layers = load_sample(name, QgsProject.instance())
        canvas = self._iface.mapCanvas()
        extent = canvas.mapSettings().layerExtentToOutputExtent(layers[0], layers[0].extent())
        extent.scale(1.05)
        canvas.setExtent(extent)
        canvas.refresh()
        self._open(algorithm, values)

    def _keep_cancelled(self, path: str) -> None:
        results.load_result(Path(path), QgsProject.instance())
        self._iface.messageBar().pushInfo("geosteiner", "Cancelled. This is the best plan so far.")
