"""Fills Numba's cache with the kernels that the lab's scenarios and usual controls need.

`starting.py` runs this module as a separate process. The most urgent kernels are compiled first.
"""

from collections.abc import Callable
from pathlib import Path

from ..kernels.cache import FOLDER

_DONE = Path(FOLDER, "lab-is-compiled")  # This empty file marks the cache as filled.


def is_due() -> bool:
    """Whether the cache is still to be filled. FOLDER is "" if no cache can be written."""
    return bool(FOLDER) and not _DONE.exists()


def compile_for_the_lab(between_steps: Callable[[], None] = lambda: None) -> None:
    """Run each scenario and each usual setting once, and call `between_steps` before each.

    Replies are dropped, errors too. The lab then compiles what is missing when it first needs it.
    """
    from ..model import ReciprocityModel

    # The Play button needs these kernels, so compile them before the slow import of Solara.
    ReciprocityModel(n_agents=100).step()

    from ..server.scenarios import SCENARIOS
    from ..server.session import Session
    from ..server.settings import Settings

    view = {"colouring": "cooperation", "earnings": True}
    session = Session(Settings.from_python())
    for name in SCENARIOS:
        between_steps()
        session.answer({"action": "scenario", "value": name, "view": view})
        session.answer({"action": "advance", "value": 1, "view": view})

    view["prediction"] = True  # The theory's kernels are less urgent.
    for structure in ("lattice", "well_mixed", "small_world"):
        for fitness in ("exponential", "linear"):
            between_steps()
            session = Session(Settings.from_python(structure=structure, fitness=fitness))
            session.answer({"action": "advance", "value": 1, "view": view})
    _DONE.parent.mkdir(parents=True, exist_ok=True)
    _DONE.touch()


if __name__ == "__main__":
    # Standard output is a pipe to the lab. If the lab dies, printing fails and ends this process.
    compile_for_the_lab(between_steps=lambda: print(flush=True))
