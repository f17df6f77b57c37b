"""A correction that was acknowledged is never lost, and one that was forgotten never comes back."""

import errno
import os
import random
import shutil
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import fastsmt
from fastsmt.model._corrections import Corrections, format_entries, parse_entries
from fastsmt.model._folder import CORRECTIONS
from model_helpers import write_system

pytestmark = pytest.mark.filterwarnings("ignore::fastsmt.InputWarning")

ZEBRA = "Je voudrais un zèbre.", "I fancy a zebra."
OWL = "Le hibou chante.", "The owl sings."
FORMAT_1 = Path(__file__).with_name("format1") / "tree"
TIGER = "Le tigre dort.", "The tiger is asleep."


@pytest.fixture
def folder(demo_model, tmp_path):
    return shutil.copytree(demo_model, tmp_path / "model")


def teach(folder, *pairs):
    model = fastsmt.load(folder)
    model.learn(*zip(*pairs, strict=True))
    model.save(folder)
    return model


def test_several_processes_at_once(folder, phrasebook):
    def run(*words, pair=()):
        command = [sys.executable, "-m", "fastsmt", *map(str, words), "-q", "--threads", "1"]
        subprocess.run(command, input="\t".join(pair), encoding="utf-8", check=True)

    pairs = [(f"Le chien numéro {number} court.", f"Hound {number} runs.") for number in range(6)]
    with ThreadPoolExecutor(8) as pool:
        jobs = [
            pool.submit(run, "tune", folder, phrasebook / "test.tsv", "--max-rounds", 2),
            pool.submit(run, "train", phrasebook / "dev.tsv", "--no-tune", "-o", folder),
            *(pool.submit(run, "learn", folder, "-", pair=pair) for pair in pairs),
        ]
    for job in jobs:
        job.result()
    model = fastsmt.load(folder)
    assert sorted(model.corrections) == pairs
    assert [model.translate(source) for source, _ in pairs] == [target for _, target in pairs]


def test_a_stale_model_saves_over_none_and_gains_them(folder):
    stale = fastsmt.load(folder)
    stale.learn(*OWL)
    teach(folder, ZEBRA)
    stale.save(folder)
    stale.save(folder)
    assert fastsmt.load(folder).corrections == stale.corrections == [ZEBRA, OWL]
    assert stale.translate(ZEBRA[0]) == ZEBRA[1]
    assert len((folder / CORRECTIONS).read_text("utf-8").splitlines()) == 3


def test_the_learn_command_leaves_the_weights_alone(folder, cli, tmp_path):
    before = (folder / "model.json").stat().st_ino
    (tmp_path / "pair").write_text("\t".join(OWL))
    assert cli("learn", folder, tmp_path / "pair").status == 0
    assert (folder / "model.json").stat().st_ino == before
    assert cli("learn", folder, tmp_path / "pair", "-o", tmp_path / "copy").status == 0
    assert cli("corrections", tmp_path / "copy").out == "\t".join(OWL) + "\n"


def test_a_forgotten_pair_does_not_come_back_but_can_be_learned_again(folder, cli):
    learner, before = teach(folder, ZEBRA, OWL), fastsmt.load(folder).translate("un zèbre")
    reader = fastsmt.load(folder)
    assert "Forgot 1 pair" in cli("corrections", folder, "--forget", ZEBRA[0].rstrip(".")).err
    assert "zèbre" not in (folder / CORRECTIONS).read_text("utf-8")
    for stale in (learner, reader):
        stale.save(folder)
        assert fastsmt.load(folder).corrections == [OWL]
        assert "zebra" in before and "zebra" not in stale.translate("un zèbre")
    assert "has no correction" in cli("corrections", folder, "--forget", ZEBRA[0]).err
    reader.learn(*ZEBRA)
    reader.save(folder)
    assert fastsmt.load(folder).corrections == [OWL, ZEBRA]


@pytest.mark.parametrize("seed", range(30))
def test_any_order_of_writers_does_what_one_list_would(seed):
    """Each writer's changes count when it saves. It can take back only what it has seen."""
    rng, disk, expected, serial = random.Random(seed), (), [], 0
    writers = [{"own": Corrections(), "seen": [], "new": [], "gone": []} for _ in range(3)]
    for _ in range(60):
        writer, pair = rng.choice(writers), (rng.choice("ab"), rng.choice("xy"))
        match rng.choice(["learn", "forget", "save", "save"]):
            case "learn":
                writer["own"], serial = writer["own"].adding([pair]), serial + 1
                writer["new"].append((serial, pair))
            case "forget":
                writer["own"] = writer["own"].without({pair})
                writer["gone"] += [each for each in writer["seen"] if each[1] == pair]
                writer["new"] = [each for each in writer["new"] if each[1] != pair]
            case "save":
                merged = writer["own"].merged_into(disk)
                disk = parse_entries(format_entries(merged.saved))
                expected = [each for each in expected if each not in writer["gone"]] + writer["new"]
                writer.update(own=merged, seen=expected, new=[], gone=[])
                assert Corrections(tuple(disk)).pairs() == [pair for _, pair in expected]


