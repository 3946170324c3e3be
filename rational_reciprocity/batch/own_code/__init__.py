"""The user's own classes and functions in a scan.

`scan_code` lists them, `snapshot` gives each run a copy of them, and `fingerprint` notices when
they were edited.
"""
