import math
import subprocess
import sys

import pytest

CORPUS = (
    "la maison ||| the house\nla fleur ||| the flower\n"
    "maison bleue ||| blue house\nfleur bleue ||| blue flower\n"
)
TABLE = "<eps>\tthe\t-1\nla\tthe\t-0.5\nmaison\thouse\t-0.25\n"


@pytest.fixture
def write(tmp_path):
    def write(name, text):
        (tmp_path / name).write_bytes(text.encode())
        return tmp_path / name

    return write


def converse(words, messages):
    """The answer to each message, read before the next is sent."""
    command = [sys.executable, "-m", "fastsmt", *map(str, words)]
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as tool:
        for message in messages:
            tool.stdin.write(message)
            tool.stdin.flush()
            yield tool.stdout.readline()
    assert tool.returncode == 0


def test_links_come_in_the_order_of_the_generated_words(cli, write):
    corpus = write("corpus", CORPUS)
    assert cli("fast_align", "-i", corpus, "-N").out.splitlines()[2] == "1-0 0-1"
    assert cli("fast_align", "-i", corpus, "-Nr").out.splitlines()[2] == "0-1 1-0"


def test_flags_are_spelled_as_getopt_allows(cli, write):
    corpus = write("corpus", CORPUS)
    short = cli("fast_align", "-i", corpus, "-s", "-d", "-v", "-I", 3)
    assert short.status == 0
    assert cli("fast_align", "-sdvI3", f"-i{corpus}") == short
    assert (
        cli(
            "fast_align",
            f"--input={corpus}",
            "-s",
            "--favor",
            "--variational_bayes",
            "--iterations",
            3,
        )
        == short
    )


@pytest.mark.parametrize("flags", ["-d", "-dr", "-dN"])
def test_log_and_table_repeat_the_training_output(cli, write, tmp_path, flags):
    corpus, table = write("corpus", CORPUS + "la ||| the house\n"), tmp_path / "table"
    trained = cli("fast_align", "-i", corpus, flags, "-os", "-t", -1e9, "-p", table)
    ratio, tension = (
        next(line.split()[-1] for line in trained.err.splitlines() if key in line)
        for key in ("expected target length", "final tension")
    )
    assert float(ratio) == (0.9 if "r" in flags else 1.2)
    assert ("<eps>" in table.read_text()) == ("N" not in flags)
    forced = cli("fast_align", "-i", corpus, flags, "-T", tension, "-m", ratio, "-f", table)
    for before, after in zip(trained.out.splitlines(), forced.out.splitlines(), strict=True):
        (links, score), (*_, new_links, new_score) = before.split("|||"), after.split("|||")
        assert new_links.split() == links.split()
        assert float(new_score) == pytest.approx(float(score), abs=1e-3)


@pytest.mark.parametrize(
    ("flags", "tension", "ratio", "size", "links", "score"),
    [
        ("-dov", 4.18556, 1.06163, 846, "0-0 1-1 1-2 3-3 4-4", -47.2625),
        ("-dovrN", 3.44954, 0.969955, 834, "0-0 1-2 2-2 3-3 4-4", -48.025),
    ],
)
def test_saving_and_forcing_give_what_the_real_tool_printed(
    cli, write, phrasebook, tmp_path, flags, tension, ratio, size, links, score
):
    pairs = (phrasebook / "train.tsv").read_text("utf-8").replace("\t", " ||| ").splitlines()
    table = tmp_path / "table"
    log = cli("fast_align", "-i", write("corpus", "\n".join(pairs[:300])), flags, "-p", table).err
    found = [line.split()[-1] for line in log.splitlines() if "tension" in line or "length" in line]
    assert list(map(float, found)) == pytest.approx([ratio, tension], abs=2e-4)
    assert table.read_bytes().count(b"\n") == size
    new = write("new", "Mon vélo rouge est zut ||| My red bike is zut\n")
    options = "-m", found[0], "-T", found[1], "-p", "unused", "-f", table
    *_, found_links, found_score = cli("fast_align", "-i", new, flags, *options).out.split(" ||| ")
    assert (found_links, float(found_score)) == (links, pytest.approx(score, abs=0.01))


