"""The commands, with their flags, positional arguments and choices."""

import argparse

from fastsmt.cli import _eflomal_align, _eflomal_makepriors, _extract_lex, _lmplz, _sacrebleu
from fastsmt.cli._main import COMMANDS, build_parser
from fastsmt.compat import _atools, _fast_align
from fastsmt.model import _moses_sections

VALUES = {
    None: "one value",
    0: "no value",
    "?": "0 or 1 values",
    "*": "any number of values",
    "+": "1 or more values",
}


def facts():
    """Yield (heading, fact)."""
    for name in COMMANDS:
        if name in DROP_INS:
            yield from DROP_INS[name](f"$ fastsmt {name}")
        else:
            yield from parser_facts(f"$ fastsmt {name}", build_parser(name))


def parser_facts(heading, parser):
    positionals = [action for action in parser._actions if not action.option_strings]
    # In one fact, so that needing more is a change and not an addition.
    count = sum(action.nargs not in ("?", "*") for action in positionals)
    flags = [each for each in parser._actions if each.option_strings and each.required]
    needed = "".join(f" and {each.option_strings[0]}" for each in flags)
    yield heading, f"command that needs {count} argument{'s' * (count != 1)}{needed}"
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for name, subparser in action.choices.items():
                yield from parser_facts(f"{heading} {name}", subparser)
        elif not isinstance(action, argparse._HelpAction):
            spellings = action.option_strings or [f"argument {positionals.index(action) + 1}"]
            name, *others = sorted(spellings, key=len, reverse=True)
            yield from ((heading, f"{other} is {name}") for other in others)
            yield from ((heading, f"{name} {fact}") for fact in _action_facts(action))


def _action_facts(action):
    yield f"takes {VALUES.get(action.nargs) or f'{action.nargs} values'}"
    if isinstance(action, argparse._AppendAction):
        yield "can be repeated"
    if action.nargs != 0 and action.default not in (None, [], ()):
        yield f"defaults to {action.default!r}"
    yield from (f"can be {choice}" for choice in action.choices or ())


def _getopt_facts(heading, tool):
    for letter in tool.LETTERS.replace(":", ""):
        yield heading, f"-{letter} takes {VALUES[None if f'{letter}:' in tool.LETTERS else 0]}"
    yield from ((heading, f"--{name} is -{letter}") for name, letter in tool.LONG_NAMES.items())


def _atools_facts(heading):
    yield from _getopt_facts(heading, _atools)
    yield from ((heading, f"-c can be {command}") for command in _atools.COMMANDS)


def _moses_facts(heading):
    refused = {name for name, (allowed, _) in _moses_sections._FIXED.items() if not allowed}
    for name in sorted(_moses_sections._KNOWN - refused):
        yield heading, f"-{name} is a {'switch' if name in _moses_sections.SWITCHES else 'flag'}"
    for short, name in _moses_sections.LONG_NAMES.items():
        if name not in refused:
            yield heading, f"-{short} is -{name}"


# These have the grammars of the tools that they stand in for.
DROP_INS = {
    "moses": _moses_facts,
    "fast_align": lambda heading: _getopt_facts(heading, _fast_align),
    "atools": _atools_facts,
    "eflomal-align": lambda heading: parser_facts(heading, _eflomal_align._parser()),
    "eflomal-makepriors": lambda heading: parser_facts(heading, _eflomal_makepriors._parser()),
    "extract_lex": lambda heading: parser_facts(heading, _extract_lex._parser()),
    "lmplz": lambda heading: parser_facts(heading, _lmplz._parser()),
    "sacrebleu": lambda heading: parser_facts(heading, _sacrebleu._parser()),
}
