"""Tables as text and as workbooks: every form gives the pairs of the clean file."""

import csv
import datetime
import io
import random
import re
import warnings
import zipfile

import pytest

from fastsmt import ArgumentTypeError, InputError
from fastsmt.text import _workbook_limits
from fastsmt.text._reader import read_parallel, stream_parallel
from table_helpers import as_csv, as_ods, as_xlsx

PAIRS = [
    ("Guten Morgen, Anna!", "Good morning, Anna!"),
    ('Er sagte "nein" und ging.', 'He said "no" and left.'),
    ("Der Zug hat Verspätung; wir warten.", "The train is late; we wait."),
    ("Wo ist der Bahnhof?", "Where is the station?"),
    ("Das Wasser ist heute sehr kalt.", "The water is very cold today."),
    ("Sie liest jeden Abend ein Buch.", "She reads a book every evening."),
]
TERMS = [("Hund", "dog"), ("Katze", "cat"), ("Maus", "mouse")]


def tsv(rows):
    return "".join("\t".join(map(str, row)) + "\n" for row in rows)


FORMS = {
    "plain TSV": tsv,
    "commas": as_csv,
    "semicolons": lambda rows: as_csv(rows, delimiter=";"),
    "quoted tabs": lambda rows: as_csv(rows, delimiter="\t"),
    "all quoted": lambda rows: as_csv(rows, delimiter="\t", quoting=csv.QUOTE_ALL),
    "sep=": lambda rows: "sep=|\r\n" + as_csv(rows, delimiter="|"),
    "UTF-16": lambda rows: as_csv(rows).encode("utf-16"),
    "xlsx": lambda rows: as_xlsx({"Pairs": rows}),
    "ods": lambda rows: as_ods({"Pairs": rows}),
}


