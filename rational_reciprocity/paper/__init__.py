"""Reproduces the paper's figures and tests its claims, for `reciprocity reproduce`.

Start at `reproduction.py`. `design.py` defines the studies, which are scans, and `studies.py` runs
them. `catalogue.py` lists the figures, and `claims.py` the claims that `report.py` reports on.
"""
