"""What a translation must keep, for random sentences through models that have never seen them."""

import random
import re
from collections import Counter

import pytest

from translation import small_models

SENTENCES = [source for source, _ in small_models.PAIRS if not re.search(r"[\d«»\"()]", source)]
WORDS = sorted({word for each in SENTENCES for word in re.findall(r"\b[a-zéèàù]{3,}\b", each)})
COUNT = 120

NUMBERS = ["7", "42", "1984", "10 000", "1'500", "3,5", "12:30", "2.75", "1\u202f234,56", "-40"]
NUMBERS += ["1,000,000", "2024-03-01", "٣٤", "007", "+1 (555) 123-4567", "01 23 45 67 89"]
UNNUMBERED = ["%s", "%d", "%-10.2f", "%lu", "%5x", "%c", "%.*s", "%@", "{}"]
OTHERS = ["%1$s", "%2$d", "%(name)s", "{0}", "{user}", "{{ name }}", "${x}", "$HOME", "\\n", "\\t"]
OTHERS += ["--dry-run", "--color=auto", "-v", "/usr/local/chat", "C:\\Users\\chat\\le.txt", "~/.rc"]
OTHERS += ["https://example.org/le-chat?a=1&b=2", "le.chat@example.org", "v2.10.3", "1.2.3-rc1"]
OTHERS += ["le_chat()", "maison.txt", "`le chat`", "<br/>", '<x id="1"/>', "%APPDATA%", "#{count}"]
OTHERS += ["le_chat(le, chat)", '--le="le chat"', "{n, plural, one {# chat}}", "$CHAT$"]
OTHERS += [":chat", "[[chat]]", "-o|--le-chat", "!="]
NESTED = ["{{ le_chat(le, chat) }}", "{{ chat or 10 000 }}", "{% if `chat` %}", "{{ chat(_C) }}"]
NESTED += ["{n, plural, one {<b>#</b> chat} other {**#** chats}}", "{0, chat\\n}"]
TAGS = [("<b>", "</b>"), ("<i>", "</i>"), ('<a href="/le chat?a=1">', "</a>"), ("<1>", "</1>")]
MARKUP = [("[b]", "[/b]"), ("**", "**"), ("[", "](le/chat.md)"), ("<color=red>", "</color>")]
MARKUP += [("&quot;", "&quot;"), ('\\"', '\\"'), ("{{#a}}", "{{/a}}"), ("&lt;i&gt;", "&lt;/i&gt;")]
BRACKETS = [("(", ")"), ("[", "]")]
QUOTES = [("« ", " »"), ('"', '"'), ("“", "”"), ("„", "“"), ("「", "」"), ("»", "«")]


@pytest.fixture(scope="module", params=small_models.NAMES)
def model(request):
    return small_models.make(request.param)


def words_of(rng):
    """Of a sentence that the model may know, or of one that is nonsense."""
    if rng.random() < 0.5:
        return rng.choice(SENTENCES).rstrip(" .?!").split()
    return rng.choices([*WORDS, "xyzzy"], k=rng.randint(2, 12))


def sentence(rng):
    text = " ".join(words_of(rng))
    return text[0].upper() + text[1:] + rng.choice([".", ".", " ?", " !"])


def with_spans(rng, spans):
    """No two are neighbours, since `12 345` would be one number."""
    words = words_of(rng)
    spans = spans[: len(words)]
    places = sorted(rng.sample(range(1, len(words) + 1), len(spans)))
    for at, span in reversed(list(zip(places, spans, strict=True))):
        words.insert(at, span)
    return " ".join(words) + rng.choice(["", ".", " ?"]), spans


def with_pairs(rng, words, pairs):
    """Each pair goes round some words, beside or inside the others."""
    words = list(words)
    for opening, closing in pairs:
        start = rng.randrange(len(words))
        end = rng.randint(start + 1, min(start + 4, len(words)))
        words[start:end] = [opening + " ".join(words[start:end]) + closing]
    return " ".join(words) + rng.choice(["", "."])


def translations(model, cases):
    """Each case, which starts with its line, and then its best translation or a worse one."""
    lines = [case[0] for case in cases]
    yield from zip(cases, model.translate_batch(lines, stored=False), strict=True)
    for case in cases[:10]:
        yield from ((case, each.text) for each in model.nbest(case[0], 10, stored=False))


