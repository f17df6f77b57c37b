import lzma
import os
import shutil
import subprocess
from random import Random

import numpy as np
import pytest

import lm_oracles as oracle

LMPLZ = shutil.which(os.environ.get("FASTSMT_LMPLZ", "lmplz"))


def assert_same_model(found, expected):
    assert found.split("\n\n")[0] == expected.split("\n\n")[0]
    found, expected = oracle.parse_arpa(found), oracle.parse_arpa(expected)
    assert found.keys() == expected.keys()
    values = [found[ngram] for ngram in expected]
    np.testing.assert_allclose(values, list(expected.values()), rtol=0, atol=1e-5)


@pytest.fixture
def text(tmp_path):
    (tmp_path / "text").write_bytes(b"a b\nb <s> [c] a|b\n")
    return tmp_path / "text"


@pytest.mark.parametrize("name, flags", [("4gram", ""), ("4gram-prune-0-0-1", "--prune 0 0 1")])
def test_equals_the_stored_models(name, flags, cli, reference):
    _, found, _ = cli(
        "lmplz",
        "-o4",
        "-S",
        "10%",
        "-T",
        "x",
        *flags.split(),
        "--text",
        reference / "extract/corpus.en",
    )
    assert_same_model(
        found, lzma.decompress((reference / f"lm/{name}.arpa.xz").read_bytes()).decode()
    )


@pytest.mark.skipif(not LMPLZ, reason="lmplz is not on the path, nor named by FASTSMT_LMPLZ")
@pytest.mark.parametrize("size", [8, 60, 400])
@pytest.mark.parametrize(
    "flags",
    [
        "-o 1 --discount_fallback",
        "-o 1 --discount_fallback --prune 2",
        "-o 5 --discount_fallback --verbose_header",
        "-o 3 --discount_fallback 0.3 0.9 --interpolate_unigrams",
        "-o 3 --discount_fallback 0.7 --interpolate_unigrams 0 --prune 1",
        "-o 4 --discount_fallback --prune 1 1 2",
        "-o 4 --discount_fallback --prune 0 1 --vocab_pad 1000",
    ],
)
def test_equals_lmplz(flags, size, cli, tmp_path):
    odd = ["<s>", "[x]", "a|b", "&#x7c;", "é" * 20, "<unk>", "p\rq", "r\0s"]
    lines = oracle.random_sentences(Random(size), size, ["a", "b", *odd, *map(str, range(60))])
    path = tmp_path.resolve() / "text"
    path.write_bytes("".join(line + "\n" for line in lines).encode())
    words = [
        *flags.split(),
        "--skip_symbols",
        "-S",
        "20M",
        "--vocab_estimate",
        "100",
        "--text",
        path,
    ]
    expected = subprocess.run([LMPLZ, *words], capture_output=True, check=True).stdout.decode()
    assert_same_model(cli("lmplz", *words)[1], expected)


def test_skips_symbols_and_keeps_spellings(cli, text):
    _, found, _ = cli("lmplz", "-o", 2, "--skip_symbols", "--discount_fallback", "--text", text)
    assert {("b", "[c]"), ("[c]", "a|b")} <= oracle.parse_arpa(found).keys()


@pytest.mark.parametrize(
    "flags, message",
    [
        ("", "--order"),
        ("-o 13", "--order"),
        ("-o 2", "line 2: <s> is reserved"),
        ("-o 2 --skip_symbols", "--discount_fallback"),
        ("-o 2 --prune 1 0", "must not decrease"),
        ("-o 2 --prune 0 0 1", "order is only 2"),
        ("-o 2 --discount_fallback 1.5", "discount for count 1"),
        ("-o 2 --discount_fallback 1 1 1 1", "at most three"),
        ("-o 2 --vocab_pad 9 --interpolate_unigrams 0", "--vocab_pad"),
        ("-o 2 --renumber", "--renumber is not supported"),
        ("-o 2 --limit_vocab_file words", "--limit_vocab_file is not supported"),
        ("-o 2 --other", "--other"),
    ],
)
def test_refusals(flags, message, cli, text):
    status, output, errors = cli("lmplz", *flags.split(), "--text", text)
    assert status and not output and message in errors
