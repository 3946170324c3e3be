"""Let a class play from their phones, and become the population."""

import argparse
import ipaddress
import socket
import threading
import webbrowser
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..checks import check_integer, match_name
from ..games import PRESETS, Game
from ..parameters import parse_number
from .listening import MAX_PORT, add_address_flags, listen, url_of
from .options import add_parameter_flags, given_parameters

# How the network interfaces of containers, virtual machines and VPNs begin their names.
_VIRTUAL = ("docker", "br-", "veth", "virbr", "vbox", "vmnet", "vEthernet", "tun", "utun", "bridge")


class _Hosts(NamedTuple):
    for_teacher: str
    for_phones: list[str]  # The address that phones are likeliest to reach comes first.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        default="lesson",
        metavar="FOLDER",
        help="where the lesson is kept; the same folder brings the class back (default: lesson)",
    )
    parser.add_argument(
        "--bots", default="0", metavar="N", help="how many bots play as students (default: 0)"
    )
    add_address_flags(parser, port=8766)
    parser.add_argument(
        "--game", metavar="NAME", help=f"one of {', '.join(PRESETS)} (default: the first)"
    )
    add_parameter_flags(parser, "RSTP")


def execute(args: argparse.Namespace) -> int:
    port = check_integer("--port", parse_number(args.port), 0, MAX_PORT)
    payoffs = given_parameters(args)
    game = Game.preset(match_name(args.game or "prisoners_dilemma", PRESETS, "game"), **payoffs)
    print("Starting the classroom ...", flush=True)
    from ..files.folders import locked
    from ..server.classroom.activities import warm_up
    from ..server.classroom.room import MAX_SEATS, Room, check_payoffs
    from ..server.classroom.site import build_classroom
    from ..server.classroom.store import LessonStore
    from ..server.launch import server_for

    check_payoffs(game)
    # A seat here is room for one student or bot in the class.
    n_bots = check_integer("--bots", parse_number(args.bots), 0, MAX_SEATS)
    folder = Path(args.out).expanduser()
    with (
        locked(folder / "lesson.lock", "another classroom. Stop that one"),
        closing(LessonStore(folder / "lesson.sqlite", game)) as store,
        _listen_preferring_last_port(args.host, port, store.lesson.port) as listener,
    ):
        if not store.rounds:  # The class has not played yet, so its game may still change.
            store.save_lesson(replace(store.lesson, game=game))
        elif (payoffs or args.game) and game != store.lesson.game:
            raise ValueError(
                f"The lesson in {folder} began with {store.lesson.game}, not {game}. "
                "Leave out the game and payoffs to go on with it, or choose another folder."
            )
        if store.students:
            print(f"The class in {folder} goes on, with its seats and its rounds.")
        warm_up(store.lesson.game)
        host, port = listener.getsockname()[:2]
        store.save_lesson(replace(store.lesson, port=port))
        hosts = _hosts(host)
        students_url = url_of(hosts.for_phones[0], port)
        teacher_url = f"{url_of(hosts.for_teacher, port)}/key/{store.lesson.secret}"
        server = server_for(build_classroom(Room(store, n_bots), students_url))
        print(f"Teacher: {teacher_url}\nStudents: {students_url}")
        _print_advice(hosts)
        if not args.no_browser:
            threading.Thread(target=webbrowser.open, args=[teacher_url], daemon=True).start()
        server.run([listener])
    return 0


def _print_advice(hosts: _Hosts) -> None:
    likeliest, *others = hosts.for_phones
    if ipaddress.ip_address(likeliest).is_loopback:
        print("No phone can reach that address. Join a network, and give --host 0.0.0.0.")
    if others:
        print(f"If phones cannot reach that, try --host with one of: {', '.join(others)}.")
    print("Keep the teacher's address off the projector. Press Ctrl-C to stop.", flush=True)


def _listen_preferring_last_port(host: str, port: int, last_port: int) -> socket.socket:
    """With --port 0, try the lesson's last port first, since phones try to reconnect to it."""
    with suppress(ValueError):
        return listen(host, port or last_port)
    return listen(host, port)


def _hosts(bound_host: str) -> _Hosts:
    """The addresses at which a socket that listens on `bound_host` can be reached."""
    import psutil

    bound = ipaddress.ip_address(bound_host)
    if not bound.is_unspecified:
        return _Hosts(bound_host, [bound_host])
    family = socket.AF_INET if bound.version == 4 else socket.AF_INET6
    loopback = "127.0.0.1" if bound.version == 4 else "::1"
    interfaces = psutil.net_if_addrs()
    running = {name for name, state in psutil.net_if_stats().items() if state.isup}
    virtual_last = sorted(interfaces, key=lambda name: name.startswith(_VIRTUAL))
    for_phones = []
    for name in virtual_last:
        for entry in interfaces[name]:
            if name in running and entry.family == family:
                address = ipaddress.ip_address(entry.address)
                if not (address.is_loopback or address.is_link_local):
                    for_phones.append(str(address))
    return _Hosts(loopback, for_phones or [loopback])
