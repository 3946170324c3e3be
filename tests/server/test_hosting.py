"""The lab behind proxies, among other sites, and on systems that keep files elsewhere."""

import re
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from importlib import import_module
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from anyio.from_thread import start_blocking_portal
from solara.server.kernel import send_websockets
from starlette.datastructures import Headers

from rational_reciprocity.server.hosting.origins import is_welcome

from .harness import free_port, lab_server
from .proxy import Proxy
from .visitor import Visitor, fetch

PREFIX = "/user/ada%40school/proxy/8765"
OPENS = """(url) => new Promise((resolve) => {
  Object.assign(new WebSocket(url), { onopen: () => resolve(true), onerror: () => resolve(false) });
})"""


@pytest.fixture(scope="module")
def hosted(tmp_path_factory):
    """Under a prefix, started from VS Code, and with no assets where Solara expects them."""
    elsewhere = {"SOLARA_ASSETS_PROXY_CACHE_DIR": str(tmp_path_factory.mktemp("empty"))}
    with lab_server("--root-path", f"{PREFIX}/", VSCODE_PID="1", **elsewhere) as server:
        yield server
        assert not re.search("Traceback|Warning", server.log.read_text())


def plays(lab):
    """Whether frames come, and by the lab's own line."""
    lab.run_to(20)
    return lab.page.evaluate("document.querySelector('.rr').__vue__.$parent.line.isOpen")


def hiding_the_host(url, more=b""):
    host = b"\r\nHost: " + urlsplit(url).netloc.encode()
    return lambda head: re.sub(rb"\r\nHost: ([^\r]+)", host + more, head)


@pytest.mark.browser
def test_the_printed_address_works_with_no_outside_host(new_tab, hosted):
    assert hosted.url.endswith(f"{PREFIX}/")
    assert plays(new_tab().open(hosted.url))


@pytest.mark.browser
@pytest.mark.parametrize(("strips", "ending"), [(True, "/"), (False, "/"), (False, "")])
def test_it_works_behind_a_proxy_with_a_prefix(new_tab, hosted, strips, ending):
    outside = []
    forward = hiding_the_host(
        hosted.url, rb"\r\nX-Forwarded-Host: \1\r\nX-Forwarded-Proto: http,http"
    )

    def rewrite(head):
        if not head.split()[1].startswith(PREFIX.encode()):
            outside.append(head.split()[1])
        return forward(head.replace(PREFIX.encode(), b"", 1) if strips else head)

    with Proxy(hosted.url, rewrite) as proxy:
        lab = new_tab().open(f"{proxy.url}{PREFIX}{ending}?v=1&R=4.5")
        assert lab.field("R").input_value() == "4.5"
        assert plays(lab)
        assert lab.page.url.startswith(proxy.url + PREFIX)
        lab.page.close()
    assert outside == []


@pytest.mark.browser
@pytest.mark.slow
def test_it_works_where_solara_may_not_make_its_folder(new_tab):
    with lab_server(SOLARA_ASSETS_PROXY_CACHE_DIR=f"{__file__}/cdn") as server:
        lab = new_tab().open(server.url)
        assert "Warning" not in server.log.read_text()
        lab.page.close()


@pytest.mark.slow
@pytest.mark.versions
def test_solaras_routes_answer_with_and_without_the_prefix(hosted):
    assert fetch(f"{hosted.url}readyz") == b'{"status":"ok"}'
    assert fetch(f"{hosted.url.removesuffix(PREFIX + '/')}/readyz") == b'{"status":"ok"}'


@pytest.mark.parametrize(
    ("origin", "headers", "welcome"),
    [
        (None, {"host": "lab.test"}, True),
        ("http://lab.test:8765", {"host": "LAB.test:8765"}, True),
        ("http://[::1]:8765", {"host": "[::1]:8765"}, True),
        ("https://lab.test", {"host": "lab.test"}, True),
        ("https://lab.test", {"host": "lab.test:443"}, True),
        ("https://lab.test:8443", {"host": "lab.test"}, True),
        ("https://lab.test", {"host": "inner:1", "x-forwarded-host": "lab.test, hub:8000"}, True),
        ("https://lab.test:8", {"host": "inner", "forwarded": 'for=a;Host="lab.test:8"'}, True),
        ("https://hub.test", {"host": "inner:1"}, True),
        ("http://hub.test", {"host": "inner:1"}, False),
        ("http://other.test:8765", {"host": "lab.test:8765"}, False),
        ("http://lab.test:8000", {"host": "lab.test:8765"}, False),
        ("http://lab.test", {"host": "lab.test:8765"}, False),
        ("http://lab.test.other.test", {"host": "lab.test"}, False),
        ("http://other.test", {"host": "inner", "forwarded": "for=other.test;host=lab"}, False),
        ("null", {"host": "lab.test"}, False),
        ("http://[", {"host": "["}, False),
    ],
)
def test_which_origins_are_welcome(origin, headers, welcome):
    named = {"origin": origin} if origin else {}
    assert is_welcome(Headers(headers | named), ["https://hub.test:443/lab/"]) is welcome


class EmptyPage(BaseHTTPRequestHandler):
    def do_GET(self):
        self.send_response(200)
        self.send_header("Content-Type", "text/html")
        self.end_headers()


@pytest.mark.browser
def test_a_page_of_another_site_is_refused(browser, hosted):
    visitor, page = Visitor(hosted.url), browser.new_page()
    kernel = f"{hosted.url.replace('http', 'ws')}jupyter/api/kernels/1/channels?session_id=1"
    with HTTPServer(("127.0.0.1", 0), EmptyPage) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        origin = f"http://127.0.0.1:{other.server_port}"
        page.goto(origin)
        assert [page.evaluate(OPENS, url) for url in (kernel, visitor.line)] == [False, False]
        page.goto(f"{hosted.url}readyz")
        assert [page.evaluate(OPENS, url) for url in (kernel, visitor.line)] == [True, True]
        page.close()
        other.shutdown()
    visitor.leave()
    assert hosted.log.read_text().count(f"--allow-origin {origin}\n") == 1


@pytest.mark.browser
@pytest.mark.slow
def test_a_proxy_that_hides_the_host_works_once_it_is_named(new_tab):
    port = free_port()
    inner = f"http://127.0.0.1:{port}"
    with (
        Proxy(inner, hiding_the_host(inner)) as proxy,
        lab_server("--allow-origin", proxy.url, port=port),
    ):
        lab = new_tab().open(proxy.url)
        assert plays(lab)
        lab.page.close()


def test_a_reply_to_a_socket_that_has_ended_is_dropped_quietly_and_other_faults_are_not(caplog):
    import_module("rational_reciprocity.server.app")
    with start_blocking_portal() as portal:
        pass

    class Socket(SimpleNamespace):
        __hash__ = object.__hash__

    def late(*message):
        portal.call(print)

    sockets = {Socket(send=late, close=late)}
    send_websockets(sockets, "a reply")
    assert not sockets
    assert not caplog.records
    send_websockets({Socket(send=int, close=late)}, "a reply")
    assert [record.exc_info[0] for record in caplog.records] == [ValueError]
