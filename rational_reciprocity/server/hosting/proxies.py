"""Lets Solara answer a request that came through a proxy as if it had come directly."""

from urllib.parse import unquote

from starlette.types import ASGIApp, Receive, Scope, Send


def behind_proxy(site: ASGIApp, root_path: str) -> ASGIApp:
    """Some proxies take `root_path` off a request and some leave it on. Both reach `site`."""
    prefix = unquote(root_path)

    async def without_prefix(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "lifespan":
            path = scope["path"]
            if f"{path}/".startswith(f"{prefix}/"):
                path = path.removeprefix(prefix) or "/"
            # Solara reads this one only to warn, and fails at what a chain of proxies sends.
            headers = [each for each in scope["headers"] if each[0] != b"x-forwarded-host"]
            scope = {**scope, "path": path, "headers": headers}
        await site(scope, receive, send)

    return without_prefix
