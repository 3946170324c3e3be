"""Step 3: the parameter sets of a `Spec`, each checked as a whole, and their runs."""
