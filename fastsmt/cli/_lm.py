"""Train an n-gram language model on tokenised text, mix models, or score text with one.

example:
  fastsmt lm train corpus.en -o en.lm --order 5
  fastsmt lm mix en.lm news.lm -o mixed.lm --held-out dev.en
  fastsmt lm score en.lm test.en
"""

import argparse

from _fastsmt.lm.table import HIGHEST_ORDER
from fastsmt._support.checks import check_threads
from fastsmt._support.files import open_output
from fastsmt._support.progress import progress
from fastsmt.cli._options import UsageError, add_common_options, report
from fastsmt.lm._mixing import mix
from fastsmt.lm._model import DEFAULT_ORDER, DEFAULT_SMOOTHING, LanguageModel, names_arpa_file
from fastsmt.lm._scoring import Totals, score_lines
from fastsmt.lm._smoothing import DEFAULT_K, SMOOTHINGS
from fastsmt.text._reader import stream_lines

_TRAIN_HELP = """Estimate a model from tokenised text, by default with modified Kneser-Ney.

example:
  fastsmt lm train corpus.en -o en.arpa --order 5
"""
_MIX_HELP = """Interpolate models into one, with weights given or fitted on held-out text.

example:
  fastsmt lm mix general.lm medical.arpa -o mixed.lm --held-out dev.en
"""
_SCORE_HELP = """Print each line's log10 probability, then the perplexity on standard error.

example:
  fastsmt lm score en.arpa test.en
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    _add_train(actions.add_parser("train", help="estimate a model", description=_TRAIN_HELP))
    _add_mix(actions.add_parser("mix", help="interpolate models", description=_MIX_HELP))
    _add_score(actions.add_parser("score", help="score sentences", description=_SCORE_HELP))


def _add_train(train: argparse.ArgumentParser) -> None:
    train.add_argument("text", metavar="TEXT", help="one sentence a line, or - for standard input")
    _add_model_output(train)
    train.add_argument(
        "--order",
        type=int,
        choices=range(1, HIGHEST_ORDER + 1),
        default=DEFAULT_ORDER,
        metavar="N",
        help=f"words in the longest n-grams, 1 to {HIGHEST_ORDER} (default: {DEFAULT_ORDER})",
    )
    train.add_argument(
        "--smoothing",
        choices=SMOOTHINGS,
        default=DEFAULT_SMOOTHING,
        metavar="NAME",
        help=f"{', '.join(SMOOTHINGS)} (default: {DEFAULT_SMOOTHING})",
    )
    train.add_argument(
        "--k", type=float, help=f"what add-k adds to every count (default: {DEFAULT_K:g})"
    )
    train.add_argument(
        "--prune",
        type=int,
        nargs="+",
        default=(),
        metavar="COUNT",
        help="for each order, leave out n-grams seen at most this often, as in 0 0 1",
    )
    add_common_options(train)


def _add_mix(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("models", nargs="+", metavar="LM", help="two or more ARPA or binary files")
    _add_model_output(parser)
    shares = parser.add_mutually_exclusive_group(required=True)
    shares.add_argument(
        "--weights", nargs="+", type=float, metavar="W", help="one a model; scaled to sum to 1"
    )
    shares.add_argument("--held-out", metavar="TEXT", help="tokenised text to fit the weights on")
    add_common_options(parser)


def _add_model_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o",
        "--output",
        required=True,
        metavar="FILE",
        help="ARPA if it is - or ends in .arpa or .gz; otherwise a binary file that loads at once",
    )


def _add_score(score: argparse.ArgumentParser) -> None:
    score.add_argument("model", metavar="LM", help="an ARPA file, or a binary one from `lm train`")
    score.add_argument(
        "text", nargs="?", default="-", metavar="TEXT", help="default: standard input"
    )
    add_common_options(score, output=True)


def run(arguments: argparse.Namespace) -> None:
    {"train": _train, "mix": _mix, "score": _score}[arguments.action](arguments)


def _train(arguments: argparse.Namespace) -> None:
    form = _form_of(arguments.output)
    model = LanguageModel.train(
        arguments.text,
        order=arguments.order,
        prune=arguments.prune,
        smoothing=arguments.smoothing,
        k=arguments.k,
        encoding=arguments.encoding,
        threads=arguments.threads,
    )
    _save(model, form, arguments)


def _mix(arguments: argparse.Namespace) -> None:
    if [*arguments.models, arguments.held_out].count("-") > 1:
        raise UsageError("only one of the models and the held-out text can be standard input")
    form = _form_of(arguments.output)
    model, weights = mix(
        arguments.models,
        weights=arguments.weights,
        held_out=arguments.held_out,
        encoding=arguments.encoding,
        threads=arguments.threads,
    )
    for name, weight in zip(arguments.models, weights, strict=True):
        report(arguments, f"weight {weight:.6f} for {name}")
    _save(model, form, arguments)


def _form_of(output: str) -> str:
    """Asked before the work starts, so that a name that is refused wastes none."""
    return "ARPA" if names_arpa_file(output) else "binary"


def _save(model: LanguageModel, form: str, arguments: argparse.Namespace) -> None:
    model.save(arguments.output, threads=arguments.threads)
    counts = ", ".join(f"{count:,} {length}-grams" for length, count in enumerate(model.counts, 1))
    report(arguments, f"wrote {arguments.output} ({form}): {counts}")


def _score(arguments: argparse.Namespace) -> None:
    if arguments.model == arguments.text == "-":
        raise UsageError("only one of LM and TEXT can be standard input")
    threads = check_threads(arguments.threads)
    model = LanguageModel.load(arguments.model, encoding=arguments.encoding, threads=threads)
    totals = Totals()
    with open_output(arguments.output) as file, progress("scoring", None, "lines") as advance:
        for lines in stream_lines(arguments.text, encoding=arguments.encoding):
            scores = score_lines(model._table, lines, threads)
            file.write(b"%.6f\n" * len(scores) % tuple(scores[:, 0].tolist()))
            file.flush()
            totals.add(scores)
            advance(len(scores))
    if totals.tokens:
        report(
            arguments,
            f"perplexity {totals.perplexity:.2f} on {totals.tokens:,} tokens; "
            f"{totals.perplexity_of_known:.2f} without the {totals.unknown_tokens:,} unknown",
        )