def without(text, spans):
    for span in sorted(spans, key=len, reverse=True):
        assert span in text
        text = text.replace(span, " ", 1)
    return text


def test_numbers_come_out_once_and_none_is_invented(model):
    rng = random.Random(1)
    cases = [with_spans(rng, rng.choices(NUMBERS, k=rng.randrange(4))) for _ in range(COUNT)]
    for (line, numbers), text in translations(model, cases):
        assert not re.search(r"\d", without(text, numbers)), line


def test_placeholders_and_code_come_out_once(model):
    rng = random.Random(2)
    spans = [*UNNUMBERED, *OTHERS]
    cases = [with_spans(rng, rng.sample(spans, rng.randrange(5))) for _ in range(2 * COUNT)]
    for (line, spans), text in translations(model, cases):
        assert not re.search(r"[%{}$\\/<>_=@`\d⟨]|--", without(text, spans)), line


def test_unnumbered_placeholders_keep_their_order(model):
    rng = random.Random(3)
    cases = [with_spans(rng, rng.choices(UNNUMBERED, k=rng.randint(2, 5))) for _ in range(COUNT)]
    for (line, spans), text in translations(model, cases):
        assert re.findall("|".join(map(re.escape, UNNUMBERED)), text) == spans, line


@pytest.mark.parametrize("sign", "&_")
def test_an_accelerator_changes_no_word_and_comes_out_once(model, sign):
    rng, cases = random.Random(4), []
    while len(cases) < COUNT:
        words = rng.choices(WORDS, k=rng.randint(1, 4))
        label = " ".join(words).capitalize()
        at = rng.choice([0, rng.randrange(1, len(words[0]) - 1)])
        cases.append((label[:at] + sign + label[at:], label))
    for (line, label), text in zip(
        cases, model.translate_batch([e[0] for e in cases]), strict=True
    ):
        assert len(re.findall(f"{sign}\\w", text)) == text.count(sign) == 1, line
        plain = re.sub(rf"\({sign}\w\)|{sign}", "", text)
        assert plain == model.translate(label, stored=False) or plain == model.translate(label)


def is_nested(text, pairs):
    closers, waiting = dict(pairs), []
    for mark in re.findall("|".join(re.escape(mark) for pair in pairs for mark in pair), text):
        if mark in closers:
            waiting.append(closers[mark])
        elif not waiting or waiting.pop() != mark:
            return False
    return not waiting


def test_tags_and_brackets_are_all_there_nested_and_tight(model):
    rng, kinds = random.Random(5), TAGS + BRACKETS
    chosen = (rng.choices(kinds, k=rng.randint(1, 4)) for _ in range(2 * COUNT))
    cases = [(with_pairs(rng, words_of(rng), pairs), pairs) for pairs in chosen]
    for (line, pairs), text in translations(model, cases):
        assert is_nested(text, kinds), line
        for opening, closing in kinds:
            assert text.count(opening) == Counter(pairs)[opening, closing], line
            assert not any(e in text for e in (f"{opening} ", f" {closing}", opening + closing)), (
                line
            )


def test_tags_change_no_word(model):
    rng = random.Random(6)
    lines = [with_pairs(rng, words_of(rng), rng.choices(TAGS, k=2)) for _ in range(COUNT)]
    bare = model.translate_batch([re.sub("<.*?>", "", line) for line in lines], stored=False)
    assert [
        re.sub("<.*?>", "", each) for each in model.translate_batch(lines, stored=False)
    ] == bare


def test_other_markup_changes_no_word(model):
    rng = random.Random(12)
    for opening, closing in rng.choices(MARKUP, k=COUNT):
        words = rng.choices(WORDS, k=rng.randint(2, 8))
        text = model.translate(line := with_pairs(rng, words, [(opening, closing)]), stored=False)
        parts = re.fullmatch(rf"(.*){re.escape(opening)}(\S|\S.*\S){re.escape(closing)}(.*)", text)
        bare = line.replace(closing, "").replace(opening, "")
        assert parts and "".join(parts.groups()) == model.translate(bare, stored=False), line


