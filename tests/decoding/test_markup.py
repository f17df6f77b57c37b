import math
import time
from random import Random

import numpy as np
import pytest

from _fastsmt.decoding.suggestions import Suggestions
from _fastsmt.support.errors import Error, InputError, InputWarning
from _fastsmt.text.lines import Lines
from decoding_oracles import RandomSystem
from fastsmt.decoding import Decoder
from fastsmt.decoding._hypothesis import Translated
from fastsmt.decoding._markup import parse_markup
from fastsmt.decoding._settings import Request
from fastsmt.phrases import PhraseTable

PAIRS = ["a ||| A", "b ||| B", "c ||| C", "a b ||| AB"]
TABLE = PhraseTable.read(
    [f"{pair} ||| 0.5 0.5 0.5 0.5" for pair in PAIRS],
    [f"{pair} ||| 0.5 0.25 0.25 0.5 0.25 0.25" for pair in PAIRS],
)


def parse(lines, mode="exclusive", table=None):
    lines = Lines.from_strings(lines)
    return parse_markup(lines, mode, score_count=4, first_line=7, name="input", table=table)


def nbest(line, mode="exclusive", *, decoder=None, table=None, n=1000, **search):
    decoder = decoder or Decoder(TABLE)
    tokens, constraints = parse(['<x translation="other">a</x> <wall/> b', line], mode, table)
    request = Request(decoder._search.changed(**{"beam": 100, **search}), nbest=n).in_full()
    [found] = decoder._engine.search_pieces(tokens, constraints, request)
    return Translated(found, found.translations.text, tokens).hypotheses(decoder._features)[1]


def monotone(line, mode="exclusive"):
    return {hypothesis.text for hypothesis in nbest(line, mode, distortion_limit=0)}


@pytest.mark.parametrize(
    ("mode", "expected"),
    [
        ("pass-through", {'A <x translation="X||Y Z"> B </x>'}),
        ("ignore", {"A B", "AB"}),
        ("exclusive", {"A X", "A Y Z"}),
        ("constraint", {"A X", "A Y Z"}),
        ("inclusive", {"A X", "A Y Z", "A B", "AB"}),
    ],
)
def test_modes(mode, expected):
    assert monotone('a <x translation="X||Y Z"> b </x>', mode) == expected


@pytest.mark.parametrize(
    ("line", "expected"),
    [
        ('<x english="X">a</x><x translation="Y">b</x>c', {"X Y C"}),
        ('<x span="1-2" translation="X"/>a b c', {"A X"}),
        ('<p><x translation="&#x7c;">a</x> &#x7c;</p>', {"| |"}),
        ('<x translation="X"><y translation="Y">a</y> b</x>', {"X"}),
        (
            '<x translation="X"><y translation="Y">a</y><y translation="Z">b</y></x>',
            {"X", "Y Z"},
        ),
        (f'a <x translation="{"X " * 1000}">{"b " * 32}</x> c', {f"A {'X ' * 1000}C"}),
        ("<p/>", {""}),
    ],
    ids=range(7),
)
def test_spans(line, expected):
    assert monotone(line) == expected


def test_a_probability_is_shared_out_among_the_table_scores():
    found = nbest('<x translation="X||Y" prob="0.2||0">a</x>')
    scores = {hypothesis.text: hypothesis.features["TranslationModel0"] for hypothesis in found}
    assert scores == {"X": pytest.approx([math.log(0.2) / 4] * 4), "Y": pytest.approx([-25] * 4)}


@pytest.mark.parametrize(("target", "expected"), [("AB", math.log(0.5)), ("X", 0)])
def test_a_pair_of_the_table_keeps_its_reordering_scores(target, expected):
    [only] = nbest(f'<x translation="{target}">a b</x>', table=TABLE._table)
    assert only.features["LexicalReordering0"][0] == pytest.approx(expected)


