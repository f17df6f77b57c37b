import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from _fastsmt.support.numbers import format_number, read_number

NUMBERS = st.floats(1e-300, 1e300) | st.floats(1e-5, 1e7) | st.floats(-1e7, -1e-5)


@given(NUMBERS, st.integers(1, 9))
def test_formatting_rounds_to_the_digits_asked_for(value, digits):
    text = format_number(value, digits)
    assert float(text) == pytest.approx(value, rel=0.5001 * 10 ** (1 - digits), abs=0)
    assert text == f"{float(text):.{digits}g}"


@given(NUMBERS)
def test_reading_equals_float(value):
    """As closely as the C library's `pow` allows, of which MinGW's is the roughest."""
    for text in (repr(value), f"{value:.7E}", f"{value:+.3f}"):
        assert read_number(text) == pytest.approx(float(text), rel=1e-13, abs=0)


@pytest.mark.parametrize("text", ["", "-", ".", "1e", "1.2.3", "1,5", "nan", "0x10", "1 "])
def test_what_is_not_a_number(text):
    assert read_number(text) is None


def test_extremes():
    assert [read_number(text) for text in ("-inf", "1e999", "1e-999")] == [-math.inf, math.inf, 0]
    assert [format_number(value) for value in (-0.0, 999999.7, -math.inf)] == ["0", "1e+06", "-inf"]
