"""Small models of raw text that differ in every way that could break a guarantee."""

import random
import re
import warnings
from pathlib import Path

import pytest

import fastsmt
from fastsmt.cli._demo import PHRASEBOOK

FORMAT_1 = Path(__file__).parents[1] / "model" / "format1"
NAMES = ["plain", "format 1", "moses tokens", "classic", "careless", "unspaced", "omitting"]
PAIRS = [
    tuple(line.split("\t")) for line in (PHRASEBOOK / "train.tsv").read_text("utf-8").splitlines()
]
_NOISE = ["%s", "%d", "{0}", "12", "7", "2,500", "(", ")", '"', "<b>", "</b>", "--all", "\\n", "«"]


def careless_pairs():
    """Each side has spans and marks that the other lacks, and the target is back to front."""
    rng = random.Random(0)

    def noisy(words):
        for _ in range(rng.randrange(3)):
            words.insert(rng.randrange(len(words) + 1), rng.choice(_NOISE))
        return " ".join(words)

    return [(noisy(one.split()), noisy(other.lower().split()[::-1])) for one, other in PAIRS * 2]


def in_kana(text):
    """A made-up language with no spaces and no capitals."""
    letters = {ord("a") + at: 0x30A2 + 2 * at for at in range(26)}
    return text.lower().translate(letters | {ord(" "): None, ord("."): "。", ord("?"): "？"})


def without_short_words(text):
    return re.sub(r" [a-z]{1,3}(?= )", "", text)


def make(name):
    if name == "format 1":
        return fastsmt.load(FORMAT_1 / "tree")
    if name == "moses tokens":
        pytest.importorskip("sacremoses")
    pairs = {
        "careless": careless_pairs,
        "unspaced": lambda: [(one, in_kana(other)) for one, other in PAIRS],
        "omitting": lambda: [(one, without_short_words(other)) for one, other in PAIRS],
    }.get(name, lambda: PAIRS)()
    options = {
        "moses tokens": {"tokenizer": "moses", "languages": ("fr", "en")},
        "classic": {"recipe": "moses"},
        "omitting": {"features": "+omissions,+letter-match"},
    }.get(name, {})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        model = fastsmt.train(pairs, tune=False, **options)
    if name == "omitting":
        model.weights = {"Omission0": [0, 1]}
    return model
