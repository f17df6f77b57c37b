"""What was saved in any released format still opens, whole. make_format_fixtures.py saved it."""

import json
import shutil
from pathlib import Path

import pytest

import fastsmt
from fastsmt.alignment import Aligner
from fastsmt.lm import LanguageModel
from fastsmt.phrases import PhraseTable
from model import make_format_fixtures as fixtures

FORMATS = sorted(Path(__file__).parent.glob("format[0-9]*"))
SINCE_FORMAT_2 = [*fixtures.SINCE_FORMAT_2, fixtures.COMPACT, fixtures.WORD_LIST]
WITHOUT_ALIGNER = {"imported", "given-links"}
PARTS = {
    "language-model.bin": (LanguageModel, fixtures.language_model_results),
    "phrase-table.bin": (PhraseTable, fixtures.phrase_table_results),
    **{f"aligner-{method}": (Aligner, fixtures.aligner_results) for method in fixtures.METHODS},
}


def contents_of(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture(params=FORMATS, ids=lambda folder: folder.name)
def saved(request, tmp_path):
    """A copy of one format's folder, which the test must leave as it found it."""
    folder = shutil.copytree(request.param, tmp_path / "saved")
    before = contents_of(folder)
    yield folder
    assert contents_of(folder) == before


def recorded_for(folder, name):
    records = (json.loads((folder / record).read_text("utf-8")) for record in fixtures.RECORDS)
    return next(record[name] for record in records if name in record)


def nearly(value):
    """The same JSON value, but for rounding."""
    if isinstance(value, dict):
        return {key: nearly(each) for key, each in value.items()}
    if isinstance(value, list):
        return list(map(nearly, value))
    return pytest.approx(value, abs=1e-4) if isinstance(value, float) else value


def test_the_current_format_has_fixtures():
    versions = range(1, fixtures.installed_format() + 1)
    assert {folder.name for folder in FORMATS} == {f"format{version}" for version in versions}


@pytest.mark.parametrize("kind", [*fixtures.KINDS, *fixtures.MODELS, *SINCE_FORMAT_2])
def test_a_saved_model_gives_its_recorded_translations(saved, kind, cli, tmp_path):
    if kind in SINCE_FORMAT_2 and not (saved / kind).exists():
        pytest.skip("format 1 has no such model")
    recorded = recorded_for(saved, kind)
    fastsmt.load(saved / kind).save(tmp_path / "again")
    for folder in (saved / kind, tmp_path / "again"):
        outcome = cli("inspect", folder, "--verify")
        assert outcome.status == 0 and "Every checksum is right." in outcome.out
        model = fastsmt.load(folder)
        for source, (text, score) in recorded.items():
            [best] = model.nbest(source, 1)
            # Where two translations all but tie, a later search may find the better one.
            assert model.translate(source) == text or best.score > score + 1e-5
            if "«" not in source:  # a quotation is searched as a block, which format 1's was not
                assert best.score == pytest.approx(score, abs=1e-3)

        # These open the parts that translating leaves alone: the corpus and the aligner.
        first = next(iter(recorded))
        assert recorded[first][0].rstrip(".?!") in str(model.explain(first))
        if kind in WITHOUT_ALIGNER:
            with pytest.raises(fastsmt.InputError, match="no aligner"):
                model.learn("Le hibou chante.", "The owl sings.")
        else:
            model.learn("Le hibou chante.", "The owl sings.")
            assert model.translate("Le hibou chante.") == "The owl sings."


def test_the_latest_correction_of_each_sentence_outlasts_more_learning(saved, cli, tmp_path):
    folder = shutil.copytree(saved / "corrected", tmp_path / "model")
    (tmp_path / "new.tsv").write_text("Le hibou chante.\tThe owl sings.\n")
    assert cli("learn", folder, tmp_path / "new.tsv").status == 0
    expected = dict(fixtures.CORRECTIONS) | {"Le hibou chante.": "The owl sings."}
    assert fastsmt.load(folder).translate_batch(list(expected)) == list(expected.values())


@pytest.mark.parametrize("name", PARTS)
def test_a_saved_part_gives_its_recorded_results(saved, name, tmp_path):
    part_type, results = PARTS[name]
    part_type.load(saved / name).save(tmp_path / "again")
    for path in (saved / name, tmp_path / "again"):
        found = json.loads(json.dumps(results(part_type.load(path))))
        assert found == nearly(recorded_for(saved, name))
