import pickle
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import fastsmt
from cipher_corpus import cipher
from fastsmt.alignment import Aligner, _aligner, count_lexicon, evaluate_links
from fastsmt.text import _chunks

METHODS = [name for name in _aligner.METHODS if name != "monotone"]  # these links cross

SOURCE, TARGET, LINKS = cipher(400)
PAIRS = list(zip(SOURCE, TARGET, strict=True))
PRINTED = "".join(" ".join(f"{i}-{j}" for i, j in pair) + "\n" for pair in LINKS)


@pytest.fixture(scope="module", params=METHODS)
def aligner(request):
    return Aligner.train(SOURCE, TARGET, method=request.param)


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    units = "".join(
        f'<tu><tuv xml:lang="fr"><seg>{left}</seg></tuv>'
        f'<tuv xml:lang="en"><seg>{right}</seg></tuv></tu>\n'
        for left, right in PAIRS
    )
    for name, text in {
        "source": "\n".join(SOURCE),
        "target": "\n".join(f"{line}     " for line in TARGET),
        "tabs": "".join(f"{left}\t{right}\textra\n" for left, right in PAIRS),
        "bars": "".join(f"{left}|||{right}\n" for left, right in PAIRS),
        "tmx": f'<?xml version="1.0"?>\n<tmx><header srclang="fr"/><body>{units}</body></tmx>',
        "links": PRINTED,
    }.items():
        (tmp_path / name).write_text(text)
    return tmp_path


def test_saving_and_pickling_change_nothing(aligner, tmp_path):
    aligner.save(tmp_path)
    loaded = Aligner.load(tmp_path)
    pairs = [*PAIRS, *zip(SOURCE, TARGET[::-1], strict=True), ("s1 neuf", "new t1"), ("a", "b")]
    for copy in (loaded, pickle.loads(pickle.dumps(loaded))):
        assert copy.align(pairs) == aligner.align(pairs)
        assert copy.score(pairs).tolist() == aligner.score(pairs).tolist()


def test_unseen_words_are_taken(aligner):
    [links] = aligner.align(["s3 s7 s9 nouveau"], ["t7 t3 t9 new"])
    assert {(0, 1), (1, 0), (2, 2)} <= set(links)


def test_scores_tell_translations_from_noise(aligner):
    right, wrong = aligner.score(SOURCE, TARGET), aligner.score(SOURCE, TARGET[::-1])
    assert np.isfinite(wrong).all() and np.quantile(wrong, 0.95) < np.quantile(right, 0.05)
    assert aligner.score(["", "s1"], ["t1", ""]).tolist() == [-np.inf] * 2


@pytest.mark.parametrize("names", [["source", "target"], ["tabs"], ["bars"], ["tmx"]])
def test_a_loaded_aligner_streams_every_format(aligner, cli, files, monkeypatch, names):
    aligner.save("saved")
    monkeypatch.setattr(_chunks, "CHUNK_SIZE", 4000)
    outcome = cli("align", *names, "--load", "saved", "--scores", "scores", "--gold", "links")
    assert outcome[:2] == (0, PRINTED) and "AER 0.00 (pairs 1 to 400)" in outcome.err
    assert np.loadtxt("scores") == pytest.approx(aligner.score(PAIRS), abs=1e-4)


def test_streaming_names_what_is_wrong_and_leaves_no_output(cli, files, monkeypatch):
    assert cli("align", "tabs", "--save", "saved").status == 0
    monkeypatch.setattr(_chunks, "CHUNK_SIZE", 4000)
    (files / "short").write_text("\n".join(TARGET[:-1]))
    (files / "bad").write_text((files / "tabs").read_text() + "no separator\n")
    status, out, err = cli("align", "source", "short", "--load", "saved")
    assert (status, out) == (1, "") and "400 lines but short has 399" in err
    assert "bad, line 401" in cli("align", "bad", "--load", "saved", "-o", "out").err
    assert not (files / "out").exists()
    with pytest.raises(fastsmt.InputError, match="400 lines but the target has 3"):
        Aligner.load("saved").align("source", TARGET[:3])


