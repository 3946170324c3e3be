"""How phones reach the classroom: by an address of the machine, or through Caddy with TLS."""

import os
import shutil
import socket
import subprocess
from contextlib import contextmanager
from types import SimpleNamespace

import psutil
import pytest
import segno
from playwright.sync_api import expect

from rational_reciprocity.cli.addresses import check_address, students_addresses

from ..conftest import wait_until
from ..server.harness import LabPage, free_port
from .harness import classroom
from .visitors import PROJECTOR, check_screen, choose_delta, press


def urls_with(monkeypatch, cards, down=(), host="0.0.0.0"):
    entries = {
        name: [SimpleNamespace(family=socket.AF_INET, address=address)]
        for name, address in cards.items()
    }
    states = {name: SimpleNamespace(isup=name not in down) for name in cards}
    monkeypatch.setattr(psutil, "net_if_addrs", lambda: entries)
    monkeypatch.setattr(psutil, "net_if_stats", lambda: states)
    return students_addresses(host, 80, check_address(None))


@pytest.mark.parametrize("real", ["Wi-Fi", "WLAN", "wlp3s0", "en0", "en7", "eth0", "Ethernet"])
@pytest.mark.parametrize(
    ("name", "address"),
    [
        ("docker0", "172.17.0.1"),
        ("wg0", "10.9.0.2"),
        ("utun3", "10.8.0.2"),
        ("Tailscale", "100.70.1.2"),
        ("ProtonVPN", "10.2.0.2"),
        ("vEthernet (WSL)", "172.20.16.5"),
        ("VMware Network Adapter VMnet8", "192.168.80.7"),
        ("Ethernet 2", "192.168.56.1"),
        ("Ethernet 3", "100.96.0.7"),
    ],
)
def test_a_real_network_comes_before_a_virtual_one(monkeypatch, real, name, address):
    urls = urls_with(monkeypatch, {name: address, real: "192.168.1.20"})
    assert list(urls.items()) == [("http://192.168.1.20:80", real), (f"http://{address}:80", name)]


def test_only_addresses_that_can_work_are_offered(monkeypatch):
    cards = {"lo": "127.0.0.1", "eth0": "10.0.0.2", "eth1": "169.254.3.4", "wlan0": "10.42.0.1"}
    assert list(urls_with(monkeypatch, cards)) == ["http://10.42.0.1:80", "http://10.0.0.2:80"]
    assert list(urls_with(monkeypatch, cards, down=["eth0"])) == ["http://10.42.0.1:80"]
    assert list(urls_with(monkeypatch, cards, host="10.0.0.2")) == ["http://10.0.0.2:80"]
    assert list(urls_with(monkeypatch, cards, down=cards)) == ["http://127.0.0.1:80"]


@pytest.mark.parametrize(
    ("given", "shown"),
    [
        ("https://class.example.org/", "https://class.example.org"),
        ("HTTPS://class.example.org:8443/a/b", "https://class.example.org:8443/a/b/"),
        ("http://[::1]:8080/labs//", "http://[::1]:8080/labs/"),
    ],
)
def test_a_given_address_is_the_only_one(given, shown):
    assert list(students_addresses("0.0.0.0", 80, check_address(given))) == [shown]


@pytest.mark.browser
def test_the_teacher_picks_an_address_and_the_page_remembers_it(tmp_path, new_tab):
    networks = {"Wi-Fi": "http://192.0.2.1:8766", "<b>VPN</b>": "http://192.0.2.2:8766"}
    listed = [
        {"network": name, "url": url, "code": segno.make(url).svg_data_uri()}
        for name, url in networks.items()
    ]
    with classroom(tmp_path) as room:
        teacher = new_tab(viewport=PROJECTOR).page
        teacher.goto(room.teacher)
        expect(teacher.locator("#url")).to_have_text(room.students)
        expect(teacher.locator("#local")).to_be_visible()
        expect(teacher.locator("#network")).to_be_hidden()

        # Tests listen on loopback alone, so the other addresses are made up.
        teacher.route("**/addresses.json", lambda route: route.fulfill(json=listed))
        expect(teacher.locator("#url")).to_have_text(listed[0]["url"])
        teacher.get_by_label("Network").select_option(label="<b>VPN</b>: 192.0.2.2")
        teacher.reload()
        expect(teacher.locator("#url")).to_have_text(listed[1]["url"])
        expect(teacher.locator("#code")).to_have_attribute("src", listed[1]["code"])
        expect(teacher.locator("#local")).to_be_hidden()
        check_screen(teacher)
        teacher.close()


