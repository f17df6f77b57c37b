import pytest

from _fastsmt.alignment.links import Links
from _fastsmt.alignment.symmetrise import HEURISTICS, symmetrise
from _fastsmt.text.lines import Lines


def parse(text):
    return Links.parse(Lines.from_bytes(text), "links")


@pytest.mark.parametrize("heuristic", HEURISTICS)
def test_equals_atools(reference, heuristic):
    forward, reverse, expected = (
        parse((reference / "symmetrise" / name).read_bytes())
        for name in ("forward", "reverse", heuristic)
    )
    assert symmetrise(forward, reverse, heuristic, 2).to_lists() == expected.to_lists()


@pytest.mark.parametrize(
    ("heuristic", "expected"),
    [
        ("intersect", "2-2"),
        ("grow-diag", "0-0 1-1 2-2"),
        ("grow-diag-final-and", "0-0 1-1 2-2 5-5"),
        ("grow-diag-final", "0-0 1-1 2-2 5-5 7-0"),
        ("union", "0-0 1-1 2-2 5-2 5-5 7-0"),
    ],
)
def test_each_heuristic_adds_to_the_one_before(heuristic, expected):
    forward, reverse = parse(b"0-0 2-2 5-5\n\n"), parse(b"1-1 2-2 5-2 7-0\n\n")
    assert list(symmetrise(forward, reverse, heuristic, 1).to_lines()) == [expected, ""]
