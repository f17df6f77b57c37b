"""The options of phrase extraction, which `train` and `extract` share."""

import argparse
from typing import Any

from fastsmt.cli._options import add_choice, add_number
from fastsmt.phrases._api import MAX_PHRASE_LENGTH, SMOOTHINGS


def add_extraction(parser: argparse._ActionsContainer) -> None:
    add_number(
        parser,
        "--max-phrase-length",
        1,
        f"words on either side of a pair, up to {MAX_PHRASE_LENGTH}; 1 is word-based (default: 7)",
    )
    parser.add_argument(
        "--tight",
        action="store_const",
        const=True,
        help="only phrases that start and end with a linked word",
    )
    add_choice(
        parser,
        "--reordering-smoothing",
        SMOOTHINGS,
        "one of {}: add the same to each orientation's count, or add in proportion to its share "
        "of the corpus (default: constant)",
    )


def given_extraction(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those that were given, as keyword arguments. The library has the defaults."""
    names = ("max_phrase_length", "tight", "reordering_smoothing")
    return {name: value for name in names if (value := getattr(arguments, name)) is not None}
