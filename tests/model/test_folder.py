import hashlib
import json
import os
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

import fastsmt
from fastsmt._store import _data_files
from fastsmt.model import Model, import_moses
from fastsmt.model._folder import ModelFolder
from fastsmt.text import Tokenizer
from model_helpers import SENTENCE, write_system


@pytest.fixture
def model(tmp_path):
    return import_moses(write_system(tmp_path / "moses"))


@pytest.fixture
def folder(model, tmp_path):
    model.save(tmp_path / "a modèl")
    return tmp_path / "a modèl"


@pytest.fixture
def other(model):
    changed = Model(replace(model._parts, source=Tokenizer()))
    changed.weights = {"LM0": 0.1}
    return changed


def snapshot(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_loaded_model_is_the_same_and_saves_the_same_bytes(model, folder, tmp_path):
    loaded = fastsmt.load(folder)
    assert loaded.nbest(SENTENCE) == model.nbest(SENTENCE)
    assert loaded._search == model._search
    loaded.save(tmp_path / "new" / "copy")
    assert snapshot(tmp_path / "new" / "copy") == snapshot(folder)


def test_model_json_is_strict_and_has_true_checksums(folder):
    manifest = json.loads((folder / "model.json").read_text(), parse_constant=pytest.fail)
    assert set(manifest["files"]) == set(os.listdir(folder)) - {"model.json"}
    for name, facts in manifest["files"].items():
        assert hashlib.sha256((folder / name).read_bytes()).hexdigest() == facts["sha256"]


def test_new_weights_touch_no_data_file(folder, monkeypatch):
    loaded = fastsmt.load(folder)
    loaded.weights = {"LM0": 0.125}
    monkeypatch.setattr(_data_files, "serialize", lambda _: pytest.fail("serialised again"))
    loaded.save(folder)
    assert fastsmt.load(folder).weights["LM0"] == (0.125,)


def test_a_data_file_that_has_gone_is_written_again(model, folder):
    before = snapshot(folder)
    next(folder.glob("phrase-table.*")).unlink()
    model.save(folder)
    assert snapshot(folder) == before


@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize("survived", [0, 1])
def test_a_killed_save_leaves_the_old_model_and_the_next_tidies_up(model, folder, step, survived):
    before = snapshot(folder)
    script = f"""
import os, sys, fastsmt
from dataclasses import replace
from fastsmt.text import Tokenizer
model = fastsmt.Model(replace(fastsmt.load(sys.argv[1])._parts, source=Tokenizer()))
model.weights = {{"LM0": 0.1}}
calls = [os.{step}] * {survived} + [lambda *_: os._exit(9)]
os.{step} = lambda *arguments: calls.pop(0)(*arguments)
model.save(sys.argv[1])
"""
    assert subprocess.run([sys.executable, "-c", script, folder], check=False).returncode == 9
    assert len(snapshot(folder)) > len(before)
    assert fastsmt.load(folder).nbest(SENTENCE) == model.nbest(SENTENCE)
    model.save(folder)
    assert snapshot(folder) == before


def test_a_full_disk_changes_nothing(folder, other, monkeypatch):
    def fail(descriptor):
        raise OSError(28, "No space left on device")

    before = snapshot(folder)
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(fastsmt.FileError, match="No space"):
        other.save(folder)
    assert snapshot(folder) == before


def test_only_our_own_old_files_are_deleted(model, folder, other, monkeypatch):
    def refuse(path):
        raise PermissionError(path)

    for name in ("notes.txt", "model.json.bak", "mine.partial"):
        (folder / name).write_text("mine")
    before = snapshot(folder)
    other.save(folder)
    with monkeypatch.context() as windows:
        windows.setattr(os, "unlink", refuse)
        model.save(folder)
    assert len(snapshot(folder)) == len(before) + 2  # the other tokeniser, and the lock
    model.save(folder)
    assert snapshot(folder) == before


def test_saves_and_loads_at_once_always_see_a_whole_model(model, folder, other):
    def save_and_load(each):
        each.save(folder)
        return fastsmt.load(folder).weights["LM0"]

    with ThreadPoolExecutor(3) as pool:
        assert set(pool.map(save_and_load, [model, other] * 15)) <= {(0.9,), (0.1,)}


@pytest.mark.parametrize("name", ["thesis.tex", "model.json"])
def test_someone_elses_folder_is_refused(model, tmp_path, name):
    (tmp_path / "theirs").mkdir()
    (tmp_path / "theirs" / name).write_text("{}")
    with pytest.raises(fastsmt.FileError, match=f"not a fastsmt model, and holds {name}"):
        model.save(tmp_path / "theirs")
    assert snapshot(tmp_path / "theirs") == {name: b"{}"}
    with pytest.raises(fastsmt.FileError, match="is not a folder"):
        ModelFolder(tmp_path / "theirs" / name / "model").check()


@pytest.mark.parametrize("damage", [os.unlink, lambda path: path.write_text("{")])
def test_an_unfinished_or_damaged_model_can_be_replaced(model, folder, damage):
    before = snapshot(folder)
    damage(folder / "model.json")
    with pytest.raises(fastsmt.Error, match=r"model\.json"):
        fastsmt.load(folder)
    model.save(folder)
    assert snapshot(folder) == before


@pytest.mark.parametrize("pattern", ["phrase-table.*", "language-model.*", "tokenizer.*"])
def test_a_damaged_data_file_is_named(folder, tmp_path, cli, pattern):
    copy = shutil.copytree(folder, tmp_path / "copy")
    path = next(copy.glob(pattern))
    data = path.read_bytes()
    assert cli("inspect", copy, "--verify").status == 0
    path.write_bytes(data[:-1] + bytes([data[-1] ^ 1]))
    outcome = cli("inspect", copy, "--verify")
    assert outcome.status == 1
    assert f"{path.name}: its checksum" in outcome.err
    for damaged in (data[:-1], bytes(len(data)), None):
        path.unlink()
        if damaged:
            path.write_bytes(damaged)
        with pytest.raises(fastsmt.ModelError, match=path.name):
            fastsmt.load(copy)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"fastsmt_format": 1', '"fastsmt_format": 99', "upgrade"),
        ('"features"', '"creatures"', "damaged"),
        ('"kind": "lm"', '"kind": "what"', "kind"),
        ("0.9\n", "NaN\n", "finite"),
        ("0.9\n", "0.9, 1\n", "takes 1 weights"),
        ('"name": "LM0"', '"name": 3', "damaged"),
        ('"beam": ', '"beam": -', "beam"),
        ('"tokenizer.', '"../tokenizer.', "not the name of a data file"),
    ],
)
def test_a_damaged_model_json_is_named(folder, old, new, message):
    path = folder / "model.json"
    path.write_text(path.read_text().replace(old, new))
    with pytest.raises(fastsmt.ModelError, match=rf"model\.json: .*{message}"):
        fastsmt.load(folder)


def test_verify_notices_a_changed_weight(folder, cli):
    path = folder / "model.json"
    path.write_text(path.read_text().replace("0.9\n", "0.8\n"))
    assert fastsmt.load(folder).weights["LM0"] == (0.8,)
    assert "model.json: its checksum" in cli("inspect", folder, "--verify").err


def test_inspect(folder, other, cli):
    other.save(folder)
    overview = " ".join(cli("inspect", folder).out.split())
    assert "5 pairs" in overview
    assert "TranslationModel0 0.2 0.1 0.3 0.15" in overview
    assert cli("inspect", folder, "--phrase", "maison").out.splitlines() == [
        "maison ||| house ||| 0.8 0.7 0.8 0.6 ||| 0-0 ||| 5 5 4",
        "maison ||| home ||| 0.3 0.2 0.2 0.1 ||| 0-0 ||| 2 5 1",
    ]
    assert "does not have 'maison !'" in cli("inspect", folder, "--phrase", "maison!").err
