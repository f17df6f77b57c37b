"""Flat memory, and good manners in a pipe. benchmarks/streaming.py measures at full size."""

import gc
import subprocess
import sys
import threading
import warnings

import pytest

import fastsmt
from fastsmt.alignment import Aligner
from fastsmt.compat import kenlm, nltk, sacrebleu
from fastsmt.lm import LanguageModel
from fastsmt.metrics import sentence_scores

# Small blocks let a small file show what a large one would. A child inherits `ru_maxrss`.
MEASURED = """
import re, sys
from fastsmt.cli import main
from fastsmt.text import _chunks
_chunks.CHUNK_SIZE = 1 << 16
assert main(sys.argv[1:]) == 0
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1], file=sys.stderr)
"""


@pytest.fixture(scope="module")
def saved(phrasebook, tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        Aligner.train(phrasebook / "dev.tsv").save(folder / "aligner")
        LanguageModel.train(phrasebook / "dev.tsv", order=3).save(folder / "lm")
    return folder


@pytest.fixture(params=["translate", "align", "lm"])
def command(request, demo_model, saved):
    """The words of a command that lacks only its input."""
    return {
        "translate": ["translate", "-q", "--threads=2", str(demo_model)],
        "align": ["align", "-q", "--threads=2", "--load", str(saved / "aligner")],
        "lm": ["lm", "score", "-q", "--threads=2", str(saved / "lm")],
    }[request.param]


def write_new_words(path, count):
    path.write_text("".join(f"{number:0300}\tx\n" for number in range(count)))
    return str(path)


def start(command, source):
    pipes = dict.fromkeys(["stdin", "stdout", "stderr"], subprocess.PIPE)
    return subprocess.Popen([sys.executable, "-m", "fastsmt", *command, source], **pipes)


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_commands_keep_neither_lines_nor_words(command, tmp_path):
    def peak_kilobytes(count):
        words = [sys.executable, "-c", MEASURED, *command, write_new_words(tmp_path / "in", count)]
        done = subprocess.run(words, capture_output=True, check=True)
        assert done.stdout.count(b"\n") == count
        return int(done.stderr)

    assert peak_kilobytes(30_000) - peak_kilobytes(3000) < 4000  # the further text is 8,000


def test_a_line_is_answered_while_the_pipe_is_open(command):
    with start(command, "-") as process:
        deadline = threading.Timer(60, process.kill)
        deadline.start()
        try:
            for line in b"a\tb\n", b"Merci. Bonjour !\tThanks. Hello!\n":
                process.stdin.write(line)
                process.stdin.flush()
                assert process.stdout.readline().endswith(b"\n")
        finally:
            deadline.cancel()
    assert process.returncode == 0


def test_a_reader_that_leaves_ends_the_command_quietly(command, tmp_path):
    (tmp_path / "in").write_text("le chat\tthe cat\n" * 100_000)
    with start(command, str(tmp_path / "in")) as process:
        assert process.stdout.readline()
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_calls_keep_no_objects(demo_model, saved):
    model, aligner = fastsmt.load(demo_model), Aligner.load(saved / "aligner")
    lm, ken = LanguageModel.load(saved / "lm"), kenlm.Model(str(saved / "lm"))

    def blocks_held_after(numbers):
        for text in (f"le chat mot{number}" for number in numbers):
            model.translate(f"{text}. Merci !")
            model.nbest(text, 2)
            model.target_tokenizer.detokenize(model.source_tokenizer.tokenize(text))
            fastsmt.score([text], [text])
            sentence_scores([text], [text])
            aligner.align([text], [text])
            lm.score(text)
            ken.score(text)
            nltk.sentence_bleu([text.split()], text.split(), (0.5, 0.5))
            sacrebleu.sentence_bleu(text, [text])
        gc.collect()
        return sys.getallocatedblocks()

    before = blocks_held_after(range(300))  # free lists and caches fill
    assert blocks_held_after(range(300, 600)) - before < 200  # under one object a round