@pytest.fixture
def read(tmp_path):
    """The pairs of a file with this content, and the warnings as one string."""

    def read_content(content, name="table", **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            pairs = list(zip(*read_parallel(path, **options), strict=True))
            said = "\n".join(str(each.message) for each in caught)
            blocks = stream_parallel(path, **options)
            assert [pair for sides in blocks for pair in zip(*sides, strict=True)] == pairs
        return pairs, said

    return read_content


@pytest.fixture(params=FORMS)
def form(request):
    return FORMS[request.param]


def test_every_form_is_the_clean_file(read, form):
    assert read(form(PAIRS)) == (PAIRS, "")
    assert read(form([("Source", "Target"), *PAIRS])) == (PAIRS, "")


@pytest.mark.parametrize(
    "top",
    [
        [("German", "English")],
        [("Phrases for the trip",), (), ("DEUTSCH ", " englisch")],
        [("Phrases", ""), ("", ""), ("de-DE", "en_US")],
        [("Exported", "today"), (), ("Source text (de)", "Translation")],
        [("About", "These were collected on a trip."), (), ("Original", "Übersetzung")],
        [("# exported today",), ("deu_Latn", "eng_Latn")],
        [("Español", "Bribri")],
        [("原文", "訳文")],
    ],
    ids=str,
)
def test_a_header_a_title_and_empty_rows_are_no_pairs(read, form, top):
    assert read(form([*top, *PAIRS[:2], (), *PAIRS[2:], ("", "")]))[0] == PAIRS


@pytest.mark.parametrize(
    "first",
    [
        ("English", "anglais"),
        ("Quelle", "source"),
        ("Übersetzung", "translation"),
        ("Text", "text"),
        ("es", "is"),
        ("Ja", "Sí"),
        ("sí", "yes"),
        ("per", "por"),
        ("Hallo", "Hello"),
        ("Kommentar", "comment"),
        ("Deutsch.", "English."),
    ],
    ids=str,
)
@pytest.mark.parametrize("rest", [PAIRS, TERMS])
def test_a_first_row_that_is_a_pair_stays(read, first, rest):
    assert read(tsv([first, *rest]))[0] == [first, *rest]


@pytest.mark.parametrize("name", ["commas", "semicolons", "xlsx", "ods"])
def test_a_title_above_no_header(read, name):
    pairs, said = read(FORMS[name]([("Phrases", ""), ("", ""), *PAIRS]))
    assert pairs == PAIRS and "as a title (1 'Phrases')" in said


def test_a_header_in_unknown_words_is_doubted_and_can_be_named(read):
    text = tsv([("Kaqchikel", "Mam"), *PAIRS * 4])
    assert '--columns "Kaqchikel" "Mam"' in read(text)[1]
    assert read(text, columns=["kaqchikel", "MAM"]) == (PAIRS * 4, "")


@pytest.mark.parametrize(
    "label",
    [
        lambda n: n,
        lambda n: n / 7,
        lambda n: f"1 Kings 2:{n}",
        lambda n: f"Song of Songs {n}:1-2",
        lambda n: f"创世记 1:{n}",
        lambda n: f"doc-7_s{n:04}",
        lambda n: datetime.date(2024, 5, n),
        lambda n: f"May {n}, 2024",
        lambda n: f"menu.item_{'abcdefg'[n]}",
        lambda n: "de-AT",
        lambda n: "Genesis",
    ],
)
def test_a_column_in_front_is_no_language(read, form, label):
    rows = [(label(number), *pair) for number, pair in enumerate(PAIRS, 1)]
    pairs, said = read(form(rows))
    assert pairs == PAIRS and "skipped column 1" in said and "--columns" in said
    assert read(form(rows), columns=(2, "3")) == (PAIRS, "")


def test_ids_between_the_languages_and_unknown_headings_above_ids(read):
    rows = [(n, "deu", source, n + 50, "eng", target) for n, (source, target) in enumerate(PAIRS)]
    assert read(tsv(rows))[0] == PAIRS
    for first in ("Sura", ""):
        rows = [(first, "Kaqchikel", "Mam"), *((n, *pair) for n, pair in enumerate(PAIRS))]
        assert read(as_csv(rows))[0] == PAIRS
    assert read("".join(f"{n} ||| {a} ||| {b}\n" for n, (a, b) in enumerate(PAIRS)))[0] == PAIRS


def test_a_column_of_names_in_front_is_told_by_its_lengths(read):
    chance = random.Random(1)
    sizes = [chance.randint(2, 20) for _ in range(40)]
    names = ["".join(chance.choices("aeklmn", k=chance.randint(3, 9))) for _ in sizes]
    rows = [(name, "wort " * n, "word " * n) for name, n in zip(names, sizes, strict=True)]
    with pytest.raises(InputError, match=r"columns 2 and 3 translate.* line 1 has .*--columns"):
        read(tsv(rows))


def test_ids_and_one_language_are_no_corpus_but_numbers_and_their_names_are(read):
    with pytest.raises(InputError, match=r"column 1 holds ids.*'Guten Morgen.*--columns"):
        read(tsv((number, source) for number, (source, _) in enumerate(PAIRS)))
    names = [("1", "one"), ("2", "two"), ("21", "twenty one")]
    assert read(tsv(names))[0] == names


def test_headings_choose_the_columns(read, form):
    rows = [("Note", "Target", "Source"), *(("fine", target, source) for source, target in PAIRS)]
    assert read(form(rows))[0] == PAIRS
    rows[0] = ("Français", "English", "Deutsch")
    assert read(form(rows), languages=("de", "en-GB"))[0] == PAIRS
    assert read(form(rows), columns=("deutsch", 2)) == (PAIRS, "")


@pytest.mark.parametrize(
    ("columns", "message"),
    [
        ((2, 4), "no column 4; line 1 has 1 'German', 2 'English'"),
        (("German", "Dutch"), "no column has the heading .*line 1 has 1 'German'"),
        ((1, "german"), "the same column"),
        ((2, 2), "both be column"),
        ((0, 1), "from 1"),
    ],
)
def test_wrong_columns(read, columns, message):
    with pytest.raises(InputError, match=message):
        read(tsv([("German", "English"), *PAIRS]), columns=columns)


def test_columns_of_python_rows():
    rows = [("id", "de", "en"), *((n, *pair) for n, pair in enumerate(PAIRS))]
    assert list(zip(*read_parallel(rows, columns=("de", "en")), strict=True)) == PAIRS
    with pytest.raises(ArgumentTypeError, match="two numbers or headings"):
        read_parallel(rows, columns="de")
    with pytest.raises(InputError, match="two files"):
        read_parallel(["a"], ["b"], columns=(1, 2))


@pytest.mark.parametrize("name", [each for each in FORMS if each != "plain TSV"])
def test_a_line_break_in_a_cell_is_a_space(read, name):
    broken = [(source.replace(" ", "\n", 1), target.replace(" ", "\n")) for source, target in PAIRS]
    assert read(FORMS[name](broken))[0] == PAIRS
    assert read(FORMS[name]([*PAIRS[:3], broken[3], *PAIRS[4:]]))[0] == PAIRS


@pytest.mark.parametrize("stray", "\r\0\u2028\x85\f")
def test_a_stray_never_breaks_a_row_of_csv(read, stray):
    assert len(read(f"eins,one\nzw{stray}ei,two\ndrei,three\n")[0]) == 3


@pytest.mark.parametrize(
    "quoting",
    [
        [('"Ja?" "Nein."', '"Yes?" "No."')],
        [('"Komm, sofort!"', '"Come, now!"')],
        [('"Ich kam.', "«I came."), ('Ich ging."', "I left.»")],
        [('"Ich kam.', '"I came.')],
        [('" ja "', '" yes "'), ('""', '""')],
    ],
    ids=str,
)
def test_quotation_marks_in_plain_tsv_are_text(read, quoting):
    for rows in (quoting, [*quoting, *PAIRS[2:]], [*PAIRS, *quoting]):
        assert read(tsv(rows))[0] == rows


@pytest.mark.parametrize(
    "text",
    [
        "Well, it is late.\nYes, it is.\nNo, it is not.\n",
        '"Well", he said.\n"Yes", she said.\n',
        "ja , gut\nnein , danke\n",
        "It costs 1,000 euros.\nIt is late.\nWe wait.\n",
        "He came; he left.\nShe came; she stayed.\n",
    ],
)
def test_sentences_with_commas_are_no_csv(read, text):
    with pytest.raises(InputError, match="line 1: no separator"):
        read(text, "sentences.txt")


def test_a_csv_by_name_may_have_spaces_after_its_commas(read):
    assert read("Hund, dog\nKatze, cat\nMaus, mouse\n", "TERMS.CSV")[0] == TERMS


def test_quotation_marks_tell_the_separator_of_one_row(read):
    assert read('"ja,gut";"yes,fine"\n', "one.csv")[0] == [("ja,gut", "yes,fine")]


def test_an_open_quotation_mark_in_csv_is_named(read):
    with pytest.raises(InputError, match="line 3: a cell starts with a quotation mark"):
        read('de,en\neins,one\n"zwei,two\ndrei,three\n')


def test_wide_rows_are_named(read, form):
    rows = [*PAIRS, ("Das ist", "gut.", "That is good."), *PAIRS, ("a", "b", "c")]
    assert re.search(r"line [78], line 1[45]: more cells than the 2", read(form(rows))[1])
    assert read(form([(*pair, "") for pair in PAIRS])) == (PAIRS, "")


def test_a_large_quoted_table_streams_as_it_is_read_whole(read):
    rows = [(f"Zeile {n},\nnoch mehr Text.", f'"Line" {n} goes on.') for n in range(40_000)]
    pairs, _ = read(as_csv(rows))
    assert pairs == [(source.replace("\n", " "), target) for source, target in rows]


@pytest.mark.parametrize("save", [as_xlsx, as_ods])
def test_sheets(read, save):
    sheets = {
        "Notes": [("Read me",), ("Author", "Anna")],
        "One": [("de", "en"), *PAIRS[:4]],
        "Two": [("EN", "DE"), *(pair[::-1] for pair in PAIRS[4:])],
        "Dutch": [("de", "nl"), ("Hund", "hond")],
    }
    pairs, said = read(save(sheets))
    assert pairs == PAIRS and "'One', 'Two', and skipped 'Notes', 'Dutch'" in said
    assert read(save(sheets), columns=("de", "nl"))[0] == [("Hund", "hond")]
    with pytest.raises(InputError, match="no row with two cells"):
        read(save({"One": [(source,) for source, _ in PAIRS]}))


@pytest.mark.parametrize("save", [as_xlsx, as_ods])
def test_numeric_cells_and_a_table_away_from_the_corner(read, save):
    rows = [(), *(("", *pair) for pair in [*PAIRS, (12, 12), (0.1, "a tenth")])]
    assert read(save({"One": rows})) == ([*PAIRS, ("12", "12"), ("0.1", "a tenth")], "")


def rewritten(archive, part, old, new):
    result = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(archive)) as given, zipfile.ZipFile(result, "w") as changed:
        assert old in given.read(part)
        for name in given.namelist():
            data = given.read(name)
            changed.writestr(name, data.replace(old, new) if name == part else data)
    return result.getvalue()