@pytest.mark.parametrize("how", [{"tokenizer": "none"}, {"alignment": [[(0, 0)]]}, "import"])
def test_another_model_in_the_folder_keeps_them(folder, cli, tmp_path, how):
    teach(folder, OWL)
    if how == "import":
        assert cli("import", write_system(tmp_path / "moses"), "-o", folder).status == 0
    else:
        assert fastsmt.train(["a"], ["x"], output=folder, tune=False, **how).corrections == [OWL]
    assert fastsmt.load(folder).translate(OWL[0]) == OWL[1]


@pytest.mark.parametrize("step", ["fsync", "replace"])
@pytest.mark.parametrize("survived", range(4))
@pytest.mark.parametrize("source", ["demo", "format 1"])
def test_a_kill_in_the_middle_of_a_write_loses_none(folder, tmp_path, source, step, survived):
    if source == "demo":
        teach(folder, TIGER)
    else:
        folder = shutil.copytree(FORMAT_1, tmp_path / "old")
    script = f"""
import os, sys, fastsmt
model = fastsmt.load(sys.argv[1])
model.learn(*{OWL!r})
calls = [os.{step}] * {survived} + [lambda *_: os._exit(9)]
os.{step} = lambda *arguments: calls.pop(0)(*arguments)
model.save(sys.argv[1])
"""
    status = subprocess.run([sys.executable, "-c", script, folder], check=False).returncode
    kept = fastsmt.load(folder).corrections
    assert (status, kept) in [(9, [TIGER]), (9, [TIGER, OWL]), (0, [TIGER, OWL])]
    assert teach(folder, ZEBRA).corrections == [*kept, ZEBRA]


def test_a_full_disk_loses_none_and_the_save_can_be_repeated(folder, monkeypatch):
    def fail(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    model = teach(folder, ZEBRA)
    model.learn(*OWL)
    with monkeypatch.context() as full, pytest.raises(fastsmt.FileError, match="No space"):
        full.setattr(os, "fsync", fail)
        model.save(folder)
    assert fastsmt.load(folder).corrections == [ZEBRA]
    model.save(folder)
    assert fastsmt.load(folder).corrections == [ZEBRA, OWL]


def test_those_of_format_1_carry_over(tmp_path, cli, phrasebook):
    trained, forgotten = (shutil.copytree(FORMAT_1, tmp_path / name) for name in "ab")
    assert fastsmt.train(phrasebook / "dev.tsv", tune=False, output=trained).corrections == [TIGER]
    stale = fastsmt.load(forgotten)
    assert cli("corrections", forgotten, "--forget", TIGER[0]).status == 0
    assert fastsmt.load(forgotten).corrections == []
    stale.save(forgotten)
    assert fastsmt.load(forgotten).corrections == []


@pytest.mark.parametrize(
    ("learned", "source", "expected"),
    [
        (ZEBRA, "Je voudrais un zèbre", "I fancy a zebra"),
        (ZEBRA, "je  voudrais un\u00a0zèbre  !", "I fancy a zebra!"),
        (ZEBRA, "Je voudrais un zèbre ？", "I fancy a zebra?"),
        (ZEBRA, "Je voudrais un zèbre...", "I fancy a zebra..."),
        (("Oui, un zèbre", "Aye, a zebra"), "Oui ,un zèbre.", "Aye, a zebra."),
        (("Vive le zèbre !", "Go zebra."), "Vive le zèbre!", "Go zebra."),
        (("Tu viens ?", "¿Vienes?"), "Tu viens.", "Vienes."),
        (("Aux États-Unis.", "In the U.S."), "Aux États-Unis", "In the U.S."),
    ],
)
def test_other_spacing_and_final_punctuation(demo_model, learned, source, expected):
    model = fastsmt.load(demo_model)
    model.learn(*learned)
    assert model.translate(source) == expected


def test_a_question_and_a_statement_keep_their_own(demo_model):
    model = fastsmt.load(demo_model)
    model.learn(["Il pleut ?", "Il pleut."], ["Rain, is it?", "Rain it is."])
    assert model.translate_batch(["Il pleut?", "Il pleut ."]) == ["Rain, is it?", "Rain it is."]
    model.forget("Il pleut.")
    assert model.corrections == [("Il pleut ?", "Rain, is it?")]


def test_the_file_is_readable_and_keeps_any_text(folder):
    odd = [
        ("a\tb", "c\rd"),
        ("# forgotten x", '["y"]'),
        ("C:\\new\\n", '"q" \u2028\0'),
        ("\ufeffz", "z"),
    ]
    teach(folder, ZEBRA, *odd)
    assert (folder / CORRECTIONS).read_text("utf-8").split("\n")[1] == "\t".join(ZEBRA)
    assert fastsmt.load(folder).corrections == [ZEBRA, *odd]


def test_a_file_that_was_edited(folder):
    model, path = teach(folder, ZEBRA), folder / CORRECTIONS
    path.write_bytes(b"\xef\xbb\xbf" + "\t".join(OWL).encode() + b"\r\n\r\n")
    assert fastsmt.load(folder).corrections == [OWL]
    path.write_bytes(edited := path.read_bytes() + b"no tab here\n")
    for use in (fastsmt.load, model.save):
        with pytest.raises(fastsmt.ModelError, match=f"{CORRECTIONS}: line 3 is not"):
            use(folder)
    assert path.read_bytes() == edited
