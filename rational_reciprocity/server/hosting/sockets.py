"""Ends a page's old websocket before its new one starts.

A page often knows of a drop before the server does. Solara would take the late end of the old
socket for that of the new one, and close the lab of a visitor who is still there.
"""

import asyncio
import logging

from starlette.types import ASGIApp, Message, Receive, Scope, Send


def is_no_late_reply(record: logging.LogRecord) -> bool:
    """A filter for Solara's log, which has a traceback for a reply to a socket that just ended.

    The page asks again on its next socket, so nothing is lost.
    """
    error = record.exc_info[1] if record.exc_info else None
    ended = "This task group is not active", "This portal is not running"  # in AnyIO's words
    return not (isinstance(error, RuntimeError) and str(error).startswith(ended))


def one_socket_a_page(site: ASGIApp) -> ASGIApp:
    latest: dict[tuple[str, bytes], tuple[asyncio.Future[None], asyncio.Event]] = {}

    async def exclusive(scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "websocket" or not scope["path"].startswith("/jupyter/"):
            return await site(scope, receive, send)
        page = scope["path"], scope["query_string"]
        replaced, ended = asyncio.get_running_loop().create_future(), asyncio.Event()

        async def receive_until_replaced() -> Message:
            message = asyncio.ensure_future(receive())
            try:
                await asyncio.wait([message, replaced], return_when=asyncio.FIRST_COMPLETED)
                if message.done():
                    return message.result()
                return {"type": "websocket.disconnect", "code": 1006}
            finally:
                message.cancel()

        earlier, latest[page] = latest.get(page), (replaced, ended)
        try:
            if earlier:
                earlier[0].set_result(None)
                await earlier[1].wait()
            await site(scope, receive_until_replaced, send)
        finally:
            ended.set()
            if not replaced.done():
                del latest[page]

    return exclusive
