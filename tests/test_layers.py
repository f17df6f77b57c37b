"""The layer order of pyproject.toml, where import-linter cannot see: in and into Cython files."""

import re
import sys
from pathlib import Path

import pytest

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib  # which pytest installs there

ROOT = Path(__file__).parents[1]
SETTINGS = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))
LAYERS = SETTINGS["tool"]["importlinter"]["contracts"][0]["layers"]
# The core's `support` is the package's `_support`.
HEIGHTS = {
    name.strip(" _"): height
    for height, layer in enumerate(reversed(LAYERS))
    for name in layer.split("|")
}
IMPORT = re.compile(
    r"^[ \t]*(?:from ([\w.]+) c?import (\([^)]*|.*)|c?import (.*)|.*(?:extern from|include) "
    r'"(_fastsmt/\w+))',
    re.MULTILINE,
)


def imported_modules(source):
    for module, names, plain, header in IMPORT.findall(source):
        if module in ("fastsmt", "_fastsmt"):
            yield from (f"{module}.{name}" for name in re.findall(r"(?:^|[(,])\s*(\w+)", names))
        else:
            yield from re.findall(r"[\w.]+", module or plain or header.replace("/", "."))


def wrong_imports(package, folder, source):
    """What a file in `package`'s `folder` imports and must not."""
    own = folder.strip("_")
    for module in imported_modules(source):
        top, other, *_ = [*module.split("."), ""]
        leaves_core = top == "fastsmt" and package == "_fastsmt"
        climbs = top == "_fastsmt" and other not in ("", own) and HEIGHTS[other] >= HEIGHTS[own]
        if leaves_core or climbs or module.startswith(".."):  # which would hide where it leads
            yield module


@pytest.mark.parametrize("root", ["src_cython/_fastsmt", "fastsmt"])
def test_imports_point_one_way(root):
    root, suffixes = ROOT / root, (".py", ".pyi", ".pyx", ".pxd", ".h")
    files = [path for path in root.glob("*/**/*") if path.suffix in suffixes]
    assert files
    wrong = [
        f"{path.relative_to(ROOT)} imports {module}"
        for path in files
        for module in wrong_imports(
            root.name, path.relative_to(root).parts[0], path.read_text("utf-8")
        )
    ]
    assert not wrong, "\n".join(wrong)


@pytest.mark.parametrize(
    ("package", "folder", "line"),
    [
        ("_fastsmt", "text", "from _fastsmt.lm.table cimport NgramTable"),
        ("_fastsmt", "lm", "from _fastsmt.metrics cimport bleu"),
        ("_fastsmt", "lm", "from _fastsmt cimport (\n    text,\n    phrases,\n)"),
        ("_fastsmt", "support", "cimport cython, _fastsmt.text.lines"),
        ("_fastsmt", "text", 'cdef extern from "_fastsmt/metrics/category_table.h" nogil:'),
        ("_fastsmt", "text", "from ..lm.table cimport NgramTable"),
        ("_fastsmt", "tuning", "    from fastsmt.text import Tokenizer"),
        ("_fastsmt", "tuning", "import fastsmt"),
        ("fastsmt", "_support", "from _fastsmt.text.lines import Lines"),
    ],
)
def test_a_wrong_import_is_noticed(package, folder, line):
    source = f"from _fastsmt.support.errors import InputError\n{line}\n"
    assert len(list(wrong_imports(package, folder, source))) == 1
