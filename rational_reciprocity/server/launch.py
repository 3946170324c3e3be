"""Serve the lab over HTTP, as `reciprocity serve` does."""

import gc
import logging
import socket
from collections.abc import Collection
from contextlib import suppress
from typing import Any

import uvicorn

from . import app
from .hosting.site import build_site
from .session import Session
from .settings import Settings

MAX_MESSAGE_BYTES = 1_000_000
_OPEN_FILES = 4_096


def prepare(parameters: dict[str, Any], root_path: str, origins: Collection[str]) -> uvicorn.Server:
    """A server whose visitors each start from `parameters`."""
    # Compiles the first picture. A fault in the owner's classes stops the start, not each visitor.
    Session(Settings.from_python(**parameters))
    _allow_more_files()
    app.served_parameters.update(parameters)
    config = uvicorn.Config(
        build_site(root_path, origins),
        log_level="warning",
        loop="asyncio",
        ws_max_size=MAX_MESSAGE_BYTES,
        ws_per_message_deflate=False,  # the line compresses its replies, for less
        timeout_graceful_shutdown=1,
    )
    gc.freeze()  # collections then pass over the libraries, and take no time
    return _Server(config)


class _Server(uvicorn.Server):
    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        logging.disable()  # each tab that is cut off, and not waited for, would leave a traceback
        await super().shutdown(sockets)


def _allow_more_files() -> None:
    """A visitor takes five, and a program starts with room for 256 or 1,024 on most systems."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = _OPEN_FILES if hard == resource.RLIM_INFINITY else min(_OPEN_FILES, hard)
        if 0 <= soft < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
