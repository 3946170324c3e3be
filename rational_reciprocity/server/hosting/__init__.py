"""Serves the lab to browsers: its websockets, its static files, and support for proxies."""
