"""Let a class play from their phones, and become the population."""

import argparse
import ipaddress
import socket
import threading
import webbrowser
from contextlib import closing, suppress
from dataclasses import replace
from pathlib import Path

from ..checks import check_integer, match_name
from ..games import PRESETS, Game
from ..parameters import parse_number
from .listening import add_address_flags, listen, url_of
from .options import add_parameter_flags, given_parameters

_VIRTUAL = ("docker", "br-", "veth", "virbr", "vbox", "vmnet", "vEthernet", "tun", "utun", "bridge")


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
    port = check_integer("--port", parse_number(args.port), 0, 65_535)
    payoffs = given_parameters(args)
    game = Game.preset(match_name(args.game or "prisoners_dilemma", PRESETS, "game"), **payoffs)
    print("Starting the classroom ...", flush=True)
    from ..files.folders import locked  # Other commands should wait for none of these.
    from ..server.classroom.activities import warm_up
    from ..server.classroom.room import MAX_SEATS, Room, check_payoffs
    from ..server.classroom.site import build_classroom
    from ..server.classroom.store import Store
    from ..server.launch import server_for

    check_payoffs(game)
    n_bots = check_integer("--bots", parse_number(args.bots), 0, MAX_SEATS)
    folder = Path(args.out).expanduser()
    with (
        locked(folder / "lesson.lock", "another classroom. Stop that one"),
        closing(Store(folder / "lesson.sqlite", game)) as store,
        _listen_again(args.host, port, store.lesson.port) as listener,
    ):
        if not store.rounds:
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
        own, (shared, *others) = _hosts(host)
        server = server_for(build_classroom(Room(store, n_bots), url_of(shared, port)))
        teacher = f"{url_of(own, port)}/key/{store.lesson.secret}"
        print(f"Teacher: {teacher}\nStudents: {url_of(shared, port)}")
        if ipaddress.ip_address(shared).is_loopback:
            print("No phone can reach that address. Join a network, and give --host 0.0.0.0.")
        if others:
            print(f"If phones cannot reach that, try --host with one of: {', '.join(others)}.")
        print("Keep the teacher's address off the projector. Press Ctrl-C to stop.", flush=True)
        if not args.no_browser:
            threading.Thread(target=webbrowser.open, args=[teacher], daemon=True).start()
        server.run([listener])
    return 0


def _listen_again(host: str, port: int, last_port: int) -> socket.socket:
    """If any free port will do, the last one is best, since the phones are waiting there."""
    with suppress(ValueError):
        return listen(host, port or last_port)
    return listen(host, port)


def _hosts(bound: str) -> tuple[str, list[str]]:
    """The address for this machine, and those that phones may reach, the likeliest first."""
    import psutil

    if not (address := ipaddress.ip_address(bound)).is_unspecified:
        return bound, [bound]
    family = socket.AF_INET if address.version == 4 else socket.AF_INET6
    own = "127.0.0.1" if address.version == 4 else "::1"
    cards = sorted(psutil.net_if_addrs().items(), key=lambda card: card[0].startswith(_VIRTUAL))
    running = {name for name, state in psutil.net_if_stats().items() if state.isup}
    found = [
        ipaddress.ip_address(each.address)
        for name, addresses in cards
        for each in addresses
        if name in running and each.family == family
    ]
    shared = [str(each) for each in found if not (each.is_loopback or each.is_link_local)]
    return own, shared or [own]
