"""Compile what the lab's scenarios and usual controls need, the most urgent first."""

import os
import sys
import threading
from pathlib import Path

from ..kernels.cache import FOLDER

_DONE = Path(FOLDER, "lab-is-compiled")


def is_due() -> bool:
    return bool(FOLDER) and not _DONE.exists()


def compile_for_the_lab() -> None:
    from ..model import ReciprocityModel

    ReciprocityModel(n_agents=100).step()  # what Play needs, before the wait for Solara's import

    from ..server.scenarios import SCENARIOS
    from ..server.session import Session
    from ..server.settings import Settings

    view = {"colouring": "cooperation", "earnings": True}
    session = Session(Settings.from_python())
    for name in SCENARIOS:
        session.answer({"action": "scenario", "value": name, "view": view})
        session.answer({"action": "advance", "value": 1, "view": view})
    view["prediction"] = True
    for structure in ("lattice", "well_mixed", "small_world"):
        for fitness in ("exponential", "linear"):
            session = Session(Settings.from_python(structure=structure, fitness=fitness))
            session.answer({"action": "advance", "value": 1, "view": view})
    _DONE.touch()


def _end_with_the_lab() -> None:
    """However that ends, its pipe to us closes."""
    os.read(sys.stdin.fileno(), 1)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_the_lab, daemon=True).start()
    compile_for_the_lab()
