"""A visitor without a browser, which speaks to the lab over its websockets as the page does."""

import asyncio
import json
import threading
import time
import urllib.request
import uuid
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import NamedTuple

from solara.server.kernel import deserialize_binary_message
from websockets.asyncio.client import connect as connect_async
from websockets.sync.client import connect

from .harness import PATIENCE

_DIRECT = urllib.request.build_opener(urllib.request.ProxyHandler({}))
_VERSIONS = {"state": "version", "encounter": "encounter", "portrait": "portrait"}


def fetch(url, data=None):
    with _DIRECT.open(url, data) as response:
        return response.read()


def open_sessions(server):
    return json.loads(fetch(f"{server.url}/resourcez"))["kernels"]["total"]


def unpack(packet):
    """The reply in a message of the line, without its arrays."""
    _, reply = json.loads(zlib.decompress(packet).partition(b"\n")[0])
    return reply


class Film(NamedTuple):
    """What one visitor got in a second, and its longest wait for a frame."""

    frames: float
    generations: float
    bytes: float
    longest_wait: float


@contextmanager
def playing_together(visitors, speed):
    """They play, all in one thread, until the block ends. The list then has a Film for each."""
    films, stop = [], threading.Event()

    async def play_all():
        films.extend(await asyncio.gather(*(each.play(speed, stop) for each in visitors)))

    with ThreadPoolExecutor(1) as pool:
        run = pool.submit(asyncio.run, play_all())
        try:
            yield films
        finally:
            stop.set()
        run.result()


class Visitor:
    def __init__(self, url, query=""):
        self.url = url.rstrip("/")
        self.kernel, self.page = uuid.uuid4().hex, uuid.uuid4().hex
        self.view = {"colouring": "personality", "speed": 60}
        self.generation = self._count = 0
        self._has_rows = {"key": None, "last": -1}
        self.connect()
        self.widget = self._start_app()
        self.ask("open", query)

    def connect(self):
        self.socket = connect(
            f"{self.url.replace('http', 'ws')}/jupyter/api/kernels/{self.kernel}/channels"
            f"?session_id={self.page}",
            additional_headers={"Cookie": f"solara-session-id={self.page}"},
            open_timeout=PATIENCE,
            ping_interval=None,
            max_size=None,
            max_queue=None,
            proxy=None,
        ).__enter__()

    def _start_app(self):
        control, widget = uuid.uuid4().hex, None
        self._send("comm_open", comm_id=control, target_name="solara.control", data={})
        arguments = {"path": "/", "dark": False, "themes": {"light": {}, "dark": {}}}
        self._send("comm_msg", comm_id=control, data={"method": "run", "args": arguments})
        while (content := self._receive()).get("data", {}).get("method") != "finished":
            if "request" in content.get("data", {}).get("state", {}).get("events", []):
                widget = content["comm_id"]
        return widget

    def tell_widget(self, content):
        self._send("comm_msg", comm_id=self.widget, data={"method": "custom", "content": content})

    def ask(self, action, value=None):
        """Ask through the widget, as the page does until its line is open."""
        return self.repeat(self.request(action, value))

    def repeat(self, request):
        self.tell_widget({"event": "post", "data": request})
        while (data := self._receive().get("data", {})).get("method") != "custom":
            pass
        reply = data["content"]["args"][0]
        self.line = self.url.replace("http", "ws") + (reply["line"] or "")
        return self._note(reply)

    def request(self, action, value=None, charts=True, link=True):
        view = self.view | {"history": self._has_rows if charts else None}
        view |= {"earnings": link, "link": link}
        self._count += 1
        return {"id": f"script-{self._count}", "action": action, "value": value, "view": view}

    def _note(self, reply):
        """Remember what the page would now have."""
        if "frame" in reply:  # a replay has none
            self.generation = reply["frame"]["generation"]
        if "geometry" in reply:
            self.view["run"] = reply["geometry"]["run"]
        for part, key in _VERSIONS.items():
            if part in reply:
                self.view[key] = reply[part]["version"]
        if rows := reply.get("history", {}).get("rows"):
            self._has_rows = {"key": reply["history"]["key"], "last": rows[-1]["generation"]}
        return reply

    async def play(self, speed, stop):
        """Ask for frames on the line, at the page's pace, until `stop` is set."""
        owed, charted, linked, waits, received = 1.0, 0.0, 0.0, [], 0
        async with connect_async(self.line, max_size=None, proxy=None, ping_interval=None) as line:
            first, started = self.generation, time.perf_counter()
            last = started
            while not stop.is_set():
                now = time.perf_counter()
                owed, last = min(owed + speed * (now - last), 1 + speed / 2), now
                if owed >= 1:
                    interval = min(max(1 / 8, 4 * waits[-1]), 1 / 2) if waits else 0
                    charted = now if now - charted >= interval else charted
                    linked = now if now - linked >= 1 / 2 else linked
                    request = self.request("advance", int(owed), charted == now, linked == now)
                    await line.send(json.dumps(request))
                    packet, before = await line.recv(), self.generation
                    waits.append(time.perf_counter() - now)
                    self._note(unpack(packet))
                    owed -= self.generation - before
                    received += len(packet)
                if (rest := now + 1 / 60 - time.perf_counter()) > 0:
                    await asyncio.sleep(rest)
            seconds = time.perf_counter() - started
        rates = (count / seconds for count in (len(waits), self.generation - first, received))
        return Film(*rates, max(waits, default=0))

    def leave(self):
        """What a browser does as its tab closes."""
        self.socket.close()
        fetch(f"{self.url}/_solara/api/close/{self.kernel}?session_id={self.page}", b"")

    def _send(self, kind, **content):
        header = {"msg_id": uuid.uuid4().hex, "msg_type": kind, "session": self.page}
        rest = {"channel": "shell", "metadata": {}, "parent_header": {}, "buffers": []}
        self.socket.send(json.dumps({"header": header, "content": content} | rest))

    def _receive(self):
        raw = self.socket.recv(PATIENCE)
        message = json.loads(raw) if isinstance(raw, str) else deserialize_binary_message(raw)
        return message["content"]
