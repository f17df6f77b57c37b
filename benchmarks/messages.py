"""Train on the messages of real programs, and see whether unseen ones come through undamaged.

example:
  apt-get download coreutils git libc-l10n libgtk-3-common gimp-data vlc-l10n dolphin
  for package in *.deb; do dpkg-deb -x $package packages; done
  python benchmarks/messages.py fr es ja --locales packages/usr/share/locale \\
      --release /tmp/release/bin/python

A message is damaged if its translation loses, gains or changes a placeholder, an option or an
accelerator. The checks here share no code with fastsmt. The row of the catalogues' own translations
shows how often people do the same, as when they translate `{name}` in a usage line.

The exit status is 1 if this fastsmt damages a message, or if its BLEU is below the release's.
"""

import argparse
import random
import re
import struct
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path

from against_release import isolated
from common import FASTSMT, THREADS, count_stored, print_table, timed, verdict

Pair = tuple[str, str]

UNSPACED = ("ja", "zh", "th")  # languages whose BLEU counts characters

BYTE_ORDERS = {b"\xde\x12\x04\x95": "<", b"\x95\x04\x12\xde": ">"}
CREDITS = ("translator-credits", "Your names", "Your emails")  # not translations

# What follows the % and any number or name. The space flag is left out, for "100% done".
CONVERSION = r"[-+#0']*(?:\d+|\*)?(?:\.(?:\d+|\*))?(?:hh|ll|[hlLqjzt])?[diouxXeEfFgGaAcCsSpn]"
PLACEHOLDER = re.compile(
    rf"""%%
    | (?P<unnumbered>%{CONVERSION})
    | %(?:\d+\$|\(\w+\)){CONVERSION}
    | %L?\d+ | %[A-Za-z]
    | \$?\{{[\w.]*(?:[:!][^{{}}\s]*)?\}}
    | \$(?:[A-Za-z_]\w*|\d)""",
    re.VERBOSE | re.ASCII,
)
OPTION = re.compile(r"(?<![\w-])--[A-Za-z0-9]\w*(?:-\w+)*", re.ASCII)
# An underscore or ampersand in these is no accelerator: an entity, LC_ALL, size_in_bytes.
NOT_A_LABEL = re.compile(
    r"&#?\w+;|&&|\b[A-Z0-9]{2,}(?:_[A-Z0-9]+)+\b|\b[^\W_]*(?:_[^\W_]*){2,}", re.ASCII
)
ACCELERATOR = re.compile(r"[_&](?=[^\W_])")


def read_catalogue(path: Path) -> Iterator[Pair]:
    """The messages of a .mo file, without their contexts. Of plural forms, the first."""
    data = path.read_bytes()
    if (order := BYTE_ORDERS.get(data[:4])) is None:
        sys.exit(f"{path} is not a gettext catalogue")
    count, sources, targets = struct.unpack_from(f"{order}3I", data, 8)

    def string(table: int, index: int) -> bytes:
        length, start = struct.unpack_from(f"{order}2I", data, table + 8 * index)
        return data[start : start + length].partition(b"\0")[0]

    entries = {string(sources, index): string(targets, index) for index in range(count)}
    charset = re.search(rb"charset=([\w-]+)", entries.pop(b"", b""))
    encoding = charset[1].decode() if charset else "utf-8"
    for source, target in entries.items():
        yield source.decode(encoding).rpartition("\x04")[2], target.decode(encoding)


def is_one_line(message: str) -> bool:
    """Whether it has one line of text, with at most line feeds before and after."""
    text = message.strip("\n")
    return bool(text.strip()) and text.splitlines() == [text]


def read_messages(locales: Sequence[Path], language: str) -> list[Pair]:
    """Each source once, with its first translation. A line feed is written as in a .po file."""
    messages: dict[str, str] = {}
    for folder in locales:
        for path in sorted((folder / language).glob("LC_MESSAGES/*.mo")):
            for pair in read_catalogue(path):
                if all(map(is_one_line, pair)) and pair[0] not in CREDITS:
                    source, target = (side.replace("\n", r"\n") for side in pair)
                    messages.setdefault(source, target)
    return sorted(messages.items())


def write_splits(language: str, arguments: argparse.Namespace, folder: Path) -> None:
    pairs = read_messages(arguments.locales, language)
    held_out = arguments.test + arguments.dev
    if len(pairs) < 2 * held_out:
        sys.exit(f"only {len(pairs)} messages in {language}: give --locales with more catalogues")
    random.Random(arguments.seed).shuffle(pairs)
    parts = {
        "test": pairs[: arguments.test],
        "dev": pairs[arguments.test : held_out],
        "train": pairs[held_out : held_out + arguments.train],
    }
    folder.mkdir(parents=True, exist_ok=True)
    for name, part in parts.items():
        for side, ending in enumerate(("src", "tgt")):
            text = "".join(f"{pair[side]}\n" for pair in part)
            (folder / f"{name}.{ending}").write_bytes(text.encode())
    sizes = ", ".join(f"{len(part):,} {name}" for name, part in parts.items())
    print(f"{language}: {len(pairs):,} messages; {sizes}\n", flush=True)


