"""The argument parser: argparse, with short usage lines and options allowed anywhere."""

import argparse
import importlib
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn


class UsageError(Exception):
    """Options that do not go together. A command raises it to exit with status 2."""


class _Formatter(argparse.RawDescriptionHelpFormatter):
    """Keeps a docstring's layout, and names only what is required in the usage line."""

    def add_usage(self, usage: Any, actions: Any, groups: Any, prefix: Any = None) -> None:
        positionals = [action for action in actions if not action.option_strings]
        if usage is None and positionals != list(actions):
            words = [self._spell(action) for action in positionals]
            words += [
                f"{action.option_strings[0]} {self._spell(action)}"
                for action in actions
                if action.option_strings and action.required
            ]
            usage = " ".join(["%(prog)s", *words, "[options]"])
        super().add_usage(usage, actions, groups, prefix)

    def _split_lines(self, text: str, width: int) -> list[str]:
        import textwrap

        return textwrap.wrap(text, width, break_on_hyphens=False)  # names stay whole

    @staticmethod
    def _spell(action: argparse.Action) -> str:
        forms: dict[object, str] = {"?": "[{}]", "*": "[{}...]", "+": "{}..."}
        return forms.get(action.nargs, "{}").format(action.metavar)


class Parser(argparse.ArgumentParser):
    """A parser that takes no abbreviations."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, formatter_class=_Formatter, **settings)

    def parse_command(self, words: Sequence[str]) -> argparse.Namespace:
        """Parse, letting options stand between file names, which subcommands do not allow."""
        if self._subparsers is None:
            return self.parse_intermixed_args(_attach_removals(words))
        for action in self._actions:
            if isinstance(action.choices, dict) and words and words[0] in action.choices:
                arguments: argparse.Namespace = action.choices[words[0]].parse_command(words[1:])
                return arguments
        return self.parse_args(words)

    def error(self, message: str) -> NoReturn:
        self.exit(
            2,
            f"{self.format_usage()}{self.prog}: error: {message}\n"
            f"See `{self.prog} --help` for the options and an example.\n",
        )


def add_actions(parser: argparse.ArgumentParser, command: str, actions: Mapping[str, str]) -> None:
    """Give a command subcommands, from names to summaries. Each is a module `_command_name`."""
    subparsers = parser.add_subparsers(prog=parser.prog, required=True, metavar="ACTION")
    for name, summary in actions.items():
        module = importlib.import_module(f"fastsmt.cli._{command}_{name}")
        subparser = subparsers.add_parser(name, help=summary, description=module.__doc__)
        subparser.set_defaults(run=module.run, parser=subparser)
        module.add_arguments(subparser)


def _attach_removals(words: Sequence[str]) -> list[str]:
    """Join `--features -NAME` into one word, or the value would be taken for an option."""
    joined: list[str] = []
    for word in words:
        if joined[-1:] == ["--features"]:
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
