import bz2
import functools
import gzip
import lzma
import os
import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from _fastsmt.support.errors import ArgumentTypeError, InputError, InputWarning, MissingFileError
from fastsmt.text._encodings import to_utf8
from fastsmt.text._lines import MAX_LINE_SIZE, cut_lines
from fastsmt.text._reader import read_lines, read_parallel, stream_lines, stream_parallel
from fastsmt.text._references import read_references

LINES = ["Grüße aus Köln", "", "deux été"]
TEXT = "\n".join(LINES) + "\n"
PACKERS = [functools.partial(gzip.compress, mtime=0), bz2.compress, lzma.compress]
TMX = """<?xml version="1.0" encoding="{encoding}"?>
<!DOCTYPE tmx SYSTEM "tmx14.dtd">
<tmx version="1.4"><header srclang="en-US"/><body>
<tu><tuv xml:lang="fr"><seg>thé &amp;
  café</seg></tuv>
<tuv xml:lang="en-US"><seg>tea <bpt i="1">&lt;b></bpt>&amp; <hi>coffee</hi></seg></tuv>{more}</tu>
<tu><tuv xml:lang="EN-gb"><seg>alone</seg></tuv></tu>
</body></tmx>"""


@pytest.fixture
def write(tmp_path):
    def make(content, name="the filé"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return make


def sides(*sources, **options):
    return [list(side) for side in read_parallel(*sources, **options)]


@pytest.mark.parametrize(
    "content",
    [
        TEXT.replace("\n", "\r\n"),
        TEXT.replace("\n", "\r"),
        TEXT[:-1],
        *(TEXT.encode(encoding) for encoding in ["utf-8-sig", "utf-16", "utf-32"]),
        ("\ufeff" + TEXT).encode("utf-16-be"),
        *(pack(TEXT.encode()) for pack in PACKERS),
        *(pack(TEXT.encode()[:3]) + pack(TEXT.encode()[3:]) for pack in PACKERS),
    ],
)
def test_reads_as_the_clean_file(write, content):
    assert list(read_lines(write(content))) == LINES


@given(
    st.lists(st.text("aé€😀\u2028\x85\f ")).map(lambda lines: ["first", *lines]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.integers(1, 9),
)
def test_chunk_boundaries_do_not_matter(lines, line_end, encoding, size):
    data = "".join(line + line_end for line in lines).encode(encoding)
    chunks = iter([data[start : start + size] for start in range(0, len(data), size)])
    blocks = cut_lines(to_utf8(chunks, "x", None), "x", None)
    assert [line for block in blocks for line in block] == lines


@pytest.mark.parametrize("stray", "\r\u2028\u2029\x85\f\0")
def test_strays_never_break_a_line(write, stray):
    assert list(read_lines(write(f"a{stray}b\nc{stray}d\n"))) == [f"a{stray}b", f"c{stray}d"]


@pytest.mark.parametrize("pack", PACKERS)
def test_truncated_archive(write, pack):
    with pytest.raises(InputError, match="cut short"):
        read_lines(write(pack(TEXT.encode() * 100)[:-6]))


@pytest.mark.parametrize(
    ("encoding", "word", "line"),
    [("latin-1", "été", 2), ("cp1252", "€", 2), ("utf-16-le", "да", 1), ("utf-16-be", "a", 1)],
)
def test_other_encodings_need_naming(write, encoding, word, line):
    path = write(f"one\n{word}\n".encode(encoding))
    with pytest.raises(InputError, match=f"filé, line {line}: .*--encoding"):
        read_lines(path)
    assert list(read_lines(path, encoding=encoding)) == ["one", word]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("encoding", "word"), [("cp1251", "Ні"), ("gbk", "学校")])
def test_a_word_that_is_valid_utf8_by_chance_is_read_as_told(write, encoding, word):
    assert word.encode(encoding).decode("utf-8") != word
    assert list(read_lines(write(word.encode(encoding)), encoding=encoding)) == [word]


@pytest.mark.parametrize(
    ("encoding", "line"), [("cp1252", "Straße"), ("cp1251", "да"), ("gbk", "我们学校")]
)
def test_utf8_is_recognised_under_another_name(write, encoding, line):
    with pytest.warns(InputWarning, match="is UTF-8"):
        assert list(read_lines(write(line.encode()), encoding=encoding)) == [line]


def test_wrong_encodings(write):
    with pytest.raises(InputError, match="line 3: not valid cp1252"):
        read_lines(write(b"a\nb\n\x81\n"), encoding="cp1252")
    with pytest.raises(InputError, match="unknown encoding"):
        read_lines(write("a"), encoding="base64")


def test_long_line_is_refused_without_reading_on():
    chunks = iter([b"a\n"] + [b"x" * 2**20] * 30)
    with pytest.raises(InputError, match=r"line 2: .*16 MiB"):
        list(cut_lines(chunks, "x", None))
    assert len(list(chunks)) == 13
    with pytest.raises(InputError, match="16 MiB"):
        read_lines(["é" * (MAX_LINE_SIZE // 2 + 1)])


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_gives_each_line_as_it_comes(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    answered, in_time = threading.Event(), []

    def ask():
        with open(tmp_path / "pipe", "wb", buffering=0) as pipe:
            pipe.write(b"B\n")
            in_time.append(answered.wait(5))

    writer = threading.Thread(target=ask)
    writer.start()
    blocks = stream_lines(tmp_path / "pipe")
    assert list(next(blocks)) == ["B"]
    answered.set()
    writer.join()
    assert in_time == [True] and not list(blocks)


def test_lists_and_wrong_types(write):
    assert list(read_lines(["a\n", "b\nc", ""])) == ["a", "b\nc", ""]
    assert len(read_lines(write(""))) == len(read_lines([])) == 0
    for wrong in [None, b"bytes", {"a"}, [["a"]]]:
        with pytest.raises(ArgumentTypeError):
            read_lines(wrong)
    with pytest.raises(MissingFileError, match="as a list"):
        read_lines("This is a sentence.")


@pytest.mark.parametrize(
    "content", ["a b\tc\tcredit\n\nd\t|||\n", "a b ||| c\n\nd ||| |||\n", "a b|||c\n\nd||||||"]
)
def test_one_file_of_pairs(write, content):
    assert sides(write(content)) == [["a b", "", "d"], ["c", "", "|||"]]


def test_parallel_sources(write):
    assert sides(write("a\n", "s"), write("b\n", "t")) == sides([("a", "b")]) == [["a"], ["b"]]
    with pytest.raises(InputError, match=r"has 2 lines but .* has 1"):
        sides(write("a\nb\n", "s"), write("b\n", "t"))
    with pytest.raises(InputError, match="line 2: no separator"):
        sides(write("a\tb\nc d\n"))


@pytest.mark.parametrize("encoding", ["UTF-8", "UTF-16", "ISO-8859-1"])
def test_tmx(write, encoding):
    path = write(TMX.format(encoding=encoding, more="").encode(encoding))
    assert sides(path) == [["tea & coffee", "alone"], ["thé & café", ""]]


def test_tmx_with_three_languages(write):
    path = write(TMX.format(encoding="UTF-8", more='<tuv xml:lang="de"><seg>Tee</seg></tuv>'))
    with pytest.raises(InputError, match="--languages"):
        sides(path)
    assert sides(path, languages=["de", "fr"]) == [["Tee", ""], ["thé & café", ""]]


@pytest.mark.parametrize("value", ['"text"', 'SYSTEM "other.txt"'])
def test_tmx_entities_are_refused(write, value):
    with pytest.raises(InputError, match="line 1: the entity 'e'"):
        sides(write(f"<!DOCTYPE tmx [<!ENTITY e {value}>]><tmx>&e;</tmx>"))


def test_truncated_tmx(write):
    with pytest.raises(InputError, match="line 8: not valid TMX"):
        sides(write(TMX.format(encoding="UTF-8", more="")[:-6]))


def test_reference_shapes(write):
    path = write("a\nb\nc\n")
    for references in [path, str(path), [str(path)], list("abc"), [list("abc")]]:
        assert [list(lines) for lines in read_references(references, 3, "h")] == [list("abc")]
    assert len(read_references([path, list("abc")], 3, "h")) == 2
    with pytest.raises(InputError, match="a sentence for each hypothesis"):
        read_references([["a", "A"], ["b", "B"], ["c", "C"]], 3, "h")
    with pytest.raises(InputError, match=r"h has 2 lines but .* has 3"):
        read_references(path, 2, "h")


@pytest.mark.parametrize("separator", ["\t", " ||| ", None])
@pytest.mark.parametrize("count", [0, 3, 60_000])
def test_the_stream_has_the_pairs_that_are_read_whole(write, separator, count):
    expected = [[f"{word} {number}" for number in range(count)] for word in ("été " * 5, "summer")]
    files = expected if separator is None else [map(separator.join, zip(*expected, strict=True))]
    paths = [
        write("".join(f"{line}\n" for line in lines), f"file {number}")
        for number, lines in enumerate(files)
    ]
    blocks = list(stream_parallel(*paths))
    assert len(blocks) > 1 or count < 60_000
    streamed = [[line for block in blocks for line in block[side]] for side in (0, 1)]
    assert streamed == sides(*paths) == expected


def test_a_whole_file_chooses_its_separator_by_all_of_its_lines(write):
    path = write("a ||| b\tc and some more words\n" * 60_000 + "d ||| e\n")
    sources, targets = sides(path)
    assert (sources[0], sources[-1], targets[-1]) == ("a", "d", "e")
