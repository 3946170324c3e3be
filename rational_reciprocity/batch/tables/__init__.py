"""Step 6: the tables, the plot and the commands, made from the store alone."""
