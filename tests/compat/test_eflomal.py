import io
import subprocess
import sys
import tempfile
from random import Random

import pytest

import fastsmt
from fastsmt.compat import eflomal
from peers import package


def cipher_pairs(count, seed):
    """Each word has one translation, and the target swaps neighbours. With the true links."""
    random, weights = Random(seed), [1 / (rank + 9) for rank in range(300)]
    spellings = [
        ["".join(Random(2 * n + side).choices(letters, k=6)) for n in range(300)]
        for side, letters in enumerate(("abcdefghijklm", "nopqrstuvwxyz"))
    ]
    for _ in range(count):
        words = random.choices(range(300), weights, k=random.randint(3, 9))
        order = sorted(range(len(words)), key=lambda at: at + random.uniform(0, 2.5))
        source, target = [spellings[0][n] for n in words], [spellings[1][words[at]] for at in order]
        yield " ".join(source), " ".join(target), {f"{i}-{j}" for j, i in enumerate(order)}


LARGE, SMALL = (list(zip(*cipher_pairs(count, count), strict=True)) for count in (1000, 20))


def align(module, corpus, priors=None, **settings):
    """The lines of the four files, read through handles that were opened beforehand."""
    with tempfile.TemporaryDirectory() as folder:
        files = [open(f"{folder}/{name}", "w+") for name in range(4)]  # noqa: SIM115
        module.Aligner(**settings).align(
            *corpus[:2], *(each.name for each in files), priors_input=priors
        )
        lines = [each.read().splitlines() for each in files]
        for each in files:
            each.close()
    return lines


def recall(lines, corpus):
    return sum(len(set(a.split()) & b) for a, b in zip(lines, corpus[2], strict=True)) / sum(
        map(len, corpus[2])
    )


def priors_of(module, corpus, links):
    module.write_priors(file := io.StringIO(), *module.calculate_priors(*corpus[:2], *links[:2]))
    return file.getvalue().splitlines(keepends=True)


@pytest.fixture(scope="module")
def links():
    return align(eflomal, LARGE)


@pytest.fixture(scope="module")
def priors(links):
    return priors_of(eflomal, LARGE, links)


def test_each_direction_links_a_word_once_and_in_order(links):
    for lines, side in (links[0], 1), (links[1], 0):
        assert recall(lines, LARGE) > 0.95
        for line in lines:
            places = [int(link.split("-")[side]) for link in line.split()]
            assert places == sorted(set(places))


@pytest.mark.parametrize("model", [1, 2, 3])
def test_priors_carry_over_in_any_letter_case(priors, model):
    shouted = [list(map(str.upper, SMALL[0])), *SMALL[1:]]
    assert recall(align(eflomal, SMALL, model=model)[0], SMALL) < 0.85
    assert recall(align(eflomal, shouted, priors, model=model)[0], SMALL) > 0.93


@pytest.mark.parametrize("model", [1, 3])
def test_scores_tell_shuffled_pairs_from_true_ones(priors, model):
    mixed = SMALL[0] * 2, SMALL[1] + SMALL[1][1:] + SMALL[1][:1]
    for lines in align(eflomal, mixed, priors, model=model)[2:]:
        assert max(map(float, lines[:20])) < min(map(float, lines[20:]))


def test_priors_are_those_of_the_real_package_and_work_in_it(links, priors):
    peer = package("eflomal")
    crossing = ["0-0 1-0 1-1", "", "2-0 0-2", *links[0][3:]]
    for both in links, [crossing, crossing]:
        assert priors_of(eflomal, LARGE, both) == priors_of(peer, LARGE, both)
    assert tuple(eflomal.read_priors(priors)) == peer.read_priors(priors)
    assert recall(align(peer, SMALL, priors, rel_iterations=0.1)[0], SMALL) > 0.9


def test_reverse_priors_swap_the_directions():
    arguments = ["a b"], ["x"], ["0-0"], ["0-0 1-0"]
    forward, reverse = (eflomal.calculate_priors(*arguments, flag) for flag in (False, True))
    assert forward == ({("a", "x"): 1}, {1: 1, 2: 1}, {1: 2, 0: 1}, {("a", 1): 1}, {("x", 2): 1})
    assert reverse == ({("a", "x"): 1, ("b", "x"): 1}, *(forward[at] for at in (2, 1, 4, 3)))


def test_settings_change_the_result(links):
    for settings in (
        {"null_prior": 50},
        {"source_prefix_len": 1},
        {"target_suffix_len": 1},
        {"model": 1},
    ):
        assert recall(align(eflomal, LARGE, **settings)[0], LARGE) < recall(links[0], LARGE)
    for settings in {"rel_iterations": 0.2}, {"n_iterations": (1, 1, 1)}, {"score_model": 1}:
        assert align(eflomal, LARGE, **settings)[2] != links[2]


def test_awkward_pairs_keep_their_lines():
    source, target = ["a\xa0b c", "", "a", "a b " * 600], ["x y z", "x", "", "x y " * 600]
    forward, _, scores, _ = align(eflomal, (source * 2, target * 2))
    assert forward[:3] == ["0-0 1-1 2-2", "", ""] and forward[3] and scores[1:3] == ["-0", "-0"]
    assert align(eflomal, ([], [])) == [[]] * 4


def test_the_commands(cli, links, priors, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, lines in {
        "s": LARGE[0],
        "t": LARGE[1],
        "i": map(" ||| ".join, zip(*SMALL[:2], strict=True)),
    }.items():
        (tmp_path / name).write_text("\n".join(lines))
    first = ["eflomal-align", "-s", "s", "-t", "t", "-f", "f", "-r", "r", "-F", "F2"]
    assert cli(*first).status == 0
    assert [(tmp_path / name).read_text().splitlines() for name in ("f", "r", "F2")] == links[:3]
    assert "--overwrite" in cli(*first).err
    made = cli("eflomal-makepriors", "-s", "s", "-t", "t", "-f", "f", "-r", "r").out
    assert made == "".join(priors)
    (tmp_path / "p").write_text(made)
    outcome = cli("eflomal-align", "-i", "i", "--priors", "p", "-f", "-", "--n-samplers", 1)
    assert outcome.out.splitlines() == align(eflomal, SMALL, priors)[0]
    assert "line 1: not a line of priors" in cli("eflomal-align", "-i", "i", "-p", "s").err
    assert "--debug" in cli("eflomal-align", "-i", "i", "--debug").err
    assert "has 1000 lines" in cli("eflomal-makepriors", "-i", "i", "-f", "f", "-r", "r").err


def test_bad_input():
    with pytest.raises(ValueError, match="has 1 line but"):
        eflomal.Aligner().align(["a"], [])
    with pytest.raises(fastsmt.ArgumentTypeError, match="open file"):
        eflomal.Aligner().align("a", "b")
    with pytest.raises(ValueError, match="points outside"):
        eflomal.calculate_priors(["a"], ["b"], ["0-1"], [""])
    with pytest.raises(ValueError, match="line 1"):
        list(eflomal.sentences_from_joint_file(["a |||"]))


def test_it_can_be_installed_under_its_name():
    program = (
        "import fastsmt.compat as c; c.install('eflomal'); import eflomal; print(eflomal.__name__)"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", program]).strip()
        == b"fastsmt.compat.eflomal"
    )
