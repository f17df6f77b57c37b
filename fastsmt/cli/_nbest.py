"""Tune weights on any toolkit's Moses-style n-best file, or pick from it again.

examples:
  fastsmt nbest optimize dev.nbest -r dev.en -o weights
  fastsmt nbest rerank test.nbest --weights weights
"""

import argparse

from fastsmt.cli._parser import add_actions

_ACTIONS = {"optimize": "tune weights", "rerank": "pick hypotheses"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_actions(parser, "nbest", _ACTIONS)
