"""Join tokens into finished text, undoing `fastsmt tokenize` and its escapes.

With --model, capitals and spacing are those that the model learned from its corpus.

example:
  fastsmt detokenize --model de-en output.tok.en
"""

import argparse

from _fastsmt.text.escaping import unescape_lines
from fastsmt.cli._token_filter import add_filter_arguments, run_filter


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_filter_arguments(parser, default_side="target")


def run(arguments: argparse.Namespace) -> None:
    run_filter(
        arguments,
        lambda tokenizer, lines, threads: tokenizer._detokenize_lines(
            unescape_lines(lines), threads
        ),
    )
