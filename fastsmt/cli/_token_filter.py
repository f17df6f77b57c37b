"""What `tokenize` and `detokenize` share: their options, and streaming lines through."""

import argparse
from collections.abc import Callable

from _fastsmt.text.lines import Lines
from fastsmt._support._api import check_threads, open_output
from fastsmt.cli._options import add_choice, add_common_options, add_input
from fastsmt.cli._parser import UsageError
from fastsmt.text import Tokenizer
from fastsmt.text._api import TOKENIZERS, stream_lines


def add_filter_arguments(parser: argparse.ArgumentParser, default_side: str) -> None:
    add_input(parser, "a file of text")
    parser.add_argument(
        "--model", metavar="MODEL", help="use the tokeniser that this model learned"
    )
    add_choice(
        parser, "--side", ["source", "target"], f"of the model: {{}} (default: {default_side})"
    )
    add_choice(parser, "--tokenizer", TOKENIZERS, "when there is no model: {}")
    parser.add_argument("--language", metavar="CODE", help="for --tokenizer moses (default: en)")
    parser.set_defaults(default_side=default_side)
    add_common_options(parser, output=True)


def run_filter(
    arguments: argparse.Namespace, convert: Callable[[Tokenizer, Lines, int], Lines]
) -> None:
    tokenizer, threads = _choose_tokenizer(arguments), check_threads(arguments.threads)
    with open_output(arguments.output) as output:
        for lines in stream_lines(arguments.input, encoding=arguments.encoding):
            output.write(convert(tokenizer, lines, threads).data)
            output.flush()


def _choose_tokenizer(arguments: argparse.Namespace) -> Tokenizer:
    if arguments.model is None:
        if arguments.side:
            raise UsageError("--side needs --model")
        return Tokenizer(arguments.tokenizer or "default", language=arguments.language)
    if arguments.tokenizer or arguments.language:
        raise UsageError("a model has its own tokenizer: leave out --tokenizer and --language")
    from fastsmt.model import load

    model = load(arguments.model)
    side = arguments.side or arguments.default_side
    return model.source_tokenizer if side == "source" else model.target_tokenizer
