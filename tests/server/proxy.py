"""A proxy on this machine between a page and its server, which can fail as a network does."""

import socket
import threading
import time
from contextlib import suppress
from urllib.parse import urlsplit


class Proxy:
    """Passes bytes to the server at `url`. `rewrite` may change the head of each request."""

    def __init__(self, url, rewrite=lambda head: head):
        self.target, self._rewrite = ("127.0.0.1", urlsplit(url).port), rewrite
        self._listener = socket.create_server(("127.0.0.1", 0))
        self.url = f"http://127.0.0.1:{self._listener.getsockname()[1]}"
        self.is_up = True
        self._pages, self._servers, self._muted, self._heads = [], [], set(), {}
        threading.Thread(target=self._accept, daemon=True).start()

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self._close([self._listener])
        self.cut()

    def cut(self):
        """End every connection, and take no new one until `is_up` is set again."""
        self.is_up = False
        self._close([*self._pages, *self._servers])

    def drop(self, seconds):
        self.cut()
        time.sleep(seconds)
        self.is_up = True

    def mute(self, requests=True, only=b""):
        """Let the present connections, or those whose head has `only`, lose all without a word."""
        for page, server in zip(self._pages, self._servers, strict=False):
            if only in self._heads.get(page, b""):
                self._muted |= {page, server} if requests else {server}

    def _accept(self):
        with suppress(OSError):
            while True:
                self._join(self._listener.accept()[0])

    def _join(self, page):
        try:
            if not self.is_up:
                raise ConnectionRefusedError
            server = socket.create_connection(self.target)
        except OSError:
            return page.close()
        self._pages.append(page)
        self._servers.append(server)
        for ends in [(page, server), (server, page)]:
            ends[1].setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            threading.Thread(target=self._carry, args=ends, daemon=True).start()
        return None

    def _carry(self, source, sink):
        with suppress(OSError):
            while data := source.recv(1 << 16):
                if data.startswith((b"GET /", b"POST /")):
                    self._heads[source] = data = self._rewrite(data)
                if source not in self._muted:
                    sink.sendall(data)
        if source not in self._muted:
            self._close([source, sink])

    @staticmethod
    def _close(sockets):
        for each in sockets:
            with suppress(OSError):
                each.shutdown(socket.SHUT_RDWR)
            each.close()
