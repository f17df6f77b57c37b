"""The language model that `lm train` and `lm mix` write."""

import argparse

from fastsmt.cli._options import report
from fastsmt.lm import LanguageModel
from fastsmt.lm._api import names_arpa_file


def add_model_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="FILE",
        help="ARPA if it is - or ends in .arpa or .gz; otherwise a binary file that loads at once",
    )


def form_of(output: str) -> str:
    """Asked before the work starts, so that a name that is refused wastes none."""
    return "ARPA" if names_arpa_file(output) else "binary"


def save_model(model: LanguageModel, form: str, arguments: argparse.Namespace) -> None:
    model.save(arguments.output, threads=arguments.threads)
    counts = ", ".join(f"{count:,} {length}-grams" for length, count in enumerate(model.counts, 1))
    report(arguments, f"Wrote {arguments.output} ({form}): {counts}")
