"""Tiny stand-ins for the files that the docs' examples name, made from the demo's phrasebook.

A name that ends in .de holds French too.
"""

import re
import shutil
from pathlib import Path
from xml.sax.saxutils import escape

import openpyxl

from docs_shell import command_lines, run_pipeline
from document_helpers import SAMPLES, po
from fastsmt.cli._demo import PHRASEBOOK
from table_helpers import as_csv

_MADE_BY_COMMANDS = """
fastsmt train train.fr train.en --no-tune -o de-en
fastsmt train train.fr train.en --no-tune --recipe moses -o fr-en
fastsmt export fr-en work
fastsmt translate de-en test.fr -o test.out
fastsmt translate fr-en test.fr -o baseline.out
fastsmt translate de-en dev.fr --nbest 5 -o dev.nbest
fastsmt translate de-en test.fr --nbest 5 -o test.nbest
fastsmt align corpus.fr corpus.en -o corpus.links --save fr-en.aligner
fastsmt align corpus.fr corpus.en --method ibm1 --symmetrize forward -o forward.links
fastsmt align corpus.fr corpus.en --method ibm1 --symmetrize reverse -o reverse.links
fastsmt lm train corpus.en --order 3 -o en.arpa
fastsmt lm train corpus.en --order 3 -o en.lm
"""
_COPIES = {
    "test.out": "a.out b.out new.out output.tok.en",
    "test.en": "ref.A ref.B",
    "corpus.links": "gold.links",
    "en.arpa": "large.arpa medical.arpa",
    "en.lm": "general.lm news.lm",
    "work/moses.ini": "moses.ini",
    "work/phrase-table.gz": "phrase-table.gz",
    "work/reordering-table.gz": "reordering-table.gz",
}


def write_stand_ins():
    """Fill the working folder."""
    train, dev, test = _pairs("train", 150), _pairs("dev", 10), _pairs("test", 10)
    corpus = _pairs("train", 800)  # enough for lmplz to estimate its discounts
    sets = {"train big small": train, "corpus": corpus, "dev": dev, "test new news corrected": test}
    for names, pairs in sets.items():
        for name in names.split():
            _write(f"{name}.de {name}.fr", [source for source, _ in pairs])
            _write(f"{name}.en", [target for _, target in pairs])
    _write("train.tsv pairs.tsv", map("\t".join, train))
    _write("corpus.fr-en", map(" ||| ".join, train))
    numbered = [(str(number), *pair) for number, pair in enumerate(train, 1)]
    _write("phrases.csv", [as_csv([("Ref", "French", "English"), *numbered], lineterminator="\n")])
    _write("memory.tmx", _translation_memory(_pairs("train", 220)))
    _write("document.fr", [test[0][0], "", f"{test[1][0]} {test[2][0]}"])
    _write("terms.tsv", ["gare\trailway station", "Hund\thound"])
    Path("letter.docx").write_bytes(SAMPLES["sample.docx"])
    _write_workbook("sentences.xlsx", [("French", "English"), *_pairs("train", 400)])
    _write_catalogues(train)
    _write_spellings(" ".join(target for _, target in train))
    for words in command_lines(_MADE_BY_COMMANDS):
        run_pipeline(words)
    for original, copies in _COPIES.items():
        for copy in copies.split():
            shutil.copy(original, copy)


def _pairs(name, count):
    lines = (PHRASEBOOK / f"{name}.tsv").read_text(encoding="utf-8").splitlines()
    return [line.split("\t") for line in lines[:count]]


def _write(names, lines):
    text = "".join(f"{line}\n" for line in lines)
    for name in names.split():
        Path(name).write_text(text, encoding="utf-8")


def _translation_memory(pairs):
    yield '<tmx version="1.4"><header srclang="fr"/><body>'
    for pair in pairs:
        sides = zip(("fr", "en"), map(escape, pair), strict=True)
        variants = (f'<tuv xml:lang="{code}"><seg>{text}</seg></tuv>' for code, text in sides)
        yield f"<tu>{''.join(variants)}</tu>"
    yield "</body></tmx>"


def _write_workbook(name, rows):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    workbook.save(name)


def _write_catalogues(pairs):
    entries = [f'msgid "{english}"\nmsgstr "{french}"\n' for french, english in pairs]
    Path("catalogues").mkdir()
    _write("catalogues/fr.po", [po("\n".join(entries[5:]))])
    _write("reviewed.po", [po("\n".join(entries[:5]))])
    _write("messages.pot", [po('msgid "Where is the station?"\nmsgstr ""')])


def _write_spellings(text):
    modern = list(dict.fromkeys(re.findall("[a-z]{3,}", text)))[:190]
    old = [word.replace("v", "u").replace("i", "y") for word in modern]
    _write("spellings.tsv", map("\t".join, zip(old[30:], modern[30:], strict=True)))
    _write("old.txt", old[:30])
    _write("modern.txt", modern[:30])
