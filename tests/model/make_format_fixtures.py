"""Save the tiny models that test_format.py loads, and record what they say.

Run it once for each new format version. The folders of released versions must never change.
"""

import json
import warnings
from pathlib import Path

import fastsmt
from fastsmt._support.array_file import FORMAT_VERSION
from fastsmt.cli._demo import PHRASEBOOK

KINDS = {
    "tree": {},
    "suffix-array": {"table": "suffix-array", "features": "-osm,-class-lm"},
    "classic": {"recipe": "moses", "tokenizer": "none", "lm_order": 3},
}
CORRECTION = "Le tigre dort.", "The tiger is asleep."


def main():
    warnings.simplefilter("ignore")
    lines = (PHRASEBOOK / "train.tsv").read_text(encoding="utf-8").splitlines()
    pairs = [tuple(line.split("\t")) for line in lines[:36]]
    folder = Path(__file__).with_name(f"format{FORMAT_VERSION}")
    folder.mkdir()
    sentences = [*(source for source, _ in pairs[26:32]), CORRECTION[0], "Le tigre de Zoé."]
    recorded = {}
    for kind, options in KINDS.items():
        model = fastsmt.train(pairs[:30], tune=False, **options)
        if kind == "tree":
            fastsmt.tune(model, pairs[30:], sparse_features=["phrase-lengths"], max_rounds=2)
            model.learn(*CORRECTION)
        model.save(folder / kind)
        best = {sentence: model.nbest(sentence, 1)[0] for sentence in sentences}
        recorded[kind] = {source: [each.text, each.score] for source, each in best.items()}
    text = json.dumps(recorded, indent=1, ensure_ascii=False)
    (folder / "translations.json").write_text(f"{text}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
