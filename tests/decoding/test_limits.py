"""Zones, ordered words and faithful phrase pairs, against enumeration."""

import re
from collections import Counter
from itertools import groupby
from random import Random

import pytest

from _fastsmt.text.lines import Lines
from decoding_oracles import RandomSystem
from fastsmt.decoding import Decoder
from fastsmt.decoding._api import Demands, Engine, Request, cut_into_pieces
from fastsmt.phrases import PhraseTable

UNPRUNED = {"beam": 10**6, "table_limit": 0}


def search(decoder, engine, words, demands, n):
    query = cut_into_pieces(Lines.from_strings([" ".join(words)]), {}, {0: demands})
    [found] = engine.search(query, Request(decoder._search, nbest=n, with_segments=True))
    return found.translations


def random_demands(random, length):
    zones = []
    for _ in range(random.randrange(3)):
        start, end = sorted(random.sample(range(length + 1), 2))
        crosses = any(a < start < b < end or start < a < end < b for a, b in zones)
        if end - start > 1 and not crosses and (start, end) not in zones:
            zones.append((start, end))
    ordered = sorted(random.sample(range(length), random.choice([0, 2, 2, min(3, length)])))
    return Demands((), sorted(zones, key=lambda zone: (zone[0], -zone[1])), ordered)


def is_allowed(spans, demands):
    """The phrases that touch a zone follow one another, and ordered words come in order."""
    for first, stop in demands.zones:
        touching = [start < stop and first < end for start, end in spans]
        if sum(touches for touches, _ in groupby(touching)) > 1:
            return False
    order = [at for start, end in spans for at in range(start, end) if at in demands.ordered]
    return order == list(demands.ordered)


def spans_of(found, index):
    return tuple((start, end) for start, end, *_ in found.segments_of(index))


@pytest.mark.parametrize("seed", range(60))
def test_zones_and_order_equal_enumeration(seed, tmp_path):
    random = Random(seed)
    system, words = RandomSystem(random, tmp_path), random.choices("abc", k=random.randint(2, 5))
    demands, decoder = random_demands(random, len(words)), system.decoder(**UNPRUNED)
    found = search(decoder, decoder._engine, words, demands, 100_000)
    given = {spans_of(found, index) for index in range(len(found.scores))}
    every = {tuple(each[:2] for each in way) for way in system.derivations(words, 6)}
    allowed = {spans for spans in every if is_allowed(spans, demands)}
    assert given <= allowed

    def reaches_out(spans):  # such a phrase may be refused, since it could strand the zone
        edges = {edge for span in spans for edge in span}
        return not all(set(zone) <= edges for zone in demands.zones)

    assert given >= {spans for spans in allowed if not reaches_out(spans)}


@pytest.mark.parametrize("seed", range(60))
def test_the_smallest_beam_still_ends_within_the_limits(seed, tmp_path):
    random = Random(seed)
    system, words = RandomSystem(random, tmp_path), random.choices("abcq", k=random.randint(2, 90))
    system.weights["Distortion0"] = [-5]  # rewards the longest jumps
    decoder = system.decoder(beam=1, distortion_limit=random.choice([0, 2, 6, -1]))
    demands = random_demands(random, len(words))
    spans = spans_of(search(decoder, decoder._engine, words, demands, 1), 0)
    assert sorted(at for span in spans for at in range(*span)) == list(range(len(words)))
    assert is_allowed(spans, demands)


@pytest.mark.parametrize("seed", range(30))
def test_only_pairs_with_the_same_digits_and_code_are_used(seed):
    random, code = Random(seed), ["⟨number⟩", "⟨value⟩", "%s", "--all", "a_b"]
    tokens = ["a", "b", "c", "7", "7th", "20", "20e", "02", "2.0", *code]

    def kept(phrase):
        return Counter(part for each in phrase for part in [each] * (each in code) or digits(each))

    def digits(token):
        return re.findall(r"\d+", token)

    source = random.choices(tokens, k=random.randint(1, 2))
    targets = {tuple(random.choices(tokens, k=random.randint(1, 3))) for _ in range(300)}
    rows = [f"{' '.join(source)} ||| {' '.join(each)} ||| 0.5" for each in sorted(targets)]
    decoder = Decoder(PhraseTable.read(rows), [], **UNPRUNED)
    found = search(decoder, Engine(decoder._features, ""), source, Demands(), 1000)
    used = {
        tuple(text.split())
        for index, text in enumerate(found.text)
        if [each[4] >= 0 for each in found.segments_of(index)] == [True]
    }
    assert used == {each for each in targets if kept(each) == kept(source)}
