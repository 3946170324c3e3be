"""The traits and hooks of a user's agent class, and the checks on what its hooks return."""
