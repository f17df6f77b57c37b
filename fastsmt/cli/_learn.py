"""Add corrected or new sentence pairs to a model, without training it again.

example:
  fastsmt learn de-en corrected.de corrected.en
"""

import argparse

from fastsmt._support.checks import check_threads
from fastsmt.cli._options import add_common_options, add_languages_option, report
from fastsmt.model import load
from fastsmt.model._folder import check_destination
from fastsmt.text._reader import read_parallel, source_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="the model's folder")
    parser.add_argument("source", metavar="SRC", help="source sentences, or one file of pairs")
    parser.add_argument("target", metavar="TGT", nargs="?", help="their translations")
    parser.add_argument("-o", "--output", metavar="MODEL", help="save here, not over the model")
    add_languages_option(parser)
    add_common_options(parser)


def run(arguments: argparse.Namespace) -> None:
    model, destination = load(arguments.model), arguments.output or arguments.model
    check_destination(destination)
    sides = read_parallel(
        arguments.source,
        arguments.target,
        encoding=arguments.encoding,
        languages=arguments.languages or model._languages,
    )
    count = model._learn(*sides, source_name(arguments.source), check_threads(arguments.threads))
    model.save(destination)
    skipped = f", and skipped {len(sides[0]) - count:,} with an empty side" * (
        count < len(sides[0])
    )
    report(arguments, f"Learned {count:,} pair{'s' * (count != 1)}{skipped}")
