"""Ends a page's old websocket before its new one starts.

A page often notices a dropped connection, and reconnects, before the server notices. When the old
socket then ends, Solara would think that the new one had ended, and close the visitor's lab.
"""

import asyncio
import logging
from typing import NamedTuple

from starlette import status
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# AnyIO's errors for a message that is sent to a socket which has ended.
_ENDED_SOCKET_ERRORS = ("This task group is not active", "This portal is not running")


class _SocketState(NamedTuple):
    replaced: asyncio.Future[None]  # done once the same page opens a newer socket
    ended: asyncio.Event  # set once Solara has finished with this socket


def hide_late_replies(record: logging.LogRecord) -> bool:
    """A log filter that hides Solara's traceback for a reply to a socket that has just ended.

    The page asks again on its next socket, so nothing is lost.
    """
    error = record.exc_info[1] if record.exc_info else None
    return not (isinstance(error, RuntimeError) and str(error).startswith(_ENDED_SOCKET_ERRORS))


def one_socket_per_page(site: ASGIApp) -> ASGIApp:
    """Wrap Solara's app so that a page's new socket disconnects the old one, and waits for that."""
    latest_sockets: dict[tuple[str, bytes], _SocketState] = {}  # by the page's socket URL

    async def exclusive(scope: Scope, receive: Receive, send: Send) -> None:
        # Solara serves the pages' sockets under /jupyter/.
        if scope["type"] != "websocket" or not scope["path"].startswith("/jupyter/"):
            return await site(scope, receive, send)
        url = (scope["path"], scope["query_string"])
        replaced = asyncio.get_running_loop().create_future()
        ended = asyncio.Event()

        async def receive_until_replaced() -> Message:
            message = asyncio.ensure_future(receive())
            try:
                await asyncio.wait([message, replaced], return_when=asyncio.FIRST_COMPLETED)
                if message.done():
                    return message.result()
                return {"type": "websocket.disconnect", "code": status.WS_1006_ABNORMAL_CLOSURE}
            finally:
                message.cancel()

        previous = latest_sockets.get(url)
        latest_sockets[url] = _SocketState(replaced, ended)
        try:
            if previous:
                previous.replaced.set_result(None)
                await previous.ended.wait()
            await site(scope, receive_until_replaced, send)
        finally:
            ended.set()
            if not replaced.done():
                del latest_sockets[url]

    return exclusive
