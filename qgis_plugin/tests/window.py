"""Runs inside the QGIS application, and does what a new user would. test_window.py starts it.

It writes what it saw to seen.json in the folder GEOSTEINER_SEEN, beside its screenshots.
"""

import json
import os
import sys
import time
import traceback
from pathlib import Path

from qgis.core import QgsApplication, QgsLayerTree, QgsProject
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import QTimer
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QLabel, QTextEdit, QToolButton
from qgis.utils import iface

FOLDER = Path(os.environ["GEOSTEINER_SEEN"])
seen = {}


def story():
    """Each `yield` gives QGIS time, until the condition holds."""
    import pyplugin_installer

    iface.mainWindow().setGeometry(0, 0, 1280, 800)
    pyplugin_installer.instance().installFromZipFile(os.environ["GEOSTEINER_ZIP"])
    iface.mainWindow().findChild(QDockWidget, "Browser").hide()
    dialog = choose("Set up", height=380)
    yield from photograph("setup", dialog)
    if "GEOSTEINER_PYTHON" not in os.environ:
        yield from press_run(dialog)
        seen["setup"] = log_of(dialog)
    dialog.close()
    dialog = choose("Sample: Kotka…")
    yield from photograph("dialog", dialog)
    yield from press_run(dialog)
    seen["log"], seen["plan"] = log_of(dialog), top_group()
    dialog.close()
    yield from photograph("plan")
    if "GEOSTEINER_PYTHON" in os.environ:
        yield from check()
        yield from phases()
        yield from gathering()
        yield from batch()
        yield from cancel()
    yield from uninstall()


def check():
    from geosteiner_qgis.sample import load_sample

    values = load_sample("kotka", QgsProject.instance())[1]
    dialog = choose("Check")
    dialog.setParameters(values)
    yield from press_run(dialog)
    seen["check"] = top_group()
    dialog.close()


def phases():
    QgsProject.instance().clear()
    dialog = choose("Sample: Kotka budget…")
    yield from press_run(dialog)
    seen["phases"] = top_group()
    dialog.close()


def gathering():
    from geosteiner_qgis.description import samples
    from geosteiner_qgis.sample import title_of

    QgsProject.instance().clear()
    name = next(name for name, sample in samples().items() if sample["job"] == "gather")
    dialog = choose(f"Sample: {title_of(name)}…")
    yield from press_run(dialog)
    seen["gather"] = top_group()
    dialog.close()
    yield from photograph("gather")


def batch():
    from helpers import village
    from processing.gui.BatchAlgorithmDialog import BatchAlgorithmDialog

    QgsProject.instance().clear()
    values = {key: layer.id() for key, layer in village().items()}
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("geosteiner:plan")
    dialog = BatchAlgorithmDialog(algorithm, iface.mainWindow())
    dialog.show()
    panel = dialog.mainWidget()
    while panel.batchRowCount() < 2:
        panel.addRow()
    for row, price in enumerate((1, 2)):
        columns = panel.parameter_to_column
        for key, value in (values | {"COST_PER_M": price}).items():
            panel.wrappers[row][columns[key]].setParameterValue(value, panel.processing_context)
        output = panel.tblParameters.cellWidget(row + 1, columns["OUTPUT"])
        output.setValue(str(FOLDER / f"price {price}.gpkg"))
    panel.checkLoadLayersOnCompletion.setChecked(True)
    dialog.runButton().click()
    yield lambda: "Batch execution completed" in log_of(dialog)
    yield from pause()  # QGIS 3.40 crashes if the dialog is closed in this very instant
    seen["batch"] = [group.name() for group in QgsProject.instance().layerTreeRoot().findGroups()]
    dialog.close()


def cancel():
    import processing

    from qgis_plugin.headless import hard_town

    QgsProject.instance().clear()
    dialog = processing.createAlgorithmDialog("geosteiner:plan", hard_town())
    dialog.show()
    dialog.runButton().click()
    yield lambda: "gap" in dialog.findChild(QLabel, "lblProgress").text()
    dialog.cancelButton().click()
    yield lambda: QgsProject.instance().layerTreeRoot().findGroups()
    seen["cancelled"] = top_group()
    dialog.close()


def uninstall():
    from qgis.utils import unloadPlugin

    unloadPlugin("geosteiner_qgis")
    yield from pause()
    seen["left"] = [
        bool(QgsApplication.processingRegistry().providerById("geosteiner")),
        any(action.text() == "geosteiner" for action in iface.pluginMenu().actions()),
    ]


def choose(entry, height=700):
    menu = iface.mainWindow().findChild(QToolButton, "geosteiner").menu()
    next(action for action in menu.actions() if action.text().startswith(entry)).trigger()
    dialogs = iface.mainWindow().findChildren(QgsProcessingAlgorithmDialogBase)
    dialog = [each for each in dialogs if each.isVisible()][-1]
    dialog.setGeometry(470, 60, 800, height)
    return dialog


def press_run(dialog):
    dialog.runButton().click()
    yield lambda: "Execution completed" in log_of(dialog) or "Execution failed" in log_of(dialog)
    yield from pause()


def log_of(dialog):
    return dialog.findChild(QTextEdit, "txtLog").toPlainText()


def top_group():
    root = QgsProject.instance().layerTreeRoot()
    group = root.findGroups()[0]
    return {
        "name": group.name(),
        "loose": [node.name() for node in root.children() if QgsLayerTree.isLayer(node)],
        "layers": {node.name(): legend(node.layer()) for node in group.findLayers()},
    }


def legend(layer):
    renderer = layer.renderer()
    return [item.label() for item in renderer.legendSymbolItems()] if renderer else None


def pause(seconds=1.0):
    end = time.monotonic() + seconds
    yield lambda: time.monotonic() > end and not iface.mapCanvas().isDrawing()


def photograph(name, widget=None):
    iface.messageBar().clearWidgets()
    yield from pause()
    picture = widget.grab() if widget else QApplication.primaryScreen().grabWindow(0)
    picture.save(str(FOLDER / f"{name}.png"))


def advance(steps, condition=lambda: True):
    try:
        if condition():
            condition = next(steps)
    except StopIteration:
        leave()
    except Exception:
        fail(*sys.exc_info())
    QTimer.singleShot(50, lambda: advance(steps, condition))


def refuse_questions():
    """A box that waits for an answer would stop a newcomer, and hang this script."""
    box = QApplication.activeModalWidget()
    if box is not None and not isinstance(box, QgsProcessingAlgorithmDialogBase):
        fail(AssertionError, AssertionError(f"QGIS asks: {box.windowTitle()}"), None)


def fail(*error):
    seen["error"] = "".join(traceback.format_exception(*error))
    QApplication.primaryScreen().grabWindow(0).save(str(FOLDER / "error.png"))
    leave()


def leave():
    (FOLDER / "seen.json").write_text(json.dumps(seen, indent=1))
    os._exit(0)


sys.excepthook = fail  # QGIS would show a box, and wait for somebody to close it
watchman = QTimer(interval=2000, timeout=refuse_questions)
watchman.start()
QTimer.singleShot(0, lambda: advance(story()))
