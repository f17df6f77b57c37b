"""Translation memories as tools export them."""

import pytest

from fastsmt import InputError, InputWarning
from fastsmt.text._reader import read_parallel
from fastsmt.text._rows import Choice
from fastsmt.text._tmx import read_tmx
from table_helpers import as_tmx

CHINESE = [{"en": "software", "zh-CN": "软件"}, {"en": "network", "zh-TW": "網路"}]


@pytest.fixture
def read(tmp_path):
    def read_text(text, *languages):
        (tmp_path / "memory").write_bytes(text.encode())
        sides = read_parallel(tmp_path / "memory", languages=languages or None)
        return list(zip(*sides, strict=True))

    return read_text


@pytest.mark.parametrize(
    ("segment", "text"),
    [
        ('one<ph type="lb"/>two', "one two"),
        ('one<ph x="1" type="7"/>two', "one two"),
        ("one<ph>&lt;br /&gt;</ph>two", "one two"),
        ("one<ph>&lt;w:tab/&gt;</ph><ph>\\line </ph>two", "one two"),
        ("one<ut>{\\tab }</ut>two", "one two"),
        ('one<ph>&lt;mq:ch val="\n"/&gt;</ph>two', "one two"),
        ('<ph type="lb"/>one <ph type="lb"/>two<ph/>', "one two"),
        ("<bpt>&lt;b&gt;</bpt>o<ept>&lt;/b&gt;</ept>ne t<ph>&amp;</ph>wo", "one two"),
        ("one&#xB;two&#1;three\x0cfour", "one two three four"),
        ("e&#x1E;mail&#30; ad&#x1F;dress", "e-mail address"),
        ("&#x41;&#233;&#32;&#x20AC;", "Aé €"),
    ],
)
def test_codes_and_control_characters(read, segment, text):
    memory = as_tmx([{"en": segment, "fr": "x"}])
    assert read(memory) == [(text, "x")]
    bytewise = (bytes([byte]) for byte in memory.encode())
    assert list(read_tmx(bytewise, "memory", Choice()).source) == [text]


@pytest.mark.parametrize(
    ("header", "unit"), [("de-DE", ""), ("*all*", 'srclang="DE"'), ("en", 'srclang="de_AT"')]
)
def test_the_source_language(read, header, unit):
    assert read(as_tmx([{"en": "dog", "de": "Hund"}], header, unit)) == [("Hund", "dog")]


@pytest.mark.filterwarnings("error")
def test_a_code_with_a_region_takes_only_that_region(read):
    assert read(as_tmx(CHINESE), "en-US", "zh_tw") == [("software", ""), ("network", "網路")]
    with pytest.raises(InputError, match=r"zh-cn, zh-tw, and not zh-hk: .*--languages"):
        read(as_tmx(CHINESE), "en", "zh-HK")


@pytest.mark.parametrize("languages", [(), ("en", "zh")])
def test_a_bare_code_that_fits_several_says_so(read, languages):
    with pytest.warns(InputWarning, match=r"zh-cn \(1\) and zh-tw \(1\)"):
        assert read(as_tmx(CHINESE), *languages) == [("software", "软件"), ("network", "網路")]
