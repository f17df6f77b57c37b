"""Write Moses phrase and reordering tables from tokenised text and its word links.

The files `phrase-table` and `reordering-table` are scored as Moses scores them by default.

example:
  fastsmt align corpus.fr corpus.en -o corpus.links
  fastsmt extract corpus.fr corpus.en corpus.links -o tables
"""

import argparse
from pathlib import Path

from fastsmt._support._api import file_errors
from fastsmt.cli._extraction import add_extraction, given_extraction
from fastsmt.cli._options import add_columns, add_common_options, add_languages, add_pairs, report
from fastsmt.phrases import PhraseTable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_pairs(parser)
    parser.add_argument("links", metavar="LINKS", help="i-j links, source-target, from 0")
    parser.add_argument(
        "-o", "--output", metavar="DIR", type=Path, required=True, help="folder for the two tables"
    )
    add_extraction(parser)
    parser.add_argument(
        "--sigma",
        type=float,
        default=0.5,
        metavar="X",
        help="the amount of that smoothing (default: %(default)s)",
    )
    add_languages(parser)
    add_columns(parser)
    add_common_options(parser)


def run(arguments: argparse.Namespace) -> None:
    table = PhraseTable.extract(
        arguments.source,
        arguments.target,
        arguments.links,
        **given_extraction(arguments),
        sigma=arguments.sigma,
        languages=arguments.languages,
        columns=arguments.columns,
        encoding=arguments.encoding,
        threads=arguments.threads,
    )
    folder = arguments.output
    with file_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
    table.write(folder / "phrase-table", folder / "reordering-table", threads=arguments.threads)
    report(arguments, f"Wrote {len(table):,} phrase pairs to {folder}")
