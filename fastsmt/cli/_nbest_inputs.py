"""What `nbest optimize` and `nbest rerank` both read: the list, weights and added features."""

import argparse

from fastsmt.lm import LanguageModel
from fastsmt.model._api import Entry
from fastsmt.tuning._api import (
    NBestFile,
    add_language_model,
    add_scores,
    read_nbest,
    read_weight_file,
)


def add_inputs(parser: argparse.ArgumentParser, weights_help: str) -> None:
    parser.add_argument("nbest", metavar="NBEST", help="`id ||| text ||| features ||| total` lines")
    parser.add_argument(
        "--weights", metavar="FILE", help=f"`Name= values` lines or a moses.ini; {weights_help}"
    )
    for option, what in [
        ("--lm", "a language model as the feature RerankLM0"),
        ("--scores", "a line of numbers for each hypothesis as the feature Scores0"),
    ]:
        parser.add_argument(
            option, action="append", default=[], metavar="FILE", help=f"add {what}; repeatable"
        )


def input_files(arguments: argparse.Namespace) -> list[str | None]:
    return [arguments.nbest, arguments.weights, *arguments.lm, *arguments.scores]


def read_inputs(
    arguments: argparse.Namespace, threads: int, *, keep_lines: bool = False
) -> tuple[NBestFile, dict[str, list[Entry]] | None]:
    encoding = arguments.encoding
    given = None if arguments.weights is None else read_weight_file(arguments.weights, encoding)
    nbest = read_nbest(arguments.nbest, encoding=encoding, threads=threads, keep_lines=keep_lines)
    for path in arguments.scores:
        nbest = add_scores(nbest, path, encoding)
    for path in arguments.lm:
        model = LanguageModel.load(path, encoding=encoding, threads=threads)
        nbest = add_language_model(nbest, model, threads)
    return nbest, given