@pytest.mark.parametrize("mode", ["ignore", "exclusive"])
def test_walls_stop_jumps_but_not_phrases(mode):
    assert {found.text for found in nbest("a <wall/> b c", mode)} == {"A B C", "A C B", "AB C"}
    assert {found.text for found in nbest("c <wall>b a</wall> c", mode)} == {"C B A C"}


@pytest.mark.parametrize("seed", range(40))
def test_any_nesting_is_translated_in_full_by_the_narrowest_search(seed, tmp_path):
    random = Random(seed)
    system = RandomSystem(random, tmp_path)
    decoder = Decoder(system.table, system.models, weights=system.weights)

    def piece(depth):
        if depth == 0 or random.random() < 0.3:
            return random.choice(["a", "b", "c", "d", "a <wall/>"])
        inner = " ".join(piece(depth - 1) for _ in range(random.randint(1, 3)))
        return f'<x translation="given">{inner}</x>'

    line = " ".join(piece(3) for _ in range(5))
    length = len(parse([line])[0][0].split())
    for mode in ("exclusive", "inclusive"):
        for limit in (0, 2, 6, -1):
            [best] = nbest(line, mode, decoder=decoder, n=1, beam=1, distortion_limit=limit)
            covered = [word for part in best.segments for word in range(*part.source_span)]
            assert sorted(covered) == list(range(length))
            assert math.isfinite(best.score)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("a < b", "no > after"),
        ("<x>a", "never closed"),
        ("a</x>", "never opened"),
        ("<x>a</y>", "closed by"),
        ("<x>a</x/>", "too many"),
        ("<x translation='X'>a</x>", "double quotes"),
        ('<x translation="X||">a</x>', "no words"),
        ('<x translation="X|N">a</x>', "factors"),
        ('<x translation="X||Y" prob="1">a</x>', "one probability"),
        ('<x translation="X" prob="nan">a</x>', "must be a number"),
        ('<x translation="X" span="2-1"/>a', "range of words"),
        ('<x translation="X" span="1"/>a', "within the line"),
        ('<x translation="X" span="0-1"/><x translation="Y" span="1-2"/>a b c', "overlap"),
        (f'<x translation="X">{"a " * 33}</x>', "at most 32"),
        (f'<x translation="{"X " * 1001}">a</x>', "at most 1000"),
        ("<zone>a</zone>", "<zone>"),
        ('<update name="x"/>a', "<update>"),
        ('<dlt cblm="x"/>a', "<dlt>"),
        ('<seg id="3">a</seg>', "<seg>"),
    ],
    ids=range(19),
)
def test_what_cannot_be_done_is_refused_with_its_line(line, message):
    with pytest.raises(InputError, match=f"input, line 8: .*{message}"):
        parse(["a", line])


def test_a_translation_of_no_words_is_warned_of():
    with pytest.warns(InputWarning, match="line 8"):
        assert monotone('a <x translation="X"/>') == {"A"}


@pytest.mark.parametrize(
    "change",
    [
        {"spans": [[1, 0, 1]]},
        {"spans": [[0, -1, 1]]},
        {"spans": [[0, 1, 1]]},
        {"spans": [[0, 0.5, 1]]},
        {"scores": [[np.nan]]},
        {"scores": [[0], [0]]},
        {"targets": Lines.from_strings([])},
        {"walls": [[0, 3]]},
    ],
)
def test_the_guide_checks_its_arrays(change):
    lines = Lines.from_strings(["a b"])
    good = {"spans": [[0, 0, 1]], "targets": lines, "scores": [[0]], "walls": []}
    Suggestions(lines, **good, exclusive=True, place=str)
    with pytest.raises(Error):
        Suggestions(lines, **good | change, exclusive=True, place=str)


def test_a_very_long_line_takes_linear_time():
    line = '<wall span="0-99999"/><x translation="X">a b</x> c c c ' * 20_000
    started = time.process_time()
    [best] = nbest(line, n=1, beam=1)
    assert best.text.split() == ["X", "C", "C", "C"] * 20_000
    assert time.process_time() - started < 10
