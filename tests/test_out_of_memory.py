"""Under any cap on memory, work either succeeds or raises MemoryError, on any thread."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

pytestmark = pytest.mark.skipif(
    sys.platform != "linux" or "libasan" in os.environ.get("LD_PRELOAD", ""),
    reason="needs RLIMIT_AS, with no sanitiser's shadow memory",
)

CORE = Path(__file__).parents[1] / "src_cython"

# Each job runs once freely, to import what it needs, and then in a child for each cap.
SCRIPT = """
import os, resource, signal, sys, threading, traceback, warnings
import fastsmt
from fastsmt.cli import main
from fastsmt.lm import LanguageModel

def cap(spare):
    size = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (size + spare, size + spare))

def outcome(job, spare):
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    signal.alarm(30)
    cap(spare)
    try:
        os._exit(job(100))
    except MemoryError:
        os._exit(3)
    except BaseException:
        traceback.print_exc()
        os._exit(4)

def text(lines, words):
    return [" ".join(f"w{line * word % 9973}" for word in range(words)) for line in range(lines)]

warnings.simplefilter("ignore")
folder, name = sys.argv[1:]
model = fastsmt.load(folder)
short, long = text(2000, 30), text(2, 40_000)
sentence = "je veux un café et elle a une petite maison " * 4
wide = ["--beam", "100000", "--nbest", "100000", "--distortion-limit", "-1", "--threads", "2"]
jobs = {
    "align": lambda size: fastsmt.align(*[short[: 20 * size]] * 2, method="diagonal", threads=2),
    "lm": lambda size: LanguageModel.train(short[: 20 * size] * 10, threads=2),
    "ter": lambda size: fastsmt.score(*[(long if size > 1 else short)[:2]] * 2, metric="ter"),
    "translate": lambda size: model.translate_batch([sentence] * 4, beam=size**3, threads=2),
}
if name == "command":
    with open(f"{folder}.txt", "w", encoding="utf-8") as file:
        print(sentence, sentence, sep="\\n", file=file)
    command = ["translate", folder, f"{folder}.txt", "-q", "-o", os.devnull]
    main(command)
    print(outcome(lambda size: main(command + wide), 48 << 20))
elif name == "scipy":
    from fastsmt.tuning import NBestPool, optimize
    pool = NBestPool([["a b c d e", "a b c d f"]], [[1, 2], [2, 1]], ["a b c d e"])
    run = lambda _: 0 * len(optimize(pool, [1, 1], optimizer="simplex"))
    print(*(outcome(run, spare << 20) for spare in (60, 90)))
else:
    jobs[name](1)
    run = lambda size: 0 * bool(jobs[name](size))
    print(*(outcome(run, spare << 20) for spare in (1, 9, 12, 20, 28, 40)))
"""


def run_capped(model, name):
    environment = {**os.environ, "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", SCRIPT, model, name]
    return subprocess.run(command, env=environment, capture_output=True, text=True, check=True)


@pytest.mark.parametrize("name", ["align", "lm", "ter", "translate", "scipy"])
def test_work_raises_memory_error(demo_model, name):
    child = run_capped(demo_model, name)
    assert set(child.stdout.split()) - {"0"} == {"3"}, child.stdout + child.stderr


def test_a_command_gives_one_plain_message(demo_model):
    child = run_capped(demo_model, "command")
    assert (child.stdout, child.stderr) == ("1\n", "fastsmt: error: out of memory\n")


@pytest.mark.skipif(not CORE.is_dir(), reason="needs the sources")
def test_no_vector_is_filled_by_the_method_that_aborts():
    """Cython does not catch what `assign(count, value)` throws: see support/capacity.pxd."""
    sources = [path for path in CORE.rglob("*.p[xy][dx]") if path.name != "capacity.pxd"]
    assert sources
    with_count = re.compile(r"\.assign\((?!(\S+), \1 \+ )")  # a range of pointers is safe
    found = {
        path.relative_to(CORE).as_posix()
        for path in sources
        if with_count.search(path.read_text("utf-8"))
    }
    assert not found
