from concurrent.futures import ThreadPoolExecutor
from urllib.error import HTTPError
from urllib.parse import urlsplit

import pytest
from libretranslatepy import LibreTranslateAPI

from document_helpers import SAMPLES
from server_helpers import serving

FRENCH, ENGLISH = "Mon vélo rouge est cassé.", "My red bike is broken."


def test_the_real_client(server):
    client = LibreTranslateAPI(server.url)
    assert client.languages() == [
        {"code": "fr", "name": "French", "targets": ["en"]},
        {"code": "en", "name": "English", "targets": ["fr"]},
    ]
    assert client.translate(FRENCH, "fr", "en") == ENGLISH
    assert client.translate("Where are the children?", "en", "fr") == "Où sont les enfants ?"
    assert client.detect(FRENCH)[0] == {"confidence": 100.0, "language": "fr"}
    assert client.detect(ENGLISH)[0]["language"] == "en"
    with pytest.raises(HTTPError, match="400"):
        client.translate(FRENCH, "fr", "de")


def test_json_and_forms_give_the_same(server):
    expected = {"translatedText": ENGLISH}
    assert server.post("/translate", q=FRENCH).body == expected
    assert server.post_form("/translate", q=FRENCH, source="fr-CA", target="EN").body == expected


def test_lists_and_line_ends_keep_their_shape(server):
    texts = [FRENCH, "", f"{FRENCH}\r\n\n  {FRENCH}\n"]
    assert server.translate(texts) == [text.replace(FRENCH, ENGLISH) for text in texts]


def test_html(server):
    reply = server.post("/translate", q="<p>Mon vélo <b>rouge</b> est cassé.</p>", format="html")
    assert reply.body == {"translatedText": "<p>My <b>red</b> bike is broken.</p>"}


def test_the_language_is_detected(server):
    assert server.post("/translate", q=[FRENCH], source="auto").body == {
        "translatedText": [ENGLISH],
        "detectedLanguage": [{"confidence": 100.0, "language": "fr"}],
    }


def test_alternatives(server, model):
    others = [each.text for each in model.nbest(FRENCH, 3, distinct=True)[1:]]
    assert len(others) == 2
    assert server.post("/translate", q=FRENCH, alternatives=2).body["alternatives"] == others
    assert server.post("/translate", q=[FRENCH], alternatives="2").body["alternatives"] == [others]


@pytest.mark.parametrize(
    ("fields", "error"),
    [
        ({}, "Invalid request: missing q parameter"),
        ({"q": "a", "source": ""}, "Invalid request: missing source parameter"),
        ({"q": "a", "target": "xx"}, "xx is not supported"),
        (
            {"q": "a", "target": "fr"},
            "French (fr) is not available as a target language from French (fr)",
        ),
        ({"q": "a", "format": "pdf"}, "pdf format is not supported"),
        (
            {"q": "a", "alternatives": "x"},
            "Invalid request: alternatives parameter is not a number",
        ),
        ({"q": "a", "alternatives": 99}, "Invalid request: alternatives parameter must be <= 20"),
        ({"q": [1]}, "Invalid request: q parameter is not text"),
        ({"q": "\ud800"}, "Invalid request: q parameter is not text"),
    ],
)
def test_errors_have_its_shape(server, fields, error):
    assert server.post("/translate", **fields)[:2] == (400, {"error": error})


@pytest.mark.parametrize("body", [b"{", b"[]", b"\xff", b"[" * 100_000])
def test_broken_json(server, body):
    reply = server.send("POST", "/translate", body, {"content-type": "application/json"})
    assert reply[:2] == (400, {"error": "Invalid JSON format"})


@pytest.mark.parametrize("name", SAMPLES)
def test_a_file_is_translated_as_by_the_command(server, model, tmp_path, name):
    (tmp_path / name).write_bytes(SAMPLES[name])
    model.translate_file(tmp_path / name, tmp_path / "out")
    address = server.upload(name, SAMPLES[name], source="auto").body["translatedFileUrl"]
    assert address.startswith(server.url)
    reply, expected = server.get(urlsplit(address).path), (tmp_path / "out").read_bytes()
    assert (
        reply.body.split() == expected.split() if name == "sample.txt" else reply.body == expected
    )
    assert name.replace(".", "_en.") in reply.headers["content-disposition"]


def test_files_that_cannot_be_translated_or_found(server):
    assert server.upload("a.pdf", b"a").body == {
        "error": "Invalid request: file format not supported"
    }
    status, body, _ = server.upload("a.docx", b"a")
    assert status == 400 and "a.docx: not a DOCX" in body["error"]
    assert server.get("/download_file/model.json").status == 404


def test_many_clients_each_get_their_own_translation(server, model, phrasebook):
    lines = [
        row.split("\t")[0] for row in (phrasebook / "test.tsv").read_text("utf-8").splitlines()
    ]
    with ThreadPoolExecutor(16) as clients:
        assert list(clients.map(server.translate, lines)) == model.translate_batch(lines)


def test_a_sole_model_with_no_languages_takes_any(folder):
    with serving(folder.rename(folder.with_name("my-model"))) as server:
        assert [each["code"] for each in server.get("/languages").body] == ["src", "tgt"]
        assert server.translate(FRENCH) == ENGLISH


def test_two_models_for_one_pair_are_refused(cli, demo_model, folder):
    status, _, message = cli("serve", demo_model, folder)
    assert status == 1 and "both translate fr to en" in message


def test_a_port_that_is_taken(cli, demo_model, server):
    status, _, message = cli("serve", demo_model, "--port", server.port)
    assert status == 1 and "another --port" in message
