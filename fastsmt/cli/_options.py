"""The argument parser, and the options that mean the same in every command."""

import argparse
import sys
from collections.abc import Callable, Sequence
from typing import Any

from _fastsmt.support.errors import InputError


class UsageError(Exception):
    """Options that do not go together. A command raises it to exit with status 2."""


class Parser(argparse.ArgumentParser):
    """A parser that keeps the layout of its help text and takes no abbreviations."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(
            allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings
        )

    def parse_command(self, words: Sequence[str]) -> argparse.Namespace:
        """Parse, letting options stand between file names, which subcommands do not allow."""
        if self._subparsers is None:
            return self.parse_intermixed_args(_attach_removals(words))
        for action in self._actions:
            if isinstance(action.choices, dict) and words and words[0] in action.choices:
                arguments: argparse.Namespace = action.choices[words[0]].parse_command(words[1:])
                setattr(arguments, action.dest, words[0])
                return arguments
        return self.parse_args(words)


def _attach_removals(words: Sequence[str]) -> list[str]:
    """Join `--features -NAME` into one word, or the value would be taken for an option."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] == ["--features"]:
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined


def whole_number(low: int) -> Callable[[str], int]:
    """An argument type: a whole number of `low` or more."""

    def convert(text: str) -> int:
        if not text.removeprefix("-").isdecimal() or int(text) < low:
            raise argparse.ArgumentTypeError(f"must be a whole number of {low} or more")
        return int(text)

    return convert


def read_typed_text(name: str, text: str) -> str:
    """Text from the command line, where Python marks the bytes that the locale cannot decode."""
    try:
        return text.encode(errors="surrogateescape").decode()
    except UnicodeError:
        raise InputError(
            f"{name} is not valid UTF-8; set the terminal to UTF-8, or convert the text with iconv"
        ) from None


def add_common_options(
    parser: argparse.ArgumentParser,
    *,
    output: bool = False,
    seed: bool = False,
    encoding: bool = True,
) -> None:
    """Add --threads and -q, and as asked, -o, --seed and --encoding."""
    group = parser.add_argument_group("common options")
    if output:
        group.add_argument(
            "-o", "--output", metavar="FILE", help="write here instead of to standard output"
        )
    group.add_argument(
        "--threads", type=whole_number(1), metavar="N", help="default: every core available"
    )
    if seed:
        group.add_argument(
            "--seed", type=whole_number(0), default=0, metavar="N", help="random seed (default: 0)"
        )
    if encoding:
        group.add_argument("--encoding", metavar="NAME", help="of the input files (default: UTF-8)")
    group.add_argument(
        "-q", "--quiet", action="store_true", help="no progress, warnings or summary"
    )


def add_languages_option(parser: argparse.ArgumentParser) -> None:
    """Add --languages to a command that reads pairs for a trained model."""
    parser.add_argument(
        "--languages",
        nargs=2,
        metavar=("SRC", "TGT"),
        help="codes that choose the sides of a TMX file (default: as in training)",
    )


def add_cluster_option(parser: argparse._ActionsContainer) -> None:
    """Add --cluster to a command that can spread its work over machines."""
    parser.add_argument(
        "--cluster",
        metavar="ADDRESS",
        help="a Dask scheduler, as tcp://HOST:8786, whose workers share this file system",
    )


def report(arguments: argparse.Namespace, text: str) -> None:
    """Tell the user something on standard error, unless -q was given."""
    if not arguments.quiet:
        print(text, file=sys.stderr)
