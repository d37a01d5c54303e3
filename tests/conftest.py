import json
from dataclasses import dataclass

import pytest

from geosteiner.cli.main import main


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
