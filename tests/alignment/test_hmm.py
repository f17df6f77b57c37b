"""The default aligner against a slow version that enumerates alignments, and on gold links."""

from collections import Counter
from itertools import product
from random import Random

import numpy as np
import pytest

import fastsmt
from _fastsmt.alignment.agreement import Agreement
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.alignment import _hmm
from fastsmt.alignment._first_links import SOFT_LINK, SoftLinks

SETTINGS = _hmm.HmmSettings(spelling_weight=0)
PREFIXES = (1, 2)


def emission_ratio(generated, given, links, total):
    """`links` are the other pairs' (generated word, given word, weight)."""
    ratio = 1
    for size in (*PREFIXES, None):
        alike = [(a[:size] == generated[:size], b[:size] == given[:size], w) for a, b, w in links]
        both = sum(weight for a, b, weight in alike if a and b)
        rarity = total / (sum(weight for a, _, weight in alike if a) + 1)
        of_given = sum(weight for _, b, weight in alike if b)
        ratio = (both * rarity + SETTINGS.prior * ratio) / (of_given + SETTINGS.prior)
    return ratio


def posteriors(generated, given, links, total, occurrences, jumps):
    def jump(start, end):
        def weight(distance):
            return jumps[distance + 7] if abs(distance) <= 7 else jumps[15]

        return weight(end - start) / sum(weight(i - max(start, 0)) for i in range(len(given)))

    usual = max(0.1, 1 - total / occurrences.total())
    ratios = [[emission_ratio(word, other, links, total) for other in given] for word in generated]
    empty = []
    for word in generated:
        seen = occurrences[word] - 1
        unlinked = max(0, seen - sum(weight for a, _, weight in links if a == word))
        share = (unlinked + SETTINGS.empty_prior * usual) / (seen + SETTINGS.empty_prior)
        empty.append(SETTINGS.empty_weight * share / usual)
    result, whole = np.zeros((len(generated), len(given))), 0
    choices = [*range(len(given)), None]
    # The first word takes a position even when it is linked to nothing.
    for first, linked, *rest in product(
        range(len(given)), [True, False], *[choices] * (len(generated) - 1)
    ):
        path = [first if linked else None, *rest]
        weight, at = jump(-1, first) * (ratios[0][first] if linked else empty[0]), first
        for word, position in enumerate(rest, 1):
            weight *= (
                empty[word] if position is None else jump(at, position) * ratios[word][position]
            )
            at = at if position is None else position
        weight *= jump(at, len(given))
        whole += weight
        for word, position in enumerate(path):
            if position is not None:
                result[word, position] += weight
    return result / whole


@pytest.mark.parametrize("seed", range(6))
def test_one_step_equals_enumeration(seed):
    random = Random(seed)
    words = ["".join(letters) for letters in product("ab", "cd", "ef")]
    pairs = [[random.choices(words, k=random.randint(1, 4)) for _ in "st"] for _ in range(40)]
    pairs[0] = [random.choices(words, k=10), random.choices(words, k=1 + seed % 2)]
    soft = [
        [
            (i, j, random.random() / 4)
            for i in range(len(s))
            for j in range(len(t))
            if (i + j) % 3 == 0
        ]
        for s, t in pairs
    ]
    corpora = [Corpus.encode(Lines.from_strings(" ".join(p[k]) for p in pairs)) for k in (0, 1)]
    views = [_hmm.SideModel.start(corpus, PREFIXES).view(corpus) for corpus in corpora]
    flat = np.array([link for links in soft for link in links], SOFT_LINK).view(np.uint64)
    chunk = SoftLinks(0, flat, np.cumsum([0, *map(len, soft)]))
    agreement = Agreement(SETTINGS._asdict(), _hmm._count(views, [chunk], 1), views)
    links, offsets, _ = agreement.expect(*chunk, 1)

    total = sum(weight for pair in soft for *_, weight in pair)
    counts = [Counter(word for pair in pairs for word in pair[k]) for k in (0, 1)]
    for number in range(0 if seed % 2 == 0 else 1, 8):
        source, target = pairs[number]
        others = [
            (pairs[other][0][i], pairs[other][1][j], weight)
            for other in range(len(pairs))
            for i, j, weight in soft[other]
            if other != number
        ]
        mirrored = [(b, a, weight) for a, b, weight in others]
        expected = posteriors(source, target, others, total, counts[0], views[0].jumps)
        expected *= posteriors(target, source, mirrored, total, counts[1], views[1].jumps).T
        found = np.zeros_like(expected)
        for i, j, weight in links[offsets[number] : offsets[number + 1]].view(SOFT_LINK):
            found[i, j] = weight
        assert found == pytest.approx(np.where(expected > 0.005, expected, 0), abs=1e-4)


def test_spelling_links_words_seen_only_once():
    random = Random(0)
    names = ["".join(random.choices("abcdefghijklmnopqrstuvw", k=8)) for _ in range(600)]
    sources = [names[start : start + 3] for start in range(0, 600, 3)]
    orders = [random.sample(range(3), 3) for _ in sources]
    targets = [
        [f"É{words[i]}" for i in order] for words, order in zip(sources, orders, strict=True)
    ]
    links = fastsmt.align(map(" ".join, sources), map(" ".join, targets), method="hmm")
    right = [sorted((i, j) for j, i in enumerate(order)) for order in orders]
    assert sum(found == wanted for found, wanted in zip(links, right, strict=True)) > 180


@pytest.mark.parametrize(("language", "eflomal"), [("es", 25.2), ("hu", 44.5)])
def test_a_tenth_fewer_errors_than_eflomal(data, language, eflomal):
    name = data / "gold-alignments" / f"xlwa-{language}"
    gold = name.with_suffix(".gold").read_text().splitlines()
    links = fastsmt.align(name.with_suffix(f".{language}"), name.with_suffix(".en"))
    found = {(line, f"{i}-{j}") for line in range(len(gold)) for i, j in links[line]}
    sure = {(line, link) for line, text in enumerate(gold) for link in text.split()}
    assert 100 * (1 - 2 * len(found & sure) / (len(found) + len(sure))) < 0.9 * eflomal
