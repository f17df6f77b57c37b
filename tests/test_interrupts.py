"""Ctrl-C ends a command cleanly. benchmarks/interrupts.py measures how soon."""

import os
import signal
import subprocess
import sys
import time

import pytest

from fastsmt.compat._shims import write_shims

WINDOWS = sys.platform == "win32"


def as_at_a_terminal():
    signal.signal(signal.SIGINT, signal.SIG_DFL)


def start(*words):
    if WINDOWS:
        pytest.skip("sends SIGINT")
    return subprocess.Popen(
        [sys.executable, "-m", "fastsmt", *map(str, words)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=as_at_a_terminal,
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


# Python imports this as it starts. Each test adds lines that press Ctrl-C at an exact moment.
SITE = """
import atexit, os, signal, sys

def press(*details):
    signal.raise_signal(signal.SIGINT)

class on_import:
    def __init__(self, module, action=press):
        self.module, self.action = module, action
        sys.meta_path.insert(0, self)

    def find_spec(self, name, *details):
        if name == self.module:
            sys.meta_path.remove(self)
            self.action()

def on_call(function, action=press, event="call"):
    def watch(frame, happened, value):
        if (frame.f_code.co_name, happened) == (function, event):
            sys.setprofile(None)
            action()
    sys.setprofile(watch)

def in_closing_generator():
    def generator():
        try:
            yield
        finally:
            press()
    next(generator())

def caught(then):
    def action():
        try:
            press()
        except KeyboardInterrupt:
            then()
    return action

class PressesLast:
    def __del__(self, press=signal.raise_signal, number=signal.SIGINT):
        press(number)
"""
MOMENTS = {
    "parsing arguments": "on_call('parse_command')",
    "importing numpy": "on_import('numpy')",
    "in code made from text, as a dataclass's": "on_import('numpy', lambda: exec('press()'))",
    "in a generator being closed": "on_call('parse_command', in_closing_generator)",
    "turned into an exit": "on_call('parse_command', caught(sys.exit))",
    "turned into another error": "on_call('parse_command', caught(lambda: 1 / 0))",
    "printed by a library": "import traceback; on_import('numpy', caught(traceback.print_exc))",
    "logged by a library": (
        "import logging; logging.basicConfig();"
        "on_import('numpy', caught(lambda: logging.exception('failed')))"
    ),
    "while an error is reported": "on_call('_is_out_of_memory'); on_import('numpy', lambda: 1 / 0)",
    "as the command returns": "on_call('run_as_process', event='return')",
    "at exit": "atexit.register(press)",
    "twice": "on_call('parse_command', caught(press))",
    "again as Python shuts down": "on_call('parse_command'); sys.last = PressesLast()",
    "with the reader gone too": (
        "def leave(): print('a', end=''); r, w = os.pipe(); os.dup2(w, 1); os.close(r); press()\n"
        "on_call('parse_command', leave)"
    ),
}
MODULE = [sys.executable, "-m", "fastsmt"]


def run_pressing(moment, command, folder):
    (folder / "sitecustomize.py").write_text(SITE + moment)
    paths = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    done = subprocess.run(
        list(map(str, command)),
        input=b"a line\n",
        capture_output=True,
        env=os.environ | {"PYTHONPATH": paths, "PYTHONUNBUFFERED": ""},
        timeout=60,
        preexec_fn=None if WINDOWS else as_at_a_terminal,
    )
    return done.returncode, done.stderr.decode()


@pytest.mark.parametrize("moment", MOMENTS)
def test_at_an_awkward_moment(moment, tmp_path):
    assert run_pressing(MOMENTS[moment], [*MODULE, "tokenize"], tmp_path) == (130, "")


@pytest.mark.parametrize("module", ["_fastsmt", "fastsmt.cli", "argparse"])
@pytest.mark.parametrize("way", ["module", "joined flags", "script", "shim"])
def test_during_the_first_imports(way, module, tmp_path):
    (scripts := tmp_path / "bin").mkdir()
    (scripts / "fastsmt").write_text("from fastsmt.cli import main\nraise SystemExit(main())")
    write_shims(str(scripts))
    command = {
        "module": [*MODULE, "tokenize"],
        "joined flags": [sys.executable, "-umfastsmt"],
        "script": [sys.executable, scripts / "fastsmt", "tokenize"],
        "shim": [scripts / ("lmplz.cmd" if WINDOWS else "lmplz"), "-o", 2],
    }[way]
    assert run_pressing(f"on_import({module!r})", command, tmp_path) == (130, "")


@pytest.mark.parametrize("words", [["-m", "program"], ["-m", "program", "fastsmt"], ["program.py"]])
def test_another_program_keeps_its_own_ctrl_c(words, tmp_path):
    check = "import signal; assert signal.getsignal(signal.SIGINT) is signal.default_int_handler"
    (tmp_path / "program").mkdir()
    (tmp_path / "program/__init__.py").write_text("import fastsmt.cli")
    (tmp_path / "program/__main__.py").write_text(check)
    (tmp_path / "program.py").write_text(f"import fastsmt.cli; {check}")
    words = [tmp_path / word if word.endswith(".py") else word for word in words]
    assert run_pressing("", [sys.executable, *words], tmp_path) == (0, "")


@pytest.mark.parametrize("function", ["_ensure_connected", "next_result", "release_workers"])
def test_on_a_cluster(function, cluster, demo_model, tmp_path):
    moment = f"""
import threading
def watch(frame, event, value):
    if frame.f_code.co_name == {function!r}:
        sys.setprofile(None)
        os.kill(os.getpid(), signal.SIGINT)
threading.setprofile(watch)
sys.setprofile(watch)
"""
    command = [*MODULE, "translate", demo_model, "--cluster", cluster.address]
    assert run_pressing(moment, command, tmp_path) == (130, "")
