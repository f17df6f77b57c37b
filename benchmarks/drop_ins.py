"""The drop-ins for eflomal, extract_lex and machine.py, each beside the real one.

example:
  python benchmarks/drop_ins.py --extract-lex extract-lex/build/extract_lex

It needs eflomal, opusfilter and sil-machine[thot] to be installed.
"""

import argparse
import importlib
import json
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from alignment import Bench, error_rate
from common import FASTSMT, lines_of, prepare_corpus, print_table, timed, verdict

FEW, LEAST_LEAD, FILTERED = 50, 10, 1000
FILTER = """
import json, sys
if sys.argv[1] == "fastsmt":
    import fastsmt.compat
    fastsmt.compat.install("eflomal")
from opusfilter.word_alignment import WordAlignFilter, make_priors
if priors := sys.argv[2]:
    make_priors(*sys.argv[3:5], priors)
print(json.dumps(list(WordAlignFilter(priors=priors).score(json.load(sys.stdin)))))
"""


def write(path: Path, lines: list[str]) -> Path:
    path.write_bytes("".join(f"{line}\n" for line in lines).encode())
    return path


def eflomal(work: Path, name: str) -> None:
    """Priors come from all but the first fifty pairs, which have gold links."""
    bench, beside = Bench(name, work), Path(sys.executable).parent
    tools = {
        "fastsmt": lambda command: [*FASTSMT, command],
        "eflomal": lambda command: [shutil.which(command, path=beside) or command],
    }
    pairs = lines_of(bench.pairs)
    few, rest = write(work / "few", pairs[:FEW]), write(work / "rest", pairs[FEW:])
    links, seconds = ["-f", bench.forward, "-r", bench.reverse], {}
    for tool, command in tools.items():
        seconds[tool] = timed(
            [*command("eflomal-align"), "-i", rest, *links, "--overwrite"]
        ).seconds
        timed([*command("eflomal-makepriors"), "-i", rest, *links, "-p", work / tool])

    def rates(tool: str, priors: str) -> list[float]:
        timed(
            [*tools[tool]("eflomal-align"), "-i", few, *links, "-p", work / priors, "--overwrite"]
        )
        directions = [error_rate(each, bench.gold) for each in (bench.forward, bench.reverse)]
        return directions + bench.symmetrised([*FASTSMT, "atools"])

    found = {(tool, priors): rates(tool, priors) for tool in tools for priors in tools}
    rows = [[*key, *(f"{rate:.1f}" for rate in each)] for key, each in found.items()]
    print_table(
        [f"{name}: AER of", "with priors of", "forward", "reverse", "grown", "intersected"], rows
    )
    is_met = all(np.less_equal(found["fastsmt", "fastsmt"], found["eflomal", "eflomal"]))
    lead = seconds["eflomal"] / seconds["fastsmt"]
    print(f"AER: {verdict(is_met)}. Linking {len(pairs) - FEW:,} pairs: {seconds['fastsmt']:.1f} s")
    print(f"against {seconds['eflomal']:.1f} s, {lead:.1f} times as fast", end="")
    print(f": {verdict(lead >= LEAST_LEAD)}\n" if name == "hansards" else "\n")


def opusfilter(work: Path) -> None:
    """Half of the pairs get another's target. AUC is the chance that a true one ranks first."""
    corpus = prepare_corpus("europarl", work)
    clean = [
        write(work / f"clean{at}", lines_of(each)[:10_000]) for at, each in enumerate(corpus.train)
    ]
    sources, targets = (lines_of(each)[:FILTERED] for each in corpus.dev)
    half = FILTERED // 2
    mixed = list(zip(sources, targets[:half] + targets[half + 1 :] + [targets[half]], strict=True))
    (work / "mixed").write_text(json.dumps(mixed))

    def row(tool: str, priors: object) -> list[object]:
        command = [sys.executable, "-c", FILTER, tool, priors, *clean]
        run = timed(command, stdin=work / "mixed", stdout=work / "scores", stderr=work / "log")
        true, false = np.split(np.max(json.loads((work / "scores").read_text()), axis=1), 2)
        figures = (
            f"{np.mean(true[:, None] < false):.4f}",
            *(f"{np.median(each):.1f}" for each in (true, false)),
        )
        return [tool, "10,000 pairs" if priors else "none", *figures, f"{run.seconds:.1f}"]

    rows = [
        row(tool, priors) for priors in (work / "priors", "") for tool in ("fastsmt", "eflomal")
    ]
    print_table(
        ["OpusFilter on", "priors", "AUC", "true pairs' median", "the others'", "seconds"], rows
    )
    print(f"AUC: {verdict(rows[0][2] >= rows[1][2] and rows[2][2] >= rows[3][2])}\n")


