import re

import pytest

from fastsmt._support._api import lazy_pattern


def test_a_lazy_pattern_matches_as_a_compiled_one():
    assert lazy_pattern("a(.)", re.IGNORECASE).findall("Ab ac") == ["b", "c"]


def test_it_is_compiled_only_when_it_is_used():
    pattern = lazy_pattern("(")
    assert pattern.pattern == "("
    with pytest.raises(re.error):
        pattern.match("")
