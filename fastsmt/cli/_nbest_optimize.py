"""Print the weights under which the best hypotheses score highest.

example:
  fastsmt nbest optimize dev.nbest -r dev.en --weights moses.ini --tokenizer none
"""

import argparse
import contextlib
import math
from dataclasses import fields
from pathlib import Path
from typing import Any

from _fastsmt.support.errors import InputError
from fastsmt._support._api import check_threads, open_output
from fastsmt.cli._metric_options import add_metric_options
from fastsmt.cli._nbest_inputs import add_inputs, input_files, read_inputs
from fastsmt.cli._options import (
    add_choice,
    add_common_options,
    add_number,
    add_references,
    check_standard_input,
    report,
)
from fastsmt.cli._parser import UsageError
from fastsmt.metrics._api import METRICS, prepare_metric, warn_if_unspaced
from fastsmt.text._api import read_lines, source_name
from fastsmt.tuning import NBestPool, optimize
from fastsmt.tuning._api import (
    DEFAULT_OPTIMIZER,
    OPTIMIZERS,
    NBestFile,
    NBestLists,
    arrange_weights,
    format_weights,
    infer_weights,
    weight_columns,
)

# Options that only some optimisers have, under the names of their settings.
_SETTINGS = ("restarts", "runs")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_inputs(parser, "by default, start from those that explain the file's totals")
    add_references(parser)
    add_choice(
        parser,
        "--optimizer",
        OPTIMIZERS,
        f"one of {{}} (default: {DEFAULT_OPTIMIZER}, or mert with --restarts or --runs)",
    )
    add_choice(parser, "-m --metric", METRICS, "what to tune for: {}", "bleu")
    add_metric_options(parser)
    add_number(parser, "--restarts", 0, "further searches, from random starting points")
    add_number(parser, "--runs", 1, "whole searches whose weights are averaged")
    parser.add_argument(
        "--frozen",
        action="append",
        default=[],
        metavar="NAME",
        help="keep this feature's weights as they start; repeatable",
    )
    parser.add_argument(
        "--bounds",
        action="append",
        default=[],
        type=_bounds,
        metavar="NAME=LOW:HIGH",
        help="confine its weights, as in LM0=0:1 or LM0=0: for no top; repeatable",
    )
    add_common_options(parser, output=True, seed=True)


def _bounds(text: str) -> tuple[str, tuple[float, float]]:
    name, _, limits = text.rpartition("=")
    with contextlib.suppress(ValueError):
        lowest, highest = limits.split(":")
        low, high = float(lowest or -math.inf), float(highest or math.inf)
        if name and low <= high:
            return name, (low, high)
    raise argparse.ArgumentTypeError("must be a name and two rising numbers, as in LM0=0:1")


def run(arguments: argparse.Namespace) -> None:
    check_standard_input(*input_files(arguments), *arguments.references)
    threads = check_threads(arguments.threads)
    if arguments.optimizer is None:
        for_mert = any(getattr(arguments, name) is not None for name in _SETTINGS)
        arguments.optimizer = "mert" if for_mert else DEFAULT_OPTIMIZER
    options = _settings(arguments)
    nbest, given = read_inputs(arguments, threads)
    pool = _make_pool(nbest, arguments, threads)
    names = pool.sparse_names
    start = infer_weights(nbest, names) if given is None else arrange_weights(given, nbest, names)
    options |= _constraints(arguments, weight_columns(nbest, names))
    weights = optimize(
        pool, start, optimizer=arguments.optimizer, seed=arguments.seed, threads=threads, **options
    )
    with open_output(arguments.output) as output:
        output.write(format_weights(weights, nbest, names).encode())
    report(
        arguments,
        f"{METRICS[arguments.metric].label} {pool.score(start):.2f} before, "
        f"{pool.score(weights):.2f} after {arguments.optimizer}, "
        f"on {len(pool):,} hypotheses of {len(pool.offsets) - 1:,} sentences",
    )


def _settings(arguments: argparse.Namespace) -> dict[str, Any]:
    known = {field.name for field in fields(OPTIMIZERS[arguments.optimizer])}
    chosen = {name: value for name in _SETTINGS if (value := getattr(arguments, name)) is not None}
    for name in sorted(chosen.keys() - known):
        raise UsageError(f"--{name} does not go with --optimizer {arguments.optimizer}")
    return chosen


def _constraints(arguments: argparse.Namespace, columns: dict[str, list[int]]) -> dict[str, Any]:
    bounds = dict(arguments.bounds)
    for name in [*arguments.frozen, *bounds]:
        if name not in columns:
            listed = ", ".join(sorted(columns, key=columns.__getitem__)[:20])
            raise InputError(f"{name} is not a feature: the features include {listed}")
    return {
        "frozen": [column for name in arguments.frozen for column in columns[name]],
        "bounds": {column: bounds[name] for name in bounds for column in columns[name]},
    }


def _make_pool(nbest: NBestFile, arguments: argparse.Namespace, threads: int) -> NBestPool:
    if not nbest.labels and not len(nbest.sparse.names):
        raise InputError(f"{nbest.name}, line 1: there are no features to weigh")
    if nbest.text.data.isspace():
        raise InputError(
            f"{nbest.name}: every hypothesis is empty, so no weights are better than others; "
            "the text goes between the first two |||"
        )
    references, count = [], len(nbest.offsets) - 1
    for path in arguments.references:
        lines = read_lines(Path(path), encoding=arguments.encoding)
        if len(lines) != count:
            line = nbest.offsets[len(lines)] + 1 if len(lines) < count else len(nbest.text)
            raise InputError(
                f"{nbest.name}, line {line}: there are hypotheses for {count} sentences, but "
                f"{source_name(path)} has {len(lines)}; each sentence needs both"
            )
        references.append(lines)
    metric = prepare_metric(
        arguments.metric,
        references,
        tokenizer=arguments.tokenizer,
        lowercase=arguments.lowercase,
        threads=threads,
    )
    warn_if_unspaced(metric, references[0])
    sparse = nbest.sparse if len(nbest.sparse.names) else None
    lists = NBestLists(nbest.text, nbest.features, nbest.offsets, sparse)
    return NBestPool._from_lists(metric, lists, threads)
