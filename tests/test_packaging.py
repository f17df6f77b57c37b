"""What the sdist holds, and what keeps the core portable."""

import re
import shutil
import subprocess
import sys
import tarfile
from importlib import resources
from pathlib import Path

import pytest

import fastsmt

ROOT = Path(__file__).parents[1]
CORE = ROOT / "src_cython"

UNPORTABLE = {
    "POSIX": r"\bposix\b|unistd",
    "a long, which has 32 bits on Windows": r"(?<!long )\blong\b(?! long)|\blabs\b",
    "a GCC extension": r"__builtin|__int128|__attribute__",
}


def files_in(folder, *suffixes):
    return [path for path in folder.rglob("*") if path.suffix in suffixes]


def test_the_module_runs_and_knows_its_version(tmp_path):
    command = [sys.executable, "-m", "fastsmt", "--version"]
    printed = subprocess.check_output(command, cwd=tmp_path, text=True)
    assert printed.split() == ["fastsmt", fastsmt.__version__]


def test_types_are_shipped():
    assert (resources.files("fastsmt") / "py.typed").is_file()


@pytest.mark.parametrize("fault", UNPORTABLE)
def test_cython_code_is_portable(fault):
    for path in files_in(CORE, ".pyx", ".pxd"):
        code = re.sub(r'(?s:""".*?""")|"[^"\n]*"|#.*', "", path.read_text("utf-8"))
        assert not re.search(UNPORTABLE[fault], code), path


def test_no_flag_ties_a_wheel_to_a_processor():
    for name in ("setup.py", "pyproject.toml"):
        assert not re.search("-march|-mcpu|-mavx|/arch:", (ROOT / name).read_text("utf-8"))


def test_the_sdist_has_every_source_and_nothing_generated(tmp_path):
    pytest.importorskip("setuptools", minversion="77")
    for name in ("fastsmt", "src_cython"):
        shutil.copytree(ROOT / name, tmp_path / name, ignore=shutil.ignore_patterns("*.so"))
    for name in ("setup.py", "pyproject.toml", "MANIFEST.in", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, tmp_path)
    program = "from setuptools import build_meta; build_meta.build_sdist('dist')"
    subprocess.run([sys.executable, "-c", program], cwd=tmp_path, check=True)
    with tarfile.open(next(tmp_path.glob("dist/*.tar.gz"))) as archive:
        shipped = {tmp_path / name.partition("/")[2] for name in archive.getnames()}
    needed = {
        *files_in(tmp_path, ".py", ".pyi", ".pyx", ".pxd", ".h", ".typed"),
        *tmp_path.glob("fastsmt/cli/phrasebook/*"),
        *tmp_path.glob("fastsmt/server/page/*"),
    }
    assert needed - shipped == set()
    assert files_in(tmp_path, ".c", ".cpp") == []
