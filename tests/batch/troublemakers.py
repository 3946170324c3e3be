"""Agents that act on a run with R > 4, so that tests can disturb a scan at a known moment."""

import os
import time
from pathlib import Path

from rational_reciprocity import RationalAgent


class Waiter(RationalAgent):
    """While the folder $GATE exists, it leaves its process id there and waits."""

    def __init__(self, model):
        super().__init__(model)
        gate = os.environ.get("GATE", "")
        if model.R > 4 and os.path.isdir(gate):
            Path(gate, str(os.getpid())).touch()
            while os.path.isdir(gate):
                time.sleep(0.02)


class Crasher(RationalAgent):
    def __init__(self, model):
        super().__init__(model)
        if model.R > 4:
            os._exit(1)


class Complainer(RationalAgent):
    def __init__(self, model):
        super().__init__(model)
        if model.R > 4 and os.environ.get("COMPLAIN"):
            raise RuntimeError("too\ngenerous")
