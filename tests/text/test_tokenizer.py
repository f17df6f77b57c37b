import pickle
import sys
import unicodedata

import pytest
from hypothesis import given
from hypothesis import strategies as st

from _fastsmt.support.errors import ArgumentTypeError, InputError, MissingExtraError
from fastsmt._store._api import open_array_file, write_array_file
from fastsmt.text import Tokenizer
from fastsmt.text._capitals import case_pattern
from fastsmt.text._learning import learn_tokenizer
from fastsmt.text._reader import read_lines, read_parallel
from fastsmt.text._schemes import _sacremoses

ENGLISH = [
    "The man's dog doesn't see the cat.",
    "I'm sure Dr. Brown can't see the woman's iPhone.",
    "He met Dr. Brown and Dr. Lee, and he said so.",
    "Tom's brown dog is here, so I go.",
]
FRENCH = [
    "L'homme qu'il voit va jusqu'à l'eau !",
    "Il dit qu'elle a l'air « bien » aujourd'hui !",
    "Avez-vous l'heure ?",
    "Que dit-il à « Marie » ?",
    "Est-il là ?",
]
WHOLE = (
    "||| a|b <s> </s> <unk> <b> NULL [x] {0} &amp; &#39; हिन्दी தமிழ் می\u200cخواهم 한국어 "
    "👩\u200d👩\u200d👧 👍🏽 🇫🇷 1️⃣ 1,234.50 -5 10:30 1/2 t-shirt a-t-il C++ AT&T U.S. #tag :) "
    "friend(s) https://example.org/a_(b)?c=d&e=f#g example.org/a?b first.last+x@example.org"
)
awkward_text = st.text("aB1 .,'’\"-/:&;<>[]()@#!中é\u0301😀\u200d\n") | st.text()


def learn(lines, kind="default", **options):
    return learn_tokenizer(read_lines(lines), kind, **options)[0]


def round_trip(tokenizer, text):
    return tokenizer.detokenize(tokenizer.tokenize(text))


@pytest.mark.parametrize("word", WHOLE.split())
def test_words_that_stay_whole(word):
    assert Tokenizer().tokenize(f"see ( {word} ), then") == ["see", "(", word, ")", ",", "then"]
    for text in [word, f"{word} x {word} {word} y"]:
        assert learn(FRENCH).detokenize(learn(ENGLISH).tokenize(text)) == text


@pytest.mark.parametrize(
    ("text", "tokens"),
    [
        ('He said: "Wait... why?!"', 'He said : " Wait ... why ?! "'),
        (
            "It is $3.50 (or 5%), at http://a.org/b.",
            "It is $ 3.50 ( or 5 % ) , at http://a.org/b .",
        ),
        ("Er rief „Hallo“ und »ja«.", "Er rief „ Hallo “ und » ja « ."),
        ("¿Qué? The dogs' “AA”-size toy", "¿ Qué ? The dogs ' “ AA ” -size toy"),
        ("你好，世界。", "你 好 ， 世 界 。"),
        ("น้ำดี", "น้ำ ดี"),
    ],
)
def test_built_in_rules(text, tokens):
    assert Tokenizer().tokenize(text) == tokens.split()
    assert Tokenizer().detokenize(tokens.split()) == text


def test_spaces_and_accents_are_normalised():
    assert Tokenizer().tokenize(" e\u0301\xa0é\u202fa\t\0b  c\u2028") == ["é", "é", "a", "b", "c"]


@given(awkward_text)
def test_only_spaces_are_lost(text):
    def visible(text):
        kept = (c for c in text if unicodedata.category(c) not in ("Zs", "Zl", "Zp", "Cc"))
        return "".join(kept).replace("\u200b", "").replace("\ufeff", "")

    expected = visible(unicodedata.normalize("NFC", text))
    assert "".join(Tokenizer().tokenize(text)) == visible(round_trip(Tokenizer(), text)) == expected


@given(st.lists(awkward_text))
def test_learning_gives_the_tokens_that_tokenizing_does(lines):
    tokenizer, tokens = learn_tokenizer(read_lines(lines), "default")
    written, again = (f(read_lines(lines)) for f in (tokenizer._cut, tokenizer._model_tokens))
    ordinary = [at for at, line in enumerate(written.written) if not case_pattern(line)]
    assert list(tokens.take(ordinary)) == list(again.take(ordinary))


def test_clitics_take_the_apostrophe():
    english, french = learn(ENGLISH), learn(FRENCH)
    assert english.tokenize("I’m Ann's, don't O'Hara") == [
        "I",
        "'m",
        "Ann",
        "'s",
        ",",
        "don",
        "'t",
        "O'Hara",
    ]
    assert french.tokenize("L’ami qu'on a jusqu'à aujourd’hui") == (
        ["l'", "ami", "qu'", "on", "a", "jusqu'", "à", "aujourd'hui"]
    )


