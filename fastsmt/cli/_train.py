"""Learn a tuned translator from parallel text.

Give two files with one sentence a line, or one file of pairs (a table, `|||` or TMX).
If a run is interrupted, the same command picks it up after its last finished stage.

examples:
  fastsmt train train.de train.en --dev dev.de dev.en -o de-en
  fastsmt train phrases.csv --columns French English -o fr-en
  fastsmt train memory.tmx --languages fr en -o fr-en
"""

import argparse
from pathlib import Path

from _fastsmt.support.errors import InputError
from fastsmt._support._api import check_memory
from fastsmt.cli._extraction import add_extraction, given_extraction
from fastsmt.cli._options import (
    add_choice,
    add_cluster,
    add_columns,
    add_common_options,
    add_languages,
    add_new_model,
    add_number,
    add_pairs,
    report,
    whole_number,
)
from fastsmt.cli._parser import UsageError
from fastsmt.cli._summary import summarize
from fastsmt.metrics._api import METRICS
from fastsmt.phrases._api import ESTIMATORS, PHRASE_SMOOTHINGS, PRUNINGS
from fastsmt.pipeline import train
from fastsmt.pipeline._api import OPTIONAL_FEATURES, RECIPES, STORAGES, TABLES
from fastsmt.text._api import TOKENIZERS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_pairs(parser)
    add_new_model(parser)
    parser.add_argument(
        "--dev",
        nargs="+",
        metavar=("SRC", "REF"),
        help="sentences to tune on and their references, or one file of pairs "
        "(default: hold some training pairs out)",
    )
    add_choice(
        parser,
        "--metric",
        ["auto", *METRICS],
        "what to tune for: {}. The default recipe's is auto: bleu, or chrf+bleu below 10 BLEU",
    )
    parser.add_argument("--no-tune", action="store_true", help="keep the default weights")
    parser.add_argument(
        "--no-corpus",
        action="store_true",
        help="leave the training sentences, which `explain` quotes, out of the model",
    )
    parser.add_argument("--alignment", metavar="FILE", help="your own i-j word links")
    add_choice(
        parser,
        "--tokenizer",
        TOKENIZERS,
        "one of {}. Use none for text that is already tokenised, which --alignment implies",
    )
    add_languages(parser, "and the rules of --tokenizer moses")
    add_columns(parser)
    _add_further_data(parser.add_argument_group("more to learn from (each may be repeated)"))
    _add_recipe(parser.add_argument_group("the recipe, and changes to it"))
    _add_resources(parser.add_argument_group("large corpora (these never change the model)"))
    add_common_options(parser, seed=True)


def _add_further_data(group: argparse._ActionsContainer) -> None:
    for flag, name, meaning in (
        ("--mono", "FILE", "target-language text, for a further language model"),
        ("--lm", "ARPA", "a ready language model, of text tokenised as the model's"),
        ("--phrase-table", "FILE", "a ready phrase table, likewise"),
    ):
        group.add_argument(flag, action="append", default=[], type=Path, metavar=name, help=meaning)
    group.add_argument(
        "--extra-corpus",
        action="append",
        default=[],
        nargs="+",
        metavar=("SRC", "TGT"),
        help="parallel text of another kind, for a further phrase table and language model",
    )


def _add_recipe(group: argparse._ActionsContainer) -> None:
    usual = RECIPES["default"]
    add_choice(
        group,
        "--recipe",
        RECIPES,
        "one of {}. best is slower and better, words is for lists of spellings or pronunciations, "
        "and moses is the classic system",
        "default",
    )
    group.add_argument(
        "--features",
        default="",
        metavar="+NAME,-NAME",
        help=f"add or take away: {', '.join(OPTIONAL_FEATURES)}",
    )
    add_choice(
        group,
        "--storage",
        STORAGES,
        "one of {}; compact rounds the scores, and takes about a ninth of the room "
        f"(default: {usual.storage}, but exact for moses)",
    )
    add_choice(
        group,
        "--table",
        TABLES,
        "one of {}; suffix-array extracts all pairs while translating, which is slower "
        f"(default: {usual.table})",
    )
    add_extraction(group)
    add_choice(
        group,
        "--estimator",
        ESTIMATORS,
        f"of phrase probabilities: {{}}; em leaves one out (default: {usual.estimator})",
    )
    add_choice(
        group,
        "--phrase-smoothing",
        PHRASE_SMOOTHINGS,
        f"of rare pairs' counts: {{}} (default: {usual.phrase_smoothing}, but none for moses)",
    )
    add_choice(
        group,
        "--prune",
        PRUNINGS,
        f"one of {{}}; significance makes a far smaller table (default: {usual.prune})",
    )
    add_number(group, "--lm-order", 1, f"words in the longest n-grams (default: {usual.lm_order})")
    group.add_argument(
        "--distortion-limit",
        type=_distortion_limit,
        metavar="N",
        help="the longest jump; 0 is monotone and -1 the widest. auto chooses it, the beam and the "
        "phrase length from the data (default: auto, but 6 for moses and 0 for words)",
    )


def _distortion_limit(text: str) -> int | str:
    return text if text == "auto" else whole_number(-1)(text)


def _add_resources(group: argparse._ActionsContainer) -> None:
    group.add_argument(
        "--memory",
        type=_size,
        metavar="SIZE",
        help="the most to use, as in 4G (default: half of what this process may have)",
    )
    group.add_argument(
        "--temp-dir", metavar="DIR", help="for work in progress (default: the model's folder)"
    )
    add_cluster(group)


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
        columns=arguments.columns,
        recipe=arguments.recipe,
        features=arguments.features,
        storage=arguments.storage,
        table=arguments.table,
        **given_extraction(arguments),
        estimator=arguments.estimator,
        phrase_smoothing=arguments.phrase_smoothing,
        prune=arguments.prune,
        lm_order=arguments.lm_order,
        distortion_limit=arguments.distortion_limit,
        metric=arguments.metric,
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
