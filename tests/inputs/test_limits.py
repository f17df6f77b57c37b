"""Input past a limit is refused at once, whatever follows it."""

import contextlib
import gzip
import json
import os
import re
import subprocess
import sys
import threading
from pathlib import Path

import pytest

import fastsmt
from fastsmt.lm import LanguageModel
from fastsmt.phrases import PhraseTable
from input_helpers import COMMANDS, PAIRS, TRAIN

# Runs each command with half a gigabyte to spare, and prints its status and message.
CAPPED = """
import json, resource, sys
sys.path.insert(0, sys.argv[1])
import input_helpers
commands, samples, out, varied = json.loads(sys.argv[2])
with open("/proc/self/statm") as sizes:
    cap = int(sizes.read().split()[0]) * resource.getpagesize() + (512 << 20)
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
for command in commands:
    result = input_helpers.run(command, samples, out, varied)
    print(json.dumps([result.status, result.err]))
"""
TMX = b'<tmx><body><tu><tuv xml:lang="fr">'
ENTITIES = "".join(f'<!ENTITY e{n + 1} "{f"&e{n};" * 10}">' for n in range(12))
ARPA_HEADER = "\\data\\\n" + "".join(f"ngram {order}=1\n" for order in range(1, 14))

# A command, how its input starts, what follows for ever, and the message.
ENDLESS = {
    "line": ("translate {model} {source}", b"le\n", b"a ", "line 2: longer than the limit of 16"),
    "segment": ("align {pairs}", TMX + b"<seg>", b"a\n", "longer than the limit of 16"),
    "attribute": ("align {pairs}", TMX + b'<seg a="', b"a", "longer than the limit of 16"),
    "nesting": ("align {pairs}", TMX, b"<a>", "nested"),
    "entities": (
        TRAIN + " {pairs}",
        f'<!DOCTYPE tmx [<!ENTITY e0 "a">{ENTITIES}]>'.encode() + TMX + b"<seg>",
        b"&e12;",
        "not expanded",
    ),
    "order": ("lm score {arpa} {target}", ARPA_HEADER.encode(), b"\n", "order of at most 12"),
    "phrase": (
        TRAIN + " --phrase-table {table} {pairs}",
        b"",
        b"a " * 33 + b"||| b ||| 1\n",
        "line 1: .*32",
    ),
    "n-best": ("nbest rerank {nbest}", b"", b"0 ||| a ||| F= 1 ||| 1\n", "more than 100,000"),
}


@pytest.fixture
def capped(samples, tmp_path, monkeypatch):
    if sys.platform != "linux" or "san" in os.environ.get("LD_PRELOAD", ""):
        pytest.skip("needs Linux's cap on address space, which a sanitiser would exceed")
    monkeypatch.setenv("MALLOC_ARENA_MAX", "1")  # or each thread reserves 64 MiB

    def run(commands, varied, start=b"", filler=b""):
        job = json.dumps([commands, samples, tmp_path / "out", varied], default=str)
        words = [sys.executable, "-c", CAPPED, Path(__file__).parents[1], job]
        with subprocess.Popen(words, stdin=-1, stdout=-1, bufsize=0) as process:
            deadline = threading.Timer(60, process.kill)
            deadline.start()
            with contextlib.suppress(BrokenPipeError):
                process.stdin.write(start)
                while filler:
                    process.stdin.write(filler * 4096)
            results = [json.loads(line) for line in process.stdout.read().splitlines()]
            deadline.cancel()
        assert len(results) == len(commands) and not (tmp_path / "out").exists()
        return results

    return run


def test_every_command_refuses_a_gzip_bomb(capped, tmp_path):
    bomb = tmp_path / "bomb"
    bomb.write_bytes(gzip.compress(b"a" * (1 << 22)) * 512)  # one line of 2 GiB
    commands = list({command.split()[0]: command for command in COMMANDS}.values())
    for command, (status, message) in zip(commands, capped(commands, bomb), strict=True):
        assert status == 1 and "bomb, line 1: longer than the limit of 16 MiB" in message, command


@pytest.mark.parametrize("case", ENDLESS)
def test_an_endless_pipe_is_refused(capped, case):
    command, start, filler, expected = ENDLESS[case]
    [(status, message)] = capped([command], "-", start, filler)
    assert status == 1 and re.search(f"standard input.*{expected}", message), message


@pytest.mark.parametrize(
    ("command", "limit"),
    [
        (TRAIN + " {pairs} --lm-order 13", "12"),
        ("lm train {target} -o {out} --order 13", "12"),
        ("lmplz --text {target} -o 13", "12"),
        (TRAIN + " {pairs} --max-phrase-length 33", "32"),
        ("extract {pairs} {links} -o {out} --max-phrase-length 33", "32"),
        ("translate {model} {source} --nbest 100001", "100,000"),
        ("tune {model} {pairs} -o {out} --nbest 100001", "100,000"),
        ("moses -i {source} -f {ini} -n-best-list {out} 100001", "100,000"),
    ],
)
def test_an_option_past_its_limit_is_refused(run, command, limit):
    result = run(command)
    assert result.status != 0 and not result.files
    assert re.search(f"(to|11,) {limit}", result.err)


LONG = "a" * (16 << 20) + "a"
PAST_A_LIMIT = {
    "train": (lambda model: fastsmt.train([LONG], ["b"]), "16 MiB"),
    "align": (lambda model: fastsmt.align([LONG], ["b"]), "16 MiB"),
    "score": (lambda model: fastsmt.score(["b"], [LONG]), "16 MiB"),
    "learn": (lambda model: model.learn(LONG, "b"), "16 MiB"),
    "translate": (lambda model: model.translate(LONG), "16 MiB"),
    "translate_batch": (lambda model: model.translate_batch(["a", LONG]), "line 2: .*16 MiB"),
    "explain": (lambda model: model.explain(LONG), "16 MiB"),
    "tokenize": (lambda model: model.source_tokenizer.tokenize(LONG), "16 MiB"),
    "order": (lambda model: LanguageModel.train(["a"], order=13), "12"),
    "phrases": (lambda model: fastsmt.train(PAIRS, max_phrase_length=33), "32"),
    "table": (lambda model: PhraseTable.read(["a " * 33 + "||| b ||| 1"]), "32"),
    "nbest": (lambda model: model.nbest("le", 100_001), "100,000"),
}


@pytest.mark.parametrize("case", PAST_A_LIMIT)
def test_python_has_the_same_limits(samples, case):
    call, message = PAST_A_LIMIT[case]
    with pytest.raises(fastsmt.InputError, match=message):
        call(fastsmt.load(samples["model"]))
