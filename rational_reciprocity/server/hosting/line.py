"""The "line": a second websocket beside Solara's, for a page's requests and their replies.

Sending a frame as a widget's message costs several times as much as computing it. A page that has
no line, as in a notebook or under `solara run`, falls back on those messages.
"""

import asyncio
import json
import secrets
import zlib
from contextlib import suppress
from weakref import WeakValueDictionary

import orjson
from starlette.routing import WebSocketRoute
from starlette.websockets import WebSocket

from .mailbox import Mailbox

_PATH = "/_lab/line/{key}"
_mailboxes: WeakValueDictionary[str, Mailbox] = WeakValueDictionary()
_routes: list[WebSocketRoute] = []


def route() -> WebSocketRoute:
    """The route for a server to add. Labs that open from now on offer a line."""
    _routes.append(WebSocketRoute(_PATH, _serve))
    return _routes[-1]


def path_to(mailbox: Mailbox) -> str | None:
    """Where a page can reach this mailbox, if the server has lines. Nobody can guess it."""
    if not _routes:
        return None
    key = secrets.token_hex(16)
    _mailboxes[key] = mailbox
    return _PATH.format(key=key)


def _pack(reply: dict[str, object], arrays: list[bytes]) -> bytes:
    """A line of JSON with the arrays' sizes and the reply, then the arrays."""
    head = [[len(array) for array in arrays], reply]
    try:
        text = orjson.dumps(head, option=orjson.OPT_SERIALIZE_NUMPY)
    except TypeError:  # orjson is far faster, but refuses named tuples, huge numbers and bad text
        text = json.dumps(head, default=lambda number: number.item()).encode()
    return b"".join([text, b"\n", *arrays])


async def _serve(socket: WebSocket) -> None:
    key, loop = socket.path_params["key"], asyncio.get_running_loop()
    packets: asyncio.Queue[bytes] = asyncio.Queue(maxsize=1)

    def offer(packet: bytes) -> None:
        with suppress(asyncio.QueueFull):  # the page does not read what it has asked for
            packets.put_nowait(packet)

    def deliver(reply: dict[str, object], arrays: list[bytes]) -> None:
        packet = _pack(reply, arrays)
        with suppress(RuntimeError):  # the server has stopped
            loop.call_soon_threadsafe(offer, packet)

    async def send_all() -> None:
        with suppress(Exception):  # each version of uvicorn has its own error for a closed socket
            while True:
                # A websocket's own compression takes six times as long to save a quarter more.
                await socket.send_bytes(zlib.compress(await packets.get(), level=1))

    if key not in _mailboxes:
        await socket.close()
        return
    await socket.accept()
    sender = asyncio.create_task(send_all())
    try:
        with suppress(KeyError, TypeError, ValueError, RecursionError):  # closed, or not JSON
            while True:
                request = json.loads((await socket.receive())["text"])
                _mailboxes[key].post(request, deliver)
    finally:
        sender.cancel()
    with suppress(Exception):  # an older uvicorn would leave it open
        await socket.close()
