"""Show what is unsure in a translation, its alternatives, and the training sentences behind it.

example:
  fastsmt explain de-en 'Ein Hund rennt über die Wiese.' --html why.html
"""

import argparse

from fastsmt._support._api import open_output
from fastsmt.cli._options import add_common_options, add_model, add_number, read_typed_text
from fastsmt.model import load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser)
    parser.add_argument("text", metavar="TEXT", help="one sentence")
    parser.add_argument("--html", metavar="FILE", help="also write a self-contained page")
    add_number(parser, "--runners-up", 0, "other translations to compare it with", 4)
    add_number(parser, "--examples", 1, "sentences quoted for each phrase pair", 2)
    add_common_options(parser, output=True, threads=False, encoding=False)


def run(arguments: argparse.Namespace) -> None:
    text = read_typed_text("the sentence", arguments.text)
    explanation = load(arguments.model).explain(
        text, runners_up=arguments.runners_up, examples=arguments.examples
    )
    if arguments.html:
        with open_output(arguments.html) as page:
            page.write(explanation.to_html().encode())
    if arguments.html != "-" or arguments.output:
        with open_output(arguments.output) as output:
            output.write(f"{explanation}\n".encode())
