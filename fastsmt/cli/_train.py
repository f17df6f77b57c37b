"""Learn a tuned translator from parallel text.

Give two files with one sentence a line, or one file of pairs (tab-separated, `|||` or TMX).
If a run is interrupted, the same command picks it up after its last finished stage.

example:
  fastsmt train train.de train.en --dev dev.de dev.en -o de-en
"""

import argparse
from pathlib import Path

from _fastsmt.support.errors import InputError
from fastsmt._support.memory import check_memory
from fastsmt.cli._options import (
    UsageError,
    add_cluster_option,
    add_common_options,
    report,
    whole_number,
)
from fastsmt.cli._summary import summarize
from fastsmt.phrases._em import ESTIMATORS
from fastsmt.phrases._extract import SMOOTHINGS
from fastsmt.phrases._refining import PHRASE_SMOOTHINGS, PRUNINGS
from fastsmt.pipeline import train
from fastsmt.pipeline._recipes import OPTIONAL_FEATURES, RECIPES, TABLES
from fastsmt.text._tokenizer import TOKENIZERS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("source", metavar="SRC", help="source sentences, or one file of pairs")
    parser.add_argument("target", metavar="TGT", nargs="?", help="their translations")
    parser.add_argument("-o", "--output", metavar="MODEL", required=True, help="the model's folder")
    parser.add_argument(
        "--dev",
        nargs="+",
        metavar=("SRC", "REF"),
        help="sentences to tune on and their references, or one file of pairs "
        "(default: hold some training pairs out)",
    )
    parser.add_argument("--no-tune", action="store_true", help="keep the default weights")
    parser.add_argument(
        "--no-corpus",
        action="store_true",
        help="leave the training sentences, which `explain` quotes, out of the model",
    )
    parser.add_argument("--alignment", metavar="FILE", help="your own i-j word links")
    parser.add_argument(
        "--tokenizer",
        choices=TOKENIZERS,
        help="none is for text that is already tokenised, and is the default with --alignment",
    )
    parser.add_argument(
        "--languages", nargs=2, metavar=("SRC", "TGT"), help="codes, for --tokenizer moses and TMX"
    )
    more = parser.add_argument_group("more to learn from (each may be repeated)")
    for flag, name, meaning in (
        ("--mono", "FILE", "target-language text, for a further language model"),
        ("--lm", "ARPA", "a ready language model, of text tokenised as the model's"),
        ("--phrase-table", "FILE", "a ready phrase table, likewise"),
    ):
        more.add_argument(flag, action="append", default=[], type=Path, metavar=name, help=meaning)
    more.add_argument(
        "--extra-corpus",
        action="append",
        default=[],
        nargs="+",
        metavar=("SRC", "TGT"),
        help="parallel text of another kind, for a further phrase table and language model",
    )
    recipe = parser.add_argument_group("the recipe, and changes to it")
    recipe.add_argument(
        "--recipe", choices=RECIPES, default="default", help="moses is the classic system"
    )
    recipe.add_argument(
        "--features",
        default="",
        metavar="+NAME,-NAME",
        help=f"add or take away: {', '.join(OPTIONAL_FEATURES)}",
    )
    recipe.add_argument(
        "--table",
        choices=TABLES,
        help="suffix-array is far smaller, and extracts pairs while translating (default: tree)",
    )
    recipe.add_argument(
        "--max-phrase-length",
        type=whole_number(1),
        metavar="N",
        help="1 is word-based (default: 7)",
    )
    recipe.add_argument(
        "--tight",
        action="store_const",
        const=True,
        help="only phrases that start and end with a linked word",
    )
    recipe.add_argument(
        "--reordering-smoothing", choices=SMOOTHINGS, help="as for `fastsmt extract`"
    )
    recipe.add_argument(
        "--estimator",
        choices=ESTIMATORS,
        help="of phrase probabilities; em leaves one out (default: relative-frequency)",
    )
    recipe.add_argument(
        "--phrase-smoothing", choices=PHRASE_SMOOTHINGS, help="of rare pairs' counts"
    )
    recipe.add_argument("--prune", choices=PRUNINGS, help="significance makes a far smaller table")
    recipe.add_argument("--lm-order", type=whole_number(1), metavar="N", help="default: 5")
    recipe.add_argument(
        "--distortion-limit", type=whole_number(-1), metavar="N", help="0 is monotone (default: 6)"
    )
    scale = parser.add_argument_group("large corpora (these never change the model)")
    scale.add_argument(
        "--memory",
        type=_size,
        metavar="SIZE",
        help="the most to use, as in 4G (default: half of what this process may have)",
    )
    scale.add_argument(
        "--temp-dir", metavar="DIR", help="for work in progress (default: the model's folder)"
    )
    add_cluster_option(scale)
    add_common_options(parser, seed=True)


def _size(text: str) -> int:
    try:
        return check_memory(text)
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def run(arguments: argparse.Namespace) -> None:
    if any(len(files) > 2 for files in arguments.extra_corpus):
        raise UsageError("--extra-corpus takes two files, or one of pairs")
    model = train(
        arguments.source,
        arguments.target,
        output=arguments.output,
        dev=arguments.dev and [Path(name) for name in arguments.dev],
        mono=arguments.mono,
        lm=arguments.lm,
        extra_corpus=[tuple(files) for files in arguments.extra_corpus],
        phrase_table=arguments.phrase_table,
        alignment=arguments.alignment,
        tokenizer=arguments.tokenizer,
        languages=arguments.languages,
        recipe=arguments.recipe,
        features=arguments.features,
        table=arguments.table,
        max_phrase_length=arguments.max_phrase_length,
        tight=arguments.tight,
        reordering_smoothing=arguments.reordering_smoothing,
        estimator=arguments.estimator,
        phrase_smoothing=arguments.phrase_smoothing,
        prune=arguments.prune,
        lm_order=arguments.lm_order,
        distortion_limit=arguments.distortion_limit,
        keep_corpus=not arguments.no_corpus,
        tune=not arguments.no_tune,
        seed=arguments.seed,
        threads=arguments.threads,
        memory=arguments.memory,
        temp_dir=arguments.temp_dir,
        cluster=arguments.cluster,
        encoding=arguments.encoding,
        progress=not arguments.quiet,
    )
    report(arguments, f"{summarize(model)}\nSaved the model in {arguments.output}")
