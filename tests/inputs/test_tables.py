"""Tables and translation memories, through every command and function that reads pairs."""

import subprocess
import sys
import threading

import pytest

import fastsmt
from fastsmt.alignment import Aligner, count_lexicon
from fastsmt.phrases import PhraseTable
from input_helpers import COMMANDS, PAIRS, TRAIN, train, varied_sample
from table_helpers import as_csv, as_ods, as_tmx, as_xlsx

READING_PAIRS = [
    *(each for each in COMMANDS if varied_sample(each) in ("pairs", "glossary")),
    "train --dev {pairs} -o {out} --recipe moses {source} {target}",
    "align {pairs} --load {aligner}",
    "extract {pairs} {links} -o {out}",
]
FORMS = {
    "csv": lambda rows: as_csv(rows, delimiter=";").encode("utf-8-sig"),
    "xlsx": lambda rows: as_xlsx({"Notes": [("Read me",)], "Pairs": rows}),
    "ods": lambda rows: as_ods({"Pairs": rows}),
}
BACKWARD = [{"en": "the cold tea is closed", "fr": "le thé froid est fermé"}]


def sheet(pairs):
    """With a title, a header, ids, an empty row, and the target before the source."""
    rows = [(number, target, source) for number, (source, target) in enumerate(pairs, 1)]
    return [("Phrases",), (), ("No.", "Theirs", "Ours"), rows[0], (), *rows[1:]]


@pytest.mark.parametrize("command", READING_PAIRS)
def test_a_command_reads_every_table_alike(run, samples, command):
    lines = samples[varied_sample(command)].read_text(encoding="utf-8").splitlines()
    pairs, clean = [line.split("\t") for line in lines], run(command)
    assert clean.status == 0
    for name, form in FORMS.items():
        assert run(command, form(sheet(pairs)), "--columns", "ours", "THEIRS")[:3] == clean[:3], (
            name
        )
    numbered = as_csv((f"MRK 1:{number}", *pair) for number, pair in enumerate(pairs))
    guessed = run(command, numbered)
    assert guessed[:3] == clean[:3] and "skipped column 1" in guessed.err
    assert run(command, numbered, "--columns", "2", "3")[:3] == clean[:3]


CALLS = {
    "train": lambda _, path, **how: train(path, **how).nbest("le café"),
    "tune": lambda model, path, **how: fastsmt.tune(model, path, max_rounds=1, nbest=2, **how),
    "align": lambda _, path, **how: fastsmt.align(path, **how),
    "Aligner.train": lambda _, path, **how: Aligner.train(path, **how).align(PAIRS),
    "Aligner.align": lambda _, path, **how: Aligner.train(PAIRS).align(path, **how),
    "Aligner.score": lambda _, path, **how: Aligner.train(PAIRS).score(path, **how).tolist(),
    "count_lexicon": lambda _, path, **how: count_lexicon(path, None, [[(1, 1)]] * 6, **how),
    "extract": lambda _, path, **how: PhraseTable.extract(path, None, [[(1, 1)]] * 6, **how).lookup(
        "thé"
    ),
    "translate": lambda model, path, **how: model.translate(PAIRS[3][0], glossary=path, **how),
    "batch": lambda model, path, **how: model.translate_batch([PAIRS[3][0]], glossary=path, **how),
    "nbest": lambda model, path, **how: model.nbest(PAIRS[3][0], glossary=path, **how),
}


@pytest.mark.filterwarnings("ignore::fastsmt.InputWarning")
@pytest.mark.parametrize("call", CALLS)
def test_a_call_takes_columns(samples, tmp_path, call):
    (path := tmp_path / "table").write_bytes(FORMS["xlsx"](sheet(PAIRS)))
    clean = CALLS[call](fastsmt.load(samples["model"]), samples["pairs"])
    assert CALLS[call](fastsmt.load(samples["model"]), path, columns=(3, "theirs")) == clean


@pytest.mark.parametrize("columns", [("3", "2"), ("ours", "theirs")])
@pytest.mark.parametrize("option", ["--dev", "--extra-corpus"])
def test_the_columns_of_the_corpus_hold_for_further_files_where_they_fit(
    run, tmp_path, option, columns
):
    (table := tmp_path / "table.csv").write_bytes(FORMS["csv"](sheet(PAIRS)))
    command = f"train {{pairs}} {option} {{pairs}} --recipe moses -o {{out}}"
    clean = run(command)
    assert run(command, table, "--columns", *columns).files == clean.files != {}
    assert run(command.replace("{pairs}", str(table)), None, "--columns", *columns)[2] == clean[2]


@pytest.mark.parametrize(
    ("corpus", "columns", "more"),
    [
        ([pair[::-1] for pair in PAIRS], ("2", "1"), []),
        ([(number, *pair) for number, pair in enumerate(PAIRS)], ("2", "3"), ["2024-05-01"]),
    ],
)
def test_a_clean_further_file_of_the_same_width_is_still_read_rightly(
    run, tmp_path, corpus, columns, more
):
    (extra := tmp_path / "extra.csv").write_bytes(as_csv((*pair, *more) for pair in PAIRS).encode())
    command = f"{TRAIN} {{pairs}} --extra-corpus {extra}"
    assert run(command, as_csv(corpus), "--columns", *columns).files == run(command).files != {}


