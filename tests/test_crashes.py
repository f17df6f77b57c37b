"""Commands are killed, or find the disk full, at each step of their writing in turn.

The suite tries a few of the steps, and all of them if FASTSMT_EVERY_CRASH is set.
"""

import builtins
import errno
import io
import itertools
import os
import shutil
import signal
import sys
import traceback

import pytest

import fastsmt
from fastsmt._support import files
from fastsmt.cli import main
from fastsmt.model._folder import CORRECTIONS, UNFINISHED, ModelFolder

pytestmark = [
    pytest.mark.skipif(sys.platform != "linux", reason="needs a safe fork"),
    pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning"),
    pytest.mark.filterwarnings("ignore:the text is too small"),
]

COMMANDS = {
    "train": ["train", "new.tsv", "-o", "model", "--no-tune"],
    "tune": ["tune", "model", "new.tsv", "--max-rounds", "2", "--nbest", "5", "--sparse-features"],
    "learn": ["learn", "model", "new.tsv"],
}


def kill():
    os.kill(os.getpid(), signal.SIGKILL)


def fill_disk():
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def sabotage(fault, step):
    """Bring `fault` on every change to the disk from this step on. Return the count of steps."""
    steps = itertools.count()

    def guarded(function):
        def call(*arguments, **options):
            if next(steps) >= step:
                fault()
            return function(*arguments, **options)

        return call

    class File(io.FileIO):
        def write(self, data):
            data = memoryview(data).cast("B")
            half = len(data) // 2
            return super().write(data[:half]) + guarded(super().write)(data[half:])

    def open_file(path, mode="r", *arguments, real=open, **options):
        if mode in ("xb", "wb", "ab"):
            return io.BufferedWriter(guarded(File)(path, mode), 1 << 16)
        return real(path, mode, *arguments, **options)

    builtins.open = open_file
    for name in ["fsync", "replace", "rename"] + ["unlink", "rmdir"] * (fault is kill):
        setattr(os, name, guarded(getattr(os, name)))
    return steps


def run_forked(words, prepare):
    """The exit status and standard error of a command, and what `prepare` counted."""
    reader, writer = os.pipe()
    if not (child := os.fork()):
        status = 99
        try:
            sys.stderr = os.fdopen(writer, "w", 1)
            steps = prepare()
            status = main([*words, "-q", "--threads", "1"])
            print(f"\0{next(steps) if steps else 0}", file=sys.stderr)
        except BaseException:
            traceback.print_exc()
        finally:
            os._exit(status)
    os.close(writer)
    with os.fdopen(reader) as pipe:
        message, _, steps = pipe.read().partition("\0")
    return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), message, int(steps or 0)


def count_steps(words, fault):
    status, message, steps = run_forked(words, lambda: sabotage(fault, sys.maxsize))
    assert (status, message) == (0, "")
    assert steps >= 4
    return steps


