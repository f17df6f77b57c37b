"""Each folder in platforms/ was trained on the platform that it is named after."""

import json
import runpy
from pathlib import Path

import pytest

import fastsmt

MAKER = runpy.run_path(str(Path(__file__).with_name("make_platform_fixture.py")))


@pytest.mark.parametrize("platform", ["linux-x86_64", "linux-aarch64", "win-amd64"])
def test_a_model_from_any_platform_gives_the_same_translations_here(cli, platform):
    folder = MAKER["FOLDER"] / platform
    assert cli("inspect", folder, "--verify").status == 0
    expected = json.loads((folder / "translations.json").read_bytes())
    assert MAKER["translations"](fastsmt.load(folder)) == expected
