import re

import pytest

from fastsmt.model import import_moses


def read_nbest(path):
    lists = {}
    for line in path.read_text(encoding="utf-8").splitlines():
        number, text, features, total, links = (field.strip() for field in line.split("|||"))
        values = {
            name: [float(value) for value in numbers.split()]
            for name, numbers in re.findall(r"(\w+)=((?: [-\d.e]+)+)", features)
        }
        linked = sorted(tuple(map(int, link.split("-"))) for link in links.split())
        lists.setdefault(int(number), {})[text] = (float(total), values, linked)
    return lists


def with_spans(hypothesis):
    return " ".join(
        f"{segment.target} |{segment.source_span[0]}-{segment.source_span[1] - 1}|"
        for segment in hypothesis.segments
    )


def test_scores_features_and_links_equal_those_of_moses(reference):
    folder = reference / "decode"
    model = import_moses(folder / "moses.ini")
    sentences = (folder / "input.fr").read_text(encoding="utf-8").splitlines()
    same_best = compared = 0
    for number, theirs in read_nbest(folder / "20best").items():
        ours = model.nbest(sentences[number], 20, beam=2000)
        same_best += abs(ours[0].score - max(total for total, *_ in theirs.values())) < 2e-3
        for hypothesis in ours:
            if with_spans(hypothesis) in theirs:
                total, values, links = theirs[with_spans(hypothesis)]
                compared += 1
                assert hypothesis.score == pytest.approx(total, abs=2e-3)
                assert list(hypothesis.links) == links
                for name in values:
                    assert hypothesis.features[name] == pytest.approx(values[name], abs=2e-3)
    assert same_best >= 0.95 * len(sentences)
    assert compared > 0.9 * 20 * len(sentences)
