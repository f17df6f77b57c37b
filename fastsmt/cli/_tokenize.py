"""Split text into tokens, with one space between them.

With --model, the text is cut as the model cuts it, with its learned casing and clitics. Numbers
and placeholders stay as they are. A token that would break a table or an ARPA file, such as |||,
is escaped.

example:
  fastsmt tokenize --model de-en --side target news.en -o news.tok.en
"""

import argparse

from _fastsmt.text.escaping import escape_lines
from fastsmt.cli._token_filter import add_filter_arguments, run_filter


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_filter_arguments(parser, default_side="source")


def run(arguments: argparse.Namespace) -> None:
    run_filter(
        arguments,
        lambda tokenizer, lines, threads: escape_lines(tokenizer._tokenize_lines(lines, threads)),
    )
