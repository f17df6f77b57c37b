"""Ordinals, names, apostrophes that are letters, and scripts without spaces."""

import dataclasses
import random
import re

import pytest

import fastsmt
from _fastsmt.text.lines import Lines
from translation import small_models

pytestmark = pytest.mark.filterwarnings("ignore:.*discounts")

THAI = {
    "hospital": "โรงพยาบาล",
    "university": "มหาวิทยาลัย",
    "restaurant": "ภัตตาคารอาหาร",
    "teacher": "คุณครู",
    "student": "นักศึกษา",
    "computer": "คอมพิวเตอร์",
    "government": "รัฐบาล",
    "television": "โทรทัศน์",
    "newspaper": "หนังสือพิมพ์",
    "airport": "ท่าอากาศยาน",
}
GLOTTAL = {
    "fire": "q'aq'",
    "dog": "tz'i'",
    "tree": "che'",
    "road": "b'e",
    "water": "ja'",
    "word": "ch'ab'al",
    "land": "'aina",
    "house": "ochoch",
    "moon": "ik'",
    "love": "'ano'i",
}


SIGNED = [
    dict(
        zip(
            THAI,
            (form.format(*each) for each in zip("bcdfghklmn", "aeiouaeiou", strict=True)),
            strict=True,
        )
    )
    for form in ("{}oc_s{}nh", "{}a3m{}1", "{}a=n{}", "{}&apos;{}u")
]


def word_for_word(lexicon, join, seed, count):
    rng = random.Random(seed)
    picks = (rng.sample(sorted(lexicon), rng.randint(2, 5)) for _ in range(count))
    return [(" ".join(words), join([lexicon[word] for word in words])) for words in picks]


@pytest.mark.parametrize(
    ("lexicon", "join"), [(THAI, "".join), *((each, " ".join) for each in [GLOTTAL, *SIGNED])]
)
@pytest.mark.parametrize("step", [1, -1])
def test_words_are_learned_whole(lexicon, join, step):
    training, test = ([e[::step] for e in word_for_word(lexicon, join, n, n)] for n in (500, 40))
    model = fastsmt.train(training, tune=False)
    found = model.translate_batch([source for source, _ in test], stored=False)
    assert found == [target for _, target in test]


def test_signs_that_are_letters_are_stored_and_leave_code_protected(tmp_path):
    fastsmt.train(word_for_word(SIGNED[0], " ".join, 0, 200), tune=False).save(tmp_path / "model")
    model = fastsmt.load(tmp_path / "model")
    assert model.translate("airport %s --teacher") == "noc_sunh %s --teacher"
    # As format 1 has it: with the corpus, but with neither the signs nor stored translations.
    model._parts.source._scheme.conventions.letter_signs = ""
    old = fastsmt.Model(dataclasses.replace(model._parts, memory=None))
    assert old.translate("airport") == "noc_sunh"


def test_spaces_between_clauses_are_kept():
    def clauses(seed, count):
        one, other = (word_for_word(THAI, "".join, seed + at, count) for at in (0, 1))
        return [(f"{a} , {c}", f"{b} {d}") for (a, b), (c, d) in zip(one, other, strict=True)]

    model, test = fastsmt.train(clauses(0, 400), tune=False), clauses(5, 30)
    assert model.translate_batch([source for source, _ in test]) == [target for _, target in test]


def test_a_stop_after_an_ordinal_or_abbreviation_causes_no_capital():
    rng = random.Random(0)
    verbs, nouns = {"kommt": "comes", "geht": "goes"}, {"Tag": "day", "Monat": "month"}

    def pair(number):
        verb, noun = rng.choice(sorted(verbs)), rng.choice(sorted(nouns))
        return rng.choice(
            [
                (
                    f"Er {verb} am {number}. {noun}.",
                    f"He {verbs[verb]} on {number}. {nouns[noun]}.",
                ),
                (f"Er {verb} bzw. er {verb}.", f"He {verbs[verb]} resp. he {verbs[verb]}."),
            ]
        )

    model = fastsmt.train([pair(rng.randrange(1, 20)) for _ in range(200)], tune=False)
    sources, targets = zip(*(pair(number) for number in range(1, 32)), strict=True)
    assert model.translate_batch(sources, stored=False) == list(targets)


@pytest.fixture(scope="module")
def model():
    return small_models.make("plain")


def test_names_stay_names_in_a_title(model):
    assert model.translate("Ma Sœur Aime Zanzibar") == model.translate("Ma sœur aime Zanzibar")
    assert "Zanzibar" in model.translate("Ma Sœur Aime Zanzibar")


