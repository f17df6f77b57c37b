"""Ctrl-C ends a command cleanly. benchmarks/interrupts.py measures how soon."""

import signal
import subprocess
import sys
import time

import pytest

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="sends SIGINT")


def start(*words):
    return subprocess.Popen(
        [sys.executable, "-m", "fastsmt", *map(str, words)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # as at a terminal
    )


def interrupt(process):
    with process:
        try:
            process.send_signal(signal.SIGINT)
            return process.wait(30), process.stderr.read()
        finally:
            process.kill()


def test_while_waiting_for_input(demo_model):
    process = start("translate", demo_model)
    process.stdin.write(b"Bonjour !\n")
    process.stdin.flush()
    assert process.stdout.readline()
    assert interrupt(process) == (130, b"")


@pytest.mark.parametrize("command", ["translate", "score"])
def test_in_a_step_that_would_take_minutes(command, demo_model, tmp_path):
    text, output = tmp_path / "text", tmp_path / "output"
    output.write_text("as before")
    if command == "translate":
        text.write_text("le chat et la maison de " * 150)
        process = start(command, demo_model, text, "--beam", 50_000, "-o", output)
    else:
        text.write_text("a b c d " * 500_000)
        process = start(command, text, "-r", text, "-m", "wer", "-o", output)
    time.sleep(1.5)
    assert interrupt(process) == (130, b"")
    assert output.read_text() == "as before"
    assert sorted(tmp_path.iterdir()) == [output, text]
