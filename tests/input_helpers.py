"""Every way in which a file enters fastsmt: a table of commands and calls, and tiny samples.

`{name}` in a command is the sample of that name, and `{out}` is a path to write to.
"""

import contextlib
import io
import re
import warnings
from pathlib import Path
from typing import NamedTuple

import fastsmt
from fastsmt.cli import main
from fastsmt.compat import kenlm
from fastsmt.lm import LanguageModel
from fastsmt.model import import_moses
from fastsmt.phrases import PhraseTable

PAIRS = [
    ("le café est chaud", "the café is hot"),
    ("le thé est froid", "the tea is cold"),
    ("le café est fermé", "the café is closed"),
    ("un thé très chaud", "a very hot tea"),
    ("le musée est fermé", "the museum is closed"),
    ("un café très froid", "a very cold café"),
]
TRAIN = "train --no-tune --recipe moses -o {out}"

# The first sample in each is the one that tests vary.
COMMANDS = [
    TRAIN + " {pairs}",
    TRAIN + " {source} {target}",
    TRAIN + " --alignment {links} {pairs}",
    TRAIN + " --mono {target} {pairs}",
    TRAIN + " --lm {arpa} {pairs}",
    TRAIN + " --phrase-table {table} {pairs}",
    TRAIN + " --extra-corpus {pairs} --seed 0 {source} {target}",
    "translate {model} {source}",
    "translate {model} --glossary {glossary} {source}",
    "tune {model} {pairs} --max-rounds 1 --nbest 2 -o {out}",
    "learn {model} {pairs} -o {out}",
    "score {source} -r {target} -m chrf --sentence",
    "score -r {target} -m chrf --sentence {source}",
    "tokenize {source}",
    "detokenize {target}",
    "align {pairs} --method ibm1 --lexicon {out}",
    "align {source} {target} --load {aligner}",
    "align --gold {links} {pairs} --method ibm1",
    "extract {source} {target} {links} -o {out}",
    "lm train {target} --order 2 -o -",
    "lm score {arpa} {target}",
    "lm mix --held-out {target} {arpa} {arpa} -o -",
    "nbest optimize {nbest} -r {target} --restarts 1",
    "nbest optimize -r {target} --restarts 1 {nbest}",
    "nbest rerank --weights {weights} {nbest} --format moses",
    "nbest rerank --scores {scores} {nbest} --weights {weights} --format moses",
    "import {ini} -o {out}",
    "moses -f {ini} -i {source}",
    "moses -i {source} -f {ini}",
    "fast_align -i {bars} -d -p {out}",
    "atools -i {links} -j {links} -c union",
    "lmplz --text {target} -o 2 --discount_fallback",
    "sacrebleu {target} -i {source} -m chrf -b -w 4",
    "sacrebleu -i {source} -m chrf -b -w 4 -- {target}",
]

# A sample's name, and a call that takes the samples, the path of that one, and `encoding`.
CALLS = {
    "train": ("pairs", lambda _, path, **how: train(path, **how).nbest("le café")),
    "align": ("source", lambda all, path, **how: fastsmt.align(path, all["target"], **how)),
    "score": ("target", lambda all, path, **how: fastsmt.score(all["target"], path, **how)),
    "tune": (
        "pairs",
        lambda all, path, **how: fastsmt.tune(
            fastsmt.load(all["model"]), path, max_rounds=1, nbest=2, **how
        ),
    ),
    "import_moses": ("ini", lambda _, path, **how: import_moses(path, **how).nbest("le café")),
    "LanguageModel.train": (
        "target",
        lambda _, path, **how: LanguageModel.train(path, **how).score("the café"),
    ),
    "LanguageModel.load": (
        "arpa",
        lambda _, path, **how: LanguageModel.load(path, **how).score("the café"),
    ),
    "PhraseTable.read": (
        "table",
        lambda _, path, **how: PhraseTable.read(path, **how).lookup("café"),
    ),
}
# The same, for calls that take no encoding.
PLAIN_CALLS = {
    "glossary": (
        "glossary",
        lambda all, path: fastsmt.load(all["model"]).translate("le thé", glossary=path),
    ),
    "kenlm": ("arpa", lambda _, path: kenlm.Model(str(path)).score("the café")),
}


class Result(NamedTuple):
    status: int
    out: str
    files: dict[str, bytes]  # what was written to {out}
    err: str


def train(*corpus, **options):
    with warnings.catch_warnings(action="ignore"):
        return fastsmt.train(*corpus, recipe="moses", tune=False, **options)


def varied_sample(command):
    return next(n for n in re.findall(r"{(\w+)}", command) if n not in ("out", "model"))


def run(command, samples, out, varied=None, extra=()):
    """Run `command` in this process, with the path `varied` in place of its first sample."""
    if varied is not None:
        command = command.replace(f"{{{varied_sample(command)}}}", "{varied}", 1)
    words = [word.format(**samples, out=out, varied=varied) for word in command.split()]
    at = words.index("--") if "--" in words else len(words)
    stdout, stderr = io.TextIOWrapper(io.BytesIO()), io.StringIO()
    with contextlib.redirect_stdout(stdout), contextlib.redirect_stderr(stderr):
        status = main([*words[:at], *extra, *words[at:]])
    stdout.flush()
    return Result(status, stdout.buffer.getvalue().decode(), _written(Path(out)), stderr.getvalue())


def _written(out):
    if out.is_dir():
        return {path.name: path.read_bytes() for path in out.iterdir()}
    return {"": out.read_bytes()} if out.exists() else {}


def write_samples(folder):
    """The path of each sample, by name."""
    texts = {
        "source": [source for source, _ in PAIRS],
        "target": [target for _, target in PAIRS],
        "pairs": map("\t".join, PAIRS),
        "bars": map(" ||| ".join, PAIRS),
        "links": ["0-0 1-1 2-2 3-3"] * len(PAIRS),
        "glossary": ["thé\tmaté", "musée\tgallery"],
        "nbest": [
            f"{number} ||| {text} ||| LM0= {-rank} TM0= {rank} {number} ||| {-rank}"
            for number, pair in enumerate(PAIRS)
            for rank, text in enumerate(pair)
        ],
        "weights": ["LM0= 0.25", "TM0= 0.5 1", "Scores0= 2"],
        "scores": [str(line % 3) for line in range(2 * len(PAIRS))],
    }
    samples = {name: folder / name for name in [*texts, "model", "aligner", "table"]}
    for name, lines in texts.items():
        samples[name].write_bytes("".join(f"{line}\n" for line in lines).encode())
    train(PAIRS).save(samples["model"])
    for command in ("export {model} {out}", "align {pairs} --method ibm1 --save {aligner}"):
        assert run(command, samples, folder / "system").status == 0
    PhraseTable.read(folder / "system" / "phrase-table.gz").write(samples["table"])
    return samples | {"ini": folder / "system" / "moses.ini", "arpa": folder / "system" / "lm.arpa"}
