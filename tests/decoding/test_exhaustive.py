"""With a beam that never fills, the decoder equals enumeration."""

from random import Random

import pytest

from decoding_oracles import RandomSystem

UNPRUNED = {"beam": 10**6, "table_limit": 0}


def random_case(seed, folder):
    random = Random(seed)
    system = RandomSystem(random, folder)
    words = random.choices("abcq", [4, 4, 4, 1], k=random.randint(1, 5))
    limit = random.choice([0, 1, 2, 3, 4, -1])
    longest = random.choice([1, 2, 7, 7])
    decoder = system.decoder(distortion_limit=limit, max_phrase_length=longest, **UNPRUNED)
    derivations = {
        tuple((start, end, " ".join(pair.target)) for start, end, pair in each): system.features(
            each
        )
        for each in system.derivations(words, limit % 100, longest)
    }
    return system, decoder, " ".join(words), derivations


def key_of(hypothesis):
    return tuple((*segment.source_span, segment.target) for segment in hypothesis.segments)


def text_of(key):
    return " ".join(target for *_, target in key if target)


@pytest.mark.parametrize("seed", range(80))
def test_nbest_lists_equal_enumeration(seed, tmp_path):
    system, decoder, sentence, derivations = random_case(seed, tmp_path)
    scores = {key: system.score(features) for key, features in derivations.items()}
    ranked = sorted(scores.values(), reverse=True)

    hypotheses = decoder.nbest(sentence, 500)
    assert [each.score for each in hypotheses] == pytest.approx(ranked[:500], abs=1e-3)
    assert len({key_of(each) for each in hypotheses}) == len(hypotheses)
    for hypothesis in hypotheses:
        assert hypothesis.text == text_of(key_of(hypothesis))
        assert hypothesis.score == pytest.approx(scores[key_of(hypothesis)], abs=1e-3)
        for name, values in derivations[key_of(hypothesis)].items():
            assert hypothesis.features[name] == pytest.approx(values, abs=1e-3)

    [best] = decoder.nbest(sentence, 1)
    assert best.score == pytest.approx(ranked[0], abs=1e-3)
    assert decoder.translate(sentence) == best.text == hypotheses[0].text

    by_text = {text_of(key): scores[key] for key in sorted(scores, key=scores.get)}
    distinct = decoder.nbest(sentence, 100, distinct=True)
    expected = sorted(by_text.values(), reverse=True)[:100]
    assert [each.score for each in distinct] == pytest.approx(expected, abs=1e-3)
    assert [by_text[each.text] for each in distinct] == pytest.approx(expected, abs=1e-3)
    assert len({each.text for each in distinct}) == len(distinct)


@pytest.mark.parametrize("seed", range(30))
def test_a_pruned_search_gives_real_derivations(seed, tmp_path):
    system, decoder, sentence, derivations = random_case(seed, tmp_path)
    for search in ({"beam": 1}, {"beam": 3}, {"threshold": 0}):
        hypotheses = decoder.nbest(sentence, 5, **search)
        assert hypotheses
        for hypothesis in hypotheses:
            expected = system.score(derivations[key_of(hypothesis)])
            assert hypothesis.score == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize("limit", [6, 63, 64, -1])
def test_long_sentences_are_covered_once_within_the_limit(limit, tmp_path):
    random = Random(limit)
    system = RandomSystem(random, tmp_path)
    system.weights["Distortion0"] = [-5]  # rewards the longest jumps
    words = random.choices("abc", k=200)
    [best] = system.decoder(distortion_limit=limit, beam=5).nbest(" ".join(words), 1)
    spans = [segment.source_span for segment in best.segments]
    assert sorted(position for span in spans for position in range(*span)) == list(range(200))
    jumps = [
        abs(start - end) for (_, end), (start, _) in zip([(0, 0), *spans], spans, strict=False)
    ]
    assert limit % 65 - 3 <= max(jumps) <= limit % 65
    assert best.features["Distortion0"] == (-sum(jumps),)
