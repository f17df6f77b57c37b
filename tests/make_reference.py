"""Write the lists in docs/reference.md, from the commands' summaries and the docstrings."""

import importlib
import inspect
import re
from pathlib import Path

import fastsmt
from fastsmt.cli._main import COMMANDS

PAGE = Path(__file__).parents[1] / "docs" / "reference.md"


def commands():
    return [
        f"| `{name}` | {summary[0].upper()}{summary[1:]} |" for name, summary in COMMANDS.items()
    ]


def names():
    folders = sorted(Path(fastsmt.__file__).parent.glob("[a-z]*/__init__.py"))
    packages = [fastsmt, *(importlib.import_module(f"fastsmt.{f.parent.name}") for f in folders)]
    seen = set()
    for package in packages:
        for name in package.__all__:
            if name != "__version__" and (thing := getattr(package, name)) not in seen:
                seen.add(thing)
                first = re.split(r"(?<=[a-z`)])\.\s|\.?\n\n|\.$", inspect.getdoc(thing))[0]
                summary = " ".join(first.split()).replace("|", r"\|")
                yield f"| `{package.__name__.partition('.')[2]}.{name}` | {summary} |".replace(
                    "`.", "`", 1
                )


def with_fresh_lists(page):
    for heading, rows in ("Command", commands()), ("Name", names()):
        table = re.search(rf"(?m)^\| {heading} \|.*\n\|---.*\n((?:\|.*\n)*)", page)
        page = page[: table.start(1)] + "".join(f"{row}\n" for row in rows) + page[table.end(1) :]
    return page


if __name__ == "__main__":
    PAGE.write_bytes(with_fresh_lists(PAGE.read_text("utf-8")).encode())
