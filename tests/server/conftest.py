import shutil

import pytest

import fastsmt
from server_helpers import serving


@pytest.fixture(scope="session")
def model(demo_model):
    return fastsmt.load(demo_model)


@pytest.fixture(scope="package")
def server(demo_model, phrasebook, tmp_path_factory):
    """It has French to English and the reverse, and does not learn."""
    reverse = tmp_path_factory.mktemp("models") / "reverse"
    fastsmt.train(phrasebook / "train.tsv", columns=(2, 1), tune=False).save(reverse)
    with serving(demo_model, f"en-fr={reverse}") as started:
        yield started


@pytest.fixture
def folder(demo_model, tmp_path):
    """A model that a test may change."""
    return shutil.copytree(demo_model, tmp_path / "fr-en")