def sample(steps, count):
    """So many steps, from the first to the last."""
    if os.environ.get("FASTSMT_EVERY_CRASH"):
        return range(steps)
    return sorted({index * (steps - 1) // (count - 1) for index in range(count)})


def assert_plain(status, message, reason):
    assert status == 1
    assert message.startswith("fastsmt: error: ")
    assert message.count("\n") == 1
    assert os.strerror(reason) in message


class Scene:
    """A folder with a small model and new pairs."""

    def __init__(self, folder, phrasebook):
        pairs = (phrasebook / "train.tsv").read_text("utf-8").splitlines(keepends=True)
        (folder / "old.tsv").write_text("".join(pairs[:60]), "utf-8")
        (folder / "new.tsv").write_text("".join(pairs[60:80]), "utf-8")
        self.folder, self.model = folder, folder / "model"
        self.sentences = [pair.split("\t")[0] for pair in pairs[58:62]]
        fastsmt.train(folder / "old.tsv", tune=False).save(folder / "old")

    def reset(self):
        shutil.rmtree(self.model, ignore_errors=True)
        shutil.copytree(self.folder / "old", self.model)
        return self.behaviour()

    def behaviour(self):
        ModelFolder(self.model).verify()
        model = fastsmt.load(self.model)
        return [model.nbest(sentence, 2) for sentence in self.sentences]

    def leftovers(self):
        listed = (self.model / "model.json").read_text()
        return {name for name in os.listdir(self.model) if f'"{name}"' not in listed} - {
            "model.json",
            CORRECTIONS,
        }


@pytest.fixture(scope="module")
def _scene(tmp_path_factory, phrasebook):
    return Scene(tmp_path_factory.mktemp("crashes"), phrasebook)


@pytest.fixture
def scene(_scene, monkeypatch):
    monkeypatch.chdir(_scene.folder)
    return _scene


@pytest.mark.parametrize("fault", [kill, fill_disk])
@pytest.mark.parametrize("command", COMMANDS)
def test_the_old_model_or_the_new_is_whole(scene, cli, command, fault):
    words, old = COMMANDS[command], scene.reset()
    assert cli(*words).status == 0
    new = scene.behaviour()
    assert new != old
    scene.reset()
    steps, seen = count_steps(words, fault), []
    for step in sample(steps, 4):
        scene.reset()
        status, message, _ = run_forked(words, lambda step=step: sabotage(fault, step))
        seen.append(scene.behaviour())
        if fault is kill:
            assert status == -signal.SIGKILL
            assert seen[-1] in (old, new)
        elif status:
            assert_plain(status, message, errno.ENOSPC)
            assert seen[-1] == old
            assert scene.leftovers() <= {UNFINISHED}
        else:
            assert seen[-1] == new
        if scene.leftovers():
            assert cli(*words).status == 0
            assert not scene.leftovers()
            assert seen[-1] == new or scene.behaviour() == new
    assert (seen[0], seen[-1]) == (old, new)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_limit_on_file_size(scene, command):
    import resource

    old = scene.reset()
    status, message, _ = run_forked(
        COMMANDS[command], lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (500, 500))
    )
    assert_plain(status, message, errno.EFBIG)
    assert scene.behaviour() == old
    assert scene.leftovers() <= {UNFINISHED}


def test_leftovers_go_before_a_save_needs_their_room(scene):
    scene.reset()
    leftover = scene.model / "corpus.0123456789abcdef.fastsmt.partial"
    leftover.write_bytes(b"half")
    run_forked(COMMANDS["learn"], lambda: setattr(os, "fsync", lambda _: kill()))
    assert not leftover.exists()


@pytest.mark.parametrize("fault", [kill, fill_disk])
@pytest.mark.parametrize(
    "words",
    [
        ["translate", "old", "new.tsv", "-o", "out/file"],
        ["tokenize", "new.tsv", "-o", "out/file.gz"],
        ["lm", "train", "old.tsv", "-o", "out/file.arpa"],
        ["align", "new.tsv", "-o", "out/file"],
    ],
    ids=lambda words: words[0],
)
def test_an_output_is_never_half_written(scene, cli, words, fault, monkeypatch):
    monkeypatch.setattr(files, "_SECONDS_TO_LOCK", -1)
    output = scene.folder / words[-1]
    shutil.rmtree(output.parent, ignore_errors=True)
    output.parent.mkdir()
    steps, new = count_steps(words, fault), output.read_bytes()
    for step in sample(steps, 2):
        output.write_bytes(b"old")
        status, message, _ = run_forked(words, lambda step=step: sabotage(fault, step))
        if fault is kill:
            assert output.read_bytes() in (b"old", new)
            assert cli(*words).status == 0
        else:
            assert_plain(status, message, errno.ENOSPC)
            assert output.read_bytes() == b"old"
        assert list(output.parent.iterdir()) == [output]


def test_a_live_writer_is_not_taken_for_a_killed_one(tmp_path):
    with files.open_output(tmp_path / "out") as slow:
        slow.write(b"slow")
        slow.flush()
        with files.open_output(tmp_path / "out") as quick:
            quick.write(b"quick")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"slow"]


def test_unfinished_training_is_named_and_left_alone(scene, tmp_path):
    (tmp_path / UNFINISHED).mkdir()
    (tmp_path / UNFINISHED / "stage").write_text("done")
    with pytest.raises(fastsmt.MissingFileError, match=r"interrupted.*run the same"):
        fastsmt.load(tmp_path)
    fastsmt.load("old").save(tmp_path)
    ModelFolder(tmp_path).verify()
    assert (tmp_path / UNFINISHED / "stage").read_text() == "done"
