"""`progress=` as a function."""

import pickle
import threading
import time

import pytest

import fastsmt


def files(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.is_file()}


@pytest.fixture(scope="module")
def train(phrasebook):
    def run(output, **options):
        data = phrasebook / "train.tsv"
        return fastsmt.train(data, dev=phrasebook / "dev.tsv", output=output, **options)

    return run


@pytest.fixture(scope="module")
def unwatched(train, tmp_path_factory):
    train(folder := tmp_path_factory.mktemp("model"))
    return files(folder)


@pytest.mark.parametrize("threads", [1, 3])
def test_every_stage_reports_and_the_model_is_the_same(train, unwatched, tmp_path, capfd, threads):
    news, callers, calling = [], set(), threading.Lock()

    def watch(progress):
        assert calling.acquire(blocking=False), "two calls overlap"
        time.sleep(0.001)
        news.append(progress)
        callers.add(threading.get_ident())
        calling.release()

    model = train(tmp_path, progress=watch, threads=threads)
    assert files(tmp_path) == unwatched
    assert capfd.readouterr().err == ""
    assert (len(callers) > 1) == (threads > 1)
    assert {each.stage for each in news} == set(model._stage_seconds) - {"total"}
    for stage in {each.stage for each in news}:
        whole = [each.done for each in news if (each.stage, each.step) == (stage, "")]
        assert whole.count(0) == whole.count(1) > 0
    assert fastsmt.Progress("tuning", "translating", 100, 100, "sentences") in news
    assert any(each.stage == "language model" and each.step and each.done for each in news)
    assert all(type(each.done) is int and each.done <= (each.total or each.done) for each in news)
    assert news[-1] == ("saving", "", 1, 1, "stages")
    assert pickle.loads(pickle.dumps(news)) == news


@pytest.mark.parametrize(
    ("stage", "error"),
    [
        ("word links", fastsmt.InputError()),
        ("language model", KeyboardInterrupt()),  # on a side thread
        ("saving", FileNotFoundError()),  # which training must not take for its own
        ("tuning", ValueError()),
    ],
)
def test_an_exception_stops_a_run_that_can_be_picked_up(train, unwatched, tmp_path, stage, error):
    raised, threads = [], set(threading.enumerate())

    def cancel(progress):
        if raised or (progress.stage == stage and progress.step and progress.done):
            raised.append(progress)
            raise error

    with pytest.raises(type(error)) as caught:
        train(tmp_path, progress=cancel, threads=3)
    assert caught.value is error
    assert len(raised) == 1
    assert set(threading.enumerate()) <= threads
    assert not (tmp_path / "model.json").exists()
    train(tmp_path)
    assert files(tmp_path) == unwatched


def test_tuning_that_is_stopped_leaves_the_weights(demo_model, phrasebook):
    model = fastsmt.load(demo_model)
    before, stages = model.weights, set()

    def cancel(progress):
        stages.add(progress.stage)
        fastsmt.align(["a b"], ["c d"])  # has steps of its own, which are not reported
        if progress.unit == "rounds" and progress.done:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        fastsmt.tune(model, phrasebook / "test.tsv", progress=cancel)
    assert stages == {"tuning"}
    assert model.weights == before


def test_anything_else_is_refused(train, tmp_path):
    with pytest.raises(fastsmt.ArgumentTypeError, match="True, False or a function"):
        train(tmp_path, progress="yes")
