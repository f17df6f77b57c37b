"""Serve models to a browser, and to editors that can call LibreTranslate or Apertium.

Open the address that it prints. With --learn, corrections are saved in the model and used at once.
A model's languages are those that it was trained with, or those of a folder's name such as de-en.
To name them yourself, write de-en=FOLDER.

example:
  fastsmt serve de-en --learn
"""

import argparse
import ipaddress
import socket
import warnings

from _fastsmt.support.errors import InputWarning
from fastsmt._support._api import check_integer, check_threads, needing_extra, without_bars
from fastsmt.cli._options import add_common_options, add_number, report


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("models", nargs="+", metavar="MODEL", help="a model's folder")
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="the address to listen on; 0.0.0.0 lets other machines in (default: %(default)s)",
    )
    add_number(parser, "--port", 0, "the port; 0 takes any that is free", 5000)
    parser.add_argument("--learn", action="store_true", help="take corrections, and save them")
    parser.add_argument(
        "--api-key-file", metavar="FILE", help="one key a line; a request then needs one of them"
    )
    parser.add_argument(
        "--allow-host",
        action="append",
        metavar="NAME",
        help="a further name that clients may call this machine by (may be repeated)",
    )
    parser.add_argument(
        "--allow-origin",
        action="append",
        metavar="ORIGIN",
        help="a site or browser extension that may call the server (may be repeated)",
    )
    add_common_options(parser, encoding=False)


def run(arguments: argparse.Namespace) -> None:
    with needing_extra("server", "serving"):
        from fastsmt.server._api import Languages, Policy, Served, listen, read_keys, serve

    keys = [] if arguments.api_key_file is None else read_keys(arguments.api_key_file)
    threads = check_threads(arguments.threads)
    languages = Languages([Served(each, threads) for each in arguments.models])
    for each in languages.models if arguments.learn else ():
        each.check_learning()
    with listen(arguments.host, check_integer("--port", arguments.port, 0, 65535)) as listener:
        host, port = listener.getsockname()[:2]
        address = ipaddress.ip_address(host)
        names = [arguments.host, *(arguments.allow_host or ())]
        names += [] if address.is_loopback else [socket.gethostname()]
        origins = [each.rstrip("/") for each in arguments.allow_origin or ()]
        policy = Policy(
            address.is_loopback, [*map(str.lower, names)], origins, keys, arguments.learn
        )
        if not (address.is_loopback or keys):
            message = "anyone who can reach this machine can use the server: give --api-key-file"
            warnings.warn(message, InputWarning, stacklevel=1)
        for each in languages.models:
            report(arguments, f"{each.folder}: {each.source} to {each.target}")
        shown = "localhost" if address.is_unspecified else f"[{host}]" if ":" in host else host
        report(arguments, f"Open http://{shown}:{port}/ in a browser. Ctrl-C stops the server.")
        with without_bars():
            serve(languages, policy, listener)
