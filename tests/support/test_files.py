import gzip
import sys

import numpy as np
import pytest

import fastsmt
from fastsmt._store._api import Stored, open_array_file, write_array_file
from fastsmt._support.files import open_output
from fastsmt._support.plots import check_plotting

ARRAYS = {"odd": np.arange(7, dtype=np.uint8), "rows": np.eye(3), "none": np.zeros(0, np.int32)}


def test_a_failed_write_leaves_the_old_file(tmp_path):
    path = tmp_path / "out"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), open_output(path) as file:
        file.write(b"new")
        raise KeyboardInterrupt
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("out", "old")]


def test_a_name_ending_in_gz_is_compressed(tmp_path):
    with open_output(tmp_path / "out.gz") as file:
        file.write(b"text")
    assert gzip.decompress((tmp_path / "out.gz").read_bytes()) == b"text"


def test_arrays_come_back_as_they_were(tmp_path):
    write_array_file(tmp_path / "file", Stored("thing", {"size": 3}, ARRAYS))
    with open_array_file(tmp_path / "file", "thing") as stored:
        assert stored.settings == {"size": 3}
        np.testing.assert_equal(stored.arrays, ARRAYS)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: data[:-70], "cut short"),
        (lambda data: data[:20], "cut short"),
        (lambda data: b"", "not a file saved by fastsmt"),
        (lambda data: data.replace(b'"format": 1', b'"format": 9'), "upgrade"),
        (lambda data: data.replace(b"thing", b"other"), "not a thing"),
    ],
)
def test_damage_is_reported_with_the_name(tmp_path, damage, message):
    path = tmp_path / "file"
    write_array_file(path, Stored("thing", {}, ARRAYS))
    path.write_bytes(damage(path.read_bytes()))
    with (
        pytest.raises(fastsmt.ModelError, match=f"file: .*{message}"),
        open_array_file(path, "thing"),
    ):
        pass


@pytest.mark.skipif(sys.platform == "win32", reason="Windows allows such names")
@pytest.mark.parametrize("use", [fastsmt.align, check_plotting])
@pytest.mark.parametrize("path", [5, "\ud800"], ids=["number", "surrogate"])
def test_what_cannot_name_a_file_is_our_error(use, path):
    with pytest.raises(fastsmt.Error):
        use(path)
