"""Models saved in every released format still open, whole. make_format_fixtures.py saved them."""

import json
from pathlib import Path

import pytest

import fastsmt
from fastsmt._support.array_file import FORMAT_VERSION
from fastsmt.model._folder import verify_folder


@pytest.mark.parametrize("version", range(1, FORMAT_VERSION + 1))
@pytest.mark.parametrize("kind", ["tree", "suffix-array", "classic"])
def test_a_saved_model_gives_its_recorded_translations(version, kind, tmp_path):
    folder = Path(__file__).with_name(f"format{version}")
    recorded = json.loads((folder / "translations.json").read_text(encoding="utf-8"))[kind]
    verify_folder(folder / kind)
    fastsmt.load(folder / kind).save(tmp_path / "again")
    for model in map(fastsmt.load, [folder / kind, tmp_path / "again"]):
        for source, (text, score) in recorded.items():
            assert model.translate(source) == text
            assert model.nbest(source, 1)[0].score == pytest.approx(score, abs=1e-3)

        # These open the parts that translating leaves alone: the corpus and the aligner.
        first = next(iter(recorded))
        assert recorded[first][0].rstrip(".?!") in str(model.explain(first))
        model.learn("Le hibou chante.", "The owl sings.")
        assert model.translate("Le hibou chante.") == "The owl sings."
