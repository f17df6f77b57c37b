"""Runs the real Moses, whose folder FASTSMT_MOSES names."""

import os
import subprocess
from pathlib import Path

import pytest


def real_moses(*words):
    """What Moses prints for these arguments. Without a Moses, the test is skipped."""
    if not os.environ.get("FASTSMT_MOSES"):
        pytest.skip("FASTSMT_MOSES does not name a built Moses")
    command = [Path(os.environ["FASTSMT_MOSES"], "bin", "moses"), *words]
    done = subprocess.run(list(map(str, command)), input=b"", capture_output=True, check=False)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout.decode()
