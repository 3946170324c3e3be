"""Parameter scans that can be resumed, on one machine or on a Dask cluster.

`scanning` takes a specification through six steps. Each is a subpackage, and imports no later one.

1. `read`: a file, a dict, a table or flags become `Entries`, which know where they were written.
2. `check`: the entries become a `Spec` of checked values.
3. `plan`: the `Spec` gives each `ParameterSet` and each `Run`, with its seed.
4. `runs`: a pool of workers gives each run's `Outcome`.
5. `store`: a folder keeps the outcomes as they come, with a `Manifest` of the scan.
6. `tables`: rows, files and the plot are made from the store.

`results` opens a folder at step 6, `dry_run` checks and times a scan without running it, and
`own_code` copies and fingerprints the user's classes for all steps.
"""

from .results import ScanResults, load_scan
from .scanning import scan

__all__ = ["ScanResults", "load_scan", "scan"]
