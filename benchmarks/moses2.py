"""Gives Moses2 an exported model in its fastest form: filtered to the input, and binary."""

import gzip
import json
import re
from pathlib import Path

from common import FASTSMT, timed
from moses_recipe import with_binary_tables

_LONGEST_PHRASE = 7


def prepare(moses2: Path, model: Path, sentences: Path, folder: Path) -> Path:
    """Write the system for these sentences into `folder`, and return its moses.ini.

    Tables that are already there are kept, so the models that share a folder may differ only in
    their weights. Moses's CreateProbingPT and build_binary must be beside `moses2`.
    """
    if not (folder / "lm.bin").exists():
        timed([*FASTSMT, "export", model, folder])
        timed([moses2.with_name("build_binary"), folder / "lm.arpa", folder / "lm.bin"])
    table = folder / f"{sentences.name}.probing"
    if not table.exists():
        _join_tables(folder, _phrases_of(sentences))
        options = ["--num-scores", 4, "--num-lex-scores", 6, "--log-prob"]
        files = ["--input-pt", folder / "joined", "--output-dir", table]
        timed([moses2.with_name("CreateProbingPT"), *options, *files])
        (folder / "joined").unlink()
    text = (folder / "moses.ini").read_text().replace("lm.arpa", "lm.bin")
    text = re.sub(r"\[(stack|max-phrase-length)\]\n\d+\n", "", with_binary_tables(text, table))
    ini = folder / f"{sentences.name}.ini"
    ini.write_text(_with_weights_of(model, text))
    return ini


def _with_weights_of(model: Path, ini: str) -> str:
    for feature in json.loads((model / "model.json").read_text())["features"]:
        line = " ".join([f"{feature['name']}=", *map(str, feature["weights"])])
        ini = re.sub(rf"^{feature['name']}= .*", line, ini, flags=re.MULTILINE)
    return ini


def _phrases_of(sentences: Path) -> set[bytes]:
    return {
        b" ".join(words[start : start + length])
        for words in map(bytes.split, sentences.read_bytes().splitlines())
        for start in range(len(words))
        for length in range(1, _LONGEST_PHRASE + 1)
    }


def _join_tables(folder: Path, wanted: set[bytes]) -> None:
    """Keep the wanted source phrases, with each pair's reordering scores as a property."""
    with (
        gzip.open(folder / "phrase-table.gz") as pairs,
        gzip.open(folder / "reordering-table.gz") as orientations,
        open(folder / "joined", "wb") as joined,
    ):
        for pair, orientation in zip(pairs, orientations, strict=True):
            if pair[: pair.index(b" |||")] in wanted:
                scores = orientation.rpartition(b"|||")[2].strip()
                joined.write(pair.rstrip() + b" {{LexRO " + scores + b"}}\n")
