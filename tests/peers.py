"""Other programs and packages. A test that lacks one skips, or with FASTSMT_PEERS set, fails."""

import importlib
import os
import shutil

import pytest


def program(name):
    return shutil.which(name) or _lacking(name)


def package(name):
    try:
        return importlib.import_module(name)
    except ImportError:
        return _lacking(name)


def _lacking(name):
    (pytest.fail if os.environ.get("FASTSMT_PEERS") else pytest.skip)(f"{name} is not installed")
