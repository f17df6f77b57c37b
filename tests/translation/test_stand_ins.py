import pytest

import fastsmt
from _fastsmt.text.lines import Lines
from fastsmt.decoding._api import SearchSettings, cut_into_pieces, standard_features
from fastsmt.model._api import Parts
from fastsmt.phrases import PhraseTable
from fastsmt.text import Tokenizer
from fastsmt.translation._stand_ins import StandIns

STEMS = {"Tisch": "table", "Freund": "friend", "Stein": "stone", "Schiff": "ship", "Pferd": "horse"}
COMMON = {**STEMS, "Garten": "garden", "Zaun": "fence", "König": "king", "läuft": "runs"}
RARE = {f"{stem}e": f"{word}s" for stem, word in STEMS.items()} | {"Gartentisch": "patio"}


def decoder_for(rare):
    lines = [
        f"{source} ||| {target} ||| 1 ||| 0-0 ||| {count} {count} {count}"
        for count, words in ((9, COMMON), (1, rare))
        for source, target in words.items()
    ]
    table = PhraseTable.read(lines)
    part = StandIns._from_stored(StandIns.learn(table)._to_stored())
    plain, features = Tokenizer("none"), tuple(standard_features(table, []))
    search = SearchSettings(distortion_limit=0)
    return fastsmt.Model(
        Parts(source=plain, target=plain, features=features, search=search, unknown_words=part)
    )


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("Läuft", "runs"),
        ("GARTEN", "garden"),
        ("Könige", "king"),
        ("Gartenzaun", "garden fence"),
        ("Steingartenzaun", "stone garden fence"),
        ("Holz-Zaun", "Holz fence"),
        ("Anna Steingarten läuft", "Anna Steingarten runs"),
        ("ZAUN 3,5 Zaun2 www.garten.de Kowalski", "ZAUN 3,5 Zaun2 www.garten.de Kowalski"),
        ("", ""),
    ],
)
def test_stand_ins(source, target):
    assert decoder_for(RARE).translate_batch(["Zaun", source]) == ["fence", target]


def test_where_capitals_mark_names_they_are_left_alone():
    names = {name: name for name in ("Anna", "Berlin", "Carl", "Dora", "Emil", "Fritz")}
    assert decoder_for(RARE | names).translate("läuft Steingarten") == "runs Steingarten"


def test_spans_and_links_count_the_original_tokens():
    [best] = decoder_for(RARE).nbest("Gartenzaun läuft", 1)
    assert best.links == ((0, 0), (0, 1), (1, 2))
    assert [segment.source for segment in best.segments] == ["Gartenzaun", "Gartenzaun", "läuft"]


def test_what_is_learned_of_german(data):
    folder = data / "multi30k"
    model = fastsmt.train(folder / "train.de", folder / "train.en", tune=False, features="-osm")
    part = model._parts.unknown_words
    names = ["Merkel", "Obama", "Müller", "Kowalski", "Hamburg", "Johannes", "Angela", "Schneider"]
    rewritten = part.rewrite(
        cut_into_pieces(Lines.from_strings(["Hundeball", *names]), {}, {})
    ).pieces
    assert len(rewritten[0].split()) == 2
    assert list(rewritten)[1:] == names