def test_casing():
    english = learn(ENGLISH)
    text = 'The dog met Dr. Brown. He said "Go!" and so on. "The cat?" Tom is here. Zorkin. zork.'
    tokens = english.tokenize(text)
    assert [token for token in tokens if token[0].isupper()] == [
        "Dr.",
        "Brown",
        "Go",
        "Tom",
        "Zorkin",
    ]
    assert english.detokenize(tokens) == text
    assert english.detokenize(["iPhone"]) == "iPhone"
    assert english.detokenize(["zork"]) == "zork"
    assert learn([line.lower() for line in ENGLISH]).detokenize(["the", "dog", "."]) == "the dog."
    assert learn(["İyi bir gün", "Bu iyi"]).tokenize("İyi") == ["iyi"]


def test_learned_spacing():
    assert learn(FRENCH).detokenize(["il", "a", "«", "l'", "eau", "»", "!"]) == "Il a « l'eau » !"
    assert learn(["a\u202f!", "b\u202f!", "c !"]).detokenize(["x", "!"]) == "x\u202f!"
    assert round_trip(learn(["我有3个iPad和2个Mac吗"]), "他有5个Kindle。") == "他有5个Kindle。"


@given(st.text("a ▁t\t\n\u0301") | st.text())
def test_char_loses_nothing(text):
    assert len(Tokenizer("char").tokenize(text)) == len(text)
    assert round_trip(Tokenizer("char"), text) == text


def test_none_changes_nothing():
    assert learn(ENGLISH, "none").tokenize("The  a\xa0b,\te\u0301") == ["The", "a\xa0b,", "e\u0301"]


def test_moses():
    pytest.importorskip("sacremoses")
    french = learn(FRENCH, "moses", language="fr")
    assert french.tokenize("L'eau & l'air.") == ["l'", "eau", "&", "l'", "air", "."]
    assert round_trip(french, "L'eau & l'air.") == "L'eau & l'air."


def test_moses_needs_its_extra(monkeypatch):
    _sacremoses.cache_clear()
    monkeypatch.setitem(sys.modules, "sacremoses", None)
    with pytest.raises(MissingExtraError, match="sacremoses"):
        Tokenizer("moses").tokenize("a")


def test_wrong_arguments():
    with pytest.raises(InputError, match="default"):
        Tokenizer("bpe")
    with pytest.raises(ArgumentTypeError):
        Tokenizer().detokenize("a b")
    with pytest.raises(ArgumentTypeError):
        Tokenizer().tokenize(["a"])


def test_saved_and_pickled(tmp_path):
    french = learn(FRENCH)
    write_array_file(tmp_path / "saved", french._to_stored())
    with open_array_file(tmp_path / "saved", "tokenizer") as stored:
        loaded = Tokenizer._from_stored(stored)
    for copy in [loaded, pickle.loads(pickle.dumps(french))]:
        assert [copy.tokenize(line) for line in FRENCH] == list(map(french.tokenize, FRENCH))
        assert [round_trip(copy, line) for line in FRENCH] == FRENCH


def test_threads_change_nothing():
    lines = read_lines([f"{line} {number}" for number in range(3000) for line in ENGLISH])
    tokenizer, tokens = learn_tokenizer(lines, "default", threads=3)
    assert tokens.data == learn_tokenizer(lines, "default", threads=1)[1].data
    assert tokenizer._detokenize_lines(tokenizer._tokenize_lines(lines, 3), 3).data == lines.data


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize(
    "files", [["multi30k/{}.de", "multi30k/{}.en"], ["tatoeba/{}.en-fr.tsv"]], ids=str
)
def test_real_text_survives_the_round_trip(data, files, side):
    train, dev = (
        read_parallel(*(data / name.format(part) for name in files))[side]
        for part in ("train", "dev")
    )
    tokenizer = learn(train)
    same = [round_trip(tokenizer, line).split() == line.split() for line in dev]
    assert sum(same) >= 0.99 * len(same)


def test_commands_escape_and_restore(cli, tmp_path):
    (tmp_path / "raw").write_text("Hi, ||| <s> [x]!\n\n")
    assert cli("tokenize", tmp_path / "raw", "-o", tmp_path / "tokens").status == 0
    assert (tmp_path / "tokens").read_text() == "Hi , &#x7c;&#x7c;&#x7c; &#x3c;s> &#x5b;x] !\n\n"
    assert cli("detokenize", tmp_path / "tokens").out == "Hi, ||| <s> [x]!\n\n"
    assert cli("tokenize", tmp_path / "raw", "--tokenizer", "char").out.startswith("H i , ▁ ")
    assert cli("tokenize", tmp_path / "raw", "--side", "target").status == 2
    assert cli("tokenize", tmp_path / "missing").status == 1
