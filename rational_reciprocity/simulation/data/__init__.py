"""What is measured in a generation, and how it is collected."""
