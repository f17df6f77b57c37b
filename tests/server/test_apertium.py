import pytest

from fastsmt.server._languages import standard, three_letters


def wrapped(data):
    return {"responseData": data, "responseDetails": None, "responseStatus": 200}


def test_the_pairs(server):
    def pairs(**fields):
        return [
            tuple(each.values()) for each in server.get("/listPairs", **fields).body["responseData"]
        ]

    assert server.get("/listPairs", src="fra").body == wrapped(
        [{"sourceLanguage": "fra", "targetLanguage": "eng"}]
    )
    assert pairs() == [("fra", "eng"), ("eng", "fra")]
    assert ("fr", "en") in pairs(include_deprecated_codes="")


@pytest.mark.parametrize("pair", ["fra|eng", "fr|en"])
def test_get_and_post(server, pair):
    fields = {"langpair": pair, "q": "Mon vélo rouge est cassé."}
    expected = wrapped({"translatedText": "My red bike is broken."})
    assert server.get("/translate", **fields).body == expected
    assert server.post_form("/translate", **fields).body == expected


def test_unknown_words_are_marked_on_request(server):
    fields = {"langpair": "fra|eng", "q": "Mon <b>zzyzx</b> est cassé.", "format": "html"}
    for wish, word in (("yes", "*zzyzx"), ("no", "zzyzx")):
        reply = server.get("/translate", markUnknown=wish, **fields)
        assert reply.body == wrapped({"translatedText": f"My <b>{word}</b> is broken."})


@pytest.mark.parametrize(
    ("fields", "explanation"),
    [
        ({"q": "a"}, "Missing argument langpair"),
        ({"q": "a", "langpair": "fra"}, "That pair is invalid, use e.g. eng|spa"),
        ({"q": "a", "langpair": "fra|spa"}, "That pair is not installed"),
    ],
)
def test_errors_have_its_shape(server, fields, explanation):
    expected = {
        "status": "error",
        "code": 400,
        "message": "Bad Request",
        "explanation": explanation,
    }
    assert server.get("/translate", **fields)[:2] == (400, expected)


def test_no_script_is_served(server):
    assert server.get("/translate", q="a", langpair="fra|eng", callback="f").status == 400


CODES = (
    "de deu, fr fra, zh zho, ar ara, nl nld, et est, fa fas, lv lav, mi mri, sc srd, tl tgl, "
    "sh hbs, ay aym, qu que, sq sqi, ms msa, sw swa, nb nob, ro ron, eu eus, cy cym, bzd bzd, "
    "pt-BR por_BR"
)


@pytest.mark.parametrize(("short", "long"), [each.split() for each in CODES.split(", ")])
def test_codes_of_two_and_three_letters(short, long):
    assert (three_letters(short), standard(long)) == (long, short)
