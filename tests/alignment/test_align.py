import random

import pytest

import fastsmt
from _fastsmt.alignment import occurrences
from cipher_corpus import cipher
from fastsmt.alignment import _aligner

METHODS = [name for name in _aligner.METHODS if name != "monotone"]  # these links cross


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


@pytest.mark.parametrize(("method", "pairs"), [(m, 100 if m == "itg" else 2500) for m in METHODS])
def test_threads_change_nothing(monkeypatch, method, pairs):
    monkeypatch.setattr(occurrences, "CHUNK_WORK", 1)
    generator = random.Random(1)
    source, target = (
        [" ".join(map(str, generator.choices(range(200), k=12))) for _ in range(pairs)]
        for _ in "st"
    )
    assert fastsmt.align(source, target, method=method, threads=1) == fastsmt.align(
        source, target, method=method, threads=5
    )


@pytest.mark.parametrize("length", [1024, 1025, 30_000])
def test_a_long_pair_is_aligned_from_end_to_end(length):
    source, target, links = cipher(length // 2)
    long_source, long_target = (" ".join(f"{s}{i % 40}" for i in range(length)) for s in "st")
    found = fastsmt.align(
        [*source, long_source, source[0]], [*target, long_target, target[0]], method="diagonal"
    )
    assert found[-2:] == [[(i, i) for i in range(length)], links[0]]


@pytest.mark.parametrize("method", METHODS)
def test_long_and_lopsided_pairs_keep_their_lines(method):
    source, target, links = cipher(400)
    long_source, long_target = (" ".join(f"{s}{i % 40}" for i in range(1100)) for s in "st")
    long, lopsided, *rest = fastsmt.align(
        [long_source, "s1", *source], [long_target, "t1 " * 5000, *target], method=method
    )
    assert sum(i == j for i, j in long) > 1000
    assert all(i == 0 and j < 5000 for i, j in lopsided)
    assert rest == links


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    "sentences",
    [cipher(10)[0], ["a b c"] * 50, [" ".join(s.replace(" ", "")) for s in cipher(30)[0]]],
    ids=["ten", "repeated", "letters"],
)
def test_tiny_corpora_train(method, sentences):
    found = fastsmt.align(sentences, sentences, method=method)
    assert len(found) == len(sentences) and all(found)


@pytest.mark.parametrize(("language", "fast_align"), [("es", 30.2), ("hu", 52.7)])
def test_the_error_rate_is_within_a_point_of_fast_aligns(data, language, fast_align):
    stem = data / "gold-alignments" / f"xlwa-{language}"
    links = fastsmt.align(f"{stem}.{language}", f"{stem}.en", method="diagonal")
    gold = [set(line.split()) for line in stem.with_suffix(".gold").read_text().splitlines()]
    found = [{f"{i}-{j}" for i, j in pair} for pair in links[: len(gold)]]
    right = sum(len(ours & theirs) for ours, theirs in zip(found, gold, strict=True))
    assert 100 - 200 * right / sum(map(len, found + gold)) < fast_align + 1


def test_bad_arguments():
    with pytest.raises(fastsmt.InputError, match="no directions"):
        fastsmt.align(["a"], ["x"], method="itg", symmetrize="union")
    with pytest.raises(fastsmt.InputError, match="ibm1, diagonal"):
        fastsmt.align(["a"], ["x"], method="ibm9")
    with pytest.raises(fastsmt.InputError, match=r"2.*1"):
        fastsmt.align(["a", "b"], ["x"])


@pytest.mark.parametrize("method", METHODS)
def test_the_command_takes_two_files_or_one_of_pairs(cli, tmp_path, method):
    source, target, links = cipher(400)
    pairs = [f"{left} ||| {right}" for left, right in zip(source, target, strict=True)]
    for name, lines in {"source": source, "target": target, "pairs": pairs}.items():
        (tmp_path / name).write_text("\n".join(lines))
    expected = "".join(" ".join(f"{i}-{j}" for i, j in pair) + "\n" for pair in links)
    assert cli("align", tmp_path / "source", tmp_path / "target", "--method", method) == (
        0,
        expected,
        "",
    )
    assert cli("align", tmp_path / "pairs", "--method", method, "-o", tmp_path / "out").status == 0
    assert (tmp_path / "out").read_text() == expected


@pytest.mark.parametrize("method", METHODS)
def test_the_command_prints_nothing_for_an_empty_file(cli, tmp_path, method):
    (tmp_path / "empty").touch()
    assert cli("align", tmp_path / "empty", "--method", method, "--save", tmp_path / "saved") == (
        0,
        "",
        "",
    )
    assert cli("align", tmp_path / "empty", "--load", tmp_path / "saved") == (0, "", "")
