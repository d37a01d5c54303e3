"""The algorithms `plan`, `gather` and `check`."""

from __future__ import annotations

import html
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingOutputVectorLayer,
    QgsProcessingParameterBoolean,
)
from qgis.PyQt.QtGui import QIcon

from . import results
from .description import ICON, Job
from .engine import PRESS_SETUP, chosen_engine
from .parameters import parameters_for
from .request import Request
from .wording import Wording, as_command, summary_lines

TITLES = {
    "plan": "Plan a network",
    "gather": "Design a gathering network",
    "check": "Check the inputs",
}


class JobAlgorithm(QgsProcessingAlgorithm):
    def __init__(self, job: Job) -> None:
        super().__init__()
        self._job = job
        self._request: Request | Exception = QgsProcessingException("The run was not prepared.")

    def name(self) -> str:
        return self._job.name

    def displayName(self) -> str:
        return TITLES[self._job.name]

    def shortDescription(self) -> str:
        return self._job.help.splitlines()[0]

    def shortHelpString(self) -> str:
        wording = Wording(self._job.options)
        entries = [
            f"<b>{option.label}.</b> {html.escape(wording(option.help), quote=False)}"
            for option in self._job.options
            if not option.advanced
        ]
        about = html.escape(" ".join(wording(self._job.help).split()), quote=False)
        return "\n".join([about, *entries, "Hover over any parameter for its help."])

    def icon(self) -> Any:
        return QIcon(ICON)

    def createInstance(self) -> JobAlgorithm:
        return JobAlgorithm(self._job)

    def initAlgorithm(self, config: Any = None) -> None:
        wording = Wording(self._job.options)
        for option in self._job.options:
            for parameter in parameters_for(option, wording):
                self.addParameter(parameter)
        load = QgsProcessingParameterBoolean("LOAD", "Add the result to the project", True)
        load.setHelp("As one group of styled layers. Clear this for a step inside a model.")
        self.addParameter(load)
        for layer in self._job.layers:
            self.addOutput(QgsProcessingOutputVectorLayer(_layer_key(layer), f"{layer} (layer)"))
        for key in self._job.numbers:
            self.addOutput(QgsProcessingOutputNumber(key.upper(), key))
        for key in self._job.texts:
            self.addOutput(QgsProcessingOutputString(key.upper(), key))

    def prepareAlgorithm(self, values: Any, context: Any, feedback: Any) -> bool:
        try:
            self._request = Request(self, self._job, values, context)
        except QgsProcessingException as error:
            self._request = error  # raised from here, QGIS 3.22 would not show it as a message
        return True

    def processAlgorithm(self, values: Any, context: Any, feedback: Any) -> dict[str, Any]:
        request = self._request
        if isinstance(request, Exception):
            raise request
        summary = self._run(request, context, feedback)
        for line in summary_lines(summary):
            feedback.pushInfo(line)
        path = Path(summary["output"])
        if self.parameterAsBoolean(values, "LOAD", context) and context.project() is not None:
            if feedback.isCanceled():
                results.rescuer.cancelled.emit(str(path))
            else:
                results.load_on_completion(path, self._job.layers[0], context)
        feedback.setProgress(100)
        return {
            **{key: str(file) for key, file in (request.outputs | {"OUTPUT": path}).items()},
            **{_layer_key(layer): results.address(path, layer) for layer in self._job.layers},
            **{key.upper(): summary.get(key) for key in (*self._job.numbers, *self._job.texts)},
        }

    def _run(self, request: Request, context: Any, feedback: Any) -> dict[str, Any]:
        engine = chosen_engine()
        if engine is None:
            raise QgsProcessingException(f"The engine is not set up yet. {PRESS_SETUP}")
        engine.verify(feedback)
        arguments = [self._job.name, *request.flags(context, feedback)]
        feedback.pushInfo("The same run as a command:")
        feedback.pushCommandInfo(as_command([str(engine.python), "-m", "geosteiner", *arguments]))
        summary = engine.run(arguments, feedback, request.wording)
        if summary is None:
            raise QgsProcessingException("Cancelled before there was a result to keep.")
        return summary


def _layer_key(layer: str) -> str:
    return f"{layer.upper()}_LAYER"