def test_a_workbook_past_the_limits_is_refused(read, monkeypatch):
    xlsx, ods = as_xlsx({"One": PAIRS}), as_ods({"One": PAIRS})
    repeated = b'<table:table-row table:number-rows-repeated="9000000">'
    for content in (
        rewritten(xlsx, "xl/worksheets/sheet1.xml", b'r="B6"', b'r="XFD1048576"'),
        rewritten(ods, "content.xml", b"<table:table-row>", repeated),
    ):
        with pytest.raises(InputError, match="more than the limit"):
            read(content)
    monkeypatch.setattr(_workbook_limits, "MOST_BYTES", 100_000)
    with pytest.raises(InputError, match="unpacks to more"):
        read(as_xlsx({"One": [("a" * 30_000, "b")] * 10}))


def test_damaged_workbooks_and_other_archives(read):
    xlsx = as_xlsx({"One": PAIRS})
    other = io.BytesIO()
    with zipfile.ZipFile(other, "w") as archive:
        archive.writestr("pairs.tsv", tsv(PAIRS))
    for content, message in [
        (xlsx[:-30], "cut short"),
        (rewritten(xlsx, "xl/worksheets/sheet1.xml", b"</row>", b"</x"), "save it again"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(600), "save it again"),
        (other.getvalue(), "unpack it first"),
    ]:
        with pytest.raises(InputError, match=message):
            read(content)
