"""Step 4: `dispatch` hands the runs to one of the `pools`, where a `worker` computes them."""

import pickle

from ... import __version__
from .worker import Outcome, run_batch


def run_pickled_batch(version: str, batch: bytes) -> list[Outcome]:
    """Run a batch in a Dask worker, unless the worker has another release than the scan.

    Do not move or rename this: Dask looks it up by name, also in a worker of another release.
    """
    if version != __version__:
        raise ValueError(f"it has rational-reciprocity {__version__}, and the scan has {version}")
    return run_batch(*pickle.loads(batch))
