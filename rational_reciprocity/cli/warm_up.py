"""Compile what the lab's scenarios and usual controls need, the most urgent first."""

from collections.abc import Callable
from pathlib import Path

from ..kernels.cache import FOLDER

_DONE = Path(FOLDER, "lab-is-compiled")


def is_due() -> bool:
    return bool(FOLDER) and not _DONE.exists()


def compile_for_the_lab(between_steps: Callable[[], None] = lambda: None) -> None:
    from ..model import ReciprocityModel

    ReciprocityModel(n_agents=100).step()  # what Play needs, before the wait for Solara's import

    from ..server.scenarios import SCENARIOS
    from ..server.session import Session
    from ..server.settings import Settings

    view = {"colouring": "cooperation", "earnings": True}
    session = Session(Settings.from_python())
    for name in SCENARIOS:
        between_steps()
        session.answer({"action": "scenario", "value": name, "view": view})
        session.answer({"action": "advance", "value": 1, "view": view})
    view["prediction"] = True
    for structure in ("lattice", "well_mixed", "small_world"):
        for fitness in ("exponential", "linear"):
            between_steps()
            session = Session(Settings.from_python(structure=structure, fitness=fitness))
            session.answer({"action": "advance", "value": 1, "view": view})
    _DONE.parent.mkdir(parents=True, exist_ok=True)
    _DONE.touch()


if __name__ == "__main__":
    # The output is a pipe to the lab. However the lab ends, printing then fails and ends us too.
    compile_for_the_lab(between_steps=lambda: print(flush=True))
