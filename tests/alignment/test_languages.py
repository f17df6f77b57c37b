"""Every call that takes pairs can choose two languages of a translation memory."""

import pytest

import fastsmt
from fastsmt.alignment import Aligner, count_lexicon
from fastsmt.phrases import PhraseTable

SIDES = {"en": ["a cat", "a dog"], "fr": ["chat", "chien"], "de": ["eine kleine Katze", "ein Hund"]}
LINKS = [[(0, 0)], [(0, 0)]]
CALLS = {
    "align": fastsmt.align,
    "Aligner.train": lambda *text, **options: Aligner.train(*text, **options).align(*pairs()),
    "Aligner.align": lambda *text, **options: Aligner.train(*pairs()).align(*text, **options),
    "Aligner.score": lambda *text, **options: [*Aligner.train(*pairs()).score(*text, **options)],
    "count_lexicon": lambda *text, **options: count_lexicon(*text, links=LINKS, **options),
    "extract": lambda *text, **options: PhraseTable.extract(*text, links=LINKS, **options).lookup(
        "ein"
    ),
}


def pairs():
    return SIDES["de"], SIDES["en"]


@pytest.mark.parametrize("name", CALLS)
def test_languages_choose_the_sides(tmp_path, name):
    units = (
        "".join(f'<tuv xml:lang="{code}"><seg>{SIDES[code][at]}</seg></tuv>' for code in SIDES)
        for at in range(2)
    )
    memory = tmp_path / "memory.tmx"
    memory.write_text(f"<tmx><body><tu>{'</tu><tu>'.join(units)}</tu></body></tmx>")
    with pytest.raises(fastsmt.InputError, match="choose two"):
        CALLS[name](memory)
    assert CALLS[name](memory, languages=("de", "en")) == CALLS[name](*pairs()) != []
