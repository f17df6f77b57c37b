import multiprocessing
import shutil
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import pytest

import fastsmt
from fastsmt._support import cluster as sending
from fastsmt._support.cluster import connect
from fastsmt.model import _blocks
from fastsmt.tuning._model import read_tuning_set, tune_model


@pytest.fixture(scope="module")
def pairs(phrasebook):
    return [line.split("\t") for line in (phrasebook / "dev.tsv").read_text("utf-8").splitlines()]


@pytest.fixture(scope="module")
def sentences(pairs):
    sources = [source for source, _ in pairs]
    return [*sources, "", "Zorglub & <b>", *map(" ".join, zip(sources, sources[::-1], strict=True))]


@pytest.fixture
def text(sentences, tmp_path):
    (tmp_path / "in").write_text("\n".join(sentences), "utf-8")
    return tmp_path / "in"


def kill_at_task(cluster, monkeypatch, number):
    """Have a worker killed when so many results have arrived, while others are in flight."""
    map_on, arrived = sending.map_on, []

    def killing(*arguments):
        for result in map_on(*arguments):
            arrived.append(None)
            if len(arrived) == number:
                cluster.kill_worker()
            yield result

    monkeypatch.setattr(_blocks, "_TASK_LINES", 8)
    monkeypatch.setattr(sending, "map_on", killing)


@pytest.mark.parametrize("options", [["--beam", 3], ["--nbest", 2, "--format", "jsonl"]], ids=str)
def test_the_command_gives_the_local_bytes(cluster, cli, demo_model, text, options, monkeypatch):
    monkeypatch.chdir(demo_model.parent)  # the workers are somewhere else
    (text.parent / "terms").write_text("chat\ttomcat\n")
    command = ["translate", demo_model.name, text, "--glossary", text.parent / "terms", *options]
    local, spread = text.parent / "local.gz", text.parent / "spread.gz"
    assert cli(*command, "-o", local) == (0, "", "")
    assert cli(*command, "-o", spread, "--cluster", cluster.address) == (0, "", "")
    assert spread.read_bytes() == local.read_bytes()


def test_translation_outlives_a_worker(cluster, cli, demo_model, text, monkeypatch):
    command = ["translate", demo_model, text, "--nbest", 5]
    kill_at_task(cluster, monkeypatch, 5)
    assert cli(*command, "--cluster", cluster.address) == cli(*command)
    assert len(cluster.workers) == 1


def test_a_pipe_gets_each_answer_before_it_ends(cluster, demo_model, sentences):
    model, pipe = fastsmt.load(demo_model), subprocess.PIPE
    command = [sys.executable, "-m", "fastsmt", "translate", demo_model, "--format", "moses"]
    command += ["--cluster", cluster.address]
    with (
        subprocess.Popen(command, stdin=pipe, stdout=pipe, encoding="utf-8") as process,
        ThreadPoolExecutor(1) as reader,
    ):
        try:
            for number, sentence in enumerate(sentences[:3]):
                print(sentence, file=process.stdin, flush=True)
                answer = reader.submit(process.stdout.readline).result(60)
                assert answer.startswith(f"{number} ||| {model.translate(sentence)} ")
        finally:
            process.stdin.close()
    assert process.returncode == 0


def test_a_changed_model_is_used_as_it_is_now(cluster, demo_model, sentences):
    model = fastsmt.load(demo_model)
    before = model.translate_batch(sentences, cluster=cluster.address)
    assert before == model.translate_batch(sentences)
    model.learn(sentences[0], "Something else.")
    model.weights = {"WordPenalty0": -3}
    assert model.translate_batch(sentences, cluster=cluster.address) != before
    assert model.translate_batch(sentences, cluster=cluster.address) == (
        model.translate_batch(sentences)
    )
    assert model.translate_batch([], cluster=cluster.address) == []


def test_any_executor_will_do_and_only_text_travels(demo_model, sentences, monkeypatch):
    monkeypatch.setattr(tempfile, "TemporaryDirectory", None)  # a saved model needs no copy
    model, sizes = fastsmt.load(demo_model), []
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        submit = pool.submit
        pool.submit = lambda run, *task: sizes.append(sum(map(len, task))) or submit(run, *task)
        assert model.translate_batch(sentences, cluster=pool) == model.translate_batch(sentences)
    assert len(sizes) > 1
    assert max(sizes) < 20_000


def test_workers_that_cannot_see_the_model(demo_model, tmp_path):
    model = fastsmt.load(shutil.copytree(demo_model, tmp_path / "model"))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        submit = pool.submit
        pool.submit = lambda *task: (tmp_path / "model").rename(tmp_path / "x") and submit(*task)
        with pytest.raises(fastsmt.ClusterError, match="cannot see the shared files"):
            model.translate_batch(["Bonjour."], cluster=pool)


def test_tuning_outlives_a_worker(cluster, cli, demo_model, phrasebook, tmp_path, monkeypatch):
    command = ["tune", demo_model, phrasebook / "test.tsv", "--max-rounds", 2, "--nbest", 10]
    command += ["--optimizer", "mira", "--sparse-features"]
    kill_at_task(cluster, monkeypatch, 2)
    assert cli(*command, "-o", tmp_path / "spread", "--cluster", cluster.address).status == 0
    assert cli(*command, "-o", tmp_path / "local").status == 0
    local, spread = ((tmp_path / name / "model.json").read_bytes() for name in ("local", "spread"))
    assert spread == local != (demo_model / "model.json").read_bytes()
    assert len(cluster.workers) == 1


@pytest.mark.filterwarnings("ignore:the text is too small")
def test_an_unsaved_model_is_tuned_from_a_passing_copy(cluster, phrasebook, pairs, tmp_path):
    local = fastsmt.train(phrasebook / "test.tsv", tune=False, table="suffix-array")
    spread = fastsmt.Model(local._parts)
    tuning_set, scratch = read_tuning_set(pairs, None, encoding=None), tmp_path / "scratch"
    options = {"nbest": 10, "max_rounds": 2, "seed": 0, "threads": 2}
    scratch.mkdir()
    with connect(cluster.address, lambda: scratch) as workers:
        tune_model(spread, tuning_set, workers=workers, **options)
    assert spread.weights != local.weights
    tune_model(local, tuning_set, **options)
    assert spread.weights == local.weights
    assert list(scratch.iterdir()) == []
