import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

from fastsmt.cli import main

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """The folder that holds data/ (public corpora) and reference/ (the peers' outputs)."""
    if not os.environ.get("FASTSMT_DATA"):
        pytest.skip("FASTSMT_DATA does not name the folder of public corpora and peers' outputs")
    folder = Path(os.environ["FASTSMT_DATA"]).resolve()
    return folder if (folder / "data").is_dir() else folder.parent


@pytest.fixture(scope="session")
def data(shared):
    return shared / "data"


@pytest.fixture(scope="session")
def reference(shared):
    return shared / "reference"


class Outcome(NamedTuple):
    status: int
    out: str
    err: str


@pytest.fixture
def cli(capsys):
    """Run a fastsmt command in this process."""

    def run(*words):
        capsys.readouterr()
        return Outcome(main([str(word) for word in words]), *capsys.readouterr())

    return run
