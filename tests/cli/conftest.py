import sys

import pytest

from rational_reciprocity.cli import main

COMMAND = [sys.executable, "-m", "rational_reciprocity"]


@pytest.fixture
def shell(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)

    def run(line):
        try:
            status = main(line.split())
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run
