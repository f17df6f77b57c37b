"""Add corrected or new sentence pairs to a model, without training it again.

They stay when the model is tuned or trained again. `fastsmt corrections` lists them.

example:
  fastsmt learn de-en corrected.de corrected.en
"""

import argparse
import os

from fastsmt._support._api import check_threads
from fastsmt.cli._options import (
    add_columns,
    add_common_options,
    add_languages,
    add_model,
    add_pairs,
    report,
)
from fastsmt.model import load
from fastsmt.model._api import ModelFolder
from fastsmt.text._api import Choice, join_ranges, read_pairs, source_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser, changed=True)
    add_pairs(parser)
    add_languages(parser, "(default: as in training)")
    add_columns(parser)
    add_common_options(parser)


def run(arguments: argparse.Namespace) -> None:
    model, destination = load(arguments.model), arguments.output or arguments.model
    ModelFolder(destination).check()
    choice = Choice.of(arguments.languages, arguments.columns).or_languages(model._languages)
    name, files = source_name(arguments.source), (arguments.source, arguments.target)
    pairs = read_pairs(*files, arguments.encoding, choice, model._vocabularies)
    sides = join_ranges(pairs.sides, name)
    count = model._learn(*sides, name, check_threads(arguments.threads))
    if os.path.realpath(destination) == os.path.realpath(arguments.model):
        model._save_corrections(destination)
    else:
        model.save(destination)
    summary = f"Learned {count:,} pair{'s' * (count != 1)}"
    if skipped := len(sides[0]) - count:
        summary += f", and skipped {skipped:,} with an empty side"
    report(arguments, summary)
