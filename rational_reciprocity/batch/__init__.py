"""Parameter scans that resume, on one machine or on a Dask cluster.

`spec` says what to run, `dispatch` hands it to a pool of workers, `store` keeps each result as it
comes, and `export` writes the tables.
"""

from .results import ScanResults, load_scan
from .scanning import scan

__all__ = ["ScanResults", "load_scan", "scan"]
