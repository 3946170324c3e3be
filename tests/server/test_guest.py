"""Importing the lab, the plots or the command changes nothing that belongs to others."""

import subprocess
import sys

import pytest

# The libraries come first, since what their own import does is not our doing.
CHECK = """
import argparse, importlib, logging, mimetypes, os, sys, warnings
import ipyvue, ipywidgets, matplotlib.figure, networkx, scipy.spatial, solara.server.settings
import starlette.routing, rational_reciprocity.model, rational_reciprocity.theory

LIBRARIES = "argparse ipyvue ipywidgets matplotlib mesa reacton solara starlette".split()
modules = [m for name, m in sys.modules.items() if name.partition(".")[0] in LIBRARIES]
classes = {c for m in modules for c in vars(m).values() if isinstance(c, type)}
settings = [*vars(solara.server.settings).values(), *vars(solara.settings).values()]

def state():
    loggers = [logging.root, *logging.root.manager.loggerDict.values()]
    return {
        "environment": dict(os.environ),
        "warnings": list(warnings.filters),
        "logging": {
            each.name: (each.level, list(each.handlers), list(each.filters), each.disabled)
            for each in loggers
            if isinstance(each, logging.Logger) and (each.level or each.handlers or each.filters)
        },
        "rcParams": dict(dict.items(matplotlib.rcParams)),
        "colour maps": list(matplotlib.colormaps),
        "pyplot": "matplotlib.pyplot" in sys.modules,
        "mimetypes": (mimetypes.inited, dict(mimetypes.types_map)),
        "settings": [s.dict() for s in settings if isinstance(s, solara.minisettings.BaseSettings)],
    } | {
        (holder, name): id(value)
        for holder in [*modules, *classes]
        for name, value in vars(holder).items()
        if callable(value) or isinstance(value, property)
    }

before = state()
for package in ("server", "plots", "cli"):
    importlib.import_module(f"rational_reciprocity.{package}")
sys.modules["rational_reciprocity.cli"].build_parser()
print([key for key, now in state().items() if before.get(key) != now])
import rational_reciprocity.server.app
print([key for key, now in state().items() if before.get(key) != now])
"""


@pytest.mark.slow
def test_only_the_app_that_solara_runs_sets_anything_up(monkeypatch):
    monkeypatch.delenv("SOLARA_TELEMETRY_MIXPANEL_ENABLE", raising=False)  # no server is started
    done = subprocess.run([sys.executable, "-c", CHECK], capture_output=True, text=True)
    assert done.stdout.splitlines() == ["[]", "['logging', 'settings']"], done.stderr
