"""On Windows, a file in use can be neither replaced nor deleted. On Linux that is simulated."""

import os
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

import fastsmt
from fastsmt._store import _lock
from fastsmt._support import files
from fastsmt.model import Model, import_moses
from fastsmt.text import Tokenizer
from model_helpers import SENTENCE, write_system

pytestmark = pytest.mark.skipif(sys.platform not in ("win32", "linux"), reason="needs /proc")


def in_use(path):
    """Whether this process has the file open, as it has every file that it maps."""
    return any(os.path.realpath(link) == str(path) for link in Path("/proc/self/fd").iterdir())


def locking(descriptor, mode, size):
    """As `msvcrt.locking`, in the modes that do not wait."""
    import fcntl

    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB if mode else fcntl.LOCK_UN)
    except BlockingIOError:
        raise PermissionError(13, "Permission denied") from None


@pytest.fixture(autouse=True)
def windows(monkeypatch):
    if sys.platform == "win32":
        return

    def refusing(operation):
        def attempt(*paths, **options):
            if any(map(in_use, paths)):
                raise PermissionError(13, "Access is denied")
            operation(*paths, **options)

        return attempt

    monkeypatch.setattr(os, "replace", refusing(os.replace))
    monkeypatch.setattr(os, "unlink", refusing(os.unlink))
    for module in (files, _lock):
        monkeypatch.setattr(module, "sys", SimpleNamespace(platform="win32"))
    msvcrt = SimpleNamespace(LK_UNLCK=0, LK_NBLCK=2, locking=locking)
    monkeypatch.setitem(sys.modules, "msvcrt", msvcrt)
    monkeypatch.setattr(files, "_PAUSES", (0.05,) * 10)


@pytest.fixture
def folder(tmp_path):
    import_moses(write_system(tmp_path / "moses")).save(tmp_path / "model")
    return tmp_path / "model"


def test_a_model_is_replaced_while_the_old_one_translates(folder, tmp_path):
    old = fastsmt.load(folder)
    before, names = old.nbest(SENTENCE), set(os.listdir(folder))
    again = import_moses(write_system(tmp_path / "again"))
    new = Model(replace(again._parts, source=Tokenizer()))
    new.weights = {"LM0": 0.1}
    new.save(folder)
    assert names < set(os.listdir(folder))
    assert old.nbest(SENTENCE) == before
    assert fastsmt.load(folder).nbest(SENTENCE) == new.nbest(SENTENCE) != before
    assert not list(folder.glob("*.partial"))


def test_a_save_waits_for_a_reader_of_the_manifest(folder):
    model = fastsmt.load(folder)
    model.weights = {"LM0": 0.1}
    with open(folder / "model.json") as reader:
        threading.Timer(0.1, reader.close).start()
        model.save(folder)
    assert fastsmt.load(folder).nbest(SENTENCE) == model.nbest(SENTENCE)


def test_a_single_file_that_stays_in_use_is_kept_and_named(tmp_path):
    path = tmp_path / "words.lm"
    path.write_bytes(b"old")
    refused = pytest.raises(fastsmt.FileError, match=r"words\.lm: in use")
    with open(path), refused, files.open_output(path) as file:
        file.write(b"new")
    assert [each.read_bytes() for each in tmp_path.iterdir()] == [b"old"]


def test_writers_take_turns(tmp_path):
    def count(_):
        with _lock.locked_folder(str(tmp_path)):
            seen = total[0]
            with _lock.locked_folder(str(tmp_path), wait=False) as free:
                assert not free
            total[0] = seen + 1

    total = [0]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(count, range(20)))
    assert total == [20]
