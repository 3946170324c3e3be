"""Open the lab in a browser."""

import argparse
import errno
import socket

from ..checks import check_integer
from ..parameters import MODEL_PARAMETERS, parse_number
from .options import add_parameter_flags, given_model, given_parameters


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="address to listen on; 0.0.0.0 serves a class (default: this machine only)",
    )
    parser.add_argument(
        "--port", default="8765", metavar="N", help="0 takes any free port (default: 8765)"
    )
    parser.add_argument("--no-browser", action="store_true", help="only print the address")
    add_parameter_flags(parser, MODEL_PARAMETERS)


def execute(args: argparse.Namespace) -> int:
    port = check_integer("--port", parse_number(args.port), 0, 65_535)
    with _listen(args.host, port) as listener:  # first, so that a mistake shows at once
        parameters = given_parameters(args)
        if model_class := given_model(args):
            parameters["model"] = model_class
        print("Starting the lab. The first start compiles the model and takes longer.", flush=True)
        from ..server.launch import serve

        serve(listener, parameters, open_browser=not args.no_browser)
    return 0


def _listen(host: str, port: int) -> socket.socket:
    wrong_host = (
        f"Cannot listen on {host!r}, which must be an address of this machine. "
        "To serve a class, use --host 0.0.0.0."
    )
    if not host.strip():  # to a socket this would mean every address
        raise ValueError(wrong_host)
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        return socket.create_server((host, port), family=family)
    except (OSError, TypeError) as error:
        messages = {
            errno.EADDRINUSE: f"Port {port} is in use, perhaps by another lab. Stop that one, "
            "or choose another port with --port; --port 0 takes any free one.",
            errno.EACCES: f"You may not use port {port}. Try --port 8765.",
        }
        raise ValueError(messages.get(getattr(error, "errno", 0), wrong_host)) from None
