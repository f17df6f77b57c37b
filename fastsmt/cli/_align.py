"""Link the words of tokenised parallel text.

Prints one line for each sentence pair. A link i-j joins source word i to target word j, both
counted from 0. The two directions are combined by grow-diag-final-and.

example:
  fastsmt align corpus.fr corpus.en -o corpus.links
"""

import argparse

from fastsmt._support.files import open_output
from fastsmt.alignment._align import DEFAULT_METHOD, METHODS, align_text
from fastsmt.cli._options import add_common_options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "source", metavar="SRC", help="source sentences, or pairs (tab, ||| or TMX); - for stdin"
    )
    parser.add_argument("target", metavar="TGT", nargs="?", help="their translations")
    parser.add_argument(
        "--method",
        choices=METHODS,
        default=DEFAULT_METHOD,
        help="the alignment model (default: %(default)s)",
    )
    add_common_options(parser, output=True, seed=True)


def run(arguments: argparse.Namespace) -> None:
    with open_output(arguments.output) as output:
        links = align_text(
            arguments.source,
            arguments.target,
            method=arguments.method,
            seed=arguments.seed,
            threads=arguments.threads,
            encoding=arguments.encoding,
        )
        output.write(links.to_lines().data)
