"""Tune weights on any toolkit's Moses-style n-best file, or pick from it again.

example:
  fastsmt nbest optimize dev.nbest -r dev.en -o weights
  fastsmt nbest rerank test.nbest --weights weights
"""

import argparse
import contextlib
import math
from dataclasses import fields
from pathlib import Path
from typing import Any

from _fastsmt.support.errors import InputError
from fastsmt._support.checks import check_threads
from fastsmt._support.files import open_output
from fastsmt.cli._options import UsageError, add_common_options, report, whole_number
from fastsmt.lm import LanguageModel
from fastsmt.metrics._consensus import consensus_bleu
from fastsmt.metrics._metric import TOKENIZERS
from fastsmt.metrics._registry import METRICS, prepare_metric
from fastsmt.model._moses_ini import Entry
from fastsmt.text._reader import read_lines, source_name
from fastsmt.tuning import NBestPool, optimize
from fastsmt.tuning._nbest_file import NBestFile, format_lines, read_nbest
from fastsmt.tuning._nbest_weights import (
    arrange_weights,
    format_weights,
    infer_weights,
    read_weight_file,
    weight_columns,
)
from fastsmt.tuning._pool import NBestLists
from fastsmt.tuning._registry import DEFAULT_OPTIMIZER, OPTIMIZERS
from fastsmt.tuning._rerank import add_language_model, add_scores, model_scores, rank

_OPTIMIZE_HELP = """Print the weights under which the best hypotheses score highest.

example:
  fastsmt nbest optimize dev.nbest -r dev.en --weights moses.ini --tokenizer none
"""
_RERANK_HELP = """Print each sentence's best hypothesis, by new weights or by minimum Bayes risk.

example:
  fastsmt nbest rerank test.nbest --lm large.arpa --weights weights
"""
# Options that only some optimisers have, under the names of their settings.
_SETTINGS = ("restarts", "runs")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    actions = parser.add_subparsers(dest="action", required=True, metavar="ACTION")
    _add_optimize(actions.add_parser("optimize", help="tune weights", description=_OPTIMIZE_HELP))
    _add_rerank(actions.add_parser("rerank", help="pick hypotheses", description=_RERANK_HELP))


def run(arguments: argparse.Namespace) -> None:
    files = [arguments.nbest, arguments.weights, *arguments.lm, *arguments.scores]
    if [*files, *getattr(arguments, "references", ())].count("-") > 1:
        raise UsageError("only one file can come from standard input")
    action = _optimize if arguments.action == "optimize" else _rerank
    action(arguments, check_threads(arguments.threads))


def _add_inputs(parser: argparse.ArgumentParser, weights_help: str) -> None:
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


def _add_optimize(parser: argparse.ArgumentParser) -> None:
    _add_inputs(parser, "by default, start from those that explain the file's totals")
    parser.add_argument(
        "-r", "--references", nargs="+", action="extend", required=True, metavar="REF"
    )
    parser.add_argument(
        "--optimizer",
        choices=OPTIMIZERS,
        help=f"default: {DEFAULT_OPTIMIZER}, or mert with --restarts or --runs",
    )
    parser.add_argument("--metric", choices=METRICS, default="bleu", help="default: %(default)s")
    parser.add_argument("--tokenizer", choices=TOKENIZERS, help="default for BLEU: 13a")
    parser.add_argument("--lowercase", action="store_true", help="ignore case")
    parser.add_argument("--restarts", type=whole_number(0), metavar="N", help="random restarts")
    parser.add_argument("--runs", type=whole_number(1), metavar="N", help="average over N runs")
    parser.add_argument(
        "--freeze", action="append", default=[], metavar="NAME", help="keep its weights; repeatable"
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


def _add_rerank(parser: argparse.ArgumentParser) -> None:
    _add_inputs(parser, "by default, go by the file's totals")
    parser.add_argument("--mbr", action="store_true", help="pick by minimum Bayes risk")
    parser.add_argument(
        "--mbr-scale",
        type=_scale,
        metavar="X",
        help="probabilities follow exp(X * score) (default: 1); implies --mbr",
    )
    parser.add_argument(
        "--format",
        choices=("text", "moses"),
        default="text",
        help="moses prints the whole list, best first, with the added features",
    )
    add_common_options(parser, output=True)


def _bounds(text: str) -> tuple[str, tuple[float, float]]:
    name, _, limits = text.rpartition("=")
    with contextlib.suppress(ValueError):
        lowest, highest = limits.split(":")
        low, high = float(lowest or -math.inf), float(highest or math.inf)
        if name and low <= high:
            return name, (low, high)
    raise argparse.ArgumentTypeError("must be a name and two rising numbers, as in LM0=0:1")


def _scale(text: str) -> float:
    with contextlib.suppress(ValueError):
        if 0 <= float(text) < math.inf:
            return float(text)
    raise argparse.ArgumentTypeError("must be a number of 0 or more")


def _read_inputs(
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


def _optimize(arguments: argparse.Namespace, threads: int) -> None:
    if arguments.optimizer is None:
        for_mert = any(getattr(arguments, name) is not None for name in _SETTINGS)
        arguments.optimizer = "mert" if for_mert else DEFAULT_OPTIMIZER
    options = _settings(arguments)
    nbest, given = _read_inputs(arguments, threads)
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
    for name in [*arguments.freeze, *bounds]:
        if name not in columns:
            listed = ", ".join(sorted(columns, key=columns.__getitem__)[:20])
            raise InputError(f"{name} is not a feature: the features include {listed}")
    return {
        "frozen": [column for name in arguments.freeze for column in columns[name]],
        "bounds": {column: bounds[name] for name in bounds for column in columns[name]},
    }


def _make_pool(nbest: NBestFile, arguments: argparse.Namespace, threads: int) -> NBestPool:
    if not nbest.labels and not len(nbest.sparse.names):
        raise InputError(f"{nbest.name}, line 1: there are no features to weigh")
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
    sparse = nbest.sparse if len(nbest.sparse.names) else None
    lists = NBestLists(nbest.text, nbest.features, nbest.offsets, sparse)
    return NBestPool._from_lists(metric, lists, threads)


def _rerank(arguments: argparse.Namespace, threads: int) -> None:
    whole_list = arguments.format == "moses"
    if (arguments.lm or arguments.scores) and arguments.weights is None and not whole_list:
        raise UsageError("added features need --weights, or --format moses to write them out")
    nbest, given = _read_inputs(arguments, threads, keep_lines=whole_list)
    merit = totals = model_scores(nbest, given)
    if arguments.mbr or arguments.mbr_scale is not None:
        scale = 1.0 if arguments.mbr_scale is None else arguments.mbr_scale
        merit = consensus_bleu(nbest.text, nbest.offsets, totals, scale=scale, threads=threads)
    rows = rank(nbest.offsets, merit)
    with open_output(arguments.output) as output:
        if whole_list:
            output.writelines(format_lines(nbest, rows, totals))
        else:
            output.write(nbest.text.take(rows[nbest.offsets[:-1]]).data)
