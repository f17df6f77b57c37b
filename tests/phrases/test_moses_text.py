import gzip
import lzma
import math
import random

import pytest

import fastsmt
from fastsmt.phrases import PhraseTable
from fastsmt.phrases._reordering import reordering_columns

# Words that sort on both sides of a space and of `|||`, or that need an escape.
WORDS = ["a", "ab", "a!", "a\x01", "{", "}", "~", "é", "&apos;", "&#x7c;", "&#x5b;x]", "&#x3c;s>"]
GOOD = "a ||| b ||| 0.5 0.5"


def written(table, folder, suffix="", threads=None):
    paths = [folder / f"phrases{suffix}", folder / f"reordering{suffix}"]
    paths = paths if table.reordering_type else paths[:1]
    table.write(*paths, threads=threads)
    return [path.read_bytes() for path in paths]


def as_sorted_file(lines):
    return b"".join(line + b"\n" for line in sorted(line.encode() for line in lines))


def random_tables(seed, size):
    rng = random.Random(seed)

    def scores(count):
        return " ".join(f"{rng.randint(0, 20) / 20:g}" for _ in range(count))

    phrases, reordering = [], {}
    for _ in range(size):
        source, target = (
            rng.choices(WORDS, k=rng.randint(1, 4)),
            rng.choices(WORDS, k=rng.randrange(4)),
        )
        cells = [f"{i}-{j}" for j in range(len(target)) for i in range(len(source))]
        links = [cell for cell in cells if rng.random() < 0.3]
        pair = " ".join([*source, "|||", *target, "|||"])
        counts = f"{rng.randint(1, 99)} {len(source)} 0.5"
        phrases.append(" ".join([pair, scores(5), "|||", *links, "|||", counts, "||| |||"]))
        reordering[pair] = f"{pair} {scores(6)}"
    return phrases, rng.sample(list(reordering.values()), len(reordering))


@pytest.mark.parametrize(("seed", "size"), [(0, 1), (1, 30), (2, 1000), (3, 20_000)])
def test_unsorted_lines_come_back_sorted_at_any_thread_count(tmp_path, seed, size):
    phrases, reordering = random_tables(seed, size)
    outputs = []
    for threads in (1, 3):
        table = PhraseTable.read(phrases, reordering, threads=threads)
        assert (len(table), table.score_count) == (size, 5)
        table.save(tmp_path / "saved")
        outputs.append(
            [*written(table, tmp_path, ".gz", threads), (tmp_path / "saved").read_bytes()]
        )
    assert outputs[0] == outputs[1]
    assert gzip.decompress(outputs[0][0]) == as_sorted_file(phrases)
    assert gzip.decompress(outputs[0][1]) == as_sorted_file(reordering)


def test_the_tables_of_moses_come_back_as_they_were(reference, tmp_path):
    paths = [reference / "extract" / f"{name}-table.xz" for name in ("phrase", "reordering")]
    for path, text in zip(paths, written(PhraseTable.read(*paths), tmp_path), strict=True):
        expected = lzma.decompress(path.read_bytes()).splitlines()
        for ours, theirs in zip(text.splitlines(), expected, strict=True):
            if ours != theirs:  # a 32-bit logarithm does not always keep the sixth digit
                for one, other in zip(ours.split(b" "), theirs.split(b" "), strict=True):
                    assert one == other or math.isclose(float(one), float(other), rel_tol=2e-5)


@pytest.mark.parametrize(
    ("ending", "links", "counts"),
    [
        ("", (), (0, 0, 0)),
        (" |||", (), (0, 0, 0)),
        (" ||| 0-0", ((0, 0),), (0, 0, 0)),
        (" ||| ||| 3 2", (), (3, 2, 0)),
        (" ||| 0-0 ||| 3 2 1 ||| ||| {{Counts 3 2 1}}", ((0, 0),), (3, 2, 1)),
    ],
)
def test_the_last_columns_are_optional(ending, links, counts):
    (pair,) = PhraseTable.read(["", GOOD + ending, " ||| no source ||| 1 1"]).lookup("a")
    assert (pair.target, pair.links, pair.counts, pair.reordering) == ("b", links, counts, ())


def test_scores_are_floored_logarithms():
    (pair,) = PhraseTable.read(["a|||b|||0 1e-60 2.718"]).lookup("a")
    assert list(map(math.log, pair.scores)) == pytest.approx([-100, -100, math.log(2.718)])


def test_duplicate_pairs_are_kept_and_the_last_reordering_entry_holds():
    table = PhraseTable.read(
        ["a ||| b ||| 0.5", "a ||| c ||| 1", "a ||| b ||| 0.25"],
        ["a ||| b ||| 0.1 0.9", "a ||| b ||| 0.3 0.7", "x ||| y ||| 0.5 0.5"],
        reordering_type="monotonicity-fe",
    )
    found = [(pair.target, *pair.scores, *pair.reordering) for pair in table.lookup("a")]
    expected = [("b", 0.5, 0.3, 0.7), ("c", 1, 1, 1), ("b", 0.25, 0.3, 0.7)]
    assert found == [pytest.approx(row) for row in expected]


