"""Train an n-gram language model on tokenised text, mix models, or score text with one.

examples:
  fastsmt lm train corpus.en -o en.lm --order 5
  fastsmt lm mix en.lm news.lm -o mixed.lm --held-out dev.en
  fastsmt lm score en.lm test.en
"""

import argparse

from fastsmt.cli._parser import add_actions

_ACTIONS = {"train": "estimate a model", "mix": "interpolate models", "score": "score sentences"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_actions(parser, "lm", _ACTIONS)
