"""Seeded ways to spoil text, JSON and array files. Each takes a `random.Random` first."""

import copy
import json
import math
import re

import numpy as np

_NUMBERS = """
0 -0 1 -1 2 13 31 32 33 255 256 65536 2147483647 2147483648 4294967296 999999999999999999
99999999999999999999999 1e38 -1e38 1e39 1e308 -1e308 1e999 1e-999 1e-45 nan inf -inf . -
1e 0x10 1_0 ² ٣
"""
_MARKS = "| || ||| = : - _ \\ \" ' < > </ /> [ ] [x] { {{ # & &amp; &#124; &# <s> </s> <unk>"
NUMBERS = [*_NUMBERS.split(), "9" * 5000]
PIECES = [
    *_MARKS.split(),
    *"\0\t\n\r\x0c\x1f\x7f\x85\xa0\u0301\u200d\u2028\ufe0f\ufeff\U0010ffffßİǅ’。中😀🇫",
    *(" ", " ||| ", "\n\n", "http://", "a@b.c", "1,000.5", "...", "l'", "x" * 300),
]
VALUES = [
    *(None, True, "", "x", "a\0", "\ud800", [], [[]], [0], ["x"], {}, {"x": 1}),
    *(0, 1, -1, 2, 33, 64, 1000, 2**31 - 1, 2**31, -(2**31), 2**63, 10**400),
    *(0.5, 1e-320, 1e30, -1e30, 1e300, math.nan, math.inf),
]
ARRAY_TYPES = ("|u1", "<u2", "<i4", "<u4", "<i8", "<u8", "<f4", "<f8", "|O")


def random_text(random):
    """A line that is mostly made of awkward pieces."""
    choices = [*PIECES, *NUMBERS[:-1], *["la ", "Maison", "Je ", " ", "."] * 8]
    return "".join(
        random.choice(choices) if random.random() < 0.9 else chr(random.randrange(0xD800))
        for _ in range(random.choice([0, 1, 2, 5, 20, 60]))
    )


def spoil_text(random, data):
    """Mostly whole lines and tokens are changed, so that the result gets past the first check."""
    for _ in range(random.choice([1, 1, 1, 2, 4])):
        spoil = random.choice([_lines, _tokens, _tokens, _number, _number, _insert, spoil_bytes])
        data = spoil(random, data)
    return data


def spoil_bytes(random, data):
    at = random.randrange(len(data) + 1)
    size = random.choice([1, 1, 2, 8, 64])
    changed = data[:at] + random.randbytes(size) + data[at + size :]
    return random.choice([data[:at], data[:at] + data[at + size :], changed, changed[: len(data)]])


def _lines(random, data):
    return b"".join(_rearrange(random, data.splitlines(keepends=True)))


def _tokens(random, data):
    return b"".join(_rearrange(random, re.findall(rb"\S+\s*", data)))


def _rearrange(random, items):
    if items:
        first, second = random.randrange(len(items)), random.randrange(len(items))
        match random.randrange(4):
            case 0:
                del items[first : first + random.choice([1, 1, 3, len(items)])]
            case 1:
                items[first:first] = [items[first]] * random.choice([1, 2, 31, 32, 300])
            case 2:
                items[first], items[second] = items[second], items[first]
            case 3:
                items[first] = items[second]
    return items


def _number(random, data):
    places = [match.span() for match in re.finditer(rb"[0-9][0-9.e]*", data)]
    start, stop = random.choice(places or [(0, 0)])
    return data[:start] + random.choice(NUMBERS).encode() + data[stop:]


def _insert(random, data):
    at = random.randrange(len(data) + 1)
    return data[:at] + (random.choice(PIECES) * random.choice([1, 1, 1, 2000])).encode() + data[at:]


def spoil_json(random, value):
    """A copy with one item, at any depth, replaced, removed or repeated."""
    value = copy.deepcopy(value)
    parent, key = random.choice(list(_places(value)))
    old, choice = parent[key], random.random()
    if choice < 0.15:
        del parent[key]
    elif choice < 0.25 and isinstance(parent, list):
        parent.append(old)
    elif choice < 0.45:
        alike = [each[name] for each, name in _places(value) if type(each[name]) is type(old)]
        parent[key] = copy.deepcopy(random.choice(alike))
    elif choice < 0.6 and type(old) is int:
        parent[key] = old + random.choice([-64, -1, 1, 64])
    else:
        parent[key] = random.choice(VALUES)
    return value


def _places(value):
    if isinstance(value, dict | list):
        for key in value if isinstance(value, dict) else range(len(value)):
            yield value, key
            yield from _places(value[key])


def spoil_array_file(random, data):
    """Change the bytes, the header or the values of a file that fastsmt saved."""
    start = 16 + int.from_bytes(data[8:16], "little")
    header, body = json.loads(data[16:start]), bytearray(data[start:])
    places = [place for place in header["arrays"].values() if math.prod(place["shape"])]
    choice = random.random()
    if choice < 0.1 or not places:
        return spoil_bytes(random, data)
    place = random.choice(places)
    if choice < 0.2:
        header = spoil_json(random, header)
    elif choice < 0.3 and header["settings"]:
        header["settings"] = spoil_json(random, header["settings"])
    elif choice < 0.4:
        _redescribe(random, place)
    else:
        array = np.frombuffer(body, place["type"], math.prod(place["shape"]), place["offset"])
        _spoil_values(random, array)
    text = json.dumps(header).encode()
    text += b" " * (-(16 + len(text)) % 64)
    return data[:8] + len(text).to_bytes(8, "little") + text + body


def _redescribe(random, place):
    size, *rest = place["shape"] or [1]
    shapes = [[], [0, *rest], [1, *rest], [size - 1, *rest], [size // 2, 2], [size, 0], [size, 1]]
    if random.random() < 0.2:
        place["type"] = random.choice(ARRAY_TYPES)
    else:
        place["shape"] = random.choice(shapes)


def _spoil_values(random, array):
    if array.dtype.kind == "f":
        extremes = [0, -1, 1e-44, 3e38, -3e38, math.nan, math.inf, -math.inf]
    else:
        limits = np.iinfo(array.dtype)
        extremes = [0, 1, 33, 255, limits.max, limits.max - 1, limits.min, limits.max // 2]
        if array.itemsize == 4:  # the cells of tables hold floats too
            extremes += np.float32([np.nan, np.inf, -np.inf, 3e38]).view(array.dtype).tolist()
    generator = np.random.default_rng(random.getrandbits(32))
    count = max(1, int(len(array) * random.choice([0, 0, 0.01, 0.1, 2])))
    places = generator.integers(len(array), size=count)
    match random.randrange(4):
        case 0:
            array[places] = random.choice(extremes)
        case 1:
            array[places] = generator.choice(array, count)
        case 2:
            bits = array.view(f"<u{array.itemsize}")
            bits[places] ^= bits.dtype.type(1 << random.randrange(8 * array.itemsize))
        case 3:
            array[places] = np.frombuffer(generator.bytes(count * array.itemsize), array.dtype)
