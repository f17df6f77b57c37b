"""Prints src_cython/_fastsmt/text/unicode_table.h. Needs the `regex` package.

A new table can change how a saved model splits text, so make one only for a new Unicode version.
"""

import textwrap

import regex

UNSPACED = r"\p{Han}\p{Hiragana}\p{Katakana}\p{Bopomofo}\p{Yi}\p{Line_Break=SA}ーｰ〆"

# In the order of `Kind` in characters.pxd. The last pattern that matches a character decides.
KINDS = {
    "LETTER": r"(?s:.)",
    "LOWERCASE": r"\p{Ll}",
    "DIGIT": r"\p{N}",
    "SYMBOL": r"[[\p{P}\p{S}]--[_|]]",
    "OPENING": r"[\p{Ps}¿¡]",
    "CLOSING": r"[[\p{Pe}\p{Terminal_Punctuation}…™®]&&[\p{P}\p{S}]]",
    "TERMINAL": r"\p{Sentence_Terminal}",
    "QUOTE": r"""["'‘’‚“”„«»‹›]""",
    "UNSPACED": rf"[[{UNSPACED}]&&[\p{{L}}\p{{Nl}}]]",
    "EMOJI": r"[[\p{Extended_Pictographic}\p{Regional_Indicator}]--[\x00-\u2193]]",
    "MARK": r"[\p{M}\p{Cf}\p{Emoji_Modifier}\u0e33\u0eb3\uff9e\uff9f]",
    "SPACE": r"[\p{Z}\p{Cc}\u200b\ufeff]",
}
FLAGS = {
    0x40: r"[[\p{P}\p{S}]&&[\u0f0b\u1361\u3000-\u30ff\ufe10-\ufe6f\uff00-\uff65]]",
    0x80: r"[\p{NFC_QC=N}\p{NFC_QC=M}\P{ccc=0}]",
}


def properties():
    characters = "".join(map(chr, range(0x110000)))
    values = bytearray(len(characters))
    for kind, pattern in enumerate(KINDS.values()):
        for match in regex.finditer(pattern, characters, regex.V1):
            values[match.start()] = kind
    for flag, pattern in FLAGS.items():
        for match in regex.finditer(pattern, characters, regex.V1):
            values[match.start()] |= flag
    return values


if __name__ == "__main__":
    values = properties()
    runs = [
        f"{code << 8 | value:#x},"
        for code, value in enumerate(values)
        if code == 0 or value != values[code - 1]
    ]
    print("// Made by tests/text/make_unicode_table.py from the Unicode Character Database.")
    print("// Each run of like characters is its first code point, then a byte of properties.")
    print("#include <stdint.h>\n\nstatic const uint32_t UNICODE_RUNS[] = {")
    print(textwrap.fill(" ".join(runs), 100))
    print(f"}};\nenum {{ UNICODE_RUN_COUNT = {len(runs)} }};")
