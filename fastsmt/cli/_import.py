"""Make a model from a phrase-based Moses system.

It reads moses.ini in either form, with text tables and ARPA language models. The model takes and
gives tokenised text, as Moses does.

example:
  fastsmt import work/moses.ini -o fr-en
"""

import argparse

from fastsmt.cli._options import add_common_options, add_new_model, report
from fastsmt.model import import_moses
from fastsmt.model._api import ModelFolder


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("ini", metavar="INI", help="the system's moses.ini")
    add_new_model(parser)
    add_common_options(parser)


def run(arguments: argparse.Namespace) -> None:
    ModelFolder(arguments.output).check()
    model = import_moses(arguments.ini, encoding=arguments.encoding, threads=arguments.threads)
    model.save(arguments.output)
    pairs = sum(map(len, model._engine.tables))
    report(arguments, f"Saved a model of {pairs:,} phrase pairs in {arguments.output}")
