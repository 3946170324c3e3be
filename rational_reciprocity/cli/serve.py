"""Open the lab in a browser."""

import argparse
import os
import re
from contextlib import suppress
from urllib.parse import urlsplit

from ..checks import check_integer, show
from ..parameters import MODEL_PARAMETERS, parse_number
from .listening import add_address_flags, listen
from .options import add_parameter_flags, given_model, given_parameters, warn_of_idle_flags

_PATH = re.compile(r"(/(?!\.+(/|$))([\w.~@+=,-]|%[0-9A-Fa-f]{2})+)*", re.ASCII)
_OWN_PATHS = re.compile(r"/jupyter(/api|/nbextensions)?|/readyz|/(static|_solara|_lab)(/.*)?")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_address_flags(parser, port=8765)
    parser.add_argument(
        "--root-path",
        default=os.environ.get("SOLARA_ROOT_PATH", ""),
        metavar="PATH",
        help="the path under which a proxy shows the lab, such as /user/ada/proxy/8765",
    )
    parser.add_argument(
        "--allow-origin",
        action="append",
        default=[],
        metavar="URL",
        help="the address that visitors use, such as https://hub.example.org, "
        "if a proxy hides it from the lab; may be repeated",
    )
    add_parameter_flags(parser, MODEL_PARAMETERS)


def execute(args: argparse.Namespace) -> int:
    port = check_integer("--port", parse_number(args.port), 0, 65_535)
    root_path = _check_root_path(args.root_path)
    origins = [_check_origin(text) for text in args.allow_origin]
    with listen(args.host, port) as listener:  # first, so that a mistake shows at once
        parameters = given_parameters(args)
        warn_of_idle_flags(parameters, model_class := given_model(args))
        if model_class:
            parameters["model"] = model_class
        from .starting import start_lab  # other commands need no web server

        start_lab(listener, parameters, not args.no_browser, root_path, origins)
    return 0


def _check_root_path(text: str) -> str:
    """The path with a slash before it and none after, or nothing for the root."""
    path = f"/{text.strip('/')}".rstrip("/")
    if not _PATH.fullmatch(path):
        raise ValueError(
            f"--root-path must be the path of the lab's address, such as /user/ada/proxy/8765, "
            f"not {show(text)}. Leave out the host and any query, and write a space as %20."
        )
    if _OWN_PATHS.fullmatch(path):
        raise ValueError(f"The lab needs {path} for itself. Choose another --root-path, like /lab.")
    return path


def _check_origin(text: str) -> str:
    with suppress(ValueError):
        url = urlsplit(text)
        named = re.fullmatch(r"[a-z0-9_.:-]+", url.hostname or "")
        if url.scheme in ("http", "https") and named and url.port != 0:
            return text
    raise ValueError(
        f"--allow-origin must be one address, such as https://hub.example.org, not {show(text)}."
    )
