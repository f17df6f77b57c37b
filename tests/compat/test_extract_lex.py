import gzip
from collections import Counter
from random import Random

import numpy as np
import pytest

from fastsmt.text import _chunks


@pytest.fixture
def run(cli, tmp_path):
    def run(source, target, links):
        paths = [tmp_path / name for name in ("target.gz", "source", "links", "s2t", "t2s")]
        for path, lines in zip(paths, (target, source, links), strict=False):
            data = "".join(f"{line}\n" for line in lines).encode()
            path.write_bytes(gzip.compress(data) if path.suffix else data)
        outcome = cli("extract_lex", *paths)
        return outcome, *(
            sorted(each.read_text("utf-8").splitlines()) for each in paths[3:] if each.exists()
        )

    return run


def test_the_lines_that_the_real_tool_wrote(run):
    outcome, forward, reverse = run(
        ["la NULL  maison", "la", ""], ["the house", "the é", "é"], ["0-0 2-1", "0-0 0-1 3-0", ""]
    )
    assert forward == [
        "NULL NULL 0.5000000",
        "house maison 1.0000000",
        "the la 0.6666667",
        "é NULL 0.5000000",
        "é la 0.3333333",
    ]
    assert reverse == [
        "NULL NULL 1.0000000",
        "NULL é 0.5000000",
        "la the 1.0000000",
        "la é 0.5000000",
        "maison house 1.0000000",
    ]
    assert outcome.status == 0 and "line 2: left out a link" in outcome.err


def test_random_text_in_many_blocks(run, monkeypatch):
    monkeypatch.setattr(_chunks, "CHUNK_SIZE", 256)
    random, counts, rows = Random(0), Counter(), []
    for _ in range(9000):
        source, target = (
            random.choices(letters, k=random.randint(1, 6)) for letters in ("abcdefg", "gxyz")
        )
        links = {(random.randrange(len(source)), random.randrange(len(target))) for _ in range(3)}
        counts.update((source[i], target[j]) for i, j in links)
        counts.update((word, "NULL") for at, word in enumerate(source) if at not in dict(links))
        counts.update(
            ("NULL", word) for at, word in enumerate(target) if all(at != j for _, j in links)
        )
        rows.append([" ".join(source), " ".join(target), " ".join(f"{i}-{j}" for i, j in links)])
    _, *tables = run(*zip(*rows, strict=True))
    for side, table in enumerate(tables):
        totals = Counter(pair[side] for pair in counts.elements())
        assert table == sorted(
            f"{pair[1 - side]} {pair[side]} {np.float32(count / totals[pair[side]]):.7f}"
            for pair, count in counts.items()
        )


@pytest.mark.parametrize(("links", "problem"), [([], "links has 0"), (["0:0"], "is not a link")])
def test_bad_links_write_nothing(run, links, problem):
    [outcome] = run(["a"], ["b"], links)
    assert outcome.status == 1 and problem in outcome.err
