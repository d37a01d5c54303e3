"""What the dialogs offer."""

import re

import pytest
from helpers import command_line


@pytest.mark.parametrize("job", ["plan", "gather", "check"])
def test_every_flag_of_the_command_has_a_parameter_with_help(application, job):
    """The command itself is asked, so no option can be added without reaching QGIS."""
    flags = re.findall(r"^  (?:-\w, )?--([\w-]+)", command_line(job, "--help"), re.MULTILINE)
    wanted = {flag.upper().replace("-", "_") for flag in flags} - {"HELP", "JSON", "PROGRESS"}
    algorithm = application.processingRegistry().algorithmById(f"geosteiner:{job}")
    helps = {each.name(): each.help() for each in algorithm.parameterDefinitions()}
    assert "OUTPUT" in wanted
    assert wanted <= set(helps)
    assert all(helps.values())
    assert not [text for text in helps.values() if "--" in text]


def test_the_few_that_matter_come_first_and_units_are_shown(application):
    """Forty parameters in a row would put a newcomer off."""
    plan = application.processingRegistry().algorithmById("geosteiner:plan")
    shown = [
        each.name()
        for each in plan.parameterDefinitions()
        if not each.flags() & each.Flag.FlagAdvanced
    ]
    assert shown[:2] == ["STREETS", "CUSTOMERS"]
    assert "SNAP" not in shown
    assert plan.parameterDefinition("SNAP").description().endswith("(m)")
