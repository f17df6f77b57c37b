"""Memory limits, interruptions, clusters and processors: none may change a model's bytes."""

import gc
import itertools
import os
import pickle
import subprocess
import sys

import pytest

import fastsmt
from fastsmt._store._lock import locked_folder
from fastsmt._support import spilling, workspace
from fastsmt._support.cluster import _Parcel
from fastsmt.alignment import _hmm
from fastsmt.model._folder import UNFINISHED, ModelFolder
from fastsmt.phrases import _extract, _walking
from fastsmt.pipeline import _running

pytestmark = [
    pytest.mark.filterwarnings("ignore:the text is too small"),
    pytest.mark.filterwarnings("ignore:training on this text takes"),
]


@pytest.fixture(scope="module")
def pairs(phrasebook):
    lines = (phrasebook / "train.tsv").read_text(encoding="utf-8").splitlines()
    return [tuple(line.split("\t")) for line in lines[::5]]


def contents(folder):
    ModelFolder(folder).verify()
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def interrupt(monkeypatch, pairs, stages, **options):
    """Press Ctrl-C when so many stages are done. Return whether there was more to do."""
    started = itertools.count()
    with monkeypatch.context() as patch:
        watch(patch, lambda name: next(started) == stages and sys.exit())
        try:
            fastsmt.train(pairs, **options | {"threads": 1})  # which keeps the stages in order
        except SystemExit:
            return True
    return False


def watch(patch, notice):
    """Call `notice` with the name of each stage that really runs."""
    for method in ("_part", "facts"):

        def watched(self, name, *rest, real=getattr(_running.Runner, method)):  # noqa: B008
            *between, learn = rest
            return real(self, name, *between, lambda: (notice(name), learn())[1])

        patch.setattr(_running.Runner, method, watched)


@pytest.mark.parametrize(
    "options",
    [
        {"tune": True},
        {"recipe": "moses"},
        {"table": "suffix-array"},
        {"estimator": "em", "prune": "significance"},
        {"mono": ["Good evening, all."], "extra_corpus": (["Bonsoir."], ["Good evening."])},
    ],
    ids=lambda options: next(iter(options)),
)
def test_the_same_bytes_at_any_limit(pairs, tmp_path, monkeypatch, options):
    options = {"tune": False} | options
    fastsmt.train(pairs, **options).save(tmp_path / "roomy")
    monkeypatch.setattr(_walking, "_CELLS_A_RUN", 500)
    opened, real = [], spilling.GrowingArray._open
    monkeypatch.setattr(spilling.GrowingArray, "_open", lambda *given: opened.append(real(*given)))
    fastsmt.train(pairs, **options, memory="1M", output=tmp_path / "short")
    assert opened
    assert contents(tmp_path / "short") == contents(tmp_path / "roomy")


def test_a_limit_that_cannot_be_kept_is_warned_of(pairs):
    with pytest.warns(fastsmt.InputWarning, match="takes about .* limit of 1M"):
        fastsmt.train(pairs, tune=False, memory="1M")


def test_a_dropped_models_files_are_gone_when_the_program_ends(phrasebook, tmp_path):
    code = "import fastsmt, sys; fastsmt.train(sys.argv[1], tune=False, memory='1M', temp_dir='.')"
    subprocess.run([sys.executable, "-c", code, phrasebook / "train.tsv"], cwd=tmp_path, check=True)
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(sys.platform == "win32", reason="they go when the program ends")
def test_an_unsaved_model_owns_its_files(pairs, tmp_path):
    model = fastsmt.train(pairs, tune=False, memory="1M", temp_dir=tmp_path / "a" / "b")
    assert list(tmp_path.rglob("*.fastsmt"))
    assert pickle.loads(pickle.dumps(model)).translate(pairs[0][0]) == pairs[0][1]
    del model
    gc.collect()
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("elsewhere", [False, True])
def test_a_run_is_picked_up_after_any_stage(pairs, tmp_path, monkeypatch, elsewhere):
    every = []
    with monkeypatch.context() as patch:
        watch(patch, every.append)
        fastsmt.train(pairs, output=tmp_path / "whole", threads=1)
    options = {"output": tmp_path / "model", "threads": 1}
    if elsewhere:
        options["temp_dir"] = tmp_path / "temp"
    for done in (3, len(every) - 2) if elsewhere else (1, every.index("tuning") + 1):
        assert interrupt(monkeypatch, pairs, done, **options)
        assert (tmp_path / "model" / UNFINISHED).exists() != elsewhere
        ran = []
        with monkeypatch.context() as patch:
            watch(patch, ran.append)
            fastsmt.train(pairs, **options | {"memory": "1M"})
        assert ran == every[done:]
        assert contents(tmp_path / "model") == contents(tmp_path / "whole")
        assert not list(tmp_path.glob("temp/*"))


