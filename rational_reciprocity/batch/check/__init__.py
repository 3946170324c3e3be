"""Step 2: check each value on its own, and make the `Spec` that all later steps share."""
