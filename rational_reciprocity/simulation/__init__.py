"""The parts that `model.py` is made of. docs/architecture.md says how they fit together."""