def test_forcing_answers_each_line_at_once(write):
    words = ["fast_align", "-i", "-", "-f", write("table", TABLE)]
    known, unknown, empty = converse(words, ["la  maison ||| the house\n", "x ||| y\n", "x |||\n"])
    length = 2 * math.log(2.05) - math.log(2) - 2.05
    score = length + math.log((math.exp(-1) + math.exp(-0.5)) / 3) - 0.25 - math.log(3)
    assert known == f"la maison ||| the house ||| 0-0 1-1 ||| {score:g}\n"
    assert unknown.startswith("x ||| y ||| ||| -")
    assert empty == "x ||| ||| ||| -1.05\n"


def test_a_tiny_probability_loses_to_an_unseen_pair(cli, write):
    table = write("table", "a\tx\t-50\n<eps>\tx\t-50\n")
    assert " 1-0 " in cli("fast_align", "-i", write("in", "a b ||| x\n"), "-f", table).out


def test_an_empty_corpus_gives_nothing(cli, write, tmp_path):
    outcome = cli("fast_align", "-i", write("corpus", ""), "-dovs", "-p", tmp_path / "table")
    assert outcome[:2] == (0, "")


@pytest.mark.parametrize(
    ("words", "named"),
    [
        (["-c"], "-c"),
        (["--fast"], "--fast"),
        (["-I", "x"], "-I"),
        (["-q", 1], "-q"),
        (["stray"], "stray"),
    ],
)
def test_refusals_name_the_flag(cli, write, words, named):
    outcome = cli("fast_align", "-i", write("corpus", CORPUS), *words)
    assert outcome.status == 1
    assert named in outcome.err


def test_a_bad_table_is_blamed_by_line(cli, write):
    outcome = cli("fast_align", "-i", write("in", CORPUS), "-f", write("table", TABLE + "a b\n"))
    assert "table, line 4" in outcome.err


@pytest.mark.parametrize(
    "name", ["intersect", "union", "grow-diag", "grow-diag-final", "grow-diag-final-and"]
)
def test_atools_heuristics_equal_the_reference(cli, reference, name):
    folder = reference / "symmetrise"
    outcome = cli("atools", "-i", folder / "forward", "-j", folder / "reverse", "-c", name)
    assert outcome.out == (folder / name).read_text()


@pytest.mark.parametrize(
    ("command", "expected"),
    [
        ("convert", "0-2 1-0\n\n"),
        ("invert", "0-1 2-0\n\n"),
        ("display", " 012\n0..*0\n1*..1\n 012\n\n0-2 1-0\n 0\n0.0\n 0\n\n\n"),
    ],
)
def test_atools_on_one_file(cli, write, command, expected):
    assert (
        cli("atools", "-i", write("links", "a ||| b ||| 1-0 0-2\n\n"), "-c", command).out
        == expected
    )


def test_atools_fmeasure(cli, write):
    files = write("found", "0-0 1-1\n"), write("gold", "0-0 1-2 2-2 3-3\n")
    assert (
        cli("atools", "-i", files[0], "-j", files[1], "-cfmeasure").out
        == "P: 0.5\nR: 0.25\nF: 0.333333\n"
    )


def test_atools_answers_each_two_lines_at_once():
    words = ["atools", "-i", "-", "-j", "-", "-c", "union"]
    assert list(converse(words, ["\n\n", "1-1\n0-0\n"])) == ["\n", "0-0 1-1\n"]


@pytest.mark.parametrize(
    ("second", "message"), [("", "has 0"), ("0-0\n0-0\n", "has 2"), ("0?0\n", "second, line 1")]
)
def test_atools_refuses_files_that_do_not_match(cli, write, second, message):
    outcome = cli("atools", "-i", write("first", "0-0\n"), "-j", write("second", second), "-cunion")
    assert outcome.status == 1
    assert message in outcome.err
