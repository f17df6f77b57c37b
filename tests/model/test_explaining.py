import random
import re
from html.parser import HTMLParser

import pytest

import fastsmt
from _fastsmt.alignment.links import Links
from _fastsmt.decoding.sparse_feature import TEMPLATES
from _fastsmt.text.lines import Lines
from fastsmt.decoding._api import STANDARD_FEATURES
from fastsmt.model import Explanation
from fastsmt.model._corpus import LinkedText
from fastsmt.model._evidence import find_examples
from fastsmt.model._features import FURTHER_FEATURES, Sparse
from fastsmt.model._readable import readable_sentence
from fastsmt.model._report import Marked
from fastsmt.text import Tokenizer

pytestmark = pytest.mark.filterwarnings("ignore::fastsmt.InputWarning")

STATION = "Où est la gare ?"


class Page(HTMLParser):
    def __init__(self, markup):
        super().__init__()
        self.tags, self.attributes, self.texts = set(), set(), []
        self.feed(markup)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        self.attributes |= {name for name, _ in attributes}

    def handle_data(self, data):
        self.texts.append(data)


def tiny(pairs, **options):
    return fastsmt.train(pairs, recipe="moses", tokenizer="none", tune=False, **options)


def test_the_parts_add_up(demo_model):
    model = fastsmt.load(demo_model)
    found = model.explain(STATION, runners_up=3)
    assert isinstance(found, Explanation)
    assert found.text == model.translate(STATION)
    assert sum(found.contributions.values()) == pytest.approx(found.score, abs=1e-3)
    assert len({found.text, *(other.text for other in found.runners_up)}) == 4
    for _, score, differences in found.runners_up:
        assert sum(differences.values()) == pytest.approx(score - found.score, abs=1e-3)
    for segment, note, examples in found.phrases:
        assert not note
        assert {(each.source.phrase, each.target.phrase) for each in examples} == {segment[:2]}


def test_sparse_features_count_as_one():
    model = tiny([("a", "x"), ("b", "y")])
    model._use_features(
        Sparse(templates=list(TEMPLATES), event_weights={}).added_to(model._features)
    )
    events = model.nbest("a b")[0].features.keys() - model.weights.keys()
    weights = dict.fromkeys(events, 0.5)
    model._use_features(
        Sparse(templates=list(TEMPLATES), event_weights=weights).added_to(model._features)
    )
    found = model.explain("a b")
    assert found.contributions["Sparse0"] >= 0.5
    assert sum(found.contributions.values()) == pytest.approx(found.score, abs=1e-3)


def test_examples_are_those_that_a_slow_search_finds():
    generator = random.Random(0)
    words = ["a", "aa", "é", "a.", "("]
    pairs = [[generator.choices(words, k=4) for _ in "st"] for _ in range(3000)]
    links = [{(generator.randrange(4), generator.randrange(4)) for _ in "123"} for _ in pairs]
    written = Lines.from_strings(" ".join(f"{s}-{t}" for s, t in sorted(each)) for each in links)
    source, target = (Lines.from_strings(map(" ".join, side)) for side in zip(*pairs, strict=True))
    text = LinkedText.of(source, target, Links.parse(written, "links"))
    for one, other in [(["a"], ["a"]), (["a", "é"], ["("]), (["a."], ["aa", "a"])]:
        expected = {
            (" ".join(sources), " ".join(targets))
            for (sources, targets), linked in zip(pairs, links, strict=True)
            for i in range(4)
            for j in range(4)
            if sources[i : i + len(one)] == one and targets[j : j + len(other)] == other
            if (leaving := {link for link in linked if i <= link[0] < i + len(one)})
            if leaving == {link for link in linked if j <= link[1] < j + len(other)}
        }
        found = find_examples(text, None, one, other, 1000)
        assert expected
        assert {tuple(" ".join(side).strip() for side in each[:2]) for each in found} == expected


def test_copies_stand_ins_and_corrections_are_pointed_out(demo_model):
    model = fastsmt.load(demo_model)
    found = model.explain("Où est la gARE xyzzy ?")
    assert [each.segment.source for each in found.phrases if "Copied" in each.note] == ["xyzzy"]
    [replaced] = (each for each in found.phrases if "stood in" in each.note)
    assert "gare" in replaced.examples[0].source.phrase
    assert not found.notes
    assert re.search(r"words copied untranslated +-100.000\n", str(found))
    model.learn("Je voudrais un zèbre.", "I would like a zebra.")
    assert "learned correction" in str(model.explain("Je voudrais un zèbre."))
    assert re.search(r"learned: .*\[.*zèbre.*\]", str(model.explain("Où est le zèbre ?")))


def test_without_a_corpus_a_word_that_translates_as_itself_is_no_copy():
    found = tiny([("a", "x"), ("taxi", "taxi")], keep_corpus=False).explain("a taxi new")
    assert "no training sentences" in str(found)
    assert [each.segment.source for each in found.phrases if each.note] == ["new"]


