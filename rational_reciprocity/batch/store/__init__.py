"""Step 5: the folder of a scan, and whether a scan can be resumed in it."""
