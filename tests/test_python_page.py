"""The examples on the page about Python run as they are printed."""

import re
import shutil
from pathlib import Path

TOP = Path(__file__).parents[1]


def test_the_examples_run(tmp_path, monkeypatch):
    shutil.copytree(TOP / "sample_data", tmp_path / "sample_data")
    monkeypatch.chdir(tmp_path)
    page = (TOP / "docs/python.md").read_text(encoding="utf-8")
    names = {}
    exec("\n".join(re.findall(r"```python\n(.*?)```", page, re.DOTALL)), names)
    assert names["result"].summary["profit"] > 0
    assert (tmp_path / "plan.gpkg").exists()
