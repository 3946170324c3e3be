"""Check, count and time a scan without building all its sets, and without writing."""
