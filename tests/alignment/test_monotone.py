from random import Random

import pytest

import fastsmt
from fastsmt.alignment import Aligner

SOUNDS = {"a": ["A"], "o": ["O"], "t": ["T"], "m": ["M"], "x": ["K", "S"], "e": [], "ph": ["F"]}


def spelled(count):
    random = Random(0)
    for _ in range(count):
        letters, sounds, links = [], [], []
        for unit in ["t", *random.choices(list(SOUNDS), k=4)]:
            links += [
                (len(letters) + letter, len(sounds) + sound)
                for letter in range(len(unit))
                for sound in range(len(SOUNDS[unit]))
            ]
            letters += unit
            sounds += SOUNDS[unit]
        yield " ".join(letters), " ".join(sounds), links


def test_it_finds_the_units_that_made_the_words(tmp_path):
    sources, targets, links = map(list, zip(*spelled(300), strict=True))
    Aligner.train(sources, targets, method="monotone").save(tmp_path / "aligner")
    found = Aligner.load(tmp_path / "aligner").align(sources, targets, threads=2)
    for source, ours, true in zip(sources, found, links, strict=True):
        # One letter of `ph` is as good as both.
        assert set(ours) <= set(true) and {at for _, at in ours} == {at for _, at in true}
        assert ours == true or "p" in source


def test_new_empty_and_lopsided_pairs():
    sources, targets, _ = map(list, zip(*spelled(100), strict=True))
    aligner = Aligner.train([*sources, ""], [*targets, "A"], method="monotone")
    pairs = ["t ? a", "", "t"], ["T ! A", "A", "T " * 40]
    assert aligner.align(*pairs) == [[(0, 0), (1, 1), (2, 2)], [], []]
    with pytest.raises(fastsmt.InputError):
        aligner.align(*pairs, symmetrize="union")
