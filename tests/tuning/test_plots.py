import sys
from types import SimpleNamespace

import pytest

from fastsmt import InputError, MissingExtraError, MissingFileError
from fastsmt._support.plots import check_plotting
from fastsmt.tuning import NBestPool, plot_line_search
from fastsmt.tuning._plots import plot_rounds

GOOD, BAD = "a b c d", "w x y z"


def test_rounds(tmp_path):
    pytest.importorskip("matplotlib")
    rounds = [SimpleNamespace(score=score, narrow=False) for score in (20.0, 31.5, 30.0)]
    plot_rounds(SimpleNamespace(score=31.5, rounds=rounds), "bleu", tmp_path / "rounds.svg")
    assert "kept: 31.50, in round 2" in (tmp_path / "rounds.svg").read_text()


@pytest.mark.parametrize(("direction", "best"), [([0, 1], (2, 100)), ([0, 0], (0, 0))])
def test_line_search(tmp_path, direction, best):
    pytest.importorskip("matplotlib")
    pool = NBestPool([[BAD, GOOD, BAD]], [[0, 0], [-1, 1], [-4, 2]], [GOOD])
    assert plot_line_search(pool, [1, 0], direction, tmp_path / "line.PNG") == best
    assert (tmp_path / "line.PNG").read_bytes().startswith(b"\x89PNG")


def test_fails_early(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(InputError, match=r"\.png, \.svg"):
        check_plotting(tmp_path / "plot.txt")
    with pytest.raises(MissingFileError, match="no folder"):
        check_plotting(tmp_path / "absent/plot.png")
    with pytest.raises(MissingExtraError, match=r"fastsmt\[plot\]"):
        check_plotting(tmp_path / "plot.png")
