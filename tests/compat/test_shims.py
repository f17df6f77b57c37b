import os
import subprocess
import sys
from pathlib import Path

import pytest

from fastsmt.compat._shims import WINDOWS, write_shims
from fastsmt.compat._tools import DROP_INS
from model_helpers import write_system

ENDING = ".cmd" if os.name == "nt" else ""


def test_a_shim_needs_no_path_and_imports_nothing_from_the_working_directory(cli, tmp_path):
    for _ in range(2):
        assert cli("shims", tmp_path / "my bin").status == 0
    assert {path.stem for path in (tmp_path / "my bin").iterdir()} == set(DROP_INS)
    write_system(tmp_path)
    (tmp_path / "numpy.py").write_text("raise SystemExit(9)")

    def run(*words):
        command = [tmp_path / "my bin" / f"moses{ENDING}", "-f", "moses.ini", *words]
        environment = os.environ | {"PATH": ""}
        return subprocess.run(
            command, input=b"la\n", capture_output=True, cwd=tmp_path, env=environment
        )

    assert run("-weight-overwrite", "LM0= 1").stdout == b"the \n"
    assert run("-mbr").returncode == 1


def test_another_file_is_never_replaced(cli, tmp_path):
    (tmp_path / f"moses{ENDING}").write_bytes(b"\x7fELF")
    status, _, err = cli("shims", tmp_path)
    assert status == 1
    assert "not a fastsmt shim" in err
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"\x7fELF"]


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege")
def test_a_link_to_nothing_is_not_written_through(cli, tmp_path):
    (tmp_path / "moses").symlink_to(tmp_path / "elsewhere")
    assert cli("shims", tmp_path).status == 1
    assert not (tmp_path / "elsewhere").exists()


def test_windows_gets_cmd_files(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", r"C:\100% Python\python.exe")
    assert str(tmp_path / "moses.cmd") in write_shims(str(tmp_path), WINDOWS)
    call = Path(tmp_path, "moses.cmd").read_bytes().split(b"\r\n")[2]
    assert call.startswith(rb'"C:\100%% Python\python.exe" ')
    assert call.endswith(b" moses %*")
