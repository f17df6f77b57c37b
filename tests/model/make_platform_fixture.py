"""Train a small model on this platform, and record what it says. test_platforms.py opens each."""

import json
import sysconfig
from pathlib import Path

import fastsmt
from fastsmt.cli._demo import PHRASEBOOK

FOLDER = Path(__file__).with_name("platforms")


def pairs_of(name):
    return [tuple(line.split("\t")) for line in (PHRASEBOOK / name).read_text("utf-8").splitlines()]


def translations(model):
    lines = [source for source, _ in pairs_of("test.tsv")[:40]]
    return model.translate_batch([*lines, "Où dort <b>le tigre</b> de Zoé (%s) ?"])


if __name__ == "__main__":
    model = fastsmt.train(pairs_of("train.tsv")[:60], dev=pairs_of("dev.tsv")[:20], lm_order=3)
    model.learn("Le tigre dort.", "The tiger sleeps.")
    model.save(folder := FOLDER / sysconfig.get_platform())
    text = json.dumps(translations(model), indent=0, ensure_ascii=False)
    (folder / "translations.json").write_bytes(text.encode())
