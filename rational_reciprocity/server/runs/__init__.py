"""A visitor's run: its recipe, its model, and the ways to repeat it."""
