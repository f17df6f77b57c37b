"""The record of what is public. Run this file to add whatever is new; it removes nothing."""

from pathlib import Path

from surface import commands, python, routes

RECORD = Path(__file__).with_suffix(".txt")
PREAMBLE = """\
# Everything that is public, and so kept for good. test_public_surface.py fails if a line stops
# being true. `python tests/public_surface.py` adds what is new. `name[]` is the class of the
# things in a field, which has no public name of its own.
"""


def present_facts():
    """A list of (heading, fact)."""
    return [*python.facts(), *commands.facts(), *routes.facts()]


def recorded_facts():
    facts = []
    for line in RECORD.read_text("utf-8").splitlines():
        if line and not line.startswith(("#", " ")):
            heading = line
        elif line.startswith(" "):
            facts.append((heading, line.strip()))
    return facts


def spell(facts):
    groups = {}
    for heading, fact in dict.fromkeys(facts):
        groups.setdefault(heading, []).append(f"    {fact}\n")
    return "".join(f"{heading}\n{''.join(groups[heading])}" for heading in sorted(groups))


if __name__ == "__main__":
    recorded, present = recorded_facts(), present_facts()
    RECORD.write_text(f"{PREAMBLE}\n{spell(recorded + present)}", "utf-8", newline="\n")
    print(spell(fact for fact in present if fact not in recorded) or "Nothing is new.")
