"""Tune a model's weights again, starting from those that it has.

example:
  fastsmt tune de-en dev.de dev.en
"""

import argparse
import time
from pathlib import Path

from _fastsmt.decoding.sparse_feature import TEMPLATES
from fastsmt.cli._options import (
    add_choice,
    add_cluster,
    add_columns,
    add_common_options,
    add_languages,
    add_model,
    add_number,
    add_source,
    report,
)
from fastsmt.cli._summary import describe_tuning
from fastsmt.metrics._api import METRICS
from fastsmt.model import load
from fastsmt.model._api import ModelFolder
from fastsmt.tuning import tune
from fastsmt.tuning._api import DEFAULT_OPTIMIZER, OPTIMIZERS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_model(parser, changed=True)
    add_source(parser)
    parser.add_argument(
        "references", metavar="REF", nargs="*", type=Path, help="their translations"
    )
    add_choice(parser, "--optimizer", OPTIMIZERS, "one of {}", DEFAULT_OPTIMIZER)
    add_choice(parser, "-m --metric", METRICS, "what to tune for: {}", "bleu")
    parser.add_argument(
        "--sparse-features",
        nargs="?",
        const=",".join(TEMPLATES),
        metavar="NAME,NAME",
        help=f"none, or some of {', '.join(TEMPLATES)}; all if no name follows",
    )
    parser.add_argument(
        "--plot", metavar="FILE", help="draw the score by round (.png, .svg or .pdf)"
    )
    add_number(parser, "--nbest", 1, "hypotheses a sentence in each round", 100)
    add_number(parser, "--max-rounds", 1, "the most rounds of decoding and optimising", 25)
    add_languages(parser, "(default: as in training)")
    add_columns(parser)
    add_cluster(parser)
    add_common_options(parser, seed=True)


def run(arguments: argparse.Namespace) -> None:
    started = time.perf_counter()
    model = load(arguments.model)
    destination = arguments.output or arguments.model
    ModelFolder(destination).check()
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
        columns=arguments.columns,
        progress=not arguments.quiet,
    )
    model.save(destination)
    report(arguments, f"{describe_tuning(model)}, in {time.perf_counter() - started:.1f} s")
