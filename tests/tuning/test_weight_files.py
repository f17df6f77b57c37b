import pytest

from fastsmt import InputError, MissingFileError
from fastsmt.tuning._nbest_weights import read_weight_file


@pytest.fixture
def ini(tmp_path):
    path = tmp_path / "moses.ini"
    path.write_text("[weight]\nLM0= 0.5\npp_a= 3\n\n[weight-file]\nsparse\n\n[stack]\n10\n")
    return path


def test_a_moses_ini_brings_its_sparse_weights_and_overrules_them(ini):
    ini.with_name("sparse").write_text("# by kbmira\npp_a 1\npp_#b -2\n")
    read = read_weight_file(ini, None)
    weights = {name: [value.number() for value in values] for name, values in read.items()}
    assert weights == {"LM0": [0.5], "pp_a": [3], "pp_#b": [-2]}


def test_a_missing_or_malformed_weight_file_is_named(ini):
    with pytest.raises(MissingFileError, match="line 6: sparse is not found"):
        read_weight_file(ini, None)
    ini.with_name("sparse").write_text("pp_a 1\npp_b\n")
    with pytest.raises(InputError, match="sparse, line 2: expected a sparse feature"):
        read_weight_file(ini, None)
