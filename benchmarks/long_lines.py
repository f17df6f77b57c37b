"""Time the translation of awkward lines at two lengths. The time must grow as the length does.

python benchmarks/long_lines.py
"""

import sys
import time
from collections.abc import Callable

import fastsmt
from fastsmt.cli._demo import PHRASEBOOK

SHORT, LONG = 10_000, 100_000
MOST_GROWTH = 25  # tenfold is linear, and a hundredfold is quadratic
LEAST_SECONDS = 0.02  # a shorter time is mostly noise

LINES: dict[str, Callable[[int], str]] = {
    "words": lambda n: "le chat " * (n // 2),
    "sentences": lambda n: "Le chat dort. " * (n // 4),
    "stored sentences": lambda n: "Nous avons une grande famille. " * (n // 6),
    "capitals": lambda n: "LE CHAT " * (n // 2),
    "numbers": lambda n: "12, " * (n // 2),
    "digits in groups": lambda n: "123 " * n,
    "placeholders": lambda n: "%s " * n,
    "touching placeholders": lambda n: "%s" * n,
    "tags in pairs": lambda n: "<b>chat</b> " * (n // 3),
    "empty tags": lambda n: "<b></b>" * (n // 2),
    "open tags": lambda n: "<b>" * n + "chat",
    "closing tags": lambda n: "<i>" + "</b>" * n,
    "nested tags": lambda n: "<b>" * (n // 2) + "chat" + "</b>" * (n // 2),
    "unfinished tags": lambda n: "<a b " * (n // 2),
    "brackets in pairs": lambda n: "(chat) " * (n // 3),
    "open brackets": lambda n: "(" * n,
    "nested brackets": lambda n: "(" * (n // 2) + "chat" + ")" * (n // 2),
    "open braces": lambda n: "{" * n,
    "quotation marks": lambda n: '"chat" ' * (n // 3),
    "apostrophes": lambda n: "l'" * n,
    "accelerators": lambda n: "&Le _chat " * (n // 2),
    "list marks": lambda n: "- " * n,
    "one path": lambda n: "/a" * n,
    "soft hyphens": lambda n: "a" + "\u00ad" * n + ".",
    "emoji": lambda n: "🙂 " * n,
    "spaces": lambda n: "le" + " " * n + "(chat)",
    "no spaces": lambda n: "日本語 の" * (n // 4),
}


def main() -> int:
    model, missed = fastsmt.train(PHRASEBOOK / "train.tsv", tune=False), 0

    def seconds(line: str) -> float:
        start = time.process_time()
        model.translate(line)
        return time.process_time() - start

    print(f"{'tokens':24}{SHORT:>9,}{LONG:>9,}")
    for name, make in LINES.items():
        short, long = seconds(make(SHORT)), seconds(make(LONG))
        is_linear = long <= MOST_GROWTH * max(short, LEAST_SECONDS)
        missed += not is_linear
        print(f"{name:24}{short:8.2f}s{long:8.2f}s{'' if is_linear else '  MISSED'}", flush=True)
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
