"""Show why a model translates a sentence as it does, and quote its training sentences.

example:
  fastsmt explain de-en 'Ein Hund rennt über die Wiese.' --html why.html
"""

import argparse

from fastsmt._support.files import open_output
from fastsmt.cli._options import add_common_options, read_typed_text, whole_number
from fastsmt.model import load


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="the model's folder")
    parser.add_argument("text", metavar="TEXT", help="one sentence")
    parser.add_argument("--html", metavar="FILE", help="also write a self-contained page")
    parser.add_argument(
        "--runners-up", type=whole_number(0), default=4, metavar="N", help="default: 4"
    )
    parser.add_argument(
        "--examples",
        type=whole_number(1),
        default=2,
        metavar="N",
        help="sentences quoted for each phrase pair (default: 2)",
    )
    add_common_options(parser, output=True, encoding=False)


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
