"""No input crashes or hangs the process, or ends in anything but one of our errors.

FASTSMT_FUZZ=N runs N cases of each target, and FASTSMT_FUZZ=M:N the seeds from M up to N.
"""

import os

from fuzz import harness, targets

FIRST, _, LAST = os.environ.get("FASTSMT_FUZZ", "25").rpartition(":")


def test_spoilt_input(tmp_path):
    seeds = range(int(FIRST or 0), int(LAST))
    cases = [f"{name}:{seed}" for name in targets.BY_NAME for seed in seeds]
    faults = harness.find_faults(tmp_path, cases)
    assert not faults, "\n".join(f"{case}\n{output}" for case, output in faults.items())


def test_the_harness_reports_a_foreign_exception(tmp_path):
    (tmp_path / "samples").mkdir()  # with nothing in it
    assert "FileNotFoundError" in harness.find_faults(tmp_path, ["arpa:0"])["arpa:0"]
