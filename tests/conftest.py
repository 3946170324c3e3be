import time

from hypothesis import settings

# Seeded, and with no deadline: a first call may have to compile.
settings.register_profile("project", derandomize=True, deadline=None, database=None)
settings.load_profile("project")


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.02)
    return result
