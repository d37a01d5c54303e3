"""The plugin gives what the command gives, wherever Processing runs it."""

import json
import re
import shlex
import subprocess

import pytest
from helpers import ENGINE, Log, command_line, results_of, rows, run, run_process, village
from qgis.core import (
    QgsExpressionContext,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsVectorLayer,
)
from qgis.core import QgsProcessingModelChildParameterSource as Source


def same_run(job, sample, project, folder):
    """A sample's parameters, and the command's result for the same scenario."""
    from geosteiner_qgis.description import samples
    from geosteiner_qgis.sample import load_sample

    name = next(
        name for name, each in samples().items() if each["job"] == job.replace("check", "plan")
    )
    values = load_sample(name, project)[1]
    values = {
        key: layer.source() if (layer := project.mapLayer(str(value))) else value
        for key, value in values.items()
    }
    scenario = (sample / f"{name}.toml").read_text().replace('"plan"', f'"{job}"')
    if job == "check":  # it writes no report
        scenario = re.sub(r"(?m)^(title|currency|credit) = .*", "", scenario)
    (sample / "same.toml").write_text(scenario)
    output = folder / "command.gpkg"
    return values, json.loads(command_line("run", sample / "same.toml", "-o", output, "--json"))


@pytest.mark.parametrize("job", ["plan", "gather", "check"])
def test_results_equal_the_command_lines(job, profile, sample, project, tmp_path):
    """Through PyQGIS and qgis_process, row for row, with each number of the summary an output."""
    values, summary = same_run(job, sample, project, tmp_path)
    (folder := tmp_path / "Työ & l'été").mkdir()
    by_python = run(job, values | {"OUTPUT": str(folder / "pyqgis ö.gpkg")})
    values["OUTPUT"] = folder / "process ö.gpkg"
    by_process = results_of(run_process(profile, job, values, GEOSTEINER_PYTHON=ENGINE))
    numbers = {key: value for key, value in summary.items() if isinstance(value, (int, float))}
    for results in (by_python, by_process):
        for key in numbers.keys() - {"seconds", "solve_seconds", "format_version"}:
            assert results[key.upper()] == pytest.approx(numbers[key]), key
        for layer in ("issues",) if job == "check" else ("network", "nodes", "issues"):
            assert rows(results["OUTPUT"], layer) == rows(summary["output"], layer)


def test_the_logged_command_repeats_the_run(project, tmp_path):
    """It must survive a shell, and find the copies of layers that are no file."""
    log, output = Log(), tmp_path / "it's $HOME.gpkg"
    run("plan", village() | {"PRIZE_FIELD": "worth", "OUTPUT": str(output)}, log)
    network = rows(output, "network")
    output.unlink()
    subprocess.run(log.command, shell=True, check=True, capture_output=True)
    assert rows(output, "network") == network
    assert "--prize=worth" in shlex.split(log.command)
    assert "Profit: 390" in log.lines


def test_the_log_never_passes_the_gap_off_as_a_share_of_the_profit(application):
    """Forgone prizes can make the gap tiny while a third of the profit is still in doubt."""
    from geosteiner_qgis.wording import summary_lines

    summary = {"status": "feasible", "gap": 0.001, "cost": 500}
    earning = summary | {"goal": "profit", "profit": 200, "profit_bound": 300}
    assert "within 0.100%" in " ".join(summary_lines(summary | {"goal": "everyone"}))
    assert list(summary_lines(earning)) == ["Profit: 200", "No plan earns over: 300", "Cost: 500"]


def test_other_files_are_written_only_when_asked_for(project, tmp_path):
    """The report and the map are options like any other."""
    assert "MAP" not in run("plan", village())
    files = {"MAP": str(tmp_path / "a.png"), "REPORT": str(tmp_path / "a.html")}
    results = run("plan", village() | files)
    assert {key: results[key] for key in files} == files
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.html", "a.png"]


def test_a_model_passes_on_a_layer_and_a_number(project):
    """Here the network is buffered by its own cost, and the step itself loads nothing."""
    import processing

    model = QgsProcessingModelAlgorithm("model", "group")
    plan = QgsProcessingModelChildAlgorithm("geosteiner:plan")
    plan.setChildId("plan")
    for key, value in ({k: layer.id() for k, layer in village().items()} | {"LOAD": False}).items():
        plan.addParameterSources(key, [Source.fromStaticValue(value)])
    buffer = QgsProcessingModelChildAlgorithm("native:buffer")
    buffer.setChildId("buffer")
    buffer.addParameterSources("INPUT", [Source.fromChildOutput("plan", "NETWORK_LAYER")])
    buffer.addParameterSources("DISTANCE", [Source.fromChildOutput("plan", "COST")])
    model.addChildAlgorithm(plan)
    model.addChildAlgorithm(buffer)
    context = processing.tools.dataobjects.createContext()
    results, ok = model.run({}, context, Log())
    assert ok
    buffered = context.getMapLayer(results["CHILD_RESULTS"]["buffer"]["OUTPUT"])
    assert buffered.extent().width() == pytest.approx(200 + 2 * 220, rel=0.01)
    assert not context.layersToLoadOnCompletion()


def test_a_file_from_the_command_line_opens_styled(project, sample, tmp_path):
    """The styles are in the file, so no plugin is needed. Heavier lines are drawn wider."""
    command_line("run", sample / "kotka.toml", "-o", path := tmp_path / "kotka.gpkg")
    layers = {
        name: QgsVectorLayer(f"{path}|layername={name}")
        for name in ("network", "customers", "issues")
    }
    legends = {
        name: [each.value() for each in layer.renderer().categories()]
        for name, layer in layers.items()
    }
    assert {"street", "drop"} <= set(legends["network"])
    assert {"connected", "unprofitable"} <= set(legends["customers"])
    assert "info" in legends["issues"]
    street = layers["network"].renderer().categories()[0]
    line, context = street.symbol().symbolLayer(0), QgsExpressionContext()
    width = line.dataDefinedProperties().property(line.Property.PropertyStrokeWidth)
    context.setFields(layers["network"].fields())
    widths = []
    for feature in sorted(layers["network"].getFeatures(), key=lambda each: each["demand"]):
        context.setFeature(feature)
        widths.append(width.valueAsDouble(context)[0])
    assert widths == sorted(widths)
    assert widths[-1] > 3 * widths[0] > 0
