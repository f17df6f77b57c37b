"""The arguments and options that mean the same in several commands."""

import argparse
import sys
from collections.abc import Callable, Iterable

from _fastsmt.support.errors import InputError
from fastsmt.cli._parser import UsageError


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


def check_standard_input(*files: str | None) -> None:
    """Refuse a command line that names `-` for more than one of its input files."""
    if files.count("-") > 1:
        raise UsageError("two files cannot both come from standard input")


def add_model(parser: argparse.ArgumentParser, *, changed: bool = False) -> None:
    """Add MODEL, and -o if the command changes it."""
    parser.add_argument("model", metavar="MODEL", help="the model's folder")
    if changed:
        parser.add_argument("-o", "--output", metavar="MODEL", help="save here, not over the model")


def add_new_model(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", metavar="MODEL", required=True, help="the folder to save the model in"
    )


def add_input(parser: argparse.ArgumentParser, what: str, metavar: str = "INPUT") -> None:
    """Add the one file that the command streams through."""
    parser.add_argument(
        "input", metavar=metavar, nargs="?", default="-", help=f"{what} (default: standard input)"
    )


def add_source(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source",
        metavar="SRC",
        help="source sentences, or one file of pairs (TSV, CSV, xlsx, ods, |||, TMX, PO or XLIFF), "
        "or a folder of PO or XLIFF files",
    )


def add_pairs(parser: argparse.ArgumentParser) -> None:
    add_source(parser)
    parser.add_argument("target", metavar="TGT", nargs="?", help="their translations")


def add_languages(parser: argparse.ArgumentParser, further_help: str = "") -> None:
    parser.add_argument(
        "--languages",
        nargs=2,
        metavar=("SRC", "TGT"),
        help=f"codes that choose the sides of TMX, PO and XLIFF files {further_help}",
    )


def add_columns(parser: argparse.ArgumentParser, table: str = "a table") -> None:
    parser.add_argument(
        "--columns",
        nargs=2,
        metavar=("SRC", "TGT"),
        help=f"the source and target columns of {table}: numbers from 1, or headings",
    )


def add_references(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-r",
        "--references",
        nargs="+",
        action="extend",
        required=True,
        metavar="REF",
        help="one file for each reference translation",
    )


def add_choice(
    parser: argparse._ActionsContainer,
    flags: str,
    choices: Iterable[str],
    meaning: str,
    default: str | None = None,
) -> None:
    """Add an option whose value is a NAME. Its help has `{}` where the names are listed."""
    parser.add_argument(
        *flags.split(),
        choices=list(choices),
        default=default,
        metavar="NAME",
        help=meaning.format("%(choices)s") + " (default: %(default)s)" * (default is not None),
    )


def add_number(
    parser: argparse._ActionsContainer,
    flag: str,
    low: int,
    meaning: str,
    default: int | None = None,
) -> None:
    """Add an option whose value is a whole number N of `low` or more."""
    parser.add_argument(
        flag,
        type=whole_number(low),
        default=default,
        metavar="N",
        help=meaning + " (default: %(default)s)" * (default is not None),
    )


def add_cluster(parser: argparse._ActionsContainer) -> None:
    parser.add_argument(
        "--cluster",
        metavar="ADDRESS",
        help="a Dask scheduler, as tcp://HOST:8786, whose workers share this file system",
    )


def add_common_options(
    parser: argparse.ArgumentParser,
    *,
    output: bool = False,
    seed: bool = False,
    threads: bool = True,
    encoding: bool = True,
) -> None:
    """Add -q, and those of -o, --threads, --seed and --encoding that apply."""
    group = parser.add_argument_group("common options")
    if output:
        group.add_argument(
            "-o", "--output", metavar="FILE", help="write here instead of to standard output"
        )
    if threads:
        add_number(group, "--threads", 1, "threads to use (default: every core available)")
    if seed:
        add_number(group, "--seed", 0, "random seed", 0)
    if encoding:
        group.add_argument("--encoding", metavar="NAME", help="of the input files (default: UTF-8)")
    group.add_argument(
        "-q", "--quiet", action="store_true", help="no progress, warnings or summary"
    )


def report(arguments: argparse.Namespace, text: str) -> None:
    """Tell the user something on standard error, unless -q was given."""
    if not arguments.quiet:
        print(text, file=sys.stderr)
