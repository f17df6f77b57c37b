"""Train, tune, translate and score on a small French-English phrasebook that comes with fastsmt.

example:
  fastsmt demo -o fr-en
  echo 'Où est la gare ?' | fastsmt translate fr-en
"""

import argparse
from pathlib import Path

from fastsmt.cli._options import add_common_options, report
from fastsmt.cli._summary import summarize
from fastsmt.metrics import score
from fastsmt.model._api import ModelFolder
from fastsmt.pipeline import train
from fastsmt.text._api import read_parallel

PHRASEBOOK = Path(__file__).with_name("phrasebook")
_SHOWN = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("-o", "--output", metavar="MODEL", help="keep the model in this folder")
    add_common_options(parser, seed=True, encoding=False)


def run(arguments: argparse.Namespace) -> None:
    if arguments.output:
        ModelFolder(arguments.output).check()
    report(arguments, "Training on a model-written French-English phrasebook\n")
    model = train(
        PHRASEBOOK / "train.tsv",
        dev=PHRASEBOOK / "dev.tsv",
        seed=arguments.seed,
        threads=arguments.threads,
        progress=not arguments.quiet,
    )
    report(arguments, f"{summarize(model)}\n")
    sources, references = map(list, read_parallel(PHRASEBOOK / "test.tsv"))
    translations = model.translate_batch(sources, threads=arguments.threads)
    print("Sentences that it has never seen:\n")
    for source, translation in zip(sources[:_SHOWN], translations, strict=False):
        print(f"  {source}\n    -> {translation}")
    print(f"\nBLEU {score(translations, [references]).score:.1f} on all {len(sources)} of them")
    if arguments.output:
        model.save(arguments.output)
        report(arguments, f"Saved the model in {arguments.output}")
