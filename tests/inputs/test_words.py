"""Characters and words that have broken other tools."""

import html
import json
import unicodedata

import pytest

import fastsmt
from fastsmt.model import import_moses
from fastsmt.text import Tokenizer
from input_helpers import COMMANDS, PAIRS, TRAIN, train, varied_sample

STRAYS = "\r\u2028\u2029\x85\f\0"
MARKUP = ["|||", "a|b", "<s>", "</s>", "<unk>", "NULL", "[x]", "<b>", "&amp;"]
UNCUT = [
    *("हिन्दी", "தமிழ்", "می\u200cخواهم", "👩\u200d👩\u200d👧", "👍🏽", "🇫🇷", "1️⃣", "1,234.50"),
    *("https://example.org/a_(b)?c=d&e=f#g", "example.org/a?b", "first.last+x@example.org"),
]


@pytest.fixture(scope="module", params=["default", "none", "moses"])
def model(request):
    if request.param == "moses":
        pytest.importorskip("sacremoses")
    return train(PAIRS, tokenizer=request.param, languages=("fr", "en"))


@pytest.mark.parametrize(
    "command", [each for each in COMMANDS if varied_sample(each) in ("source", "target", "pairs")]
)
def test_a_stray_never_breaks_a_line(run, samples, command):
    text = samples[varied_sample(command)].read_text(encoding="utf-8")
    result = run(command, text.replace("é", f"é{STRAYS}x"))
    assert result.status == 0, result.err
    if not command.startswith("lm"):  # which gives a line for each n-gram
        assert result.out.count("\n") == run(command).out.count("\n")


@pytest.mark.parametrize(
    "respell",
    [
        lambda text: text.replace(" est ", "\xa0est\u202f").replace("the ", " the   "),
        lambda text: unicodedata.normalize("NFD", text),
    ],
    ids=["spaces", "accents"],
)
def test_the_default_tokeniser_sees_the_same_words(run, samples, respell):
    for command in (
        TRAIN + " --no-corpus {pairs}",
        "translate {model} {source}",
        "translate {model} --glossary {glossary} {source}",
    ):
        text = samples[varied_sample(command)].read_text(encoding="utf-8")
        clean, other = run(command, text), run(command, respell(text))
        composed = unicodedata.normalize("NFC", other.out)  # a term comes out as it was given
        assert (composed, other.files) == (clean.out, clean.files)


def test_only_space_and_tab_part_tokenised_words(run, samples):
    text = samples["source"].read_text(encoding="utf-8")
    for command in (
        "extract {source} {target} {links} -o {out}",
        TRAIN + " {source} {target} --alignment {links}",
    ):
        assert run(command, text.replace(" ", " \t ")).status == 0
        assert "outside a pair of 3 source" in run(command, text.replace(" ", "\xa0", 1)).err


def test_unknown_words_are_copied_whole(model):
    for word in UNCUT + MARKUP:
        assert model.translate(f"le {word} est chaud") == f"the {word} is hot"
    assert model.translate_batch(["", "xyz abc", " \t "]) == ["", "xyz abc", ""]


@pytest.mark.parametrize("language", ["en", "fr"])
def test_the_moses_tokeniser_cuts_the_rest_as_moses_does(language):
    peer = pytest.importorskip("sacremoses").MosesTokenizer(language)
    tokenize = Tokenizer("moses", language=language).tokenize
    text = "Mr. O'Neil (l'ami) paid $3.50 at 10:30, and/or 1/2 [sic]... R&D, 20°C ☺"
    tokens = peer.tokenize(text, escape=False)
    assert tokenize(text) == tokens
    assert tokenize(f"(http://x.org/a), FASTSMTWHOLE {text} hi👍🏽") == [
        *("(", "http://x.org/a", ")", ",", "FASTSMTWHOLE", *tokens, "hi", "👍🏽")
    ]


@pytest.mark.parametrize("text", ["你好 世界", "你 好", "哈哈 哈哈哈 哈", "สวัสดี ครับ"])
def test_copied_text_keeps_its_spaces_in_any_script(samples, text):
    model = fastsmt.load(samples["model"])
    assert model.translate_batch(["le thé", f"le {text} est chaud"])[1] == f"the {text} is hot"
    assert model.nbest(text, 3)[0].text == text


def test_spaces_are_not_copied_between_two_languages_that_have_none():
    model = train([("東京大学", "東京大学"), ("大学", "大学"), ("東京", "東京")])
    assert model.translate("東京 大学") == "東京大学"


def test_markup_is_learned_and_never_shifts_a_column(run, tmp_path):
    pairs = [(f"le {word} w{at}", f"the w{at} {word}") for at, word in enumerate(MARKUP)]
    sources, targets = map(list, zip(*pairs, strict=True))
    folder, text = tmp_path / "model", "\n".join(sources)
    train(pairs, alignment=[[(0, 0), (1, 2), (2, 1)]] * len(pairs)).save(folder)
    assert fastsmt.load(folder).translate_batch(sources) == targets
    assert fastsmt.cli.main(["export", str(folder), str(tmp_path / "system"), "-q"]) == 0
    assert import_moses(tmp_path / "system" / "moses.ini").translate_batch(sources) == targets

    def translate(*options):
        return run(f"translate {folder} {{source}}", text, *options).out

    nbest = translate("--nbest", "2")
    assert {line.count("|||") for line in nbest.splitlines()} == {3}
    assert run("nbest rerank {nbest}", nbest).out.splitlines() == targets
    records = translate("--format", "jsonl").splitlines()
    assert [json.loads(record)["text"] for record in records] == targets


def test_text_is_escaped_in_html(samples):
    page = fastsmt.load(samples["model"]).explain("le <script> &amp; café").to_html()
    assert "<script>" not in page and html.escape("<script> &amp;") in page