def test_a_pipe_is_answered_line_by_line(tmp_path):
    Aligner.train(PAIRS).save(tmp_path)
    command = [sys.executable, "-m", "fastsmt", "align", "-", "--load", tmp_path]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with ThreadPoolExecutor() as pool, subprocess.Popen(command, text=True, **pipes) as process:
        try:
            for (left, right), expected in zip(PAIRS[:3], PRINTED.splitlines(True), strict=False):
                print(left, "|||", right, file=process.stdin, flush=True)
                assert pool.submit(process.stdout.readline).result(30) == expected
        finally:
            process.stdin.close()


@pytest.mark.parametrize("name", ["notes.txt", "aligner.bin"])
def test_a_foreign_folder_is_left_alone(cli, files, name):
    (files / "mine").mkdir()
    (files / "mine" / name).write_text("precious")
    assert f"holds {name}" in cli("align", "tabs", "--save", "mine").err
    assert [file.read_text() for file in (files / "mine").iterdir()] == ["precious"]


def test_damage_names_the_file(aligner, tmp_path):
    aligner.save(tmp_path)
    whole = (tmp_path / "aligner.bin").read_bytes()
    for damaged in (whole[:-200], whole[:-200] + bytes([whole[-200] ^ 1]) + whole[-199:]):
        (folder := tmp_path / str(len(damaged))).mkdir()
        (folder / "aligner.bin").write_bytes(damaged)
        with pytest.raises(fastsmt.ModelError, match=r"aligner\.bin.*damaged"):
            Aligner.load(folder)


def test_symmetrize_combines_the_two_directions():
    aligner = Aligner.train(PAIRS, method="diagonal")
    forward, reverse, intersect, union = (
        set(aligner.align([("s1 s1 s2", "t1 t2 t2")], symmetrize=name)[0])
        for name in ("forward", "reverse", "intersect", "union")
    )
    assert sorted(j for _, j in forward) == sorted(i for i, _ in reverse) == [0, 1, 2]
    assert intersect == forward & reverse != union == forward | reverse


def test_the_error_rate_counts_sure_and_possible_links():
    links = [[(0, 0), (1, 1), (2, 2), (3, 0)], [(5, 5)]]
    assert evaluate_links(links, ["0-0 1?1 2p2 3-3"]) == pytest.approx((75, 50, 100 / 3))
    with pytest.raises(fastsmt.InputError, match="3 lines but the corpus has 2"):
        evaluate_links(links, ["0-0"] * 3)


def test_gold_links_must_fit(cli, files):
    (files / "gold").write_text("0-0\n0-0 1?50\n")
    status, out, err = cli("align", "tabs", "--gold", "gold")
    assert (status, out) == (1, "") and "gold, line 2" in err


def test_the_lexicon_counts_links(cli, files, monkeypatch):
    entries = count_lexicon(["a b", "a", "a"], ["x y", "y", "y"], links=["0-0 1-1", "0-0", "0-0"])
    assert entries == [
        ("a", "y", 2 / 3, 2 / 3, 2),
        ("a", "x", 1 / 3, 1, 1),
        ("b", "y", 1, 1 / 3, 1),
    ]
    given = cli("align", "tabs", "--links", "links", "--lexicon", "-").out
    assert given.startswith(f"s0\tt0\t1\t1\t{' '.join(SOURCE).split().count('s0')}\n")
    Aligner.train(PAIRS).save("saved")
    monkeypatch.setattr(_chunks, "CHUNK_SIZE", 4000)
    assert cli("align", "tabs", "--load", "saved", "--lexicon", "-", "-o", "out").out == given


def test_the_plot_shows_the_chosen_pair(cli, files):
    pytest.importorskip("matplotlib")
    (files / "two").write_text("\t\nprix $\\bad$\tprice\n")
    (files / "two.links").write_text("\n0-0\n")
    words = ["align", "two", "--links", "two.links", "--plot", "plot.svg", "--plot-line"]
    for line in (1, 2):
        assert cli(*words, line).status == 0
        assert ("prix" in (files / "plot.svg").read_text()) == (line == 2)
    assert "the corpus has 2" in cli(*words, 3).err


@pytest.mark.parametrize("words", [["--links", "x"], ["--load", "x", "--method", "ibm1"]])
def test_options_that_clash(cli, files, words):
    assert cli("align", "tabs", *words).status == 2