def extract_lex(work: Path, program: str) -> None:
    source, target = prepare_corpus("europarl", work).train
    timed([*FASTSMT, "align", source, target, "-o", work / "links"])
    outputs, seconds = [], []
    for command in [*FASTSMT, "extract_lex"], [program]:
        files = [target, source, work / "links", work / "s2t", work / "t2s"]
        seconds.append(min(timed([*command, *files]).seconds for _ in range(3)))
        outputs.append([sorted(lines_of(each)) for each in files[3:]])
    is_same, lead = outputs[0] == outputs[1], seconds[1] / seconds[0]
    row = [
        *(f"{each:.2f} s" for each in seconds),
        f"{lead:.1f}",
        is_same,
        verdict(is_same and lead > 1),
    ]
    print_table(["fastsmt", "extract_lex", "Times as fast", "The same lines", "Target"], [row])


def machine(work: Path, pairs: int) -> None:
    corpora, translation, thot, tokenization, ours = map(
        importlib.import_module,
        [
            f"machine.{each}"
            for each in ("corpora", "translation", "translation.thot", "tokenization")
        ]
        + ["fastsmt.compat.machine"],
    )

    def read(paths: tuple[Path, Path], tokenizer: object) -> object:
        source, target = (corpora.TextFileTextCorpus(each) for each in paths)
        return source.align_rows(target).tokenize(tokenizer).lowercase()

    def fit(trainer: object) -> None:
        with trainer:
            trainer.train()
            trainer.save()

    def aligners() -> Iterator[list[str]]:
        for name in "xlwa-es", "xlwa-hu":
            bench = Bench(name, work)
            corpus = read((bench.source, bench.target), tokenization.WHITESPACE_TOKENIZER)
            for kind in "fastsmt", "fast_align", "hmm", "eflomal":
                started = time.perf_counter()
                model = (
                    ours.WordAlignmentModel()
                    if kind == "fastsmt"
                    else thot.create_thot_symmetrized_word_alignment_model(kind)
                )
                fit(model.create_trainer(corpus))
                matrices = model.align_batch(
                    [(row.source_segment, row.target_segment) for row in corpus]
                )
                seconds = time.perf_counter() - started
                rate = error_rate(write(bench.links, list(map(str, matrices))), bench.gold)
                yield [name, kind, f"{rate:.1f}", f"{seconds:.1f}"]

    def translators() -> Iterator[list[str]]:
        multi30k, words = prepare_corpus("multi30k", work), tokenization.LatinWordTokenizer()
        train, test = read(multi30k.train, words).take(pairs), read(multi30k.test, words)
        settings = thot.ThotSmtParameters(
            translation_model_filename_prefix=str(work / "tm" / "src_trg"),
            language_model_filename_prefix=str(work / "lm" / "trg.lm"),
        )
        for kind in "fastsmt", "Thot, hmm":
            started = time.perf_counter()
            if kind == "fastsmt":
                fit((model := ours.SmtModel()).create_trainer(train))
            else:
                fit(trainer := thot.ThotSmtModelTrainer("hmm", train, settings))
                model = thot.ThotSmtModel("hmm", trainer.parameters)
            trained = time.perf_counter()
            output = [row.target_segment for row in translation.translate_corpus(test, model)]
            seconds = trained - started, time.perf_counter() - trained
            bleu = translation.evaluation.compute_bleu(output, [row.target_segment for row in test])
            yield [kind, f"{100 * bleu:.1f}", *(f"{each:.1f}" for each in seconds)]

    importlib.import_module("machine.translation.evaluation")
    print_table(["machine.py", "aligner", "AER", "seconds"], aligners())
    print_table(
        [f"{pairs:,} Multi30k pairs", "its BLEU", "training, s", "translating, s"], translators()
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--extract-lex", metavar="PROGRAM")
    parser.add_argument("--pairs", type=int, default=5000, help="for machine.py's translators")
    parts = {
        **{
            name: lambda work, name=name: eflomal(work, name)
            for name in ("xlwa-es", "xlwa-hu", "hansards")
        },
        "opusfilter": opusfilter,
        "extract_lex": lambda work: (
            arguments.extract_lex and extract_lex(work, arguments.extract_lex)
        ),
        "machine": lambda work: machine(work, arguments.pairs),
    }
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    arguments = parser.parse_args()
    for name in arguments.only:
        with tempfile.TemporaryDirectory() as work:
            parts[name](Path(work))


if __name__ == "__main__":
    main()
