"""Write Moses phrase and reordering tables from tokenised text and its word links.

The files `phrase-table` and `reordering-table` are scored as Moses scores them by default.

example:
  fastsmt align corpus.fr corpus.en -o corpus.links
  fastsmt extract corpus.fr corpus.en corpus.links -o tables
"""

import argparse
from pathlib import Path

from fastsmt._support.files import file_errors
from fastsmt.cli._options import add_common_options, report, whole_number
from fastsmt.phrases import PhraseTable
from fastsmt.phrases._extract import SMOOTHINGS
from fastsmt.phrases._table import MAX_PHRASE_LENGTH


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="SRC", help="source sentences, or one file of pairs")
    parser.add_argument("target", metavar="TGT", nargs="?", help="target sentences")
    parser.add_argument("links", metavar="LINKS", help="i-j links, source-target, from 0")
    parser.add_argument(
        "-o", "--output", metavar="DIR", type=Path, required=True, help="folder for the two tables"
    )
    parser.add_argument(
        "--max-phrase-length",
        type=whole_number(1),
        default=7,
        metavar="N",
        help=f"words on either side, up to {MAX_PHRASE_LENGTH} (default: %(default)s)",
    )
    parser.add_argument(
        "--tight", action="store_true", help="only phrases that start and end with a linked word"
    )
    parser.add_argument(
        "--reordering-smoothing",
        choices=SMOOTHINGS,
        default="constant",
        help="add sigma to each orientation's count, or share it out as the orientations are "
        "shared overall (default: %(default)s)",
    )
    parser.add_argument(
        "--sigma", type=float, default=0.5, help="the amount of smoothing (default: %(default)s)"
    )
    add_common_options(parser)


def run(arguments: argparse.Namespace) -> None:
    table = PhraseTable.extract(
        arguments.source,
        arguments.target,
        arguments.links,
        max_phrase_length=arguments.max_phrase_length,
        tight=arguments.tight,
        reordering_smoothing=arguments.reordering_smoothing,
        sigma=arguments.sigma,
        encoding=arguments.encoding,
        threads=arguments.threads,
    )
    folder = arguments.output
    with file_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
    table.write(folder / "phrase-table", folder / "reordering-table", threads=arguments.threads)
    report(arguments, f"Wrote {len(table):,} phrase pairs to {folder}")
