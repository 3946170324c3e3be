"""A second websocket beside Solara's, for the lab page's requests and their replies.

The front end calls this socket its `line`. Sending a frame as a Solara widget's message costs
several times as much as computing the frame. A page falls back on widget messages where this
socket is not served, as in a notebook or under `solara run`.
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

_PATH = "/_lab/line/{token}"
_mailboxes: WeakValueDictionary[str, Mailbox] = WeakValueDictionary()  # by token
_is_served = False


def route() -> WebSocketRoute:
    """The route for a server to add. Labs that open after this call use the socket."""
    global _is_served
    _is_served = True
    return WebSocketRoute(_PATH, _serve)


def path_to(mailbox: Mailbox) -> str | None:
    """An unguessable URL path for a socket to this mailbox, or None if no server has the route."""
    if not _is_served:
        return None
    token = secrets.token_hex(16)
    _mailboxes[token] = mailbox
    return _PATH.format(token=token)


def _pack(reply: dict[str, object], arrays: list[bytes]) -> bytes:
    """Encode a reply as the JSON of [sizes of the arrays, reply], a newline, and the arrays."""
    sizes = [len(array) for array in arrays]
    try:
        header = orjson.dumps([sizes, reply], option=orjson.OPT_SERIALIZE_NUMPY)
    except TypeError:  # orjson is far faster, but refuses named tuples, huge numbers and bad text.
        header = json.dumps([sizes, reply], default=lambda number: number.item()).encode()
    return b"".join([header, b"\n", *arrays])


async def _serve(socket: WebSocket) -> None:
    """Post a page's requests to its mailbox, and send the replies, until the socket closes."""
    token = socket.path_params["token"]
    if token not in _mailboxes:
        await socket.close()
        return
    loop = asyncio.get_running_loop()
    outgoing: asyncio.Queue[bytes] = asyncio.Queue(maxsize=1)

    def enqueue(packet: bytes) -> None:
        with suppress(asyncio.QueueFull):  # Drop the reply if the page is not reading its replies.
            outgoing.put_nowait(packet)

    def deliver(reply: dict[str, object], arrays: list[bytes]) -> None:
        """Hand a reply from the mailbox's worker thread to the event loop."""
        packet = _pack(reply, arrays)
        with suppress(RuntimeError):  # The server has stopped.
            loop.call_soon_threadsafe(enqueue, packet)

    async def send_replies() -> None:
        with suppress(Exception):  # The error for a closed socket depends on uvicorn's version.
            while True:
                packet = await outgoing.get()
                # A websocket's own compression takes six times as long to save a quarter more.
                await socket.send_bytes(zlib.compress(packet, level=1))

    await socket.accept()
    sender = asyncio.create_task(send_replies())
    try:
        # These errors mean that the socket or the lab has closed, or that a request is not JSON.
        with suppress(KeyError, TypeError, ValueError, RecursionError):
            while True:
                event = await socket.receive()
                _mailboxes[token].post(json.loads(event["text"]), deliver)
    finally:
        sender.cancel()
    with suppress(Exception):  # An older uvicorn would leave the socket open.
        await socket.close()
