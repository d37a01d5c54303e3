"""The Processing provider, and its one setting."""

from __future__ import annotations

from typing import Any

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .description import ICON, jobs, version
from .engine import SETTING
from .job_algorithm import JobAlgorithm
from .setup_algorithm import SetupAlgorithm


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "geosteiner"

    def name(self) -> str:
        return "geosteiner"

    def versionInfo(self) -> str:
        return version()

    def icon(self) -> Any:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def load(self) -> bool:
        label = "Use this Python, which has geosteiner installed (empty: the one that setup made)"
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        setting = Setting(self.name(), SETTING, label, "", valuetype=Setting.FILE)
        ProcessingConfig.addSetting(setting)
        setting.read()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        if SETTING in ProcessingConfig.settings:
            ProcessingConfig.removeSetting(SETTING)

    def loadAlgorithms(self) -> None:
        for job in jobs().values():
            self.addAlgorithm(JobAlgorithm(job))
        self.addAlgorithm(SetupAlgorithm())
