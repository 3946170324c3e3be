import multiprocessing
import time
from concurrent.futures import ProcessPoolExecutor

import pytest
from hypothesis import settings

# Seeded, and with no deadline: a first call may have to compile.
settings.register_profile("project", derandomize=True, deadline=None, database=None)
settings.load_profile("project")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A browser and its server take seconds to start, so those tests are slow ones."""
    for item in items:
        if item.get_closest_marker("browser"):
            item.add_marker(pytest.mark.slow)


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return result


def in_new_process(function, *arguments):
    """Call a module's function in a process of its own, and return the result.

    Memory is measured this way, since tracemalloc counts the whole process. That includes the
    threads of earlier tests, and tables of Python's own that those tests have made large.
    """
    context = multiprocessing.get_context("spawn")
    with ProcessPoolExecutor(1, mp_context=context) as pool:
        return pool.submit(function, *arguments).result()