@pytest.mark.parametrize(("opening", "closing"), [("<b>", "</b>"), ("(", ")"), ("[", "]")])
def test_marks_go_round_the_words_that_translate_what_they_held(model, opening, closing):
    for line, held in [
        ("Ma sœur a acheté une {}voiture{} bleue.", "car"),
        ("Ma sœur a acheté une voiture {}bleue{}.", "blue"),
        ("{}Ma sœur{} a acheté une voiture bleue.", "My sister"),
    ]:
        assert opening + held + closing in model.translate(line.format(opening, closing))


@pytest.mark.parametrize("line", ["le „chat“-chien", "des chats und -chien"])
def test_half_a_word_is_no_option(model, line):
    assert "⟨code⟩" not in model.source_tokenizer._model_tokens(Lines.from_strings([line]))[0]


@pytest.mark.parametrize(
    "form",
    [
        "{}\t{}",
        "{}<br>{}",
        "{}\\n{}",
        "<li>{}</li><li>{}</li>",
        "{} 😀 {}",
        "- {}. - {}.",
        "1.2 {}   {}",
        "a. {}\t{}",
    ],
)
def test_parts_with_no_stop_between_are_translated_apart(model, form):
    parts, stop = ["Le chat noir", "La voiture bleue"], "." * form.endswith(".")
    apart = [each.removesuffix(stop) for each in model.translate_batch([e + stop for e in parts])]
    assert model.translate(form.format(*parts)) == form.format(*apart)


def test_a_capital_inside_a_sentence_hides_no_word(model):
    assert model.translate("Xyzzy : La voiture est bleue.").endswith(": The car is blue.")
    assert model.translate("La voiture EST bleue.") == "The car IS blue."
    assert model.translate("LA FENETRE") == model.translate("La fenêtre").upper() != "THE FENETRE"


@pytest.mark.parametrize(
    ("line", "prefix", "finished"),
    [
        ("Elle a 120 chats.", "She has 12", "120"),
        ("Elle a 1 500 chats.", "She has 1,500 ", "500"),
        ("Elle a {count} chats.", "She has {co", "{count}"),
    ],
)
def test_a_half_typed_span_is_finished_and_not_repeated(model, line, prefix, finished):
    text = model.translate(line, prefix=prefix)
    assert text.count(finished) == text.count(prefix.split()[-1]) == 1


def test_a_glossary_term_may_have_tags_inside(model):
    text = model.translate("Ma sœur a une <b>voiture</b> bleue.", glossary={"voiture bleue": "cab"})
    assert "<b>cab</b>" in text


def test_a_placeholder_before_a_colon_is_no_drive(model):
    assert model.translate("Le chat %s:\\n") == "The cat %s:\\n"


def test_a_terminals_colours_hide_no_word(model):
    assert (
        model.translate("\x1b[1;31mLa voiture\x1b[0m est \x1b[34mbleue.\x1b[m")
        == "The car is blue."
    )


def test_a_quotation_inside_another_keeps_its_marks():
    model = fastsmt.train([("le « chat »", 'the "cat"'), ("le chien", "the dog")] * 3, tune=False)
    assert model.translate("« le ‹chien› »") == '"the ‹dog›"'


@pytest.mark.parametrize("marks", ["“”", "„“", "«»", "»«", "””", "「」", '""'])
def test_quotation_marks_are_those_of_the_target_corpus(marks):
    nouns = {"chat": "cat", "chien": "dog", "loup": "wolf", "rat": "rat"}
    pairs = [(f'le "{a}" dort', f"the {marks[0]}{b}{marks[1]} sleeps") for a, b in nouns.items()]
    text = fastsmt.train(pairs * 3, tune=False).translate("le chat “dort”")
    assert text.replace(" ", "") == f"thecat{marks[0]}sleeps{marks[1]}"


def test_a_tab_after_an_abbreviation_stays(model):
    assert "U.S.\t" in model.translate("Le chat U.S.\tXyzzy dort.")


def test_a_sign_never_becomes_a_placeholder():
    pairs = [("le % chat", "the %s"), ("% chat", "%cat"), ("le chien", "the dog"), ("a % b", "a%)")]
    model = fastsmt.train(pairs * 5 + [("% (", "%(")] * 20, tune=False)
    assert not re.search("%[a-z]", model.translate("10 % chien"))


@pytest.mark.parametrize("opening", ["<b>", "(", "«"])
def test_nesting_past_the_limit_is_taken_as_text(model, opening):
    closing = {"<b>": "</b>", "(": ")", "«": "»"}[opening]
    text = model.translate(f"{opening * 2000}le chat{closing * 2000}")
    assert "cat" in text and min(text.count(opening), text.count(closing)) >= 2000 - 32
