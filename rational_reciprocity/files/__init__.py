"""Readers for files as people save them: networks, parameter tables and TOML."""

from .networks import read_network

__all__ = ["read_network"]
