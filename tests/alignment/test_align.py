import random

import pytest

import fastsmt
from _fastsmt.alignment import occurrences
from _fastsmt.text.corpus import Corpus
from _fastsmt.text.lines import Lines
from fastsmt.alignment._aligner import METHODS, Aligner


def cipher(count):
    """Word-for-word translations in which the first two words change places."""
    generator = random.Random(0)
    numbers = [generator.sample(range(40), generator.randint(4, 9)) for _ in range(count)]
    source = [" ".join(f"s{n}" for n in words) for words in numbers]
    target = [" ".join(f"t{n}" for n in [b, a, *rest]) for a, b, *rest in numbers]
    links = [[(0, 1), (1, 0), *((i, i) for i in range(2, len(words)))] for words in numbers]
    return source, target, links


@pytest.mark.parametrize("method", METHODS)
def test_a_cipher_is_solved_around_empty_sides(method):
    source, target, links = cipher(400)
    found = fastsmt.align(["", "s1", "", *source], ["t1 new", "", "", *target], method=method)
    assert found == [[], [], [], *links]


@pytest.mark.parametrize("method", METHODS)
def test_corpora_with_nothing_to_learn(method):
    assert fastsmt.align([], [], method=method) == []
    assert fastsmt.align(["", " "], ["a", ""], method=method) == [[], []]
    assert fastsmt.align(["a"], ["x"], method=method) == [[(0, 0)]]


def test_threads_change_nothing(monkeypatch):
    monkeypatch.setattr(occurrences, "CHUNK_WORK", 1)
    generator = random.Random(1)
    source, target = (
        [" ".join(map(str, generator.choices(range(200), k=12))) for _ in range(2500)] for _ in "st"
    )
    assert fastsmt.align(source, target, threads=1) == fastsmt.align(source, target, threads=5)


@pytest.mark.parametrize("length", [1024, 1025, 30_000])
def test_a_long_pair_is_aligned_from_end_to_end(length):
    source, target, links = cipher(length // 2)
    long_source, long_target = (" ".join(f"{s}{i % 40}" for i in range(length)) for s in "st")
    found = fastsmt.align([*source, long_source, source[0]], [*target, long_target, target[0]])
    assert found[-2:] == [[(i, i) for i in range(length)], links[0]]


def test_a_lopsided_pair_keeps_its_line():
    first, second = fastsmt.align(["a", "a"], ["x " * 5000, "x"])
    assert first and all(i == 0 and j < 5000 for i, j in first)
    assert second == [(0, 0)]


def test_a_trained_aligner_links_new_text_with_unknown_words():
    source, target = (Corpus.encode(Lines.from_strings(side)) for side in cipher(400)[:2])
    aligner = Aligner.train(source, target, METHODS["diagonal"], seed=0, threads=1)
    new = aligner.encode(Lines.from_strings(["s3 s7 nouveau"]), Lines.from_strings(["t7 t3 new"]))
    assert aligner.link(*new, threads=1).to_lists() == [[(0, 1), (1, 0), (2, 2)]]


@pytest.mark.parametrize(("language", "fast_align"), [("es", 30.2), ("hu", 52.7)])
def test_the_error_rate_is_within_a_point_of_fast_aligns(data, language, fast_align):
    stem = data / "gold-alignments" / f"xlwa-{language}"
    links = fastsmt.align(f"{stem}.{language}", f"{stem}.en", method="diagonal")
    gold = [set(line.split()) for line in stem.with_suffix(".gold").read_text().splitlines()]
    found = [{f"{i}-{j}" for i, j in pair} for pair in links[: len(gold)]]
    right = sum(len(ours & theirs) for ours, theirs in zip(found, gold, strict=True))
    assert 100 - 200 * right / sum(map(len, found + gold)) < fast_align + 1


def test_bad_arguments():
    with pytest.raises(fastsmt.InputError, match="ibm1, diagonal"):
        fastsmt.align(["a"], ["x"], method="ibm9")
    with pytest.raises(fastsmt.InputError, match=r"2.*1"):
        fastsmt.align(["a", "b"], ["x"])


def test_the_command_takes_two_files_or_one_of_pairs(cli, tmp_path):
    source, target, links = cipher(400)
    pairs = [f"{left} ||| {right}" for left, right in zip(source, target, strict=True)]
    for name, lines in {"source": source, "target": target, "pairs": pairs}.items():
        (tmp_path / name).write_text("\n".join(lines))
    expected = "".join(" ".join(f"{i}-{j}" for i, j in pair) + "\n" for pair in links)
    assert cli("align", tmp_path / "source", tmp_path / "target") == (0, expected, "")
    assert cli("align", tmp_path / "pairs", "--method", "ibm1", "-o", tmp_path / "out").status == 0
    assert (tmp_path / "out").read_text() == expected


def test_the_command_prints_nothing_for_an_empty_file(cli, tmp_path):
    (tmp_path / "empty").touch()
    assert cli("align", tmp_path / "empty") == (0, "", "")
