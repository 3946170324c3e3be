"""Step 5: the folder of a scan, and whether a scan may go on in it."""
