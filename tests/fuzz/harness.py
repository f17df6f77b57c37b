"""Runs fuzzing cases in a child process, so that a crash or a hang is reported with its seed.

To repeat one case, and keep its files in FOLDER/scratch:

    PYTHONPATH=tests python -m fuzz.harness FOLDER arpa:17
"""

import contextlib
import faulthandler
import os
import re
import shutil
import subprocess
import sys
import traceback
import warnings
from pathlib import Path
from random import Random
from unittest import mock

import fastsmt
from fastsmt._store import _array_file as array_file
from fuzz import targets

SECONDS_FOR_A_CASE = 30
# A failed bounds check in a `noexcept` function is only printed, as is undefined behaviour.
_FAULT = re.compile(r"Traceback \(most recent|Exception ignored|runtime error:|Sanitizer")


def find_faults(folder, cases):
    """What was printed by each case, such as "arpa:17", that ended in anything but our errors."""
    faults, cases = {}, list(cases)
    paths = os.pathsep.join([str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH", "")])
    while cases:
        child = subprocess.run(
            [sys.executable, "-m", "fuzz.harness", folder, *cases[:1000]],
            env={**os.environ, "PYTHONPATH": paths},
            capture_output=True,
        )
        before, *outputs = child.stderr.decode(errors="replace").split("\0case\0")
        assert outputs, before
        ran, cases = dict(zip(cases, outputs, strict=False)), cases[len(outputs) :]
        faults |= {case: output for case, output in ran.items() if _FAULT.search(output)}
        if child.returncode:
            faults[list(ran)[-1]] = f"exit status {child.returncode}\n{outputs[-1]}"
    return faults


def run_case(folder, case):
    name, seed = case.split(":")
    scratch = folder / "scratch"
    shutil.rmtree(scratch, ignore_errors=True)
    scratch.mkdir()
    # The address sanitiser sees the ends of arrays on the heap, but not of those in a mapping.
    with _arrays_on_the_heap() if int(seed) % 4 else contextlib.nullcontext():
        try:
            targets.BY_NAME[name](targets.Case(Random(case), folder / "samples", scratch))
        except fastsmt.Error:
            pass
        except Exception:
            traceback.print_exc()


def _arrays_on_the_heap(mapped=array_file._map):
    return mock.patch.object(array_file, "_map", lambda *place: mapped(*place).copy())


def main(folder, *cases):
    folder = Path(folder)
    faulthandler.enable()
    warnings.simplefilter("ignore", fastsmt.InputWarning)
    os.fsync = lambda descriptor: None  # nothing here is worth waiting for the disk
    if not (folder / "samples").exists():
        (folder / "samples").mkdir(parents=True)
        targets.write_samples(folder / "samples")
    for case in cases:
        print("\0case\0", end="", file=sys.stderr, flush=True)
        faulthandler.dump_traceback_later(SECONDS_FOR_A_CASE, exit=True)
        run_case(folder, case)


if __name__ == "__main__":
    main(*sys.argv[1:])
