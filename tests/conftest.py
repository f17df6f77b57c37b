import contextlib
import os
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import settings

import fastsmt
from fastsmt.cli import main
from fastsmt.cli._demo import PHRASEBOOK

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

if os.name == "nt":  # the tests' own files are UTF-8 with LF, and fastsmt still meets the code page
    Path.read_text = lambda path, encoding="utf-8", read=Path.read_text: read(path, encoding)
    Path.write_text = lambda path, text, encoding="utf-8", **_: path.write_bytes(
        text.encode(encoding)
    )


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


@pytest.fixture(scope="session")
def phrasebook():
    """The folder of the demo's train.tsv, dev.tsv and test.tsv."""
    return PHRASEBOOK


@pytest.fixture(scope="session")
def demo_model(phrasebook, tmp_path_factory):
    """The folder of a tuned French-English model. Copy it before you change it."""
    folder = tmp_path_factory.mktemp("models") / "fr-en"
    fastsmt.train(phrasebook / "train.tsv", dev=phrasebook / "dev.tsv").save(folder)
    return folder


@pytest.fixture(scope="session")
def exact_model(phrasebook, tmp_path_factory):
    """Like `demo_model`, but untuned and with exact storage."""
    folder = tmp_path_factory.mktemp("models") / "exact"
    fastsmt.train(phrasebook / "train.tsv", storage="exact", tune=False).save(folder)
    return folder


@pytest.fixture(scope="session")
def _loopback(tmp_path_factory):
    pytest.importorskip("distributed")
    from cluster_helpers import Loopback

    with contextlib.closing(Loopback(tmp_path_factory.mktemp("dask"))) as loopback:
        yield loopback


@pytest.fixture
def cluster(_loopback):
    """A Dask cluster at `cluster.address`, with two worker processes that a test may kill."""
    _loopback.replenish()
    return _loopback