@pytest.mark.parametrize(
    ("given", "name", "columns"),
    [
        ("wbe-msd-bidirectional-fe-allff", "msd-bidirectional-fe", (0, 1, 2, 3, 4, 5)),
        ("phrase-msd-forward-f", "msd-forward-f", (-1, -1, -1, 0, 1, 2)),
        ("msd-fe", "msd-backward-fe", (0, 1, 2, -1, -1, -1)),
        ("monotonicity-bidirectional-f", "monotonicity-bidirectional-f", (0, 1, 1, 2, 3, 3)),
    ],
)
def test_reordering_types(tmp_path, given, name, columns):
    scores = " ".join(f"0.{column + 1}" for column in range(max(columns) + 1))
    starts = ["a ||| b", "a ||| c"] if name.endswith("fe") else ["a"]
    lines = [f"{start} ||| {scores}" for start in starts]
    table = PhraseTable.read(["a ||| c ||| 1", "a ||| b ||| 1"], lines, reordering_type=given)
    assert (table.reordering_type, reordering_columns(given)) == (name, columns)
    stored = table._table.find_pairs(["a"])[0][2]
    assert stored == pytest.approx([math.log((c + 1) / 10) if c >= 0 else 0 for c in columns])
    assert written(table, tmp_path)[1] == as_sorted_file(lines)


@pytest.mark.parametrize("part", ["hier", "mslr", "leftright"])
def test_other_reordering_types_are_refused_by_name(part):
    with pytest.raises(fastsmt.InputError, match=f"'{part}' is not supported"):
        PhraseTable.read([GOOD], [], reordering_type=f"{part}-bidirectional-fe")


@pytest.mark.parametrize(
    ("line", "reason"),
    [
        ("a b", "too few columns"),
        ("a ||| b", "too few columns"),
        ("a ||| b ||| 0.5", "wrong number of scores"),
        ("a ||| b ||| 0.5 0.5 0.5", "wrong number of scores"),
        ("a ||| b ||| 0.5 nan", "not a number"),
        ("a ||| b ||| 0.5 -2.3", "not a probability"),
        ("a ||| b ||| 0.5 inf", "not a probability"),
        (GOOD + " ||| 0-1", "not a link"),
        (GOOD + " ||| 0", "not a link"),
        ("a " * 33 + "||| b ||| 1 1", "more than 32 words"),
        ("a [X][X] [X] ||| [X][X] b [X] ||| 1 1", "syntax rules"),
        ("a ||| b|NN ||| 1 1", "factored"),
        (GOOD + " ||| 0-0 ||| 1 1 1 ||| dom_news 1", "sparse features"),
    ],
)
def test_a_bad_line_is_named(tmp_path, line, reason):
    path = tmp_path / "table"
    path.write_text(f"{GOOD}\n\n{line}\n")
    with pytest.raises(fastsmt.InputError, match=f"table, line 3: .*{reason}"):
        PhraseTable.read(path)


def test_line_numbers_run_on_across_blocks():
    with pytest.raises(fastsmt.InputError, match=r"reordering table, line 20001: .* 6 scores"):
        PhraseTable.read([GOOD], ["a ||| b ||| 1 1 1 1 1 1"] * 20_000 + [GOOD])


@pytest.mark.parametrize(
    ("file", "given"),
    [
        ("t.minphr", "t"),
        ("t.minphr", "t.minphr"),
        ("t.binphr.idx", "t"),
        ("t/probing_hash.dat", "t"),
    ],
)
def test_binary_tables_of_moses_are_refused(tmp_path, file, given):
    (tmp_path / file).parent.mkdir(exist_ok=True)
    (tmp_path / file).write_bytes(bytes(16))
    with pytest.raises(fastsmt.InputError, match=r"is a Moses .* give the text"):
        PhraseTable.read(tmp_path / given)


def test_an_empty_table_is_refused():
    with pytest.raises(fastsmt.InputError, match="no phrase pairs"):
        PhraseTable.read([""])


def test_a_write_that_cannot_be_done_leaves_no_file(tmp_path):
    with pytest.raises(fastsmt.InputError, match="no reordering"):
        PhraseTable.read([GOOD]).write(tmp_path / "a", tmp_path / "b")
    with pytest.raises(fastsmt.InputError, match="both tables"):
        PhraseTable.read([GOOD], []).write(tmp_path / "a", tmp_path / "a")
    with pytest.raises(FileNotFoundError):
        PhraseTable.read([GOOD], []).write(tmp_path / "a", tmp_path / "missing" / "b")
    assert not list(tmp_path.iterdir())
