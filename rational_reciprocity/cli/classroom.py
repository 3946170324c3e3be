"""Let a class play from their phones, and become the population."""

import argparse
import ipaddress
import socket
import threading
import webbrowser
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from ..checks import check_integer, match_name
from ..games import PRESETS, Game
from ..parameters import parse_number
from .interfaces import find_interfaces
from .listening import MAX_PORT, add_address_flags, listen, own_host, url_of
from .options import add_parameter_flags, given_parameters

if TYPE_CHECKING:  # The server takes seconds to import, which other commands must not wait for.
    from ..server.classroom.proxies import PublicAddress
    from ..server.classroom.room import Room

_PING_SECONDS = 8  # A phone that has died looks present for up to twice as long.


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
        "--address",
        metavar="URL",
        help="the address that students open, if a proxy or tunnel passes it on to the classroom, "
        "such as https://class.example.org",
    )
    parser.add_argument(
        "--game", metavar="NAME", help=f"one of {', '.join(PRESETS)} (default: the first)"
    )
    add_parameter_flags(parser, "RSTP")


def execute(args: argparse.Namespace) -> int:
    port = check_integer("--port", parse_number(args.port), 0, MAX_PORT)
    payoffs = given_parameters(args)
    preset = match_name(args.game or "prisoners_dilemma", PRESETS, "game")
    game = Game.preset(preset, **payoffs)
    print("Starting the classroom ...", flush=True)
    from ..files.folders import locked
    from ..server.classroom.activities import warm_up
    from ..server.classroom.room import MAX_SEATS, Room, check_payoffs
    from ..server.classroom.slips import remark_on_payoffs
    from ..server.classroom.store import LessonStore
    from .addresses import check_address

    public = check_address(args.address)
    check_payoffs(game)
    if remark := remark_on_payoffs(game, PRESETS[preset]):
        print(remark)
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
        store.save_lesson(replace(store.lesson, port=listener.getsockname()[1]))
        _serve(Room(store, n_bots), listener, public, open_browser=not args.no_browser)
    return 0


def _serve(
    room: "Room", listener: socket.socket, public: "PublicAddress", open_browser: bool
) -> None:
    """Print the addresses, and answer on `listener` until Ctrl-C."""
    from ..server.classroom.site import build_classroom
    from ..server.launch import server_for
    from .addresses import students_addresses

    host, port = listener.getsockname()[:2]
    find_addresses = partial(students_addresses, host, port, public)
    server = server_for(build_classroom(room, find_addresses, public), _PING_SECONDS)

    hosts = _hosts(host)
    own_url = url_of(hosts.for_teacher, port)
    # A browser may drop a Secure cookie that comes over plain http, even from its own machine.
    teacher_origin = public.origin if public.is_secure else own_url
    teacher_url = f"{teacher_origin}{public.prefix}/key/{room.store.lesson.secret}"
    students_url = next(iter(find_addresses()))
    print(f"Teacher: {teacher_url}\nStudents: {students_url}")
    if public.origin:
        print(f"The students' address must lead to {own_url}, with websockets.")
    else:
        _print_advice(hosts)
    print("Keep the teacher's address off the projector. Press Ctrl-C to stop.", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=[teacher_url], daemon=True).start()
    server.run([listener])


def _print_advice(hosts: _Hosts) -> None:
    likeliest, *others = hosts.for_phones
    if ipaddress.ip_address(likeliest).is_loopback:
        print("No phone can reach that address. Join a network, and give --host 0.0.0.0.")
    if others:
        print(f"If phones cannot reach that, pick another on your page: {', '.join(others)}.")


def _listen_preferring_last_port(host: str, port: int, last_port: int) -> socket.socket:
    """With --port 0, try the lesson's last port first, since phones try to reconnect to it."""
    with suppress(ValueError):
        return listen(host, port or last_port)
    return listen(host, port)


def _hosts(bound_host: str) -> _Hosts:
    """The addresses at which a socket that listens on `bound_host` can be reached."""
    for_phones = [interface.address for interface in find_interfaces(bound_host)]
    return _Hosts(own_host(bound_host), for_phones)