def test_a_csv_file_for_each_language_is_warned_of(run, tmp_path):
    (side := tmp_path / "fr.csv").write_bytes(
        as_csv([f"oui, {each}"] for each, _ in PAIRS).encode()
    )
    assert "fr.csv is read as one sentence a line" in run(TRAIN + " {source} {target}", side).err


def test_columns_without_a_table_are_refused(run):
    for command in (TRAIN + " {source} {target}", "translate {model} {source}"):
        result = run(command, None, "--columns", "2", "3")
        assert result.status == 1 and "--columns" in result.err


def test_fast_align_takes_no_line_for_a_header(run, samples):
    text = "source ||| target\n" + samples["bars"].read_text(encoding="utf-8")
    assert run("fast_align -i {bars}", text).out.count("\n") == len(PAIRS) + 1


@pytest.mark.parametrize(
    "lines",
    [
        ["source,target\nle thé,the tea", '"le\ncafé",the café'],
        ['"le thé\tthe tea', "", '"le café"\t"the café"'],
        ["1\tle thé\tthe tea", "2\tle café\tthe café"],
    ],
)
def test_align_answers_a_pipe_row_by_row(samples, lines):
    command = [sys.executable, "-m", "fastsmt", "align", "-q", "--load", samples["aligner"], "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        (deadline := threading.Timer(60, process.kill)).start()
        try:
            for line in lines:
                process.stdin.write(f"{line}\n".encode())
                process.stdin.flush()
                answer = process.stdout.readline()
                assert answer.endswith(b"\n") and (b"-" in answer) == bool(line)
        finally:
            deadline.cancel()


@pytest.mark.parametrize("trained_from", ["tmx", "tsv"])
def test_a_memory_is_read_in_the_direction_of_the_model(cli, samples, tmp_path, trained_from):
    corpus, backward, model = samples["pairs"], tmp_path / "backward.tmx", tmp_path / "model"
    if trained_from == "tmx":
        units = [{"fr-FR": source, "en-US": target} for source, target in PAIRS]
        (corpus := tmp_path / "forward.tmx").write_text(as_tmx(units, "fr"), encoding="utf-8")
    backward.write_text(as_tmx(BACKWARD, "en").replace('"en"><', '"en-GB"><'), encoding="utf-8")
    assert cli("train", corpus, "--no-tune", "-o", model).status == 0
    learned = cli("learn", model, backward, "-o", tmp_path / "learned")
    assert ("is read from fr to en-gb" in learned.err) == (trained_from == "tsv")
    assert fastsmt.load(tmp_path / "learned").corrections == [
        (BACKWARD[0]["fr"], BACKWARD[0]["en"])
    ]
    pair = [(BACKWARD[0]["fr"], BACKWARD[0]["en"])]
    scores = [fastsmt.tune(fastsmt.load(model), each, max_rounds=1) for each in (backward, pair)]
    assert scores[0] == scores[1] > 0


@pytest.mark.parametrize(
    "command", ["learn {model} {pairs} -o {out}", "translate {model} --glossary {pairs} {source}"]
)
def test_a_table_in_the_wrong_direction_is_warned_of(run, command):
    assert "wrong direction" in run(command, as_csv(pair[::-1] for pair in PAIRS)).err
    assert "direction" not in run(command).err


@pytest.mark.parametrize(
    "command", [each for each in READING_PAIRS if each.startswith(("train", "tune", "learn"))]
)
def test_ranges_are_joined(run, command):
    (source, target), rest = PAIRS[0], PAIRS[1:]
    split = [(source[:7], target), (source[8:], "<range>"), *rest]
    result = run(command, "".join(f"{source}\t{target}\n" for source, target in split))
    assert result.files == run(command).files and "joined 1 <range> line" in result.err


@pytest.mark.parametrize(
    "command", ["tune {model} {source} {target}", TRAIN + " {source} {target}"]
)
def test_a_slip_is_warned_of(cli, demo_model, phrasebook, tmp_path, command):
    rows = (phrasebook / "train.tsv").read_text(encoding="utf-8").splitlines()[:400]
    sources, targets = map(list, zip(*(row.split("\t") for row in rows), strict=True))
    del sources[100], targets[-1]
    files = {"source": tmp_path / "s", "target": tmp_path / "t", "out": tmp_path / "model"}
    files["source"].write_text("\n".join(sources), encoding="utf-8")
    files["target"].write_text("\n".join(targets), encoding="utf-8")
    more = ["--max-rounds", "1", "--nbest", "1", "-o", files["out"]] * command.startswith("tune")
    assert (
        "slip at about line" in cli(*command.format(**files, model=demo_model).split(), *more).err
    )


@pytest.mark.parametrize(
    "names",
    [["{target}", "missing.txt"], ["missing.txt"], ["{target}", "no such file", "nor this"]],
)
def test_a_missing_file_among_mono_is_named(samples, names):
    with pytest.raises(fastsmt.MissingFileError, match=r"missing\.txt|no such file"):
        train(PAIRS, mono=[name.format(**samples) for name in names])


@pytest.mark.parametrize("codes", [("en",), ("en", "fr"), ("fr", "en")])
def test_mono_takes_the_target_language_of_any_memory(tmp_path, codes):
    memory = as_tmx([{code: BACKWARD[0][code] for code in codes}], codes[0])
    (path := tmp_path / "memory.tmx").write_text(memory, encoding="utf-8")
    clean = train(PAIRS, mono=[BACKWARD[0]["en"]]).nbest("le thé froid")
    assert train(PAIRS, mono=[str(path)]).nbest("le thé froid") == clean
