import json
from dataclasses import dataclass

import pytest

from geosteiner.cli.main import main
from tests.maps import lines, points


@dataclass
class Outcome:
    code: int
    stdout: str
    stderr: str

    @property
    def summary(self):
        assert self.code == 0, self.stderr
        return json.loads(self.stdout)


@pytest.fixture
def command(capsys):
    """Run the command in this process, with the given words."""

    def run(*words):
        capsys.readouterr()
        with pytest.raises(SystemExit) as ended:
            main([str(word) for word in words])
        return Outcome(ended.value.code, *capsys.readouterr())

    return run


@pytest.fixture
def scenario(tmp_path):
    """A scenario file beside its layers. Two of its three homes pay, at a cost of 970."""
    (folder := tmp_path / "site").mkdir()
    lines([(0, 0), (1000, 0)]).to_file(folder / "town.gpkg", layer="streets")
    homes = points((900, 10), (950, 10), (500, 200), worth=[600, 600, 150])
    homes.to_file(folder / "town.gpkg", layer="homes")
    points((0, 0)).to_file(folder / "town.gpkg", layer="exchange")
    (folder / "town.toml").write_text(
        'command = "plan"\nstreets = "town.gpkg"\ncustomers = "town.gpkg:homes"\n'
        'source = "town.gpkg:exchange"\nprize = "worth"\n'
    )
    return folder / "town.toml"
