import lzma

import numpy as np
import pytest

from _fastsmt.support.errors import InputError
from fastsmt.tuning._nbest_file import read_nbest


@pytest.mark.parametrize(
    ("features", "labels"),
    [
        ("LM0= -1 TM0= 2.5 3e0", ["LM0", "TM0", "TM0"]),
        ("d: -1 lm: 2.5 d: 3", ["d", "lm", "d"]),
        ("a=-1\tb=2.5 c=+3", ["a", "b", "c"]),
        ("-1 2.5 3", ["Feature0"] * 3),
        ("lm_0=-1 tm_0=2.5 tm_1=3", ["lm_0", "tm_0", "tm_1"]),
        ("my_tm= -1 2.5 3", ["my_tm"] * 3),
    ],
)
def test_every_style_of_features(features, labels):
    nbest = read_nbest(
        [
            f"0 ||| a|||b &#x7c; ||| {features} ||| -7 ||| 0-0",
            f"0 ||| ||| {features} ||| 1",
            f"1 ||| c ||| {features}",
        ]
    )
    assert list(nbest.text) == ["a|||b |", "", "c"]
    assert (nbest.labels, nbest.offsets.tolist()) == (labels, [0, 2, 3])
    assert nbest.features.tolist() == [[-1, 2.5, 3]] * 3
    np.testing.assert_equal(nbest.totals, [-7, 1, np.nan])


def test_sparse_features_come_and_go():
    nbest = read_nbest(["0 ||| a ||| x_0=5 L= 1 w_== 2", "0 ||| b ||| w_b=3 x_0=6 L= 1 w_b= 4"])
    names, offsets, ids, values = nbest.sparse
    assert (nbest.labels, nbest.features.tolist()) == (["L", "x_0"], [[1, 5], [1, 6]])
    assert [names[name] for name in ids] == ["w_=", "w_b", "w_b"]
    assert (offsets.tolist(), values.tolist()) == ([0, 1, 3], [2, 3, 4])


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("2 ||| a ||| L= 1", "sentence 1 is missing"),
        ("1 ||| a ||| L= 1 2", "the features are 2"),
        ("1 ||| a ||| M= 1", "1 of M"),
        ("1 ||| a ||| L=", "L has no value"),
        ("1 ||| a ||| L= nan", "finite number, not 'nan'"),
        ("1 ||| a ||| L= -inf", "finite"),
        ("1 ||| a ||| L= 1e39", "finite"),
        ("1 ||| a ||| L= 1 ||| nan", "finite"),
        ("x ||| a ||| L= 1", "sentence number"),
        ("", "expected `id"),
    ],
)
def test_errors_name_the_line(line, message):
    with pytest.raises(InputError, match=f"line 9001: .*{message}"):
        read_nbest(["0 ||| a ||| L= 1"] * 9000 + [line, "0 ||| a ||| L= 1"], threads=2)


@pytest.mark.parametrize(
    ("numbers", "message"),
    [
        ([], "empty"),
        ([1], "line 1: sentence 0 is missing"),
        ([0, 1, 0], "line 3: sentence 0 comes after sentence 1"),
        ([0] * 100_001, "line 100001: .* more than 100,000"),
    ],
)
def test_sentences_must_count_up(numbers, message):
    with pytest.raises(InputError, match=message):
        read_nbest([f"{number} ||| a ||| 1" for number in numbers])


def test_a_file_from_moses(reference):
    path = reference / "tune" / "nbest.xz"
    nbest = read_nbest(path, threads=2)
    assert (nbest.features.shape, len(nbest.offsets)) == ((174_353, 14), 1015)
    lines = lzma.decompress(path.read_bytes()).splitlines()
    for row in range(0, len(lines), 997):
        number, text, features, total = lines[row].decode().split("|||")
        values = [float(word) for word in features.split() if not word.endswith("=")]
        assert nbest.offsets[int(number)] <= row < nbest.offsets[int(number) + 1]
        assert (nbest.text[row], nbest.totals[row]) == (text.strip(), pytest.approx(float(total)))
        assert nbest.features[row] == pytest.approx(values)
