"""Each command and call, on each way of saving the same file."""

import bz2
import gzip
import io
import lzma
import os
import subprocess
import sys
from pathlib import Path

import pytest

import fastsmt
from input_helpers import CALLS, COMMANDS, PLAIN_CALLS, varied_sample

pytestmark = pytest.mark.filterwarnings("ignore::fastsmt.InputWarning")

# The reader's own tests take these faults one at a time.
FORMS = {
    "a BOM, CRLF, bzip2": lambda text: bz2.compress(text.replace("\n", "\r\n").encode("utf-8-sig")),
    "CR alone, xz": lambda text: lzma.compress(text.replace("\n", "\r").encode(), preset=0),
    "UTF-16, no last line end": lambda text: text.removesuffix("\n").encode("utf-16"),
}


def text_of(samples, name):
    return samples[name].read_text(encoding="utf-8")


def legacy_encoding(text):
    return "utf-16-be" if text.isascii() else "windows-1252"


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_reads_every_form_alike(run, samples, monkeypatch, command):
    text = text_of(samples, varied_sample(command))
    clean = run(command, text)
    assert clean.status == 0 and (clean.out or clean.files), clean.err
    for name, form in FORMS.items():
        assert run(command, form(text))[:3] == clean[:3], name
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(gzip.compress(text.encode()))))
    assert run(command, Path("-"))[:3] == clean[:3]


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_asks_for_another_encoding_and_takes_it(run, samples, command):
    text = text_of(samples, varied_sample(command))
    encoding = legacy_encoding(text)
    refused = run(command, text.encode(encoding))
    assert (refused.status, refused.files) == (1, {})
    assert "données.txt, line " in refused.err and "--encoding" in refused.err
    if not text.isascii():  # and the other files stay in UTF-8
        named = run(command, text.encode(encoding), "--encoding", encoding)
        assert named[:3] == run(command, text)[:3]


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_names_a_truncated_or_missing_file(run, samples, tmp_path, command):
    archive = gzip.compress(samples[varied_sample(command)].read_bytes())
    for content, message in [(archive[:-6], "cut short"), (tmp_path / "données.gz", "données.gz")]:
        result = run(command, content)
        assert (result.status, result.files) == (1, {})
        assert "données" in result.err and message in result.err


@pytest.mark.parametrize("call", CALLS | PLAIN_CALLS)
def test_a_call_reads_every_form_alike(samples, tmp_path, call):
    name, function = (CALLS | PLAIN_CALLS)[call]
    text, clean, path = text_of(samples, name), function(samples, samples[name]), tmp_path / "é é"
    for form in FORMS.values():
        path.write_bytes(form(text))
        assert function(samples, path) == clean
    path.write_bytes(text.encode(legacy_encoding(text)))
    with pytest.raises(fastsmt.Error, match=r"é é, line \d+: .*encoding"):
        function(samples, path)
    if call in CALLS and not text.isascii():
        assert function(samples, path, encoding=legacy_encoding(text)) == clean


@pytest.mark.parametrize(
    "command",
    [each for each in COMMANDS if varied_sample(each) not in ("pairs", "bars", "glossary")],
)
def test_spaces_round_a_line_change_nothing(run, samples, command):
    text = text_of(samples, varied_sample(command))
    clean, padded = run(command, text), run(command, text.replace("\n", " \t\n"))
    assert padded.status == 0, padded.err
    assert padded.out.split() == clean.out.split()


@pytest.mark.parametrize(
    "command",
    [
        command
        for command in COMMANDS
        if varied_sample(command) in ("arpa", "table", "glossary", "nbest", "weights", "ini")
    ],
)
def test_blank_lines_may_end_a_file_that_is_not_sentences(run, samples, command):
    text = text_of(samples, varied_sample(command))
    assert run(command, text + "\n  \n")[:3] == run(command, text)[:3]


def test_utf8_among_files_of_another_encoding_is_reported(samples):
    with pytest.warns(fastsmt.InputWarning, match="target is UTF-8, so it is not read as cp1252"):
        fastsmt.score(samples["target"], samples["target"], encoding="windows-1252")


@pytest.mark.skipif(os.name != "posix", reason="needs a C locale and arguments as bytes")
def test_a_c_locale_takes_and_gives_utf8(samples):
    locale = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    command = [sys.executable, "-m", "fastsmt", "explain", samples["model"], "le café".encode()]
    done = subprocess.run(command, env=os.environ | locale, capture_output=True, check=True)
    assert "the café" in done.stdout.decode().lower()


@pytest.mark.parametrize(
    "command", ["explain {model} caf\udce9", "inspect {model} --phrase \udce9"]
)
def test_an_argument_that_is_not_utf8_is_explained(run, command):
    result = run(command)
    assert result.status == 1 and "is not valid UTF-8; set the terminal" in result.err


@pytest.mark.skipif(os.name == "nt", reason="needs what `<(...)` gives")
@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_reads_a_pipe_that_has_a_name(run, samples, command):
    reading, writing = os.pipe()
    with open(reading, "rb"):
        with open(writing, "wb") as pipe:
            pipe.write(gzip.compress(samples[varied_sample(command)].read_bytes()))
        assert run(command, Path(f"/dev/fd/{reading}"))[:3] == run(command)[:3]


def test_a_console_with_a_code_page_still_gets_utf8(samples, tmp_path):
    command = [sys.executable, "-m", "fastsmt", "translate", samples["model"]]
    how = {"env": os.environ | {"PYTHONIOENCODING": "cp437"}, "capture_output": True}
    assert subprocess.run(command, input="猫\r\n".encode(), **how).stdout == "猫\n".encode()
    assert "猫.txt".encode() in subprocess.run([*command, tmp_path / "猫.txt"], **how).stderr
