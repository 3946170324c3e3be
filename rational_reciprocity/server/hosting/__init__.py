"""Everything between a browser and its session: sockets, proxies and static files."""