def test_quotation_marks_come_out_in_pairs(model):
    rng = random.Random(7)
    cases = [(with_pairs(rng, words_of(rng), [rng.choice(QUOTES)]),) for _ in range(COUNT)]
    for (line,), text in translations(model, cases):
        [inside] = re.fullmatch('[^«»"“”„「」]*[«»"“„「](.+)[«»"“”」][^«»"“”„「」]*', text).groups()
        assert not re.search('[«»"“”„「」]', inside), line
        assert inside == inside.strip() or f"«{inside}»" in text, line


def test_capitals_change_no_word(model):
    rng, known = random.Random(8), model.source_tokenizer.tokenize
    common = [word for word in WORDS if known(word.capitalize()) == [word]] or ["le", "la"]
    lines = [" ".join(rng.choices(common, k=rng.randint(2, 6))).capitalize() for _ in range(COUNT)]
    plain, titles, capitals = (
        model.translate_batch(list(map(case, lines)), stored=False)
        for case in (str, str.title, str.upper)
    )
    assert [each.lower() for each in titles] == [each.lower() for each in plain]
    assert capitals == [each.upper() for each in plain]


def test_layout_stays_where_it_was(model):
    rng = random.Random(9)
    for _ in range(COUNT):
        indent = rng.choice(["", "  ", "\t"]) + rng.choice(["", "- ", "* ", "• ", "12. ", "a) "])
        gap, ending = (
            rng.choice(["  ", "\t", " 🙂 ", "   👍🏽 "]),
            rng.choice(["", " ", "\t", " 🎉"]),
        )
        one, other = sentence(rng), sentence(rng)
        first, second = model.translate_batch([one, other])
        line = indent + one + gap + other + ending
        assert model.translate(line) == indent + first + gap + second + ending


def test_invisible_characters_hide_no_word(model):
    rng = random.Random(10)
    lines = [sentence(rng) for _ in range(COUNT)]

    def hidden(line):
        for _ in range(3):
            at = rng.randrange(len(line) + 1)
            line = line[:at] + rng.choice("\u00ad\u200e\u200f\u200b\u2060\u202a\ufeff") + line[at:]
        return line

    found = model.translate_batch([*map(hidden, lines), "J\u200b'ai l'\u200baddition."])
    lines.append("J'ai l'addition.")
    visible = [re.sub("[\u00ad\u200e\u200f\u200b\u2060\u202a\ufeff]", "", each) for each in found]
    assert visible == model.translate_batch(lines)


@pytest.mark.parametrize("placeholder", NESTED)
def test_a_placeholder_keeps_the_spans_inside_it(model, placeholder):
    text = model.translate(f'Le chat {placeholder} dort (le "chien").')
    assert text.count(placeholder) == 1


def test_a_tag_may_close_inside_a_placeholder(model):
    assert re.search(r"<b>.*\{\{ x </b> \}\}", model.translate("<b>Le chat {{ x </b> }} (dort)."))


def test_any_mixture_gives_one_line_and_no_class_token(model):
    rng = random.Random(11)
    marks = [mark for pair in TAGS + BRACKETS + QUOTES for mark in pair]
    pieces = [*NUMBERS, *UNNUMBERED, *OTHERS, *marks, *WORDS[:40], *"&_'.!?-*🙂\t\u00ad\ufdd1▁\0"]
    pieces += [*NESTED, "{{", "}}", "{%", "%}", "{0,", "}"] * 2
    lines = [
        "".join(rng.choice(pieces) + rng.choice(["", " "]) for _ in range(rng.randrange(12)))
        for _ in range(8 * COUNT)
    ]
    for line, text in zip(lines, model.translate_batch(lines), strict=True):
        assert not re.search("[\n⟨\ua4d0]", text), line
        assert Counter(re.findall(r"[\d%]", text)) == Counter(re.findall(r"[\d%]", line)), line
    for line in lines[:COUNT]:
        [best] = model.nbest(line, 1)
        assert best.text == model.translate(line) == model.explain(line).text
        assert len(best.confidences) == sum(
            len(e.target.split(" ")) for e in best.segments if e.target
        )
        assert model.translate(line, prefix="The ").startswith("The ")
