"""Step 1: read a scan from a file, a dict, a table or flags. No value is checked yet."""
