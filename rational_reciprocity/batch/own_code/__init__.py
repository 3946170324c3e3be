"""The user's own classes and functions in a scan.

`catalogue` lists them, `parcel` gives each run a copy of them, and `fingerprint` notices when
they were edited.
"""
