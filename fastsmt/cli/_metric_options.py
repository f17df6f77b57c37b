"""How a metric reads text: the options that `score` and `nbest optimize` share."""

import argparse

from fastsmt.cli._options import add_choice
from fastsmt.metrics._api import TOKENIZERS


def add_metric_options(parser: argparse.ArgumentParser) -> None:
    add_choice(
        parser, "--tokenizer", TOKENIZERS, "one of {} (default: the metric's own, 13a for BLEU)"
    )
    parser.add_argument("--lowercase", action="store_true", help="ignore case")
