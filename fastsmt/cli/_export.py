"""Write a model as a Moses system: moses.ini, text tables and an ARPA language model.

Moses takes and gives tokens. `fastsmt tokenize` and `fastsmt detokenize`, with --model, convert.

example:
  fastsmt train train.tsv --recipe moses -o fr-en
  fastsmt export fr-en fr-en-moses
"""

import argparse
import os

from fastsmt.cli._options import add_common_options, add_model, report
from fastsmt.model import export_moses, load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("folder", metavar="DIR", help="folder for the Moses system")
    parser.add_argument(
        "--skip-unsupported",
        action="store_true",
        help="leave out the features that Moses cannot load",
    )
    add_common_options(parser, encoding=False)


def run(arguments: argparse.Namespace) -> None:
    export_moses(
        load(arguments.model),
        arguments.folder,
        skip_unsupported=arguments.skip_unsupported,
        threads=arguments.threads,
    )
    report(arguments, f"Wrote {os.path.join(arguments.folder, 'moses.ini')} and its files")