def placeholders(message: str) -> tuple[list[str], list[str]]:
    """Those that take their values in turn, in order; and the others, sorted."""
    found = list(PLACEHOLDER.finditer(message))
    return (
        [match[0] for match in found if match["unnumbered"]],
        sorted(match[0] for match in found if not match["unnumbered"]),
    )


def options(message: str) -> list[str]:
    return sorted(OPTION.findall(message))


def accelerators(message: str) -> list[str]:
    """Their marks alone, since a translation may give the key to another letter."""
    for pattern in (PLACEHOLDER, OPTION, NOT_A_LABEL):
        message = pattern.sub(" ", message)
    return sorted(ACCELERATOR.findall(message))


CHECKS = {"placeholders": placeholders, "options": options, "accelerators": accelerators}


def damage(source: str, translation: str) -> list[str]:
    """The names of the checks that a translation fails."""
    source, translation = (re.sub(r"\\[nt]", " ", side) for side in (source, translation))
    return [name for name, find in CHECKS.items() if find(source) != find(translation)]


def read_lines(path: Path) -> list[str]:
    return path.read_bytes().decode().split("\n")[:-1]


def train_and_translate(command: list[str], splits: Path, seed: int) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        model, output, log = (Path(folder, name) for name in ("model", "output", "log"))
        train = [*command, "train", splits / "train.src", splits / "train.tgt", "-o", model]
        train += ["--dev", splits / "dev.src", splits / "dev.tgt", "--seed", seed]
        timed([*train, "--threads", THREADS], stderr=log)
        translate = [*command, "translate", model, "--threads", THREADS]
        timed(translate, stdin=splits / "test.src", stdout=output, stderr=log)
        if command == FASTSMT:
            print(f"{count_stored(model, splits / 'test.src')} messages get a stored translation")
        return read_lines(output)


def compare(language: str, arguments: argparse.Namespace, splits: Path) -> bool:
    """Print one language's table, and return whether this fastsmt met both aims."""
    import fastsmt

    sources, references = (read_lines(splits / f"test.{ending}") for ending in ("src", "tgt"))
    commands = {"this fastsmt": FASTSMT}
    if arguments.release:
        commands["the release"] = [*isolated(arguments.release), "-m", "fastsmt"]
    outputs = {
        name: train_and_translate(command, splits, arguments.seed)
        for name, command in commands.items()
    }
    tokenizer = "char" if language[:2] in UNSPACED else None
    bleu = {
        name: fastsmt.score(lines, references, tokenizer=tokenizer).score
        for name, lines in outputs.items()
    }
    failures = {
        name: [damage(*pair) for pair in zip(sources, lines, strict=True)]
        for name, lines in (outputs | {"the catalogues": references}).items()
    }
    print_table(
        [language, "BLEU", "messages damaged", *CHECKS],
        (
            [name, f"{bleu[name]:.2f}" if name in bleu else "", sum(map(bool, failed))]
            + [sum(check in each for each in failed) for check in CHECKS]
            for name, failed in failures.items()
        ),
    )
    ours = zip(sources, outputs["this fastsmt"], failures["this fastsmt"], strict=True)
    damaged = [row for row in ours if row[2]]
    for source, translation, failed in damaged[: arguments.show]:
        print(f"{', '.join(failed)}:\n  {source}\n  {translation}")
    print(f"no damage: {verdict(not damaged)}")
    is_best = bleu["this fastsmt"] == max(bleu.values())
    if arguments.release:
        print(f"BLEU not below the release's: {verdict(is_best)}")
    print()
    return is_best and not damaged


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("languages", nargs="*", default=["fr", "es", "ja"], metavar="LANGUAGE")
    parser.add_argument("--locales", nargs="+", type=Path, default=[Path("/usr/share/locale")])
    parser.add_argument("--release", metavar="PYTHON", help="one that has an earlier fastsmt")
    parser.add_argument("--write-splits", type=Path, metavar="FOLDER", help="and do nothing else")
    parser.add_argument("--train", type=int, default=30_000, help="the most messages to train on")
    parser.add_argument("--dev", type=int, default=1000, help="how many to tune on")
    parser.add_argument("--test", type=int, default=1500, help="how many to translate")
    parser.add_argument("--show", type=int, default=10, help="how many damaged ones to print")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    met = True
    with tempfile.TemporaryDirectory() as work:
        for language in arguments.languages:
            splits = (arguments.write_splits or Path(work)) / language
            write_splits(language, arguments, splits)
            if not arguments.write_splits:
                met &= compare(language, arguments, splits)
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