def test_text_stays_text_and_styles_stay_inside():
    markup = "</title><script>x</script><img/src=\"x\"onerror='y'>&amp;"
    found = tiny([(markup, markup), ("a", "b")]).explain(f"{markup} a")
    page, plain = Page(found.to_html()), Page(tiny([("a", "b")]).explain("a").to_html())
    assert (page.tags, page.attributes) == (plain.tags, plain.attributes)
    assert page.texts.count(markup) >= 6
    assert not {"script", "link", "img"} & page.tags
    fragment = found._repr_html_()
    assert not {"html", "body"} & Page(fragment).tags
    rules = re.search("<style>(.*)</style>", fragment, re.DOTALL)[1].split("}")[:-1]
    assert all(re.match(r"\s*\.fastsmt-explanation [^,{]*{", rule) for rule in rules)


def test_direction_follows_most_words():
    page = tiny([("שלום", "hello"), ("עולם", "world")]).explain("Linux שלום עולם").to_html()
    assert '"fs-source" dir="rtl"' in page
    assert '"fs-target" dir="ltr"' in page


def test_the_command(cli, demo_model, tmp_path):
    status, out, _ = cli("explain", demo_model, STATION, "--html", tmp_path / "why.html")
    expected = fastsmt.load(demo_model).explain(STATION)
    assert (status, out) == (0, f"{expected}\n")
    assert (tmp_path / "why.html").read_text("utf-8") == expected.to_html()
    assert cli("explain", demo_model, "", "--html", tmp_path / "empty.html").status == 0
    assert cli("explain", demo_model, "a", "--html", tmp_path).status == 1


def test_features_are_described_and_the_arithmetic_comes_last(demo_model):
    kinds = [*STANDARD_FEATURES, *FURTHER_FEATURES, Sparse]
    assert len({kind.description for kind in kinds} - {""}) == len(kinds)
    found = fastsmt.load(demo_model).explain("Où est la gare xyzzy ?")
    for shown in str(found), " ".join(Page(found.to_html()).texts):
        assert not [name for name in found.descriptions if name in shown]
        first, arithmetic = shown.split("How the score adds up")
        assert all(found.descriptions[name] in arithmetic for name in found.contributions)
        assert first.index("What is unsure") < first.index("Other translations of the sentence")
        assert not re.search(r"[-+]\d+\.\d{3}", first)


def test_two_features_of_a_kind_are_told_apart():
    found = tiny([("a", "x"), ("b", "y")], mono=[["x y", "y x"]]).explain("a b")
    assert found.descriptions["LM1"] == found.descriptions["LM0"] + " (2)"


def test_alternatives_and_doubts():
    pairs = [("a", "x")] * 5 + [("a", "y")] * 4 + [("a", word) for word in "klmnop"]
    pairs += [("b", "z")] * 9
    found = tiny(pairs, alignment=[[(0, 0)]] * len(pairs), distortion_limit=0).explain("a b new")
    assert found.text == "x z new"
    assert [len(each) for each in found.alternatives] == [4, 0, 0]
    assert found.alternatives[0][0] == ("y", pytest.approx(4 / 15, abs=0.01), 4)
    assert [each[:9] for each in found.doubts] == ["Check “x”", "", "Copied, s"]
    assert "more often translated in other ways" in found.doubts[0]
    for shown in str(found), " ".join(Page(found.to_html()).texts):
        assert "Seen 5 times: 33% of" in shown
        assert re.search(r"Also translated as:? y\W+27%", shown)
        assert found.doubts[0] in shown
    assert found.to_html().count("fs-chip fs-unsure") == 2


def test_shares_are_counted_and_not_smoothed():
    pairs = [("a", "x")] * 3 + [("a", "y"), ("b", "z")]
    model = fastsmt.train(pairs, alignment=[[(0, 0)]] * len(pairs), tune=False)
    assert model.explain("a").alternatives == ((("y", 0.25, 1),),)
    assert "Seen once: 100% of" in str(model.explain("b"))


def test_quotations_are_sentences_as_they_were_written(demo_model, phrasebook):
    written = set(re.split("[\t\n]", (phrasebook / "train.tsv").read_text("utf-8")))
    text = str(fastsmt.load(demo_model).explain("J'ai acheté une voiture, et l'hôtel est loin."))
    quotes = re.findall(r"trained: (.*)\n +(.*)", text)
    assert len(quotes) > 4
    assert {re.sub(r"[][]", "", side) for pair in quotes for side in pair} <= written


@pytest.mark.parametrize(
    ("kind", "tokens", "expected"),
    [
        ("default", ("well ,", "it ( really )", "is ."), ("well, ", "it (really)", " is.")),
        ("default", ("yes", ".", ""), ("yes", ".", "")),
        ("none", ("a ,", "b", "."), ("a , ", "b", " .")),
        ("char", ("a b", "c d", "e"), ("ab", "cd", "e")),
    ],
)
def test_the_mark_stays_on_its_phrase(kind, tokens, expected):
    found = readable_sentence(Tokenizer(kind), Marked(*tokens))
    assert tuple(part.lower() for part in found) == expected


def test_the_capital_of_a_second_sentence_is_no_unknown_word(demo_model):
    found = fastsmt.load(demo_model).explain(f"{STATION} {STATION}")
    assert not any(each.note for each in found.phrases)
