"""What is public is recorded, documented and kept."""

import argparse
import inspect
import pydoc
import re

import pytest

import fastsmt
from fastsmt.cli._main import COMMANDS, build_parser
from fastsmt.lm import LanguageModel
from public_surface import present_facts, recorded_facts, spell
from surface import commands, python

DESCRIBED_ONCE = {
    "threads",
    "seed",
    "encoding",
    "languages",
    "columns",
}  # in the package's docstring


@pytest.fixture(scope="module")
def present():
    return present_facts()


def missing_from(facts, wanted):
    facts = set(facts)
    return spell(fact for fact in wanted if fact not in facts)


def test_nothing_public_has_gone_or_changed(present):
    gone = missing_from(present, recorded_facts())
    assert not gone, f"Users rely on these, so bring them back:\n{gone}"


def test_everything_public_is_recorded(present):
    new = missing_from(recorded_facts(), present)
    assert not new, f"Make these private, or run `python tests/public_surface.py`:\n{new}"


def docstrings():
    """Yield the name of each public thing, its docstring, and the names that this must explain."""
    for module in python.public_modules():
        yield module.__name__, module.__doc__, []
    for name, thing in python.first_names().items():
        if inspect.isclass(thing):
            yield from class_docstrings(name, thing)
        elif callable(thing):
            yield name, thing.__doc__, argument_names(thing)


def class_docstrings(name, kind):
    text, making = kind.__doc__, python.constructor(kind)
    if text and text.startswith(f"{kind.__name__}("):  # made up by dataclass or NamedTuple
        text = None
    inherited = {each for base in kind.__bases__ for each in python.attributes(base)}
    bare = [each for each, own in python.attributes(kind).items() if not (own or each in inherited)]
    yield name, text, bare + (argument_names(making) if making else [])
    for member_name, member in python.members(kind).items():
        member = python.unwrapped(member)
        if (callable(member) or isinstance(member, property)) and member_name[0] != "_":
            arguments = argument_names(member) if inspect.isfunction(member) else []
            yield f"{name}.{member_name}", member.__doc__, arguments


def argument_names(function):
    return [each.name for each in python.parameters(function)]


def explained(text):
    """The names in backquotes, and the arguments of whatever it defers to."""
    names = {*re.findall(r"`(\w+)[`=]", text), *DESCRIBED_ONCE}
    for other in re.findall(r"are\s+those\s+of\s+`([\w.]+)`", text):
        homes = ["", *(f"{module.__name__}." for module in python.public_modules())]
        names.update(argument_names(next(filter(None, (pydoc.locate(h + other) for h in homes)))))
    return names


def test_everything_public_has_a_docstring_that_covers_its_arguments():
    gaps = []
    for name, text, names in docstrings():
        if not text:
            gaps.append(f"{name} has no docstring")
        elif not name.startswith("fastsmt.compat."):  # whose arguments the other tools explain
            gaps += [f"{name} does not explain `{each}`" for each in set(names) - explained(text)]
    assert not gaps, "\n".join(gaps)
    assert all(f"`{name}`" in fastsmt.__doc__ for name in DESCRIBED_ONCE)


def unexplained_flags(parser):
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for subparser in action.choices.values():
                yield from unexplained_flags(subparser)
        elif not action.help:
            yield f"{parser.prog} {action.dest}"


def test_every_flag_has_help():
    assert [flag for name in COMMANDS for flag in unexplained_flags(build_parser(name))] == []


def test_common_options_are_the_same_everywhere(present):
    usual = dict.fromkeys(DESCRIBED_ONCE, "None") | {"seed": "0", "progress": "False"}
    uses = [
        (heading, fact, found[1])
        for heading, fact in present
        if ".machine." not in heading  # whose interfaces are machine.py's
        and (found := re.match(rf"(?:option|argument \d+:) ({'|'.join(usual)})\b", fact))
    ]
    assert {name for *_, name in uses} == set(usual)
    assert [use for use in uses if use[1] != f"option {use[2]} = {usual[use[2]]}"] == []


SAVE_CHANGES = {
    "an argument renamed": (lambda self, file, *, threads=None: None, True),
    "an option dropped": (lambda self, path: None, True),
    "a default changed": (lambda self, path, *, threads=1: None, True),
    "an argument made an option": (lambda self, *, path, threads=None: None, True),
    "a further needed option": (lambda self, path, *, form, threads=None: None, True),
    "a further option": (lambda self, path, *, form=None, threads=None: None, False),
}


@pytest.mark.parametrize("change", SAVE_CHANGES)
def test_a_changed_signature_is_noticed(present, monkeypatch, change):
    method, breaks = SAVE_CHANGES[change]
    monkeypatch.setattr(LanguageModel, "save", method)
    changed = present_facts()
    assert ("LanguageModel.save" in missing_from(changed, present)) == breaks
    assert changed != present


def test_a_lost_choice_is_noticed():
    def facts(*choices):
        parser = argparse.ArgumentParser()
        parser.add_argument("-f", "--format", choices=choices)
        return commands.parser_facts("$ tool", parser)

    assert missing_from(facts("a"), facts("a", "b")) == "$ tool\n    --format can be b\n"
