"""`fastsmt translate` and `Model.translate_file` on documents."""

import shutil
import subprocess
import sys

import pytest

import fastsmt
from document_helpers import SAMPLES, translated
from fastsmt.documents._api import format_of

PAGE, OUTPUT = (
    "<p>Mon vélo <b>rouge</b>\nest cassé.</p>\n",
    "<p>My <b>red</b> bike is broken.</p>\n",
)


@pytest.fixture(autouse=True)
def _among_samples(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, data in (SAMPLES | {"page.HTM": PAGE.encode(), "page": PAGE.encode()}).items():
        (tmp_path / name).write_bytes(data)


@pytest.mark.parametrize("name", [name for name in SAMPLES if name != "sample.txt"])
def test_the_command_and_the_method_give_the_same(cli, demo_model, demo_translator, tmp_path, name):
    assert cli("translate", demo_model, name, "-o", "one").status == 0
    fastsmt.load(demo_model).translate_file(name, tmp_path / "other", threads=2)
    expected = translated(format_of(name), SAMPLES[name], demo_translator)
    assert (tmp_path / "one").read_bytes() == (tmp_path / "other").read_bytes() == expected
    assert expected != SAMPLES[name]


def test_the_format_comes_from_the_ending_or_the_option(cli, demo_model):
    assert cli("translate", demo_model, "page.HTM").out == OUTPUT
    assert cli("translate", demo_model, "page", "--input-format", "html").out == OUTPUT
    lines = cli("translate", demo_model, "page").out
    assert lines.count("\n") == 2
    assert cli("translate", demo_model, "page.HTM", "--input-format", "text").out == lines


def test_a_document_can_be_piped_in(demo_model):
    command = [sys.executable, "-m", "fastsmt", "translate", demo_model, "--input-format", "html"]
    assert subprocess.check_output(command, input=PAGE.encode()) == OUTPUT.encode()


def test_a_model_of_tokens_reads_lines_whatever_the_ending(cli, phrasebook):
    fastsmt.train(phrasebook / "train.tsv", tokenizer="none", tune=False).save("tokens")
    assert cli("translate", "tokens", "page.HTM").out == cli("translate", "tokens", "page").out
    as_page = cli("translate", "tokens", "page.HTM", "--input-format", "html").out
    assert as_page.count("\n") == 1 and "<b>red</b>" in as_page


def test_options_for_lines_read_lines(cli, demo_model):
    outputs = [
        cli("translate", demo_model, name, "--nbest", 2).out for name in ("page", "page.HTM")
    ]
    assert outputs[0] == outputs[1]
    assert cli("translate", demo_model, "sample.docx", "--nbest", 2).status == 2


def test_corrections_and_glossaries_apply(demo_model, tmp_path):
    model = fastsmt.load(demo_model)
    model.translate_file("page.HTM", "out", glossary={"vélo": "cycle"})
    assert (tmp_path / "out").read_text("utf-8") == OUTPUT.replace("bike", "cycle")
    model.learn("Mon vélo rouge est cassé.", "My red bicycle has broken down.")
    model.translate_file("page.HTM", "out")
    assert (tmp_path / "out").read_text(
        "utf-8"
    ) == "<p>My <b>red</b> bicycle has broken down.</p>\n"


@pytest.mark.parametrize("name", ["sample.docx", "sample.xlf", "sample.po"])
def test_a_broken_file_leaves_the_old_output(cli, demo_model, tmp_path, name):
    (tmp_path / name).write_bytes(SAMPLES[name][:-5])
    (tmp_path / "out").write_text("old")
    before = set(tmp_path.iterdir())
    status, _, message = cli("translate", demo_model, name, "-o", "out")
    assert status == 1 and name in message
    assert (tmp_path / "out").read_text() == "old" and set(tmp_path.iterdir()) == before


def test_only_a_file_that_keeps_its_source_is_translated_in_place(cli, demo_model, tmp_path):
    assert "would be lost" in cli("translate", demo_model, "sample.docx", "-o", "sample.docx").err
    assert cli("translate", demo_model, "sample.po", "-o", "sample.po").status == 0
    assert b"fuzzy" in (tmp_path / "sample.po").read_bytes()


def test_another_encoding_is_asked_for(cli, demo_model, tmp_path):
    (tmp_path / "a.srt").write_bytes(SAMPLES["sample.srt"].decode().encode("cp1252"))
    assert "line 3: not UTF-8" in cli("translate", demo_model, "a.srt").err
    shutil.copy("sample.srt", "b.srt")
    expected = cli("translate", demo_model, "b.srt").out
    assert cli("translate", demo_model, "a.srt", "--encoding", "windows-1252").out == expected


@pytest.mark.parametrize(
    ("missing", "words", "extra"),
    [("lxml", ["translate", "sample.docx"], "documents"), ("starlette", ["serve"], "server")],
)
def test_a_missing_extra_is_named(demo_model, missing, words, extra):
    program = f"import sys; sys.modules['{missing}'] = None; import fastsmt.__main__"
    command = [sys.executable, "-c", program, words[0], demo_model, *words[1:]]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 1 and "pip install" in done.stderr and f"[{extra}]" in done.stderr
