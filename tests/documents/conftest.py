import pytest

import fastsmt
from fastsmt.model._api import line_translator


@pytest.fixture(scope="session")
def demo_translator(demo_model):
    model = fastsmt.load(demo_model)
    return line_translator(model._translator(), model._request({}, True, 1))
