"""One file of pairs, and other input that several commands must treat alike."""

import pytest

import fastsmt
from input_helpers import COMMANDS, PAIRS, TRAIN, varied_sample

UNITS = [
    {"fr": "le chat est sur la table", "en": "the cat is on the table", "de": "die Katze sitzt"},
    {"fr": "le chien est sous le lit", "en": "the dog is under the bed", "de": "der Hund liegt"},
]


def write_tmx(path, languages):
    """A memory whose header names the first language as its source."""
    units = (
        "".join(f'<tuv xml:lang="{code}"><seg>{unit[code]}</seg></tuv>' for code in languages)
        for unit in UNITS
    )
    body = "".join(f"<tu>{unit}</tu>\n" for unit in units)
    path.write_text(
        f'<?xml version="1.0"?>\n<tmx><header srclang="{languages[0]}"/><body>{body}</body></tmx>',
        encoding="utf-8",
    )
    return path


@pytest.mark.parametrize("languages", [("fr", "en"), ("fr", "en", "de")])
def test_tune_and_learn_read_tmx_in_the_direction_of_training(cli, tmp_path, languages):
    memory, model = write_tmx(tmp_path / "memory.tmx", languages), tmp_path / "en-fr"
    assert cli("train", memory, "--languages", "en", "fr", "--no-tune", "-o", model).status == 0
    assert "BLEU 100.00" in cli("tune", model, memory).err
    assert cli("learn", model, memory).status == 0
    assert fastsmt.load(model).translate(UNITS[0]["en"]) == UNITS[0]["fr"]
    assert fastsmt.load(model).translate(UNITS[0]["fr"]) != UNITS[0]["en"]


def test_tune_and_learn_take_the_languages_that_their_error_asks_for(cli, demo_model, tmp_path):
    memory, model = write_tmx(tmp_path / "memory.tmx", ("de", "en", "fr")), tmp_path / "model"
    for command in ("tune", "learn"):
        assert "--languages" in cli(command, demo_model, memory, "-o", model).err
        assert cli(command, demo_model, memory, "-o", model, "--languages", "fr", "en").status == 0
    assert fastsmt.load(model).translate(UNITS[1]["fr"]) == UNITS[1]["en"]


def test_two_tmx_files_are_not_the_sides_of_a_corpus(cli, demo_model, tmp_path):
    memory = write_tmx(tmp_path / "memory.tmx", ("fr", "en"))
    for command in (["train"], ["learn", demo_model]):
        outcome = cli(*command, memory, memory, "-o", tmp_path / "model")
        assert outcome.status != 0
        assert "memory.tmx is a TMX file" in outcome.err


def test_a_learned_line_break_does_not_add_a_line_of_output(cli, demo_model, tmp_path):
    model = fastsmt.load(demo_model)
    model.learn("le chat", "the\r\nold\ncat")
    model.save(tmp_path / "model")
    (tmp_path / "input").write_text("le chat\n")
    assert cli("translate", tmp_path / "model", tmp_path / "input").out == "the old cat\n"


def test_glossary_and_text_cannot_share_standard_input(cli, demo_model):
    outcome = cli("translate", demo_model, "--glossary", "-")
    assert outcome.status == 2
    assert "cannot both come from standard input" in outcome.err


@pytest.mark.parametrize(
    "command",
    [
        *(each for each in COMMANDS if varied_sample(each) in ("pairs", "bars")),
        "extract {pairs} {links} -o {out}",
    ],
)
def test_every_file_of_pairs_is_the_same_corpus(run, command):
    units = "".join(
        f'<tu><tuv xml:lang="fr"><seg>{source}</seg></tuv>\n'
        f'<tuv xml:lang="en"><seg>{target}</seg></tuv></tu>\n'
        for source, target in PAIRS
    )
    codes = ["--languages", "fr", "en"] * command.startswith("train")  # which a TMX file gives
    clean = run(command, None, *codes)
    for text in (
        "\n".join(f"{source}\t{target}\tCC-BY" for source, target in PAIRS),
        "\n".join(map("|||".join, PAIRS)),
        f'<tmx><header srclang="fr"/><body>{units}</body></tmx>',
    ):
        assert run(command, text, *codes)[:3] == clean[:3]
    assert "line 2: no separator" in run(command, "a\tb\nc d\ne\tf\n").err


def test_mono_takes_the_target_side_of_tmx(run, tmp_path):
    command, memory = TRAIN + " --mono {target} {pairs}", write_tmx(tmp_path / "m", ("en", "fr"))
    plain = run(command, "\n".join(unit["en"] for unit in UNITS), "--languages", "fr", "en")
    assert plain.files and run(command, memory, "--languages", "fr", "en").files == plain.files


@pytest.mark.parametrize(
    "command",
    [
        each
        for each in COMMANDS
        if varied_sample(each) in ("source", "target") and "mono" not in each
    ],
)
def test_tmx_is_never_read_as_sentences(run, tmp_path, command):
    result = run(command, write_tmx(tmp_path / "memory.tmx", ("fr", "en")))
    assert result.status == 1 and "memory.tmx is a TMX file" in result.err