@pytest.mark.parametrize(
    "change",
    [
        lambda pairs: {"source": [("Salut.", "Hi."), *pairs[1:]]},
        lambda pairs: {"lm_order": 3},
        lambda pairs: {"features": "-osm"},
        lambda pairs: {"seed": 1},
        lambda pairs: {"mono": ["Good evening, all."]},
    ],
)
def test_a_change_is_noticed(pairs, tmp_path, monkeypatch, change):
    assert interrupt(monkeypatch, pairs, 6, output=tmp_path / "model", tune=False)
    options = {"source": pairs, "tune": False} | change(pairs)
    with pytest.warns(fastsmt.InputWarning, match="changed .* starting again"):
        fastsmt.train(**options, output=tmp_path / "model")
    fastsmt.train(**options, output=tmp_path / "fresh")
    assert contents(tmp_path / "model") == contents(tmp_path / "fresh")


@pytest.mark.parametrize("damaged", ["stages.json", "phrase-table.*"])
def test_a_damaged_stage_is_done_again(pairs, tmp_path, monkeypatch, damaged):
    assert interrupt(monkeypatch, pairs, 7, output=tmp_path / "model", tune=False)
    [path] = (tmp_path / "model" / UNFINISHED).glob(damaged)
    path.write_bytes(path.read_bytes()[:100])
    for name in ("model", "fresh"):
        fastsmt.train(pairs, output=tmp_path / name, tune=False)
    assert contents(tmp_path / "model") == contents(tmp_path / "fresh")


def test_a_run_that_finished_nothing_leaves_nothing(pairs, tmp_path, monkeypatch):
    assert interrupt(monkeypatch, pairs, 0, output=tmp_path / "deep" / "model", threads=1)
    assert not list(tmp_path.iterdir())


def test_a_work_folder_that_is_not_ours_is_refused(pairs, tmp_path):
    (tmp_path / UNFINISHED).mkdir()
    with (
        locked_folder(str(tmp_path / UNFINISHED)),
        pytest.raises(fastsmt.FileError, match="another run"),
    ):
        fastsmt.train(pairs, output=tmp_path)
    (tmp_path / UNFINISHED / "novel.txt").write_text("It was a dark night")
    with pytest.raises(fastsmt.FileError, match=r"holds novel\.txt"):
        fastsmt.train(pairs, output=tmp_path)
    assert (tmp_path / UNFINISHED / "novel.txt").exists()


def test_a_cluster_that_loses_a_worker_gives_the_same_bytes(
    pairs, tmp_path, monkeypatch, cluster, cli
):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "pairs.tsv").write_text("".join(f"{a}\t{b}\n" for a, b in pairs), "utf-8")
    train = ["train", "pairs.tsv", "--storage", "exact"]
    assert cli(*train, "-o", "local").status == 0
    monkeypatch.setattr(_extract, "_PHRASES_A_SHARD", 300)
    monkeypatch.setattr(_hmm, "_CELLS_A_CHUNK", 4000)
    monkeypatch.setattr(workspace, "_SHARDS_A_TASK", 4)
    kinds, real = [], _Parcel.unpack

    def read(parcel, **options):
        results = real(parcel, **options)
        kinds.append(type(results[0] if isinstance(results, list) else results).__name__)
        if kinds.count("Block") == 1 and kinds[-1] == "Block":
            cluster.kill_worker()
        return results

    monkeypatch.setattr(_Parcel, "unpack", read)
    assert cli(*train, "-o", "spread", "--cluster", cluster.address).status == 0
    assert kinds.count("Block") > 10
    assert kinds.count("tuple") > 10  # the aligner's
    assert contents(tmp_path / "spread") == contents(tmp_path / "local")


def test_a_cluster_gives_the_same_compact_model(pairs, tmp_path, cluster):
    fastsmt.train(pairs, output=tmp_path / "local", tune=False)
    fastsmt.train(pairs, output=tmp_path / "spread", tune=False, cluster=cluster.address)
    assert contents(tmp_path / "spread") == contents(tmp_path / "local")


def test_vector_instructions_and_side_threads_change_no_byte(pairs, tmp_path):
    (tmp_path / "pairs.tsv").write_text("".join(f"{a}\t{b}\n" for a, b in pairs), "utf-8")
    fastsmt.train(tmp_path / "pairs.tsv", output=tmp_path / "fast", threads=4)
    command = ["train", tmp_path / "pairs.tsv", "-o", tmp_path / "plain", "--threads", "1"]
    plain = os.environ | {"FASTSMT_PLAIN_CPU": "1"}
    subprocess.run([sys.executable, "-m", "fastsmt", *command], env=plain, check=True)
    assert contents(tmp_path / "plain") == contents(tmp_path / "fast")
