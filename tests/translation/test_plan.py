import random
import unicodedata

import pytest

import fastsmt
from _fastsmt.text.lines import Lines
from fastsmt.decoding._api import Request
from fastsmt.text import Tokenizer
from fastsmt.translation._api import finish, prepare, search

PIECES = [
    "Où",
    "l’eau",
    "qu'il",
    "e\u0301te\u0301",
    "한국",
    "\u1112\u1161\u11ab",
    "हिन्दी",
    "你好",
    "3,5",
]
PIECES += ["(", ")", "?!", "...", "«", "👨‍👩‍👧", "www.a.org/b", "Straße", "İ", "<b>", "."]


@pytest.mark.parametrize("seed", range(20))
@pytest.mark.parametrize("kind", ["trained", "none", "moses", "char"])
def test_offsets_lead_to_each_token(demo_model, kind, seed):
    if kind == "moses":
        pytest.importorskip("sacremoses")
    tokenizer = fastsmt.load(demo_model).source_tokenizer if kind == "trained" else Tokenizer(kind)
    rng, gaps = random.Random(seed), [" ", " ", "  ", "\t"] + [""] * (kind != "moses")
    pieces = [each for each in PIECES if kind != "moses" or each.isascii() or each.isalpha()]
    lines = ["".join(rng.choice(gaps) + rng.choice(pieces) for _ in range(n)) for n in range(8)]
    cut = tokenizer._cut(Lines.from_strings(lines))

    def plain(text):
        text = unicodedata.normalize("NFC", text).replace("’", "'").lower()
        return text.replace("▁t", "\t").replace("▁", " ")

    for number, line in enumerate(lines):
        found = [plain(line[start:end]) for start, end in cut.spans_of(number)]
        assert found == [plain(token) for token in cut.tokens[number].split()]


def test_only_lines_that_need_it_get_a_plan_of_their_own(demo_model):
    lines = ["Où est la gare ?", "  Bonjour.  Où est la gare ?"]
    plan = prepare(fastsmt.load(demo_model)._translator(), Lines.from_strings(lines))
    assert list(plan.lines) == [1]
    sentences = [lines[1][each.start : each.end] for each in plan.lines[1].sentences]
    assert sentences == ["Bonjour.", "Où est la gare ?"]
    assert plan.query.pieces[2] == plan.query.pieces[0]


def test_remembered_hypotheses_are_finished_alike(demo_model):
    model, seen = fastsmt.load(demo_model), {}
    lines = Lines.from_strings(
        ["Le <b>chat</b> a %s et %d.", "Le chat <i>a</i> {0} et 12.", "Oui."]
    )
    plan = prepare(translator := model._translator(), lines)
    for nbest in (20, 50):
        for found in search(translator, plan, Request(model._search, nbest=nbest)):
            afresh = finish(translator.target, plan, found)
            assert list(finish(translator.target, plan, found, seen)) == list(afresh)
    assert len(seen) == 2 * 50
