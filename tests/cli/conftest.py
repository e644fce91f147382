import json
import shlex
import shutil
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from rotasquare.cli import main

ROOT = Path(__file__).parents[2]


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """The working folder, with a copy of the examples and a small form export."""
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    (tmp_path / "club.csv").write_text(
        "Name,1st choice,2nd choice,3rd choice\nAnn,Art,Band,Chess\nBob,Art,Chess,Band\nZoë,Band,Art,Chess\n",
        encoding="utf-8",
    )
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def run(folder, monkeypatch, capsys):
    """Runs a command line in this process."""

    def run(line):
        monkeypatch.setattr(sys, "argv", ["rotasquare", *shlex.split(line)])
        with pytest.raises(SystemExit) as ended:
            main()
        out, err = capsys.readouterr()
        return SimpleNamespace(code=ended.value.code, out=out, err=err, json=lambda: json.loads(out))

    return run
