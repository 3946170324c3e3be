"""Open the lab in a browser."""

import argparse
import os
import re

from ..checks import check_integer, show
from ..parameters import MODEL_PARAMETERS, parse_number
from .listening import MAX_PORT, URL_PATH, add_address_flags, is_web_address, listen
from .networks import add_network_flags, given_network
from .options import add_parameter_flags, given_model, given_parameters, warn_of_idle_flags

# The lab and Solara serve these paths themselves.
_RESERVED_PATHS = re.compile(r"/jupyter(/api|/nbextensions)?|/readyz|/(static|_solara|_lab)(/.*)?")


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
    add_network_flags(parser)


def execute(args: argparse.Namespace) -> int:
    port = check_integer("--port", parse_number(args.port), 0, MAX_PORT)
    root_path = _check_root_path(args.root_path)
    origins = [_check_origin(text) for text in args.allow_origin]
    # Listen before the slow imports, so that a wrong host or port shows at once.
    with listen(args.host, port) as listener:
        parameters = given_parameters(args)
        network = given_network(args)
        if network is not None:
            parameters["structure"] = network
        model_class = given_model(args)
        warn_of_idle_flags(parameters, model_class)
        if model_class:
            parameters["model"] = model_class
        from .starting import start_lab

        start_lab(listener, parameters, not args.no_browser, root_path, origins)
    return 0


def _check_root_path(text: str) -> str:
    """The path with a slash before it and none after, or nothing for the root."""
    path = f"/{text.strip('/')}".rstrip("/")
    if not URL_PATH.fullmatch(path):
        raise ValueError(
            f"--root-path must be the path of the lab's address, such as /user/ada/proxy/8765, "
            f"not {show(text)}. Leave out the host and any query, and write a space as %20."
        )
    if _RESERVED_PATHS.fullmatch(path):
        raise ValueError(f"The lab needs {path} for itself. Choose another --root-path, like /lab.")
    return path


def _check_origin(text: str) -> str:
    if is_web_address(text):
        return text
    raise ValueError(
        f"--allow-origin must be one address, such as https://hub.example.org, not {show(text)}."
    )