CADDYFILE = """
{
    admin off
    auto_https disable_redirects
    skip_install_trust
    servers {
        protocols h1 h2
    }
}
https://127.0.0.1:PUBLIC_PORT {
    bind 127.0.0.1
    tls internal
    ROUTE
}
"""
AS_IN_THE_MANUAL = "reverse_proxy 127.0.0.1:OWN_PORT"
KEEPS_THE_PREFIX = "reverse_proxy /econ/games* 127.0.0.1:OWN_PORT"
# Its requests look like those of a browser on the classroom's own machine.
REMOVES_ALL_TRACES = """handle_path /econ/games/* {
        reverse_proxy 127.0.0.1:OWN_PORT {
            header_up Host 127.0.0.1:OWN_PORT
            header_up -X-Forwarded-For
            header_up -X-Forwarded-Host
            header_up -X-Forwarded-Proto
        }
    }"""


@contextmanager
def caddy(folder, route, public_port, own_port):
    if not shutil.which("caddy"):
        give_up = pytest.fail if os.environ.get("CI") else pytest.skip
        give_up("Caddy was not found. Put it on PATH.")
    settings = CADDYFILE.replace("ROUTE", route)
    settings = settings.replace("PUBLIC_PORT", str(public_port)).replace("OWN_PORT", str(own_port))
    (folder / "Caddyfile").write_text(settings)
    homes = dict.fromkeys(("XDG_CONFIG_HOME", "XDG_DATA_HOME"), str(folder))

    def has_certificate():
        return b"certificate obtained" in (folder / "caddy.log").read_bytes()

    with (
        (folder / "caddy.log").open("w") as log,
        subprocess.Popen(["caddy", "run"], cwd=folder, env=os.environ | homes, stderr=log) as proxy,
    ):
        try:
            wait_until(has_certificate)
            yield
        finally:
            proxy.kill()


@pytest.mark.browser
@pytest.mark.parametrize(
    ("prefix", "route"),
    [
        ("", AS_IN_THE_MANUAL),
        ("/econ/games", KEEPS_THE_PREFIX),
        ("/econ/games", REMOVES_ALL_TRACES),
    ],
    ids=["as in the manual", "keeps the prefix", "removes all traces"],
)
def test_a_whole_round_through_a_proxy_with_tls(tmp_path, visit, prefix, route):
    public_port, own_port = free_port(), free_port()
    origin = f"https://127.0.0.1:{public_port}"
    address = origin + prefix
    with (
        caddy(tmp_path, route, public_port, own_port),
        classroom(tmp_path / "lesson", "--port", str(own_port), "--address", address) as room,
    ):
        assert room.teacher.startswith(f"{address}/key/")
        teacher = visit(room.teacher, PROJECTOR, ignore_https_errors=True)
        ada, bob = (visit(room.students, ignore_https_errors=True) for _ in range(2))
        assert teacher.url == f"{address}/teacher/"
        expect(teacher.locator("#url")).to_have_text(room.students)
        code = segno.make(room.students, micro=False).svg_data_uri(light="white")
        expect(teacher.locator("#code")).to_have_attribute("src", code)

        press(teacher, "Evolve")
        choose_delta(ada, 0.2)
        choose_delta(bob, 0)
        press(teacher, "Close the round: 2 of 2")
        ada.reload()
        expect(ada.locator("#share")).to_have_text("50%")
        with teacher.expect_download() as download:
            teacher.get_by_role("link", name="CSV").click()
        assert len(download.value.path().read_text().splitlines()) == 3

        for path in ("/teacher", "/teacher/", "/teacher/rounds.csv", "/lab/", "/key/guess"):
            assert ada.request.get(address + path).status == 403
        assert teacher.request.get(f"{address}/teacher").url == f"{address}/teacher/"
        lab = LabPage(teacher).open(origin + teacher.locator("#lab").get_attribute("href"))
        expect(lab.page.locator("body")).to_contain_text("Mean δ 0.10")

        cookies = teacher.context.cookies() + ada.context.cookies()
        assert [cookie["secure"] for cookie in cookies] == [True] * 3
        ours = [cookie for cookie in cookies if cookie["name"].startswith("rr-")]
        assert [cookie["path"] for cookie in ours] == [prefix or "/"] * 2
        for page in (teacher, ada, bob):
            page.close()
