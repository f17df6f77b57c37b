"""The checks of benchmarks/messages.py, which judge the product and so must be right."""

import importlib
import struct
from pathlib import Path

import pytest


@pytest.fixture
def messages(monkeypatch):
    monkeypatch.syspath_prepend(Path(__file__).parent.parent / "benchmarks")
    return importlib.import_module("messages")


@pytest.mark.parametrize(
    ("source", "translation", "failed"),
    [
        ("%d of %s", "%d de %s", []),
        ("%d of %s", "%s de %d", ["placeholders"]),
        ("%1$d of {name} in $HOME", "$HOMEの{name}の%1$d", []),
        ("%-10s", "%- 10s", ["placeholders"]),
        ("Open %1", "Ouvrir", ["placeholders"]),
        ("100% done", "100 % fait", []),
        (r"\n--no-sort", r"\n--no-tri", ["options"]),
        ("Save _As", "名前を付けて保存(_A)", []),
        ("E&xit", "Quitter", ["accelerators"]),
        ("Cut &amp; LC_ALL", "Couper", []),
    ],
)
def test_damage(messages, source, translation, failed):
    assert messages.damage(source, translation) == failed


@pytest.mark.parametrize("order", "<>")
def test_reading_a_catalogue(messages, order, tmp_path):
    entries = {
        "": "Content-Type: text/plain; charset=ISO-8859-1\n",
        "menu\x04Open": "Ouvrir",
        "Open": "Ouvert",
        "%d key\n\0%d keys\n": "%d clé\n\0%d clés\n",
        "two\nlines": "deux\nlignes",
    }
    strings = [text.encode("latin-1") for text in [*entries, *entries.values()]]
    data = struct.pack(f"{order}7I", 0x950412DE, 0, len(entries), 28, 28 + 8 * len(entries), 0, 0)
    start = len(data) + 8 * len(strings)
    for text in strings:
        data += struct.pack(f"{order}2I", len(text), start)
        start += len(text) + 1
    (folder := tmp_path / "fr/LC_MESSAGES").mkdir(parents=True)
    (folder / "a.mo").write_bytes(data + b"\0".join(strings) + b"\0")
    assert messages.read_messages([tmp_path], "fr") == [
        (r"%d key\n", r"%d clé\n"),
        ("Open", "Ouvrir"),
    ]
