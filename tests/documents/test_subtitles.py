import pytest

import fastsmt
from document_helpers import BACKWARDS, DANGEROUS, backwards, by_line, lines_given, translated


def srt(*cues, step=1):
    return "".join(
        f"{at + 1}\n00:00:{at * step:02},000 --> 00:00:{at * step:02},900\n{cue}\n\n"
        for at, cue in enumerate(cues)
    )


def test_a_sentence_is_translated_whole_and_wrapped_again():
    text = srt("aa bb\ncc dd", "ee ff gg hh.", "ii jj.")
    assert lines_given("srt", text) == ["aa bb cc dd ee ff gg hh.", "ii jj."]
    output = translated("srt", text, by_line(lambda line: backwards(line[:-1]) + "."))
    assert output == srt("hh gg\nff ee", "dd cc bb aa.", "jj ii.")


@pytest.mark.parametrize(
    "text",
    [srt("- aa\n- bb"), srt("aa", "bb", step=9), srt("aa", "[bb]"), srt("♪ aa ♪", "♪ bb ♪")],
)
def test_speakers_pauses_and_sounds_part_sentences(text):
    assert len(lines_given("srt", text)) == 2


def test_styling_stays():
    text = srt("{\\an8}<i>aa bb</i>\n<i>cc dd</i>", '- aa <font color="red">bb cc</font> dd')
    assert translated("srt", text, BACKWARDS) == srt(
        "{\\an8}<i>dd cc</i>\n<i>bb aa</i>", '- dd <font color="red">cc bb</font> aa'
    )


def test_webvtt_keeps_its_notes_styles_and_settings():
    text = (
        "WEBVTT - a title\n\nSTYLE\n::cue {{ color: red }}\n\nNOTE a note\n\n"
        "a name\n00:01.000 --> 00:02.000 line:0 align:start\n<v Anne Li>{} &amp; <c.x>{}</c>\n"
    )
    assert translated("vtt", text.format("a", "b")) == text.format("A", "B")


def test_no_cue_is_left_empty():
    assert translated("srt", srt("aa bb", "cc dd."), by_line(lambda line: "x")) == srt("x", "x")


def test_text_with_no_spaces_is_shared_out():
    output = translated("srt", srt("aa bb", "cc dd"), by_line(lambda line: "あいうえおかきく"))
    assert output == srt("あいうえ", "おかきく")


@pytest.mark.parametrize("start", ["", "WEBVTT\n\n"])
def test_the_translation_makes_no_tag_and_no_cue(start):
    output = translated("vtt" if start else "srt", start + srt("a"), DANGEROUS)
    assert output.count("-->") == 1 and "<script" not in output


@pytest.mark.parametrize(
    ("text", "problem"), [("Just text", "no subtitles"), (srt("a").replace("-->", "->"), "line 2")]
)
def test_a_broken_file_is_refused(text, problem):
    with pytest.raises(fastsmt.InputError, match=problem):
        translated("srt", text)
