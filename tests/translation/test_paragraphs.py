import itertools
import shutil

import pytest

import fastsmt
from _fastsmt.text.lines import Lines
from fastsmt.decoding._query import LONGEST_PIECE
from fastsmt.model import import_moses
from fastsmt.text._learning import learn_tokenizer
from fastsmt.translation._sentences import find_starts, find_stops
from model_helpers import write_system

TRAINING = [
    "The dog runs, and then he sleeps.",
    "He said that she is brown, and the cat is no dog.",
    "We met Prof. Lee, Prof. Kim and Prof. Day in May.",
    "Tom likes the dog, and we like Tom.",
] * 2


@pytest.fixture(scope="module")
def model(demo_model):
    return fastsmt.load(demo_model)


@pytest.fixture(scope="module")
def sentences(phrasebook):
    lines = (phrasebook / "test.tsv").read_text(encoding="utf-8").splitlines()
    return [line.split("\t")[0] for line in lines]


@pytest.mark.parametrize(
    "line",
    [
        "The dog runs. | He sleeps! | Is she brown? | No.",
        "the dog sleeps. | the cat runs.",
        "We met Tom. | Tom sleeps.",
        "We met Prof. Brown, Dr. Brown and J. R. Brown.",
        "We met on the 3. May. | She is 25. | He is 3.5 or so.",
        "See Fig. 3 and no. 5 at example.org, approx. once... Or not.",
        "1. The dog runs.",
        '"The dog runs!" he said. | "He sleeps. | She runs." | (He runs.) | The end?! | Yes 🙂',
        "你好。| 谢谢！| 再见。",
        "वह सोता है। | वह दौड़ता है।",
        ". . ! The dog . ?",
    ],
)
def test_where_sentences_start(line):
    tokenizer, tokens = learn_tokenizer(Lines.from_strings(TRAINING), "default")
    known = set(" ".join(tokens).split())
    raw = line.replace("| ", "")
    cut = tokenizer._cut(Lines.from_strings([raw]))
    starts = [cut.spans[at, 0] for at in find_starts(cut, 0, find_stops(cut).get(0, ()), known)]
    found = [raw[start:end].strip() for start, end in itertools.pairwise([0, *starts, None])]
    assert found == [each.strip() for each in line.split("|")]


@pytest.mark.parametrize("threads", [1, 3])
def test_sentences_translate_as_they_do_apart(model, sentences, threads):
    edges = [0, 1, 3, 3, 8, 9, 45, 47, 48]  # lines end inside chunks, and run over several
    apart = model.translate_batch(sentences)
    lines, expected = (
        [" ".join(side[start:end]) for start, end in itertools.pairwise(edges)]
        for side in (sentences, apart)
    )
    assert model.translate_batch(lines, threads=threads) == expected


@pytest.mark.parametrize("distinct", [False, True])
def test_nbest_lists_hold_the_best_combinations(model, sentences, distinct):
    lists = [model.nbest(each, 12, distinct=distinct) for each in sentences[:3]]
    ways = {sum(each.score for each in way): way for way in itertools.product(*lists)}
    totals = sorted((sum(e.score for e in way) for way in itertools.product(*lists)), reverse=True)
    found = model.nbest(" ".join(sentences[:3]), 12, distinct=distinct)
    assert [each.score for each in found] == pytest.approx(totals[:12])
    best = ways[totals[0]]
    assert found[0].text == " ".join(each.text for each in best)
    assert found[0].features["LM0"][0] == pytest.approx(sum(e.features["LM0"][0] for e in best))
    assert [each[:2] for each in found[0].segments] == [s[:2] for e in best for s in e.segments]
    links, source, target = [], 0, 0
    for each, text in zip(best, sentences, strict=False):
        links += [(source + i, target + j) for i, j in each.links]
        source += len(model.source_tokenizer.tokenize(text))
        target += each.segments[-1].target_span[1]
    assert list(found[0].links) == links


def test_glossary_prefix_and_explanation(model, sentences):
    line, apart = " ".join(sentences[:3]), model.translate_batch(sentences[:3])
    glossary = {sentences[1].split()[0]: "xYz"}
    guided = model.translate_batch(sentences[:3], glossary=glossary)
    assert "xYz" in guided[1]
    assert model.translate(line, glossary=glossary) == " ".join(guided)
    assert "ACME" in model.translate("Voici Yahoo! Mail.", glossary={"Yahoo! Mail": "ACME"})

    second = model.translate(sentences[1], prefix="Well, ")
    assert model.translate(line, prefix=f"{apart[0]} Well, ") == f"{apart[0]} {second} {apart[2]}"

    explanation = model.explain(line)
    assert explanation.text == " ".join(apart)
    assert sum(explanation.contributions.values()) == pytest.approx(explanation.score, abs=1e-3)


def test_corrections_hold_inside_a_paragraph(demo_model, sentences, tmp_path):
    model = fastsmt.load(shutil.copytree(demo_model, tmp_path / "model"))
    model.learn(sentences[1], "just SO")
    before, after = model.translate(sentences[0]), model.translate(sentences[2])
    assert model.translate(" ".join(sentences[:3])) == f"{before} just SO {after}"
    model.learn(" ".join(sentences[:2]), "Both at once.")
    assert model.translate(" ".join(sentences[:2])) == "Both at once."


def test_a_sentence_without_end_is_searched_in_pieces(model):
    words = [f"w{number}x" for number in range(2 * LONGEST_PIECE + 5)]
    term = " ".join(words[LONGEST_PIECE - 1 : LONGEST_PIECE + 1])
    line = " ".join(words)
    found = model.translate(line, glossary={term: "both"}, distortion_limit=0)
    assert found == line.replace(term, "both")


def test_tokenised_text_stays_one_sentence(tmp_path):
    model = import_moses(write_system(tmp_path))
    [whole], [half] = (model.nbest("la maison . " * count, 1) for count in (2, 1))
    assert whole.features["LM0"][0] != pytest.approx(2 * half.features["LM0"][0])
    [long] = model.nbest("la maison . " * LONGEST_PIECE, 1)
    assert long.score == pytest.approx(LONGEST_PIECE * half.score)
