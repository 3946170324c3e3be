"""A visitor without a browser, which speaks to the lab over Solara's websocket as the page does."""

import json
import time
import urllib.request
import uuid

from solara.server.kernel import deserialize_binary_message
from websockets.sync.client import connect

from .harness import PATIENCE


def fetch(url, data=None):
    with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, data) as response:
        return response.read()


def open_sessions(server):
    return json.loads(fetch(f"{server.url}/resourcez"))["kernels"]["total"]


class Visitor:
    def __init__(self, url, query=""):
        self.url, self.kernel, self.page = url, uuid.uuid4().hex, uuid.uuid4().hex
        self.view = {"colouring": "personality", "history": None}
        self.generation = 0
        self._has_rows = {"key": None, "last": -1}
        connection = connect(
            f"{url.replace('http', 'ws')}/jupyter/api/kernels/{self.kernel}/channels"
            f"?session_id={self.page}",
            additional_headers={"Cookie": f"solara-session-id={self.page}"},
            open_timeout=PATIENCE,
            max_size=None,
            proxy=None,
        )
        self.socket = connection.__enter__()
        self.widget = self._start_app()
        self.ask("open", query)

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

    def ask(self, action, value=None, charts=True):
        view = self.view | {"history": self._has_rows if charts else None}
        request = {"id": 0, "action": action, "value": value, "view": view}
        self.tell_widget({"event": "request", "data": request})
        while (data := self._receive().get("data", {})).get("method") != "custom":
            pass
        reply = data["content"]["args"][0]
        self.generation = reply["frame"]["generation"]
        if "geometry" in reply:
            self.view["run"] = reply["geometry"]["run"]
        for part, key in {
            "state": "version",
            "encounter": "encounter",
            "portrait": "portrait",
        }.items():
            if part in reply:
                self.view[key] = reply[part]["version"]
        if rows := reply.get("history", {}).get("rows"):
            self._has_rows = {"key": reply["history"]["key"], "last": rows[-1]["generation"]}
        return reply

    def play(self, speed, stop):
        """Ask for frames at the page's pace until `stop` is set. Returns how many came."""
        frames, owed, charted, last = 0, 1.0, 0.0, time.perf_counter()
        while not stop.is_set():
            now = time.perf_counter()
            owed, last = min(owed + speed * (now - last), 1 + speed / 2), now
            if owed >= 1:
                charted = now if now - charted > 1 / 8 else charted
                self.ask("advance", int(owed), charts=charted == now)
                frames, owed = frames + 1, owed % 1
            time.sleep(max(0, now + 1 / 60 - time.perf_counter()))
        return frames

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
