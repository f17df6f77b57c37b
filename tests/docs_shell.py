"""Just enough of a shell for the docs' examples. It runs `fastsmt` inside this process."""

import contextlib
import io
import itertools
import shlex
import subprocess
import sys
from pathlib import Path
from unittest import mock

from fastsmt.cli import main

_REDIRECTIONS = ("<", ">", "2>")
_TEXT_TOOLS = ("echo", "grep", "head", "cut", "paste")


def command_lines(script):
    """The lines of a script, with continued ones joined, and without comments."""
    lines = script.replace("\\\n", " ").replace("|\n", "| ").splitlines()
    return [words for line in lines if (words := shlex.split(line, comments=True))]


def split_at(separator, words):
    groups = itertools.groupby(words, lambda word: word == separator)
    return [list(group) for is_separator, group in groups if not is_separator]


def take_redirections(words):
    """A command's own words, and the file that each redirection names."""
    own, files, rest = [], {}, iter(words)
    for word in rest:
        if word in _REDIRECTIONS:
            files[word] = Path(next(rest))
        else:
            own.append(word)
    return own, files


def run_pipeline(words):
    """Run commands joined by `|`, each of which must succeed, and return what the last printed."""
    data = b""
    # An example's absolute path, such as /scratch, stays inside the working folder.
    for command in split_at("|", [word.lstrip("/") for word in words]):
        own, files = take_redirections(command)
        run = _run_fastsmt if own[0] == "fastsmt" else _run_tool
        status, data, errors = run(own, files["<"].read_bytes() if "<" in files else data)
        assert status == 0, f"{shlex.join(command)} exits with {status}: {errors.decode()}"
        if "2>" in files:
            files["2>"].write_bytes(errors)
        if ">" in files:
            files[">"].write_bytes(data)
            data = b""
    return data


def _run_tool(words, data):
    assert words[0] in _TEXT_TOOLS, f"{words[0]} is neither a text tool nor listed as skipped"
    done = subprocess.run(words, input=data, capture_output=True, check=False)
    return done.returncode, done.stdout, done.stderr


def _run_fastsmt(words, data):
    stdin, stdout, stderr = (
        io.TextIOWrapper(io.BufferedRandom(io.BytesIO(start)), encoding="utf-8")
        for start in (data, b"", b"")
    )
    with (
        mock.patch.object(sys, "stdin", stdin),
        contextlib.redirect_stdout(stdout),
        contextlib.redirect_stderr(stderr),
    ):
        status = main(words[1:])
    return status, _written(stdout), _written(stderr)


def _written(stream):
    stream.flush()
    return stream.buffer.raw.getvalue()
