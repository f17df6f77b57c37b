"""Prints src_cython/_fastsmt/metrics/category_table.h. Needs the `regex` package.

sacrebleu's `intl` tokeniser takes its categories from that package, so make a new table when it
moves to a new Unicode version.
"""

import textwrap

import regex

# As `Category` in tokenizers.pyx numbers them.
CATEGORIES = {1: r"\p{N}", 2: r"\p{P}", 3: r"\p{S}"}

if __name__ == "__main__":
    characters = "".join(map(chr, range(0x110000)))
    runs = sorted(
        (*match.span(), category)
        for category, pattern in CATEGORIES.items()
        for match in regex.finditer(f"{pattern}+", characters)
    )
    print("// Made by tests/metrics/make_category_table.py from the Unicode Character Database.")
    print("// Each run is its first code point, the one after its last, and their category.")
    print("static const int CATEGORY_RUNS[][3] = {")
    print(textwrap.fill(" ".join(f"{{{a:#x},{b:#x},{kind}}}," for a, b, kind in runs), 100))
    print(f"}};\nenum {{ CATEGORY_RUN_COUNT = {len(runs)}, CATEGORY_END = {runs[-1][1]:#x} }};")
