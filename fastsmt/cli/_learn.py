"""Add corrected or new sentence pairs to a model, without training it again.

example:
  fastsmt learn de-en corrected.de corrected.en
"""

import argparse

from fastsmt._support.checks import check_threads
from fastsmt.cli._options import (
    add_common_options,
    add_languages,
    add_model,
    add_pairs,
    report,
)
from fastsmt.model import load
from fastsmt.model._folder import check_destination
from fastsmt.text._reader import read_parallel, source_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser, changed=True)
    add_pairs(parser)
    add_languages(parser, "(default: as in training)")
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
    summary = f"Learned {count:,} pair{'s' * (count != 1)}"
    if skipped := len(sides[0]) - count:
        summary += f", and skipped {skipped:,} with an empty side"
    report(arguments, summary)
