"""Tune a model's weights again, starting from those that it has.

example:
  fastsmt tune de-en dev.de dev.en
"""

import argparse
import time
from pathlib import Path

from _fastsmt.decoding.sparse_feature import TEMPLATES
from fastsmt.cli._options import (
    add_cluster_option,
    add_common_options,
    add_languages_option,
    report,
    whole_number,
)
from fastsmt.cli._summary import describe_tuning
from fastsmt.metrics._registry import METRICS
from fastsmt.model import load
from fastsmt.model._folder import check_destination
from fastsmt.tuning import tune
from fastsmt.tuning._registry import DEFAULT_OPTIMIZER, OPTIMIZERS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help="the model's folder")
    parser.add_argument("source", metavar="SRC", help="source sentences, or one file of pairs")
    parser.add_argument(
        "references", metavar="REF", nargs="*", type=Path, help="their translations"
    )
    parser.add_argument("-o", "--output", metavar="MODEL", help="save here, not over the model")
    parser.add_argument(
        "--optimizer", choices=OPTIMIZERS, default=DEFAULT_OPTIMIZER, help="default: %(default)s"
    )
    parser.add_argument("--metric", choices=METRICS, default="bleu", help="default: %(default)s")
    parser.add_argument(
        "--sparse-features",
        nargs="?",
        const=",".join(TEMPLATES),
        metavar="NAME,NAME",
        help=f"none, or some of {', '.join(TEMPLATES)}; all if no name follows",
    )
    parser.add_argument("--plot", metavar="FILE", help="draw the score by round")
    parser.add_argument(
        "--nbest",
        type=whole_number(1),
        default=100,
        metavar="N",
        help="hypotheses a sentence in each round (default: %(default)s)",
    )
    parser.add_argument(
        "--max-rounds", type=whole_number(1), default=25, metavar="N", help="default: %(default)s"
    )
    add_languages_option(parser)
    add_cluster_option(parser)
    add_common_options(parser, seed=True)


def run(arguments: argparse.Namespace) -> None:
    started = time.perf_counter()
    model = load(arguments.model)
    destination = arguments.output or arguments.model
    check_destination(destination)
    templates = arguments.sparse_features
    if templates is not None:
        templates = [] if templates == "none" else templates.split(",")
    tune(
        model,
        arguments.source,
        arguments.references or None,
        optimizer=arguments.optimizer,
        metric=arguments.metric,
        sparse_features=templates,
        plot=arguments.plot,
        nbest=arguments.nbest,
        max_rounds=arguments.max_rounds,
        seed=arguments.seed,
        threads=arguments.threads,
        cluster=arguments.cluster,
        encoding=arguments.encoding,
        languages=arguments.languages,
    )
    model.save(destination)
    report(arguments, f"{describe_tuning(model)}, in {time.perf_counter() - started:.1f} s")
