"""Step 1: what a file, a dict, a table or flags say, and where. No value is checked yet."""
