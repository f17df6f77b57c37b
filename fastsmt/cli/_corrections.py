"""List the pairs that a model has learned, or take one back.

Each line is a source, a tab and its target, the latest last.

examples:
  echo 'Ein Hund rennt. ||| A hound runs.' | fastsmt learn de-en -
  fastsmt corrections de-en
  fastsmt corrections de-en --forget 'Ein Hund rennt.'
"""

import argparse
import re

from fastsmt._support._api import open_output
from fastsmt.cli._options import add_common_options, add_model, read_typed_text, report
from fastsmt.model import load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument(
        "--forget",
        action="append",
        metavar="SOURCE",
        help="take back the corrections of this sentence (may be repeated)",
    )
    add_common_options(parser, output=True, threads=False, encoding=False)


def run(arguments: argparse.Namespace) -> None:
    model = load(arguments.model)
    if not arguments.forget:
        rows = ((re.sub(r"[\t\r\n]", " ", side) for side in pair) for pair in model.corrections)
        with open_output(arguments.output) as output:
            output.writelines(("\t".join(row) + "\n").encode() for row in rows)
        return
    before = len(model.corrections)
    for source in arguments.forget:
        model.forget(read_typed_text("the sentence", source))
    count = before - len(model.corrections)
    model._save_corrections(arguments.model)
    report(arguments, f"Forgot {count:,} pair{'s' * (count != 1)}")
