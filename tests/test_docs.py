"""The examples in the README, the docs and every --help run, and the docs' links resolve."""

import functools
import importlib
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from docs_files import write_stand_ins
from docs_shell import command_lines, run_pipeline, split_at, take_redirections
from fastsmt.cli._main import COMMANDS, DROP_INS, build_parser
from make_reference import with_fresh_lists
from server_helpers import serving

ROOT = Path(__file__).parent.parent
PAGES = ["README.md", *sorted(f"docs/{page.name}" for page in ROOT.glob("docs/*.md"))]
FENCE = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)
NOT_EXAMPLES = ("text", "cython", "json", "ini", "toml")

# A pipeline or Python block that matches is not run, though its fastsmt commands are parsed.
SKIPPED = {
    r"^pip |^git |^cd |setup\.py|^python tests/": "installs, compiles or changes the source",
    r"pytest|^(ruff|cython-lint|mypy|lint-imports|\.ci/\w+|export)\b|fuzz": "tests or lints",
    r"^dask |\bcluster\b": "needs a Dask cluster",
    r"(^|\| )(moses|mert-moses\.pl) ": "needs the real Moses",
    r"benchmarks/": "takes minutes, and needs the public corpora",
    r"--host ": "would let other machines in",
    r"class SameLength": "is a file to add to fastsmt's own source",
}

pytestmark = pytest.mark.filterwarnings("ignore::fastsmt.InputWarning")


def read(page):
    return (ROOT / page).read_text(encoding="utf-8")


def is_skipped(example):
    return any(re.search(pattern, example) for pattern in SKIPPED)


def examples_of(page):
    """(language, code) for each block. One that names no language is taken for commands."""
    for language, code in FENCE.findall(read(page)):
        if language not in NOT_EXAMPLES:
            assert language in ("", "sh", "python"), f"{page} has a block of {language}"
            yield language or "sh", code


def pipelines(script):
    return [part for words in command_lines(script) for part in split_at("&&", words)]


def parsers():
    """The parser of each command and subcommand, by the words that name it."""
    for name in COMMANDS:
        parser = build_parser(name)
        yield name, parser
        for action in parser._actions:
            if isinstance(action.choices, dict) and not action.option_strings:
                yield from ((f"{name} {word}", each) for word, each in action.choices.items())


PARSERS = dict(parsers())


@functools.cache
def run_the_demo():
    """Once is enough for all the pages that show it, since it leaves no file."""
    run_pipeline(["fastsmt", "demo"])


def parse_pipeline(words):
    for command in split_at("|", words):
        program, *rest = take_redirections(command)[0]
        if program == "fastsmt":
            build_parser(rest[0]).parse_command(rest[1:])


def run_script(script):
    for words in pipelines(script):
        if words == ["fastsmt", "demo"]:
            run_the_demo()
        elif is_skipped(" ".join(words)):
            parse_pipeline(words)
        elif words[:2] == ["fastsmt", "serve"]:
            with serving(*words[2:]) as server:
                assert b"<textarea" in server.get("/").body
                assert server.post("/page/review", q="la gare", source="auto").status == 200
        else:
            run_pipeline(words)


def run_python(code, namespace, page):
    if "compat.install(" in code:  # which lasts for the process
        subprocess.run([sys.executable, "-c", code], check=True)
    elif not is_skipped(code):
        exec(compile(code, page, "exec"), namespace)


@pytest.fixture(scope="module")
def stand_ins(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stand-ins")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        write_stand_ins()
    return folder


@pytest.fixture
def _among_stand_ins(stand_ins, tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(stand_ins, tmp_path / "examples"))


@pytest.mark.usefixtures("_among_stand_ins")
@pytest.mark.parametrize("page", [page for page in PAGES if any(examples_of(page))])
def test_a_pages_examples_run_in_order(page):
    namespace = {}
    for language, code in examples_of(page):
        if language == "python":
            run_python(code, namespace, page)
        else:
            run_script(code)


@pytest.mark.usefixtures("_among_stand_ins")
@pytest.mark.parametrize("command", ["", *PARSERS])
def test_every_help_has_an_example_that_runs(command):
    shown = run_pipeline(["fastsmt", *command.split(), "--help"]).decode()
    script = re.search(r"^examples?:\n((  .*\n)+)", shown, re.MULTILINE)[1]
    assert f"fastsmt {command}" in script
    run_script(script)


@pytest.mark.usefixtures("_among_stand_ins")
@pytest.mark.parametrize(
    "script",
    [
        "fastsmt translate de-en missing.de",
        "echo a | fastsmt translate de-en --bean 5",
        "fastsmt translate de-en --cluster",
        "unlisted-tool",
    ],
)
def test_a_wrong_example_fails(script):
    with pytest.raises((AssertionError, SystemExit)):
        run_script(script)


@pytest.mark.parametrize("command", sorted(PARSERS.keys() - DROP_INS.keys()))
def test_every_option_is_explained(command):
    for action in PARSERS[command]._actions:
        is_subcommand = isinstance(action.choices, dict) and not action.option_strings
        assert is_subcommand or not (action.help or "default").startswith("default"), action


@pytest.mark.parametrize("command", ["lmplz", "sacrebleu", "eflomal_align", "eflomal_makepriors"])
def test_a_drop_ins_help_names_the_flags_that_it_takes(command):
    module = importlib.import_module(f"fastsmt.cli._{command}")
    named = set(re.findall(r"-[\w-]+", module.__doc__))
    unnamed = {
        action.option_strings[0]
        for action in module._parser()._actions
        if action.option_strings and named.isdisjoint(action.option_strings)
    }
    if command == "lmplz":
        assert unnamed == {f"--{name}" for name in module._REFUSED}
    elif command.startswith("eflomal"):
        assert unnamed <= {"-h", "--debug"}
    else:
        assert unnamed == {"-h", *(names[0] for names in module._TEST_SET_FLAGS)}


def test_the_reference_has_not_drifted():
    page = read("docs/reference.md")
    assert page == with_fresh_lists(page), "run `python tests/make_reference.py`"


def anchors_of(text):
    headings = re.findall(r"^#+ (.*)", FENCE.sub("", text), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES)
def test_links_resolve(page):
    broken = []
    for link in re.findall(r"\]\((?!https?:)([^)\s]+)\)", FENCE.sub("", read(page))):
        name, _, anchor = link.partition("#")
        path = (ROOT / page).parent / name if name else ROOT / page
        if not path.exists() or (anchor and anchor not in anchors_of(read(path))):
            broken.append(link)
    assert broken == []


def test_the_readme_lists_every_page():
    assert [page for page in PAGES[1:] if f"({page})" not in read("README.md")] == []
