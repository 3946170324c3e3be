"""What a user's class declares and overrides, and the checks on what it answers."""
